#include "arithmetic/big_integer.hpp"

#include <cmath>
#include <utility>
#include <vector>

#include "arithmetic/limbs.hpp"

namespace tone {
namespace {

bool is_less(const Limbs& a, const Limbs& b) {
  if (a.size() != b.size()) return a.size() < b.size();
  for (std::size_t i = a.size(); i--;) {
    if (a[i] != b[i]) return a[i] < b[i];
  }
  return false;
}

// sum += a * b, in the two's complement of `length` limbs.
void add_product(Limb* sum, std::size_t length, const BigInteger& a, const BigInteger& b) {
  if (a.magnitude().size() > b.magnitude().size()) return add_product(sum, length, b, a);
  const Limb *const first = a.magnitude().data(), *const second = b.magnitude().data();
  const bool negative = a.sign() != b.sign();
  for (std::size_t i = 0; i < std::min(a.magnitude().size(), length); ++i) {
    const std::size_t span = std::min(b.magnitude().size(), length - i);
    if (negative) {
      ripple_borrow(sum + i + span, sum + length, subtract_multiple(sum + i, second, span, first[i]));
    } else {
      ripple_carry(sum + i + span, sum + length, add_multiple(sum + i, second, span, first[i]));
    }
  }
}

// a mod b, by Knuth's algorithm D. Needs a >= b > 0.
Limbs remainder(const Limbs& a, const Limbs& b) {
  const std::size_t n = b.size();
  const long shift = __builtin_clzll(b[n - 1]);
  const Limbs divisor = shifted_down(b, -shift, n);
  Limbs rest = shifted_down(a, -shift, a.size() + 1);
  for (std::size_t j = a.size() - n + 1; j--;) {
    Limb* part = rest.data() + j;
    const Unsigned128 guess = (Unsigned128{part[n]} << 64 | part[n - 1]) / divisor[n - 1];
    part[n] -= subtract_multiple(part, divisor.data(), n, high(guess) ? ~Limb{0} : low(guess));
    // The guess is at most 2 too large.
    while (part[n] != 0) part[n] += add_multiple(part, divisor.data(), n, 1);
  }
  return shifted_down(rest, shift, n);
}

Limb remainder(const Limbs& a, Limb word) {
  const WordDivider divide(word << __builtin_clzll(word));
  Limb rest = 0;
  for (std::size_t i = a.size(); i--;) divide(rest, a[i]);
  return rest % word;
}

// (u, v) = (p u + q v, r u + s v), where neither comes out negative or longer than u was.
void transform(Limbs& u, Limbs& v, std::int64_t p, std::int64_t q, std::int64_t r, std::int64_t s) {
  Limb *const first = u.data(), *const second = v.data();
  Int128 upper = 0, lower = 0;
  // Euclid's next remainder is never longer than v.
  for (std::size_t i = 0; i < u.size(); ++i) {
    const Int128 x = first[i], y = i < v.size() ? second[i] : 0;
    upper += p * x + q * y, lower += r * x + s * y;
    first[i] = static_cast<Limb>(upper);
    if (i < v.size()) second[i] = static_cast<Limb>(lower);
    upper >>= 64, lower >>= 64;
  }
  u.trim(), v.trim();
}

}  // namespace

BigInteger::BigInteger(Int128 value) : limbs_(2), negative_(value < 0) {
  const Unsigned128 size = negative_ ? -static_cast<Unsigned128>(value) : static_cast<Unsigned128>(value);
  limbs_[0] = low(size);
  limbs_[1] = high(size);
  limbs_.trim();
}

unsigned BigInteger::modulo_three() const {
  // 2^64 is 1 modulo 3.
  Limb residue = 0;
  for (std::size_t i = 0; i < limbs_.size(); ++i) residue += limbs_[i] % 3;
  return static_cast<unsigned>((negative_ ? 2 * residue : residue) % 3);
}

std::optional<Int128> BigInteger::narrowed() const {
  if (bits() > 127) return std::nullopt;
  Unsigned128 size = 0;
  for (std::size_t i = limbs_.size(); i--;) size = size << 64 | limbs_[i];
  return negative_ ? -static_cast<Int128>(size) : static_cast<Int128>(size);
}

double BigInteger::scaled(long exponent) const {
  const long from = bits() - 64;
  const int power = static_cast<int>(std::clamp(from + exponent, -4000L, 4000L));
  return sign() * std::ldexp(static_cast<double>(window(limbs_, from)), power);
}

BigInteger BigInteger::sum(const BigInteger& a, const BigInteger& b, bool b_negative) {
  const bool b_is_larger = is_less(a.limbs_, b.limbs_);
  const Limbs& larger = b_is_larger ? b.limbs_ : a.limbs_;
  const Limbs& smaller = b_is_larger ? a.limbs_ : b.limbs_;
  const bool adding = a.negative_ == b_negative;
  Limbs result(larger.size() + adding);
  Limb* digits = result.data();
  Int128 carry = 0;
  for (std::size_t i = 0; i < larger.size(); ++i) {
    const Int128 other = i < smaller.size() ? smaller[i] : 0;
    carry += larger[i] + (adding ? other : -other);
    digits[i] = static_cast<Limb>(carry);
    carry >>= 64;
  }
  if (adding) digits[larger.size()] = static_cast<Limb>(carry);
  return {std::move(result), b_is_larger ? b_negative : a.negative_};
}

BigInteger operator*(const BigInteger& a, const BigInteger& b) {
  const std::size_t m = a.limbs_.size(), n = b.limbs_.size();
  if (m == 0 || n == 0) return {};
  Limbs product(m + n);
  Limb* digits = product.data();
  for (std::size_t i = 0; i < m; ++i)
    digits[i + n] = add_multiple(digits + i, b.limbs_.data(), n, a.limbs_[i]);
  return {std::move(product), a.negative_ != b.negative_};
}

void ProductSum::add(const BigInteger& a, const BigInteger& b) {
  const bool a_is_shorter = a.magnitude().size() < b.magnitude().size();
  const Limbs &shorter = (a_is_shorter ? a : b).magnitude(), &longer = (a_is_shorter ? b : a).magnitude();
  Limb* const sum = digits() + (a.is_negative() == b.is_negative() ? 0 : length_);
  const Limb *const factors = shorter.data(), *const source = longer.data(), *const end = sum + length_;
  with_size(longer.size(), [&, count = shorter.size()](auto size) {
    for (std::size_t i = 0; i < count; ++i)
      ripple_carry(sum + i + size, end, add_multiple(sum + i, source, size, factors[i]));
  });
}

void ProductSum::store(BigInteger& result) {
  Limb *larger = digits(), *smaller = digits() + length_;
  std::size_t size = length_;
  while (size && larger[size - 1] == smaller[size - 1]) --size;
  const bool negative = size && larger[size - 1] < smaller[size - 1];
  if (negative) std::swap(larger, smaller);
  subtract_multiple(larger, smaller, size, 1);
  while (size && larger[size - 1] == 0) --size;
  result.limbs_.assign(larger, size);
  result.negative_ = negative;
}

BigInteger dot(const BigInteger* a, const BigInteger* b, std::size_t length) {
  std::size_t limbs = 0;
  for (std::size_t j = 0; j < length; ++j)
    limbs = std::max(limbs, a[j].magnitude().size() + b[j].magnitude().size());
  // Most sums fit two words.
  if (Int128 sum = 0; limbs <= 2) {
    std::size_t j = 0;
    while (j < length && a[j].is_word() && b[j].is_word() &&
           !__builtin_add_overflow(sum, Int128{a[j].word()} * b[j].word(), &sum))
      ++j;
    if (j == length) return sum;
  }
  ProductSum sum(limbs);
  for (std::size_t j = 0; j < length; ++j) sum.add(a[j], b[j]);
  return sum.value();
}

ExactDivider::ExactDivider(const BigInteger& divisor)
    : bits_(divisor.bits()),
      twos_(trailing_zeros(divisor.magnitude())),
      odd_(odd_part(divisor.magnitude())),
      inverse_(inverse_modulo_word(odd_[0])) {}

BigInteger ExactDivider::operator()(const BigInteger& a, const BigInteger& b, const BigInteger& c,
                                    const BigInteger& d) {
  const long sum_bits = std::max(a.bits() + b.bits(), c.bits() + d.bits()) + 1;
  if (sum_bits < bits_) return {};
  // All in two's complement, in just enough limbs for the quotient and its sign.
  const auto size = static_cast<std::size_t>(sum_bits - bits_ + 1) / 64 + 1;
  if (size == 1 && sum_bits < 128 && a.is_word() && b.is_word() && c.is_word() && d.is_word()) {
    const Int128 sum = Int128{a.word()} * b.word() + Int128{c.word()} * d.word();
    return Int128{static_cast<std::int64_t>(static_cast<Limb>(sum >> twos_) * inverse_)};
  }
  const std::size_t skipped = static_cast<std::size_t>(twos_) / 64, length = size + skipped + 1;
  if (scratch_.size() < length) scratch_.resize(length);
  Limb* const sum = scratch_.data();
  std::fill_n(sum, length, 0);
  add_product(sum, length, a, b);
  add_product(sum, length, c, d);
  shift_down(sum, twos_, size);
  divide_by_odd_part(sum, size);
  const bool negative = to_magnitude(sum, size);
  Limbs quotient;
  quotient.assign(sum, size);
  return {std::move(quotient), negative};
}

void ExactDivider::divide(BigInteger& a) {
  const auto size = static_cast<std::size_t>(std::max(a.bits() - bits_, 0L)) / 64 + 1;
  if (scratch_.size() < size) scratch_.resize(size);
  for (std::size_t i = 0; i < size; ++i) scratch_[i] = window(a.limbs_, twos_ + 64 * static_cast<long>(i));
  divide_by_odd_part(scratch_.data(), size);
  a.limbs_.assign(scratch_.data(), size);
  a.limbs_.trim();
}

void ExactDivider::divide_by_odd_part(Limb* number, std::size_t size) const {
  for (std::size_t i = 0; i < size; ++i) {
    const Limb digit = number[i] * inverse_;
    const std::size_t span = std::min(odd_.size(), size - i);
    ripple_borrow(number + i + span, number + size, subtract_multiple(number + i, odd_.data(), span, digit));
    number[i] = digit;
  }
}

// The two weights are divided, in place of every entry.
void ExactDivider::combine(BigInteger* result, const BigInteger* a, const BigInteger& b, const BigInteger* c,
                           const BigInteger& d, std::size_t length) {
  long a_bits = 0, c_bits = 0;
  for (std::size_t j = 0; j < length; ++j)
    a_bits = std::max(a_bits, a[j].bits()), c_bits = std::max(c_bits, c[j].bits());
  const long quotient_bits = std::max({a_bits + b.bits(), c_bits + d.bits(), bits_}) + 2 - bits_;
  const auto wide = static_cast<std::size_t>(quotient_bits + twos_) / 64 + 1;
  if (scratch_.size() < 7 * wide + 1) scratch_.resize(7 * wide + 1);
  with_size(wide, [&](auto size) {
    Limb *const factors = scratch_.data() + 4 * size, *const sum = factors + 2 * size;
    // The size of a weight, then its negative.
    const auto prepare = [&](const BigInteger& weight, Limb* both) {
      copy_padded(weight.magnitude(), both, size);
      divide_by_odd_part(both, size);
      std::copy_n(both, std::size_t{size}, both + size);
      negate(both + size, size);
      return both;
    };
    const Limb *const first = prepare(b, scratch_.data()), *const second =
                                                               prepare(d, scratch_.data() + 2 * size);
    for (std::size_t j = 0; j < length; ++j) {
      copy_padded(a[j].magnitude(), factors, size);
      copy_padded(c[j].magnitude(), factors + size, size);
      add_low_products(sum, factors, first + (a[j].negative_ != b.negative_) * size, factors + size,
                       second + (c[j].negative_ != d.negative_) * size, size);
      result[j].negative_ = to_magnitude(sum, size);
      sum[size] = 0;
      std::size_t used = size - static_cast<std::size_t>(twos_) / 64;
      if (twos_) shift_down(sum, twos_, used);
      while (used && sum[used - 1] == 0) --used;
      result[j].limbs_.assign(sum, used);
    }
  });
}

void BigInteger::divide_exactly(const BigInteger& b) {
  if (b.limbs_.size() > 1) return ExactDivider(b).divide(*this);
  const long twos = __builtin_ctzll(b.limbs_[0]);
  const Limb odd = b.limbs_[0] >> twos, inverse = inverse_modulo_word(odd);
  Limb borrow = 0;
  for (Limb *digit = limbs_.data(), *const end = digit + limbs_.size(); digit < end; ++digit) {
    const Limb shifted = low((Unsigned128{digit + 1 < end ? digit[1] : 0} << 64 | *digit) >> twos);
    *digit = (shifted - borrow) * inverse;
    borrow = high(Unsigned128{*digit} * odd) + (shifted < borrow);
  }
  limbs_.trim();
}

// Lehmer's method: Euclid's steps on the leading words, for as long as they are certain (Collins).
BigInteger gcd(const BigInteger& a, const BigInteger& b) {
  const auto with_word = [](const Limbs& u, Limb word) {
    return Int128{word_gcd(u.size() == 1 ? u[0] : remainder(u, word), word)};
  };
  if (is_less(a.limbs_, b.limbs_)) return gcd(b, a);
  if (b.limbs_.size() == 1) return with_word(a.limbs_, b.limbs_[0]);
  BigInteger u(a.limbs_, false), v(b.limbs_, false);
  while (v.sign() != 0) {
    if (v.limbs_.size() == 1) return with_word(u.limbs_, v.limbs_[0]);
    const long from = u.bits() - 61;
    auto x = static_cast<std::int64_t>(window(u.limbs_, from));
    auto y = static_cast<std::int64_t>(window(v.limbs_, from));
    std::int64_t p = 1, q = 0, r = 0, s = 1;
    while (y != 0) {
      const std::int64_t quotient = x / y, rest = x - quotient * y, next = q - quotient * s;
      if (rest < std::abs(next) || y - rest < std::abs(next - s)) break;
      p = std::exchange(r, p - quotient * r);
      q = std::exchange(s, next);
      x = std::exchange(y, rest);
    }
    if (q == 0) {
      u = std::exchange(v, BigInteger(remainder(u.limbs_, v.limbs_), false));
    } else {
      transform(u.limbs_, v.limbs_, p, q, r, s);
    }
  }
  return u;
}

}  // namespace tone
