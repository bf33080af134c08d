// Supports and conditions as bit sets.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace tone {

using Word = std::uint64_t;
using Index = std::uint32_t;

inline std::size_t words_for(std::size_t bits) { return std::max<std::size_t>((bits + 63) / 64, 1); }
inline bool has_bit(const Word* set, std::size_t bit) { return set[bit / 64] >> (bit % 64) & 1; }
inline void set_bit(Word* set, std::size_t bit) { set[bit / 64] |= Word{1} << (bit % 64); }
inline std::size_t count_bits(Word word) { return static_cast<std::size_t>(__builtin_popcountll(word)); }

// Operations on sets of `Fixed` words, which unroll, or with Fixed = 0 of any number of words.
template <std::size_t Fixed = 0>
struct SetOps {
  static constexpr bool kIsFixed = Fixed != 0;
  std::size_t any_words;

  std::size_t words() const { return Fixed ? Fixed : any_words; }
  bool is_subset(const Word* a, const Word* b) const {
    Word outside = 0;
    for (std::size_t w = 0; w < words(); ++w) outside |= a[w] & ~b[w];
    return outside == 0;
  }
  std::size_t union_size(const Word* a, const Word* b) const {
    std::size_t size = 0;
    for (std::size_t w = 0; w < words(); ++w) size += count_bits(a[w] | b[w]);
    return size;
  }
  std::size_t size(const Word* set) const { return union_size(set, set); }
  void subtract(Word* result, const Word* a, const Word* b) const {
    for (std::size_t w = 0; w < words(); ++w) result[w] = a[w] & ~b[w];
  }
  void unite(Word* result, const Word* a, const Word* b) const {
    for (std::size_t w = 0; w < words(); ++w) result[w] = a[w] | b[w];
  }
  void intersect(Word* result, const Word* a, const Word* b) const {
    for (std::size_t w = 0; w < words(); ++w) result[w] = a[w] & b[w];
  }
  template <class Visit>
  void for_each_common_bit(const Word* a, const Word* b, const Visit& visit) const {
    for (std::size_t w = 0; w < words(); ++w) {
      for (Word rest = a[w] & b[w]; rest; rest &= rest - 1) visit(64 * w + __builtin_ctzll(rest));
    }
  }
};

// Bit sets of one length, side by side.
class BitSets {
 public:
  explicit BitSets(std::size_t words = 1, std::size_t count = 0) : words_(words), data_(words * count) {}

  std::size_t words() const { return words_; }
  std::size_t size() const { return data_.size() / words_; }
  Word* operator[](std::size_t i) { return data_.data() + i * words_; }
  const Word* operator[](std::size_t i) const { return data_.data() + i * words_; }
  std::vector<Word>& flat() { return data_; }

  // Adds an empty set, and returns it.
  Word* add() {
    data_.resize(data_.size() + words_);
    return data_.data() + data_.size() - words_;
  }
  void make_room_for(std::size_t bits) {
    if (words_for(bits) <= words_) return;
    BitSets longer(words_for(bits), size());
    for (std::size_t i = 0; i < size(); ++i) std::copy_n((*this)[i], words_, longer[i]);
    *this = std::move(longer);
  }

 private:
  std::size_t words_;
  std::vector<Word> data_;
};

}  // namespace tone
