// Long numbers as decimal text.
#pragma once

#include "arithmetic/big_integer.hpp"

namespace tone {

// Many numerators over one positive denominator, brought to lowest terms with one long gcd for all.
class Fractions {
 public:
  Fractions(const BigInteger& denominator, const std::vector<BigInteger>& numerators);

  // One of the numerators, over the denominator times the positive `further`. It is reduced in place.
  void append_to(std::string& text, BigInteger& numerator, const BigInteger& further);

 private:
  const BigInteger& denominator_;
  // It has the same gcd with each numerator as the denominator has, and mostly it is short.
  BigInteger shared_;
  // The denominator's text after each factor that has cancelled.
  std::vector<std::pair<Int128, std::string>> texts_;
};

// The same over a denominator below 2^63. What can cancel is split into primes, and each takes one
// multiplication to test and to divide by.
class WordFractions {
 public:
  // The most that `write` touches.
  static constexpr std::size_t kRoom = 112;

  void start(Limb denominator, const std::vector<Int128>& numerators);

  // Returns the end of the text.
  char* write(char* text, Int128 numerator, Limb further);

 private:
  // The multiples of an odd number, times its inverse modulo 2^128, are their quotients: at most `largest`.
  struct Prime {
    Unsigned128 inverse, largest;
    int power;
  };

  // The text of a recent denominator below 2^63.
  struct Known {
    Limb denominator = 0;
    std::ptrdiff_t size;
    char text[24];
  };

  Known known_[64];
  Limb denominator_ = 1;
  std::vector<Prime> primes_;
  // The part that was not split.
  Limb rest_ = 1;
};

}  // namespace tone
