// Tests on eight bit sets at once, at each level of vector instructions.
//
// Word w of set i is sets[w * stride + i]. A result is a mask, with bit i for set i. Only pointers and
// integers are passed, so a call is right whether or not it is inlined.
#pragma once

#include <array>

#include "arithmetic/bit_sets.hpp"
#include "arithmetic/vectorized.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace tone {

constexpr std::size_t kLanes = 8;
using Mask = unsigned;

struct SetsByWord {
  const Word* sets;
  std::size_t stride, words;

  const Word* operator[](std::size_t w) const { return sets + w * stride; }
};

// For each mask, its bits in rising order.
inline constexpr auto kBitsOf = [] {
  std::array<std::array<Index, kLanes>, 1 << kLanes> bits{};
  for (Mask mask = 0; mask < bits.size(); ++mask) {
    for (Index i = 0, count = 0; i < kLanes; ++i) {
      if (mask >> i & 1) bits[mask][count++] = i;
    }
  }
  return bits;
}();

// Appends `first` plus each bit of the mask, without a branch. It needs room for eight, and returns the end.
inline Index* append_bits(Index* list, Mask mask, Index first) {
  typedef Index Eight __attribute__((vector_size(kLanes * sizeof(Index)), aligned(alignof(Index))));
  *reinterpret_cast<Eight*>(list) = *reinterpret_cast<const Eight*>(kBitsOf[mask].data()) + first;
  return list + count_bits(mask);
}

template <Simd Level>
struct Lanes {
  // The sets that avoid `forbidden`, and whose union with `own` has at most `largest` members.
  static Mask small_unions(SetsByWord sets, const Word* own, const Word* forbidden, std::size_t largest) {
    return where([&](std::size_t i) {
      Word size = 0, clash = 0;
      for (std::size_t w = 0; w < sets.words; ++w)
        size += count_bits(sets[w][i] | own[w]), clash |= sets[w][i] & forbidden[w];
      return (size <= largest) & (clash == 0);
    });
  }
  static Mask subsets(SetsByWord sets, const Word* whole) {
    return where([&](std::size_t i) {
      Word outside = 0;
      for (std::size_t w = 0; w < sets.words; ++w) outside |= sets[w][i] & ~whole[w];
      return outside == 0;
    });
  }

 private:
  template <class Test>
  static Mask where(const Test& passes) {
    Mask mask = 0;
    for (std::size_t i = kLanes; i--;) mask = 2 * mask + passes(i);
    return mask;
  }
};

#ifdef __x86_64__

template <>
struct Lanes<Simd::kAvx512> {
  TONE_AVX512 static Mask small_unions(SetsByWord sets, const Word* own, const Word* forbidden,
                                       std::size_t largest) {
    __m512i size{}, clash{};
    for (std::size_t w = 0; w < sets.words; ++w) {
      const __m512i words = _mm512_loadu_si512(sets[w]);
      size += _mm512_popcnt_epi64(words | all(own[w])), clash |= words & all(forbidden[w]);
    }
    return _mm512_mask_cmple_epu64_mask(_mm512_testn_epi64_mask(clash, clash), size, all(largest));
  }
  TONE_AVX512 static Mask subsets(SetsByWord sets, const Word* whole) {
    __m512i outside{};
    for (std::size_t w = 0; w < sets.words; ++w) outside |= _mm512_loadu_si512(sets[w]) & ~all(whole[w]);
    return _mm512_testn_epi64_mask(outside, outside);
  }

 private:
  TONE_AVX512 static __m512i all(Word word) { return _mm512_set1_epi64(static_cast<long long>(word)); }
};

// In two halves.
template <>
struct Lanes<Simd::kAvx2> {
  TONE_AVX2 static Mask small_unions(SetsByWord sets, const Word* own, const Word* forbidden,
                                     std::size_t largest) {
    Mask mask = 0;
    for (std::size_t half = 0; half < kLanes; half += 4) {
      __m256i size{}, clash{};
      for (std::size_t w = 0; w < sets.words; ++w) {
        const __m256i words = load(sets[w] + half);
        size += count_bits(words | all(own[w])), clash |= words & all(forbidden[w]);
      }
      mask |= signs((size - all(largest + 1)) & _mm256_cmpeq_epi64(clash, __m256i{})) << half;
    }
    return mask;
  }
  TONE_AVX2 static Mask subsets(SetsByWord sets, const Word* whole) {
    __m256i low{}, high{};
    for (std::size_t w = 0; w < sets.words; ++w)
      low |= load(sets[w]) & ~all(whole[w]), high |= load(sets[w] + 4) & ~all(whole[w]);
    return signs(_mm256_cmpeq_epi64(low, __m256i{})) | signs(_mm256_cmpeq_epi64(high, __m256i{})) << 4;
  }

 private:
  TONE_AVX2 static __m256i all(Word word) { return _mm256_set1_epi64x(static_cast<long long>(word)); }
  TONE_AVX2 static __m256i load(const Word* words) {
    return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(words));
  }
  TONE_AVX2 static Mask signs(__m256i words) {
    return static_cast<Mask>(_mm256_movemask_pd(_mm256_castsi256_pd(words)));
  }
  // By a table for each half of a byte.
  TONE_AVX2 static __m256i count_bits(__m256i words) {
    const __m256i table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i low = _mm256_set1_epi8(15);
    const __m256i counts = _mm256_shuffle_epi8(table, words & low) +
                           _mm256_shuffle_epi8(table, _mm256_srli_epi64(words, 4) & low);
    return _mm256_sad_epu8(counts, __m256i{});
  }
};

#endif

// Runs `loop(lanes)` with the lanes of the chosen level.
template <class Loop>
auto with_lanes(const Loop& loop) {
  const Simd level = simd.load(std::memory_order_relaxed);
  if (level == Simd::kAvx512) return with_avx512([&] { return loop(Lanes<Simd::kAvx512>()); });
  if (level == Simd::kAvx2) return with_avx2([&] { return loop(Lanes<Simd::kAvx2>()); });
  return loop(Lanes<Simd::kPortable>());
}

}  // namespace tone
