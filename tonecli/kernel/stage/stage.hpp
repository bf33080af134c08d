// The stage engine: Tone's method, one half-space at a time.
#pragma once

#include "simplex/dictionary.hpp"

namespace tone {

struct StageSettings {
  bool keep_order = false;
  // The narrowest integers to try, as an index into Table::Entries. Tests force each.
  std::size_t width = 0;
  bool tries_quickhull = false;
};

// Publishes the complementary extremal rays of `face`, each as soon as it is certain, and counts them.
// Throws Interrupted, or std::bad_alloc, when the budget does not reach.
std::size_t run_stages(const Dictionary& dictionary, const Face& face, const StageSettings& settings,
                       const Budget& budget);

// The same from the start. Equations are stages where that is quicker, and eliminated elsewhere.
std::size_t run_stages(const Cone& cone, const Face& face, const StageSettings& settings,
                       const Budget& budget);

// The children of `face` under the open condition that promises the smallest stages; or nothing if none is
// open.
std::optional<std::vector<Face>> split_for_stages(const Cone& cone, const Face& face);

}  // namespace tone
