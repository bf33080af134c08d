// The branch engine: a depth-first search that branches on complementarity conditions, prunes the faces that
// are empty, and hands the rest to the stages.
//
// A face fixes some coordinates at zero and takes some to be positive. Branching on a condition makes one
// child for each factor: that factor is zero, and those before it are positive. The caller gives a cone
// without t the row t = 1'x.
//
// What must hold:
// - The children cover the face's solutions, and each solution with t > 0 lies in exactly one. A ray with t =
//   0 is found in the leaf that holds its sum with a vertex.
// - Each pruning is proved. A face that is wrongly kept costs time, but one wrongly pruned would lose an
//   answer. A floating-point tableau proposes a Farkas certificate, and scaled_cone.hpp checks it rigorously.
// - Each answer is computed exactly, by fraction-free pivots and then the stages. The caller reports a ray
//   once, even if it is found in two faces.
//
// If a certificate fails, its rows are pivoted exactly if they are few, and then the whole face. Its
// descendants stay exact while their numbers are too far apart for doubles. Exact pivots also find the
// coordinates that are zero on a whole face, which keeps a game of zeros from costing 2^n faces.
//
// Where only an optimum is sought, "no worse than the incumbent" is one more row, with the cutoff rounded up.
// So ties are kept, and the same certificates prune by it.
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
