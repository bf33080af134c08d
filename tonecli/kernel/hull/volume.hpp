// The volume of a polytope, by descent in its face lattice.
//
// A face is the union of the pyramids from one of its points over the facets that miss that point. A simplex
// takes a determinant, and any other face is measured once, however many faces it lies in.
#pragma once

#include "arithmetic/bit_sets.hpp"
#include "search/control.hpp"

namespace tone {

// The points are distinct rows (d, *x) that span their space. `facets` lists the points on each facet, in
// rising order; or it is a triangulation of the boundary. Publishes fractions (denominator, numerator) whose
// sum is the volume times the factorial of the dimension.
void find_volume(const Table& points, const std::vector<std::vector<Index>>& facets, const Budget& budget);

}  // namespace tone
