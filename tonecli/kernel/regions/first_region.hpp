// Finds one critical region, or an equation that holds at every parameter with a solution.
#pragma once

#include "regions/parametric_lcp.hpp"

namespace tone {

struct Start {
  std::optional<BasisName> basis;
  // Without a basis: forms in the parameters, of which at least one is not zero.
  std::vector<Vector> equations;
};

Start find_first_region(const ParametricLcp& lcp, const Budget& budget);

}  // namespace tone
