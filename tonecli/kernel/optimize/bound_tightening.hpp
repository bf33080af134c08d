// Upper bounds on the factors of the conditions, which give the bound cuts their strength.
#pragma once

#include "optimize/root_program.hpp"

namespace tone {

// Probing, for conditions with an unbounded factor: each factor in turn is set to zero and propagated, and
// what holds in every case is a bound. So x _|_ x - a gives x <= max(0, a). The cutoff is on the scaled cost.
void probe(RootProgram& root, double cutoff, double work);

// Optimization-based bound tightening: a factor of a pair is at most its maximum where the other one is zero.
// Returns whether a bound has changed.
bool tighten_by_linear_programs(RootProgram& root, double work);

}  // namespace tone
