// Open half-spaces {x : a x > 0} in few dimensions: whether some have a common point, and which are
// redundant.
//
// By Gordan's theorem they have one unless a nonnegative combination of their rows is zero. Floating point
// proposes the point or the combination, and a bound on its rounding confirms it. Exact pivots decide the
// rest, such as a plane that only touches the others' cone.
#pragma once

#include "arithmetic/bit_sets.hpp"
#include "hull/filtered.hpp"

namespace tone {

using Vector = std::vector<BigInteger>;
using Indices = std::vector<Index>;

class HalfSpaces {
 public:
  // One of the two is empty.
  struct Alternative {
    Vector point;
    // Rows that add up to zero with positive weights.
    Indices dependent;
  };

  // Tests add `noise` to the floating-point pivots.
  HalfSpaces(std::size_t length, double noise, const Budget& budget);

  std::size_t size() const { return size_; }
  const BigInteger* operator[](Index row) const { return rows_.exact(row); }
  // Keeps the storage of the rows that go.
  void truncate(std::size_t size) { size_ = size; }
  // A new row, whose entry j is set by `write(j, entry)`.
  template <class Write>
  Index add(const Write& write) {
    rows_.make_room_for(size_ + 1);
    for (std::size_t j = 0; j < length_; ++j) write(j, rows_.exact(size_)[j]);
    rows_.update_rounded(size_);
    return static_cast<Index>(size_++);
  }
  Index add_copy(const Vector& row) {
    return add([&](std::size_t j, BigInteger& entry) { entry = row[j]; });
  }

  // Whether `row` is a multiple of `plane`, which is not zero. The factor may be zero or negative.
  bool is_multiple(Index row, Index plane) const;
  // Of the `tested` rows, a least set that cuts out of the `given` half-spaces what all of them do. All
  // together must have a common point.
  Indices irredundant(const Indices& given, const Indices& tested);
  // Whether `row` is nonnegative on the cone of the `given` rows, which have a common point.
  bool implies(const Indices& given, Index row);
  Alternative decide_exactly(const Indices& rows) const;

 private:
  static constexpr Index kNone = ~Index{0};
  enum class Verdict { kMeet, kApart, kUnknown };

  bool is_cut_by(Index row);
  Verdict propose(Index first);
  std::size_t pivot_vector() const;
  Index most_violated(Index first);
  bool is_certified(Index row, Index first);
  void nudge(Index row);

  const std::size_t length_;
  const double noise_;
  const Budget& budget_;
  FilteredVectors rows_;
  std::size_t size_ = 0;

  // The rows of the test in hand. Those before `likely_` have mattered before, and are looked at first, as in
  // Clarkson's method.
  Indices live_;
  std::size_t likely_ = 0;
  // The dual simplex method on a x >= 1. Its j-th vector is 1 on the row that owns it, and 0 on the other
  // owners.
  Indices owners_, support_;
  std::vector<double> vectors_, costs_, rates_, point_, sizes_;
  // How far each entry of the tested row may be off, beyond the rounding that all rows have.
  std::vector<double> doubt_;
};

}  // namespace tone
