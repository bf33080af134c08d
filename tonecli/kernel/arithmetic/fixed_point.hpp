// A matrix in long fixed point, which changes by outer products. It rounds and wraps around in silence, so
// what is read from it is only a proposal.
#pragma once

#include "arithmetic/limbs.hpp"

namespace tone {

class FixedPointMatrix {
 public:
  using Line = std::vector<BigInteger>;

  // Zeros, with `fraction` limbs after the point. A number is given and read as itself times 2^(64 fraction).
  FixedPointMatrix(std::size_t rows, std::size_t columns, std::size_t whole, std::size_t fraction)
      : rows(rows),
        columns(columns),
        fraction_(fraction),
        size_(whole + fraction),
        limbs_(rows * columns * size_) {}

  BigInteger at(std::size_t i, std::size_t j) const {
    Limbs number;
    number.assign(&limbs_[(i * columns + j) * size_], size_);
    const bool is_negative = to_magnitude(number.data(), size_);
    return {std::move(number), is_negative};
  }

  // Adds `factor` times the line to a row, for each pair (row, factor).
  void add_multiples(const std::vector<std::pair<std::size_t, BigInteger>>& factors, const Line& line) {
    // Apart by sign, so that the loop over them has no branch to mispredict.
    std::vector<std::size_t> places[2];
    for (std::size_t j = 0; j < columns; ++j) {
      if (line[j].sign()) places[line[j].is_negative()].push_back(j);
    }
    std::vector<Limb> product(size_ + 1);
    for (const auto& [i, factor] : factors) {
      for (const bool is_negative : {false, true}) {
        for (const std::size_t j : places[is_negative]) {
          multiply(factor.magnitude(), line[j].magnitude(), product.data());
          Limb* const entry = &limbs_[(i * columns + j) * size_];
          if (is_negative == factor.is_negative()) {
            add_multiple(entry, &product[1], size_, 1);
          } else {
            subtract_multiple(entry, &product[1], size_, 1);
          }
        }
      }
    }
  }

  const std::size_t rows, columns;

 private:
  // The limbs of a b that an entry has, and one below them. Leaving out the lower ones halves the work.
  void multiply(const Limbs& a, const Limbs& b, Limb* product) const {
    const Limb *const x = a.data(), *const y = b.data();
    const std::size_t height = a.size(), width = b.size();
    Unsigned128 sum = 0;
    for (std::size_t place = 0; place <= size_; ++place) {
      const std::size_t column = place + fraction_ - 1, end = std::min(column + 1, height);
      Limb spill = 0;
      for (std::size_t k = column < width ? 0 : column - width + 1; k < end; ++k)
        spill += __builtin_add_overflow(sum, Unsigned128{x[k]} * y[column - k], &sum);
      product[place] = low(sum);
      sum = Unsigned128{spill} << 64 | high(sum);
    }
  }

  const std::size_t fraction_, size_;
  // Each entry in two's complement.
  std::vector<Limb> limbs_;
};

}  // namespace tone
