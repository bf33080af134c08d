// Cutting planes from one condition. Each is derived in exact arithmetic, from the model's exact rows and
// bounds.
#pragma once

#include "optimize/relaxation.hpp"

namespace tone {

// The inequality with these coefficients of the unknowns, as one on the columns. If its numbers are long, it
// is weakened to have short ones, or there is none.
std::optional<Cut> short_cut(const Lpcc& model, const std::vector<Rational>& coefficients,
                             const Rational& least);

// The factors, as shares of their largest values, add up to at most one less than their number. For a ReLU
// that is the triangle relaxation. There is none unless all factors are bounded.
std::optional<Cut> bound_cut(const Lpcc& model, const Condition& condition);

// The intersection cut (Balas 1971) at the vertex of the last solve, which must be that of a linear program
// and violate the condition. For a binary variable it is Gomory's cut, with the other variables taken as
// continuous.
std::optional<Cut> disjunctive_cut(const Lpcc& model, Relaxation& relaxation, const Condition& condition);

}  // namespace tone
