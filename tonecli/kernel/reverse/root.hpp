// From the rows of a cone to the basis at which reverse search starts.
//
// A checkpoint names bases by the coordinates of the root, so every choice here has to stay as it is.
#pragma once

#include "reverse/vertex.hpp"
#include "search/control.hpp"

namespace tone {

// The cone {x : rows x >= 0, and = 0 for the equations}, less its lines, is cut by a hyperplane so that its
// rays are the vertices of a polytope. Where row 0 is positive on all rays, that is "row 0 = 1", which keeps
// the numbers of a bounded polyhedron as they are. Elsewhere it is a sum of rows.
struct Root {
  Root(const Table& rows, const std::vector<Index>& equations, bool with_rays, const Budget& budget);

  // The entries of x that the dictionary carries: all or none.
  std::size_t carried;
  // As Basis gives them.
  Table lines;
  // None if there is no ray. The basic coordinates are numbered first. The next row is the cost, which is the
  // sum of the nonbasic coordinates, and then come the entries of x.
  std::optional<Vertex> vertex;
  // The coordinate of row 0: kNone if it is zero on all rays, and `vertex->nonbasic[0]` if it is positive on
  // all.
  Index first_row = Vertex::kNone;
};

}  // namespace tone
