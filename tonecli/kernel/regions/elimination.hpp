// From a mixed linear complementarity problem with parameters to one in standard form.
#pragma once

#include "regions/parametric_lcp.hpp"

namespace tone {

// All its lists are of coordinates. The factors of the `pairs`, and the `others`, are nonnegative.
struct MixedLcp {
  SparseSystem system;
  Indices equations;
  Pairs pairs;
  Indices others, outputs;
};

// Why there is no complementary basis.
enum class Fault { kTooFewEquations, kTooManyEquations, kNotMonotone };

// Solves the equations, for the unknowns in no pair as far as it can, and finds a complementary basis.
// An unknown that then moves no factor stays zero.
std::variant<ParametricLcp, Fault> standard_form(const MixedLcp& mixed, const Budget& budget);

}  // namespace tone
