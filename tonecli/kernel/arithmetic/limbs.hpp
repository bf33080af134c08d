// Loops over the words of long numbers.
#pragma once

#include <utility>

#include "arithmetic/big_integer.hpp"

namespace tone {

inline Limb low(Unsigned128 value) { return static_cast<Limb>(value); }
inline Limb high(Unsigned128 value) { return static_cast<Limb>(value >> 64); }

// Calls `work` with the size, which is a constant if it is small: loops over it then unroll.
template <class Work, std::size_t... Sizes>
void with_size(std::size_t size, const Work& work, std::index_sequence<Sizes...>) {
  if (!((size == Sizes + 1 && (work(std::integral_constant<std::size_t, Sizes + 1>()), true)) || ...))
    work(size);
}
// Each size is one more copy of the loop, and unrolling gains less the longer the loop is.
constexpr std::size_t kUnrolledLimbs = 10;
template <class Work>
void with_size(std::size_t size, const Work& work) {
  with_size(size, work, std::make_index_sequence<kUnrolledLimbs>());
}

// target += factor * source over `size` limbs; returns the carry.
template <class Size>
Limb add_multiple(Limb* target, const Limb* source, Size size, Limb factor) {
  Limb carry = 0;
  for (std::size_t i = 0; i < size; ++i) {
    // In words, as compilers make poor code of sums of 128 bits. The carry comes last, to keep its chain
    // short.
    const Unsigned128 product = Unsigned128{source[i]} * factor;
    Limb sum = low(product), upper = high(product);
    sum += target[i], upper += sum < target[i];
    sum += carry, upper += sum < carry;
    target[i] = sum, carry = upper;
  }
  return carry;
}

// target -= factor * source over `size` limbs; returns the borrow.
inline Limb subtract_multiple(Limb* target, const Limb* source, std::size_t size, Limb factor) {
  Limb borrow = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const Unsigned128 product = Unsigned128{source[i]} * factor;
    Limb rest;
    const Limb upper = high(product) + __builtin_sub_overflow(target[i], low(product), &rest);
    borrow = upper + __builtin_sub_overflow(rest, borrow, &rest);
    target[i] = rest;
  }
  return borrow;
}

inline void ripple_borrow(Limb* target, const Limb* end, Limb borrow) {
  for (; borrow && target < end; ++target) borrow = __builtin_sub_overflow(*target, borrow, target);
}

inline void ripple_carry(Limb* target, const Limb* end, Limb carry) {
  for (; carry && target < end; ++target) carry = __builtin_add_overflow(*target, carry, target);
}

template <class Size>
void negate(Limb* number, Size size) {
  bool carry = true;
  for (std::size_t i = 0; i < size; ++i) number[i] = ~number[i] + carry, carry &= number[i] == 0;
}

// From the two's complement. Returns whether the number was negative.
template <class Size>
bool to_magnitude(Limb* number, Size size) {
  const bool negative = number[size - 1] >> 63;
  if (negative) negate(number, size);
  return negative;
}

// Keeps the `size` limbs that start at bit `bits`. It reads one limb beyond them.
inline void shift_down(Limb* number, long bits, std::size_t size) {
  const Limb* const from = number + bits / 64;
  for (std::size_t i = 0; i < size; ++i)
    number[i] = low((Unsigned128{from[i + 1]} << 64 | from[i]) >> (bits & 63));
}

template <class Size>
void copy_padded(const Limbs& from, Limb* to, Size size) {
  const Limb* const digits = from.data();
  for (std::size_t i = 0, count = from.size(); i < size; ++i) to[i] = i < count ? digits[i] : 0;
}

// The lowest `size` limbs of a b + c d, column by column.
template <class Size>
void add_low_products(Limb* __restrict sum, const Limb* a, const Limb* b, const Limb* c, const Limb* d,
                      Size size) {
  const std::size_t columns = size;
  Unsigned128 column = 0;
#pragma GCC unroll 10
  for (std::size_t k = 0; k < columns; ++k) {
    Limb spill = 0;
#pragma GCC unroll 10
    for (std::size_t i = 0; i <= k; ++i) {
      spill += __builtin_add_overflow(column, Unsigned128{a[i]} * b[k - i], &column);
      spill += __builtin_add_overflow(column, Unsigned128{c[i]} * d[k - i], &column);
    }
    sum[k] = low(column);
    column = Unsigned128{spill} << 64 | high(column);
  }
}

// The 64 bits of `a` that start at bit `from`, which may be negative.
inline Limb window(const Limbs& a, long from) {
  const auto limb = [&](long i) { return i >= 0 && i < static_cast<long>(a.size()) ? a[i] : 0; };
  return low((Unsigned128{limb((from >> 6) + 1)} << 64 | limb(from >> 6)) >> (from & 63));
}

// The lowest `size` limbs of a / 2^bits.
inline Limbs shifted_down(const Limbs& a, long bits, std::size_t size) {
  Limbs result(size);
  for (std::size_t i = 0; i < size; ++i) result[i] = window(a, bits + 64 * static_cast<long>(i));
  return result;
}

inline Limb inverse_modulo_word(Limb odd) {
  Limb inverse = odd;
  for (int correct_bits = 3; correct_bits < 64; correct_bits *= 2) inverse *= 2 - odd * inverse;
  return inverse;
}

inline long trailing_zeros(const Limbs& a) {
  std::size_t i = 0;
  while (a[i] == 0) ++i;
  return 64 * static_cast<long>(i) + __builtin_ctzll(a[i]);
}

inline Limbs odd_part(const Limbs& a) {
  Limbs odd = shifted_down(a, trailing_zeros(a), a.size());
  odd.trim();
  return odd;
}

// Divides by a word whose top bit is set, with two multiplications (Moeller and Granlund).
struct WordDivider {
  constexpr explicit WordDivider(Limb word)
      : divisor(word), reciprocal(static_cast<Limb>(~Unsigned128{0} / word)) {}

  // The quotient of the two words (rest, next). `rest` is below the divisor, and becomes the remainder.
  Limb operator()(Limb& rest, Limb next) const {
    const Unsigned128 guess = Unsigned128{reciprocal} * rest;
    Limb fraction;
    Limb quotient = high(guess) + rest + 1 + __builtin_add_overflow(low(guess), next, &fraction);
    rest = next - quotient * divisor;
    const Limb is_over = -Limb{rest > fraction};
    quotient += is_over, rest += is_over & divisor;
    if (__builtin_expect(rest >= divisor, 0)) ++quotient, rest -= divisor;
    return quotient;
  }

  Limb divisor, reciprocal;
};

}  // namespace tone
