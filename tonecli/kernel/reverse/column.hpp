// A column of a fraction-free dictionary, laid out for a search that pivots millions of times.
//
// The integers are in two's complement, in as many words as the column needs. The k-th words of all entries
// lie side by side, and so does a rounded copy of each, which settles nearly every comparison.
#pragma once

#include <vector>

#include "arithmetic/big_integer.hpp"

namespace tone {

class Column {
 public:
  // The length is padded with zeros to a multiple of this, so that no vector loop has a tail.
  static constexpr std::size_t kLanes = 8;
  // More than the relative error of a product or a quotient of two rounded entries, which is below 2^-47.
  static constexpr double kError = 0x1p-44;

  Column() = default;
  explicit Column(const std::vector<BigInteger>& entries);

  std::size_t length() const { return rounded_.size(); }
  std::size_t limbs() const { return limbs_; }
  BigInteger at(std::size_t i) const;
  // The entry, if it is known to fit a word.
  std::int64_t word(std::size_t i) const { return static_cast<std::int64_t>(digits_[i]); }
  bool has_words() const { return bits_ < 64; }
  int sign(std::size_t i) const { return (rounded_[i] > 0) - (rounded_[i] < 0); }
  // The entries times one power of two. Each that is not zero lies between 2^-400 and 2^448 in size.
  const double* rounded() const { return rounded_.data(); }
  // Whether an entry was too small for that, so that only the signs of the rounded copy hold.
  bool is_rough() const { return is_rough_; }
  // At least the bits of an entry's size, and at most 2 more unless the column is rough.
  long bits(std::size_t i) const;
  std::size_t bytes() const { return (digits_.size() + rounded_.size()) * sizeof(Limb); }

 private:
  friend class Pivot;

  // Past the last word come those of the sign.
  const Limb* plane(std::size_t k) const { return digits_.data() + std::min(k, limbs_) * length(); }
  void resize(std::size_t length, std::size_t limbs);
  void load(std::size_t i, Limb* number, std::size_t size) const;
  void store(std::size_t i, const Limb* number);
  // To be called once the entries are set.
  void finish();

  std::size_t limbs_ = 0;
  // Of the largest entry, as in `bits`; and the power of two that the rounded copy is divided by.
  long bits_ = 0, exponent_ = 0;
  bool is_rough_ = false;
  std::vector<Limb> digits_;
  std::vector<double> rounded_;
};

// The sign of a[i] b[k] - a[k] b[i].
int sign_of_minor(const Column& a, const Column& b, std::size_t i, std::size_t k);

// One fraction-free pivot (Edmonds), a column at a time. The quotients are exact, so they are computed modulo
// a power of two that is known to hold them: two short products for each entry, and no division.
class Pivot {
 public:
  // `denominator` is that of the dictionary before the pivot.
  void start(const Column& entering, std::size_t row, const BigInteger& denominator);

  const BigInteger& denominator() const { return pivot_; }
  bool changes(const Column& column) const { return !keeps_scale_ || column.sign(row_); }
  void update(const Column& column, Column& result);
  // The column of the variable that leaves the basis.
  void solve(Column& result);

 private:
  const Column* entering_ = nullptr;
  std::size_t row_ = 0;
  // The denominator before, and the size of the pivot, which is the one after.
  BigInteger old_, pivot_;
  std::optional<ExactDivider> divide_;
  bool is_negative_ = false, keeps_scale_ = false;
  // The pivot over the odd part of the denominator, in as many words as a column has needed so far.
  std::vector<Limb> scale_;
  std::vector<Limb> scratch_;
};

}  // namespace tone
