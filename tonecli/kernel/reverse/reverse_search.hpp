// Reverse search (Avis and Fukuda, 1992), for a cone without conditions that is nearly simple.
//
// From any basis, the simplex method with the least-index rule and the lexicographic ratio test leads to the
// root. Those paths form a tree, which is searched from the root by taking the pivots backwards. Nothing
// is remembered but the path to the current basis, and subtrees are independent tasks (as in mplrs, by Avis
// and Jordan).
//
// What must hold:
// - The root is the only optimum. The cost is the sum of its nonbasic coordinates, and the relaxed polytope
//   (vertex.hpp) is simple.
// - Each ray is reported exactly once: at the one basis of its vertex that `is_first_basis`.
// - A run reports the rays of the bases that it visits, and returns the subtrees that it does not.
// - Every sign is exact. The rounded copies settle a comparison only beyond their error bound (column.hpp).
#pragma once

#include "reverse/root.hpp"
#include "search/cone.hpp"

namespace tone {

struct ReverseReport {
  // Each is the subtree at a basis, whose nonbasic coordinates are zero. The next one is last.
  std::vector<Face> subtrees;
  // In coprime integers, if the root carries them.
  Table rays;
  // The rays on which row 0 is positive, and the others.
  std::size_t points = 0, directions = 0;
  // The bases visited, and the machine operations that their pivots took.
  std::size_t bases = 0, work = 0;
};

std::string basis_of(const Vertex& vertex);

// Searches the subtrees, the last first, until the budget is spent or the rays take `most_bytes`. Throws
// std::invalid_argument for what is no basis.
ReverseReport run_reverse_search(const Root& root, std::vector<Face> subtrees, std::size_t most_bytes,
                                 const Budget& budget);

}  // namespace tone
