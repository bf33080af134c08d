// Integers of any size. The kernel may need no system library, so it cannot use GMP.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace tone {

__extension__ using Int128 = __int128;
__extension__ using Unsigned128 = unsigned __int128;
using Limb = std::uint64_t;

// The digits of a magnitude in base 2^64, lowest first. Short numbers stay off the heap.
class Limbs {
 public:
  Limbs() = default;
  explicit Limbs(std::size_t size) : size_(static_cast<std::uint32_t>(size)) {
    if (size > kInline) {
      heap_ = new Limb[size]();
      on_heap_ = size_;
    }
  }
  Limbs(const Limbs& other) : Limbs(other.size_) { std::copy_n(other.data(), size_, data()); }
  Limbs(Limbs&& other) noexcept { take(other); }
  Limbs& operator=(const Limbs& other) { return *this = Limbs(other); }
  Limbs& operator=(Limbs&& other) noexcept {
    if (this != &other) {
      if (on_heap_) delete[] heap_;
      take(other);
    }
    return *this;
  }
  ~Limbs() {
    if (on_heap_) delete[] heap_;
  }

  std::size_t size() const { return size_; }
  Limb* data() { return on_heap_ ? heap_ : inline_; }
  const Limb* data() const { return on_heap_ ? heap_ : inline_; }
  Limb& operator[](std::size_t i) { return data()[i]; }
  Limb operator[](std::size_t i) const { return data()[i]; }
  std::size_t heap_bytes() const { return on_heap_ ? (on_heap_ + 3) * sizeof(Limb) : 0; }
  // Keeps its storage where that is large enough.
  void assign(const Limb* digits, std::size_t size) {
    if (size > std::max<std::size_t>(on_heap_, kInline)) *this = Limbs(size);
    size_ = static_cast<std::uint32_t>(size);
    Limb* const own = data();
    for (std::size_t i = 0; i < size; ++i) own[i] = digits[i];
  }
  void trim() {
    while (size_ && data()[size_ - 1] == 0) --size_;
  }

 private:
  // Room for the product of two 128-bit numbers. More would enlarge every entry of every table.
  static constexpr std::size_t kInline = 4;

  void take(Limbs& other) {
    size_ = other.size_;
    on_heap_ = other.on_heap_;
    if (on_heap_) {
      heap_ = other.heap_;
    } else {
      for (std::size_t i = 0; i < kInline; ++i) inline_[i] = other.inline_[i];
    }
    other.size_ = 0;
    other.on_heap_ = 0;
  }

  // The limbs in use, and the limbs allocated, if any are.
  std::uint32_t size_ = 0, on_heap_ = 0;
  union {
    Limb inline_[kInline] = {};
    Limb* heap_;
  };
};

class BigInteger {
 public:
  BigInteger() = default;
  BigInteger(Int128 value);
  BigInteger(Limbs magnitude, bool negative) : limbs_(std::move(magnitude)) {
    limbs_.trim();
    negative_ = negative && limbs_.size() != 0;
  }

  int sign() const { return limbs_.size() == 0 ? 0 : negative_ ? -1 : 1; }
  const Limbs& magnitude() const { return limbs_; }
  long bits() const {
    const std::size_t size = limbs_.size();
    return size ? 64 * static_cast<long>(size) - __builtin_clzll(limbs_[size - 1]) : 0;
  }
  bool is_negative() const { return negative_; }
  bool is_word() const { return limbs_.size() == 0 || (limbs_.size() == 1 && limbs_[0] >> 63 == 0); }
  std::int64_t word() const { return limbs_.size() ? sign() * static_cast<std::int64_t>(limbs_[0]) : 0; }
  unsigned modulo_three() const;
  std::optional<Int128> narrowed() const;
  // The value times 2^exponent, with a relative error below 2^-52 unless it leaves the range of doubles.
  double scaled(long exponent) const;
  void append_to(std::string& text) const;

  BigInteger operator-() const { return {limbs_, !negative_}; }
  friend BigInteger operator+(const BigInteger& a, const BigInteger& b) { return sum(a, b, b.negative_); }
  friend BigInteger operator-(const BigInteger& a, const BigInteger& b) { return sum(a, b, !b.negative_); }
  friend BigInteger operator*(const BigInteger& a, const BigInteger& b);
  // a / b, where b is positive and divides a.
  friend BigInteger exact_quotient(BigInteger a, const BigInteger& b) {
    a.divide_exactly(b);
    return a;
  }
  void divide_exactly(const BigInteger& b);
  friend BigInteger gcd(const BigInteger& a, const BigInteger& b);
  bool is_one() const { return limbs_.size() == 1 && limbs_[0] == 1 && !negative_; }

 private:
  friend class ExactDivider;
  friend class ProductSum;

  static BigInteger sum(const BigInteger& a, const BigInteger& b, bool b_negative);

  Limbs limbs_;
  bool negative_ = false;
};

// A sum of products, with no number made on the way.
class ProductSum {
 public:
  // No product has more limbs in its two factors than `limbs`.
  explicit ProductSum(std::size_t limbs) : length_(limbs + 1), spill_(length_ > kOnStack ? 2 * length_ : 0) {
    std::fill_n(digits(), 2 * length_, 0);
  }
  void add(const BigInteger& a, const BigInteger& b);
  // Either ends the sum. The first keeps the result's storage where it can.
  void store(BigInteger& result);
  BigInteger value() {
    BigInteger result;
    store(result);
    return result;
  }

 private:
  // Beside products of longer numbers, an allocation costs little.
  static constexpr std::size_t kOnStack = 32;

  // The positive products and then the negative ones, so that no carry runs far.
  Limb* digits() { return spill_.empty() ? stack_ : spill_.data(); }

  std::size_t length_;
  Limb stack_[2 * kOnStack];
  std::vector<Limb> spill_;
};

BigInteger dot(const BigInteger* a, const BigInteger* b, std::size_t length);

// Divides many numbers by one positive number that divides them all: the inner loop of fraction-free
// pivoting. Jebelean's method works from the low end, with multiplications only, so the high half is never
// computed.
class ExactDivider {
 public:
  explicit ExactDivider(const BigInteger& divisor);
  // (a b + c d) / divisor
  BigInteger operator()(const BigInteger& a, const BigInteger& b, const BigInteger& c = {},
                        const BigInteger& d = {});
  // In place.
  void divide(BigInteger& a);
  // As the first, for `length` entries of a and c. The result may take the place of either.
  void combine(BigInteger* result, const BigInteger* a, const BigInteger& b, const BigInteger* c,
               const BigInteger& d, std::size_t length);
  // The factors 2 of the divisor; and division by the rest modulo 2^(64 size), where every number has a
  // quotient.
  long twos() const { return twos_; }
  void divide_by_odd_part(Limb* number, std::size_t size) const;

 private:
  long bits_, twos_ = 0;
  // The divisor without its factors 2, and the inverse of its lowest limb.
  Limbs odd_;
  Limb inverse_;
  std::vector<Limb> scratch_;
};

// Stein's algorithm, after one division in case the two differ much in size.
inline Limb word_gcd(Limb a, Limb b) {
  if (a < b) std::swap(a, b);
  if (b == 0) return a;
  a = a >> 32 ? a % b : static_cast<std::uint32_t>(a) % static_cast<std::uint32_t>(b);
  if (a == 0) return b;
  const int twos = __builtin_ctzll(a | b);
  a >>= __builtin_ctzll(a);
  do {
    b >>= __builtin_ctzll(b);
    const Limb low = std::min(a, b);
    b = std::max(a, b) - low;
    a = low;
  } while (b);
  return a << twos;
}

}  // namespace tone
