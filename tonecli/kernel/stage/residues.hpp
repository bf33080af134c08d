// Rank modulo 3, on 64 rows at a time. It never exceeds the true rank, so it can prove a rank to be high.
#pragma once

#include <array>

#include "arithmetic/bit_sets.hpp"

namespace tone {

// A vector of 64 residues: where it is 1, and where it is 2.
struct Residues {
  Word ones = 0, twos = 0;

  Residues operator-() const { return {twos, ones}; }
  friend Residues operator+(Residues a, Residues b) {
    const Word mixed = (a.ones | b.twos) ^ (a.twos | b.ones);
    return {(a.twos | b.twos) ^ mixed, (a.ones | b.ones) ^ mixed};
  }
  // Rows past the 64th are folded onto the first, which can only lower a rank.
  static Residues single(std::size_t row, unsigned residue) {
    return {Word{residue == 1} << row % 64, Word{residue == 2} << row % 64};
  }
};

// The span of some vectors, in echelon form.
class Span {
 public:
  std::size_t rank() const { return count_bits(pivots_); }
  // `restore(state())` forgets the vectors that were added in between.
  Word state() const { return pivots_; }
  void restore(Word state) { pivots_ = state; }

  void add(Residues vector) {
    while (const Word nonzero = vector.ones | vector.twos) {
      const int pivot = __builtin_ctzll(nonzero);
      // Negated, without a branch, if that makes its pivot 1.
      const Word flip = nonzero & -(vector.twos >> pivot & 1);
      vector = {vector.ones ^ flip, vector.twos ^ flip};
      if (!(pivots_ >> pivot & 1)) {
        pivots_ |= Word{1} << pivot;
        negated_basis_[pivot] = -vector;
        return;
      }
      vector = vector + negated_basis_[pivot];
    }
  }

 private:
  Word pivots_ = 0;
  std::array<Residues, 64> negated_basis_;
};

}  // namespace tone
