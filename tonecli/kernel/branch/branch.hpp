// The branch engine: splits on conditions, cuts the faces that are empty, and hands the rest to the stages.
#pragma once

#include "stage/stage.hpp"

namespace tone {

struct BranchReport {
  // The faces that were not reached in time, the next one last.
  std::vector<Face> faces;
  std::size_t nodes = 0;
  std::size_t exact_nodes = 0;
  // The published rays show that the objective is unbounded, so no other face matters.
  bool is_unbounded = false;
};

// Searches `faces`, the last first, until the budget's time is spent. The cone must mark t.
// Faces whose objective exceeds `cutoff` are cut. `noise` spoils the floating-point side, for tests.
BranchReport run_branch(const Cone& cone, std::vector<Face> faces, std::optional<Ratio> cutoff,
                        const StageSettings& settings, double noise, const Budget& budget);

}  // namespace tone
