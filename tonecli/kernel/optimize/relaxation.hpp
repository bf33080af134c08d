// The convex relaxation of an LPCC on a box: a solve in floating point, and the bounds that it proves.
#pragma once

#include "optimize/identity.hpp"

namespace tone {

// A smaller distance or difference in cost may be rounding: it is 100 times the pivoting's own tolerance. A
// looser one leaves more nodes to exact arithmetic.
constexpr double kTolerance = 1e-7;
// Exact multipliers get up to so many limbs, which is room for fractions of 1,200 digits. The work grows with
// the square of that, and the caller's exact solver then does as well.
constexpr long kMostLimbs = 128;

class Relaxation {
 public:
  using Verdict = PrincipalPivoting::Verdict;

  Relaxation(const Lpcc& model, double noise) : model_(model) { pivoting.noise = noise; }

  // The box must last until the next solve.
  Verdict solve(const Box& box, const Control& control);
  // The rest is about the last solve. Its cost has the secant in the place of each shifted square.
  double cost() const;
  double distance(std::size_t c) const { return model_.distance(c, pivoting.value(model_.zeros[c].unknown)); }
  // 1 if the unknown is nearer to its upper bound, else -1.
  int nearest_side(std::size_t k) const {
    const double value = pivoting.value(k);
    return model_.program.box.upper[k] - value < value - model_.program.box.lower[k] ? 1 : -1;
  }
  // For a linear program: an exact lower bound on a function over a face, from the last basis.
  std::optional<Rational> exact_dual_bound(const ExactRow& function, const std::string& states,
                                           long most_limbs = kMostLimbs) {
    return in_nonbasics(function, model_, pivoting, most_limbs).least(model_.exact_box(states));
  }
  // A rigorous bound on the scaled cost within a part of the box of a face. It is infinite if that has no
  // point. It may solve again with a slightly different cost, so it comes last.
  double safe_dual_bound(const Box& part, const std::string& states);

 private:
  double rounded_dual_bound(const Box& part);

  const Lpcc& model_;
  const Box* box_ = nullptr;
  const Control* control_ = nullptr;
  Verdict verdict_ = Verdict::kUnknown;
  Doubles point_, margins_;

 public:
  PrincipalPivoting pivoting{model_.program};
  Certificate certificate{model_.program};
};

}  // namespace tone
