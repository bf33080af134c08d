// Fractions in lowest terms, and the doubles beside them.
#pragma once

#include <cmath>

#include "arithmetic/big_integer.hpp"

namespace tone {

inline BigInteger power_of_two(long exponent) {
  Limbs limbs(static_cast<std::size_t>(exponent) / 64 + 1);
  limbs[limbs.size() - 1] = Limb{1} << exponent % 64;
  return {std::move(limbs), false};
}

// a / b, with a relative error below 2^-50 unless it leaves the range of doubles.
inline double quotient(const BigInteger& a, const BigInteger& b) {
  return a.scaled(-b.bits()) / b.scaled(-b.bits());
}

class Rational {
 public:
  Rational(BigInteger numerator = {}) : numerator_(std::move(numerator)) {}
  Rational(BigInteger numerator, BigInteger denominator)
      : numerator_(std::move(numerator)), denominator_(std::move(denominator)) {
    if (denominator_.is_negative()) numerator_ = -numerator_, denominator_ = -denominator_;
    if (denominator_.is_one()) return;
    const BigInteger common = numerator_.sign() ? gcd(numerator_, denominator_) : denominator_;
    if (common.is_one()) return;
    if (numerator_.sign()) numerator_.divide_exactly(common);
    denominator_.divide_exactly(common);
  }
  // The very value of a finite double.
  static Rational of(double value) {
    int exponent = 0;
    const BigInteger digits = static_cast<std::int64_t>(std::ldexp(std::frexp(value, &exponent), 53));
    exponent -= 53;
    return exponent < 0 ? Rational(digits, power_of_two(-exponent)) : digits * power_of_two(exponent);
  }

  const BigInteger& numerator() const { return numerator_; }
  const BigInteger& denominator() const { return denominator_; }
  int sign() const { return numerator_.sign(); }
  double near() const { return quotient(numerator_, denominator_); }
  // A near double that is not less, or with a negative `side` not greater.
  double rounded(int side) const {
    double value = near();
    while (std::isfinite(value) && (*this - of(value)).sign() == side)
      value = std::nextafter(value, side * HUGE_VAL);
    return value;
  }

  friend Rational operator+(const Rational& a, const Rational& b) {
    return {a.numerator_ * b.denominator_ + b.numerator_ * a.denominator_, a.denominator_ * b.denominator_};
  }
  friend Rational operator-(const Rational& a, const Rational& b) {
    return {a.numerator_ * b.denominator_ - b.numerator_ * a.denominator_, a.denominator_ * b.denominator_};
  }
  friend Rational operator*(const Rational& a, const Rational& b) {
    return {a.numerator_ * b.numerator_, a.denominator_ * b.denominator_};
  }
  friend Rational operator/(const Rational& a, const Rational& b) {
    return {a.numerator_ * b.denominator_, a.denominator_ * b.numerator_};
  }
  friend bool operator<(const Rational& a, const Rational& b) {
    return (a.numerator_ * b.denominator_ - b.numerator_ * a.denominator_).is_negative();
  }

 private:
  BigInteger numerator_, denominator_ = 1;
};

// The values times their least common denominator, and that.
inline std::pair<std::vector<BigInteger>, BigInteger> cleared(const std::vector<Rational>& values) {
  BigInteger common = 1;
  for (const Rational& value : values) common = common * Rational(value.denominator(), common).numerator();
  std::vector<BigInteger> multiples;
  for (const Rational& value : values)
    multiples.push_back(value.numerator() * exact_quotient(common, value.denominator()));
  return {std::move(multiples), std::move(common)};
}

}  // namespace tone
