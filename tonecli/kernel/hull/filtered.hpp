// Integer vectors with a floating-point filter: a rounded copy gives the sign of nearly every product.
#pragma once

#include <cmath>
#include <memory>

#include "search/control.hpp"

namespace tone {

// Records of one length, which never move: growing copies nothing.
template <class Entry>
class Records {
 public:
  explicit Records(std::size_t length) : length_(length) {}

  Entry* operator[](std::size_t i) const { return blocks_[i / kBlock].get() + i % kBlock * length_; }
  void make_room_for(std::size_t count) {
    while (blocks_.size() * kBlock < count) blocks_.push_back(std::make_unique<Entry[]>(kBlock * length_));
  }

 private:
  // Records in one allocation: few enough that a tiny cone wastes little.
  static constexpr std::size_t kBlock = 64;

  std::size_t length_;
  std::vector<std::unique_ptr<Entry[]>> blocks_;
};

class FilteredVectors {
 public:
  explicit FilteredVectors(std::size_t length) : length_(length), exact_(length), rounded_(length) {}

  std::size_t length() const { return length_; }
  BigInteger* exact(std::size_t i) const { return exact_[i]; }
  // The vector times a power of two, its largest entry between 1/2 and 1.
  double* rounded(std::size_t i) const { return rounded_[i]; }
  void make_room_for(std::size_t count) { exact_.make_room_for(count), rounded_.make_room_for(count); }

  // To be called once the exact entries are set.
  void update_rounded(std::size_t i) {
    long bits = 0;
    for (std::size_t j = 0; j < length_; ++j) bits = std::max(bits, exact_[i][j].bits());
    for (std::size_t j = 0; j < length_; ++j) rounded_[i][j] = exact_[i][j].scaled(-bits);
  }

  std::size_t bytes(std::size_t i) const {
    std::size_t bytes = length_ * (sizeof(BigInteger) + sizeof(double));
    for (std::size_t j = 0; j < length_; ++j) bytes += exact_[i][j].magnitude().heap_bytes();
    return bytes;
  }

 private:
  std::size_t length_;
  Records<BigInteger> exact_;
  Records<double> rounded_;
};

// The rows in coprime integers.
inline FilteredVectors filtered(const Table& table, const Budget& budget) {
  const std::size_t length = table.columns(), count = table.rows();
  budget.require(count * (table.bytes_per_row() + length * (sizeof(BigInteger) + sizeof(double))));
  FilteredVectors vectors(length);
  vectors.make_room_for(count);
  table.read([&](const auto& entries) {
    for (std::size_t i = 0; i < entries.size(); ++i)
      vectors.exact(i / length)[i % length] = convert<BigInteger>(entries[i]);
  });
  for_each_index(count, 8 * table.bytes_per_row(), budget, [&](std::size_t i) {
    divide_by_common_factor(vectors.exact(i), length);
    vectors.update_rounded(i);
  });
  return vectors;
}

struct Product {
  int sign;
  // Of the rounded copies. It may steer a choice, and decides nothing.
  double estimate;
};

// Tests pass some `noise`: it moves the estimate by that part of the terms' size, and widens the bound as
// much.
inline Product product(const FilteredVectors& left, std::size_t i, const FilteredVectors& right,
                       std::size_t k, double noise) {
  const std::size_t length = left.length();
  const double *const a = left.rounded(i), *const b = right.rounded(k);
  double sum = 0, size = 0;
  for (std::size_t j = 0; j < length; ++j) sum += a[j] * b[j], size += std::abs(a[j] * b[j]);
  // Each rounded entry is off by 2^-52 of itself, each operation by 2^-53, and an underflow by less than
  // 2^-1000.
  double bound = static_cast<double>(length + 8) * (size * 0x1p-52 + 0x1p-1000);
  if (noise != 0)
    sum += ((k % 2 == 0) == (a[length - 1] > 0) ? noise : -noise) * size, bound += 2 * noise * size;
  if (std::abs(sum) > bound) return {sum > 0 ? 1 : -1, sum};
  return {dot(left.exact(i), right.exact(k), length).sign(), sum};
}

}  // namespace tone
