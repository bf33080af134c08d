// The search from region to region, depth first, which several threads make at once.
#pragma once

#include <unordered_set>

#include "regions/parametric_lcp.hpp"

namespace tone {

class Walk {
 public:
  struct Stretch {
    // As docs/long-runs.md describes those of a checkpoint.
    Table rows;
    // The bases that were reached and not yet described, the next one last.
    std::vector<BasisName> open;
    // The number of an unpaired row that some law makes negative. The walk ends there.
    std::optional<Index> violated;
  };

  // It leaves the `reached` bases to whoever is given them.
  Walk(const ParametricLcp& lcp, const std::vector<BasisName>& reached, double noise)
      : lcp_(lcp), noise_(noise), reached_(reached.begin(), reached.end()) {}

  // Describes at least one of the `open` bases, and goes on for so many seconds.
  Stretch run(std::vector<BasisName> open, double seconds, const Budget& budget);

 private:
  RevisedDictionary take_dictionary();

  const ParametricLcp& lcp_;
  const double noise_;
  std::mutex mutex_;
  std::unordered_set<BasisName> reached_;
  // Where earlier stretches ended, which is likely to be near the next one's start.
  std::vector<RevisedDictionary> idle_;
};

}  // namespace tone
