// A linear function in terms of the nonbasic unknowns, in exact numbers: a row of the exact simplex tableau.
//
// The multipliers come from the tableau in doubles, by iterative refinement on exact residuals and rational
// reconstruction (Wan 2006). The identity is then worked out from them exactly, so it is true whatever they
// are. With the right ones nothing is lost: a bound can equal the cutoff, and a reduced cost can be zero.
#pragma once

#include "optimize/lpcc.hpp"
#include "optimize/principal_pivoting.hpp"

namespace tone {

// At every point, a positive `scale` times some function of the columns is this sum over the unknowns.
struct Identity {
  std::vector<BigInteger> coefficients;
  BigInteger scale;

  // The least value that the box allows the function, if there is one.
  std::optional<Rational> least(const ExactBox& box) const;
};

// For a linear program. If multipliers of so many limbs do not suffice, basic columns keep small
// coefficients.
Identity in_nonbasics(const ExactRow& function, const Lpcc& model, PrincipalPivoting& pivoting,
                      long most_limbs);

}  // namespace tone
