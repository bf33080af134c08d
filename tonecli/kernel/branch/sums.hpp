// The rows that are positive sums of columns, such as the two sides of a breakpoint in an ordered set.
//
// Such a slack is never negative, and is zero exactly where all its columns are. So logic does for it what
// pivots do for other rows. In the tableau it would only add bulk, and make most faces degenerate.
#pragma once

#include <algorithm>

#include "search/cone.hpp"

namespace tone {

class Sums {
 public:
  explicit Sums(const Cone& cone) : cone_(cone) {
    const auto is_summand = [&](const auto& term) { return term.first != cone.t && term.second.sign() > 0; };
    for (auto slack = static_cast<Index>(cone.columns); slack < cone.coordinates(); ++slack) {
      if (std::all_of(terms(slack).begin(), terms(slack).end(), is_summand)) slacks_.push_back(slack);
    }
  }

  // In rising order.
  const std::vector<Index>& slacks() const { return slacks_; }
  const Terms<BigInteger>& terms(Index slack) const { return cone_.rows[slack - cone_.columns]; }

  // Passes zeros from sums to their columns, and back. False if that reaches a positive coordinate.
  bool propagate(Face& face) const {
    const auto was_positive = [&](std::size_t coordinate) {
      return std::exchange(face.states[coordinate], Face::kZero) == Face::kPositive;
    };
    const auto is_zero = [&](const auto& term) { return face.is_zero(static_cast<Index>(term.first)); };
    for (const Index slack : slacks_) {
      if (!face.is_zero(slack)) continue;
      for (const auto& term : terms(slack)) {
        if (was_positive(term.first)) return false;
      }
    }
    return std::none_of(slacks_.begin(), slacks_.end(), [&](Index slack) {
      return std::all_of(terms(slack).begin(), terms(slack).end(), is_zero) && was_positive(slack);
    });
  }

 private:
  const Cone& cone_;
  std::vector<Index> slacks_;
};

}  // namespace tone
