// Machine integers that refuse to overflow. They have BigInteger's interface, so one template serves all.
#pragma once

#include <charconv>
#include <cmath>
#include <type_traits>
#include <utility>

#include "arithmetic/big_integer.hpp"

namespace tone {

struct Overflow {};

template <class Word>
class Checked {
 public:
  Checked() = default;
  explicit Checked(Int128 value) : value_(static_cast<Word>(value)) {
    if (value_ != value) throw Overflow{};
  }
  static Checked truncated(std::int64_t value) {
    Checked number;
    number.value_ = static_cast<Word>(value);
    return number;
  }

  Word value() const { return value_; }
  int sign() const { return (value_ > 0) - (value_ < 0); }
  bool is_one() const { return value_ == 1; }

  Checked operator-() const { return Checked() - *this; }
  friend Checked operator+(Checked a, Checked b) {
    if (__builtin_add_overflow(a.value_, b.value_, &a.value_)) throw Overflow{};
    return a;
  }
  friend Checked operator-(Checked a, Checked b) {
    if (__builtin_sub_overflow(a.value_, b.value_, &a.value_)) throw Overflow{};
    return a;
  }
  friend Checked operator*(Checked a, Checked b) {
    if (__builtin_mul_overflow(a.value_, b.value_, &a.value_)) throw Overflow{};
    return a;
  }
  // a / b, where b is positive and divides a.
  friend Checked exact_quotient(Checked a, Checked b) {
    a.value_ = static_cast<Word>(a.value_ / b.value_);
    return a;
  }
  friend Checked gcd(Checked a, Checked b) {
    Int128 x = a.size(), y = b.size();
    while ((x | y) >> 64) {
      if (y == 0) return Checked(x);
      x = std::exchange(y, x % y);
    }
    return Checked(word_gcd(static_cast<Limb>(x), static_cast<Limb>(y)));
  }

  long bits() const { return value_ ? BigInteger(value_).bits() : 0; }
  double scaled(long exponent) const {
    return std::ldexp(static_cast<double>(value_), static_cast<int>(exponent));
  }
  void append_to(std::string& text) const {
    if constexpr (sizeof(Word) > sizeof(Limb)) {
      BigInteger(value_).append_to(text);
    } else {
      char digits[20];
      text.append(digits, std::to_chars(digits, digits + sizeof digits, value_).ptr);
    }
  }

 private:
  Word size() const { return value_ < 0 ? (-*this).value_ : value_; }

  Word value_ = 0;
};

// `from` in another width. Throws Overflow where it does not fit.
template <class To, class From>
To convert(const From& from) {
  if constexpr (std::is_same_v<To, From>) {
    return from;
  } else if constexpr (std::is_same_v<From, BigInteger>) {
    if (const auto value = from.narrowed()) return To(*value);
    throw Overflow{};
  } else {
    return To(from.value());
  }
}

// sum = x a + y b, for positive x and y.
template <class Integer>
void add_multiples(Integer* sum, const Integer& x, const Integer* a, const Integer& y, const Integer* b,
                   std::size_t size) {
  if constexpr (sizeof(Integer) <= sizeof(std::int32_t)) {
    // Twice the width holds it. With one check at the end, the loop can be vectorized.
    using Narrow = decltype(x.value());
    using Wide = std::conditional_t<sizeof(Narrow) == 2, std::int32_t, std::int64_t>;
    const Wide first = x.value(), second = y.value();
    Wide lost = 0;
    for (std::size_t j = 0; j < size; ++j) {
      const Wide value = first * a[j].value() + second * b[j].value();
      lost |= value ^ static_cast<Narrow>(value);
      sum[j] = Integer::truncated(value);
    }
    if (lost) throw Overflow{};
  } else {
    for (std::size_t j = 0; j < size; ++j) sum[j] = x * a[j] + y * b[j];
  }
}

template <class Integer>
void divide_by_common_factor(Integer* values, std::size_t size) {
  Integer factor;
  for (std::size_t i = 0; i < size && !factor.is_one(); ++i) {
    if (values[i].sign()) factor = gcd(factor, values[i]);
  }
  if (factor.is_one()) return;
  for (std::size_t i = 0; i < size; ++i) {
    if (values[i].sign()) values[i] = exact_quotient(values[i], factor);
  }
}

}  // namespace tone
