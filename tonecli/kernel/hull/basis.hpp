// Independent rows and the inverse of their matrix, without fractions.
#pragma once

#include <stdexcept>

#include "arithmetic/bit_sets.hpp"
#include "hull/filtered.hpp"

namespace tone {

// It starts as the unit vectors. Each row that is taken owns one of them, and is zero on all others. On their
// own vectors all rows have one positive value, their determinant.
class Basis {
 public:
  Basis(std::size_t length, const Budget& budget)
      : length_(length), budget_(budget), vectors_(length * length) {
    // Rows take column 0 and then the last that they can, which leaves the first ones to the lines.
    for (std::size_t j = 0; j < length; ++j) {
      (*this)[j][j] = 1;
      untaken.push_back(j ? length - j : 0);
    }
  }

  BigInteger* operator[](std::size_t j) { return &vectors_[j * length_]; }
  BigInteger value(const BigInteger* row, std::size_t j) { return dot(row, (*this)[j], length_); }
  void negate(std::size_t j) {
    for (std::size_t k = 0; k < length_; ++k) (*this)[j][k] = -(*this)[j][k];
  }

  // The row's own vector, unless it depends on those before.
  std::optional<std::size_t> take(const BigInteger* row) {
    const auto found =
        std::find_if(untaken.begin(), untaken.end(), [&](std::size_t j) { return value(row, j).sign(); });
    if (found == untaken.end()) return std::nullopt;
    const std::size_t own = *found;
    untaken.erase(found);
    if (value(row, own).sign() < 0) negate(own);
    exchange(own, row);
    return own;
  }

  // Takes the `equations`, and then the first independent rows. Returns those others, each with its vector.
  std::vector<std::pair<Index, std::size_t>> take_first(const FilteredVectors& rows, std::size_t count,
                                                        const std::vector<Index>& equations) {
    for (const Index row : equations) take(rows.exact(row));
    std::vector<std::pair<Index, std::size_t>> taken;
    for (Index row = 0; row < count && !untaken.empty(); ++row) {
      if (row % 64 == 0) budget_.poll();
      if (const auto own = take(rows.exact(row))) taken.emplace_back(row, *own);
    }
    return taken;
  }

  // The vectors that no row took, one after another and in coprime integers. They are in reduced echelon form
  // if column 0 is taken last, and the other vectors are zero in its pivot columns.
  std::vector<BigInteger> lines() {
    std::vector<BigInteger> entries;
    std::sort(untaken.begin(), untaken.end());
    for (const std::size_t j : untaken) {
      entries.insert(entries.end(), (*this)[j], (*this)[j] + length_);
      divide_by_common_factor(&entries[entries.size() - length_], length_);
    }
    return entries;
  }

  const BigInteger& determinant() const { return determinant_; }

  // Gives the vector `own` to a row that is positive on it.
  void exchange(std::size_t own, const BigInteger* row) {
    budget_.charge(length_ * length_ * 40 * determinant_.magnitude().size());
    ExactDivider divide(determinant_);
    determinant_ = value(row, own);
    const BigInteger* const vector = (*this)[own];
    const bool is_slow = determinant_.magnitude().size() > kSlowLimbs;
    for (std::size_t other = 0; other < length_; ++other) {
      if (other == own) continue;
      if (is_slow) budget_.poll();
      divide.combine((*this)[other], (*this)[other], determinant_, vector, -value(row, other), length_);
    }
    budget_.poll();
  }

  std::vector<std::size_t> untaken;

 private:
  const std::size_t length_;
  const Budget& budget_;
  std::vector<BigInteger> vectors_;
  BigInteger determinant_{1};
};

}  // namespace tone
