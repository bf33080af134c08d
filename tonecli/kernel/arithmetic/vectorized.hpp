// Vector instructions. A hot loop is compiled once for each level, and one level is chosen when the kernel
// loads. No result depends on it: the build keeps the compiler from fusing or reordering floating point.
#pragma once

#include <algorithm>
#include <atomic>

namespace tone {

enum class Simd { kPortable, kAvx2, kAvx512 };

#ifdef __x86_64__
#define TONE_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define TONE_AVX512 \
  __attribute__((target("avx2,bmi,bmi2,popcnt,avx512f,avx512vl,avx512dq,avx512bw,avx512vpopcntdq")))

inline Simd best_simd() {
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2"))
    return Simd::kPortable;
  const bool has_all = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                       __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vpopcntdq");
  return has_all ? Simd::kAvx512 : Simd::kAvx2;
}
#else
#define TONE_AVX2
#define TONE_AVX512

inline Simd best_simd() { return Simd::kPortable; }
#endif

// Never above `best_simd()`.
inline std::atomic<Simd> simd{best_simd()};

// The loop comes by value, so that the compiler knows that no store changes what it has captured.
template <class Loop>
TONE_AVX2 __attribute__((flatten)) auto with_avx2(Loop loop) {
  return loop();
}
template <class Loop>
TONE_AVX512 __attribute__((flatten)) auto with_avx512(Loop loop) {
  return loop();
}

// Runs a loop that the compiler can vectorize. One that is laid out for four lanes stops at `Most` = AVX2.
template <Simd Most = Simd::kAvx512, class Loop>
auto vectorized(Loop loop) {
  const Simd level = simd.load(std::memory_order_relaxed);
  if constexpr (Most == Simd::kAvx512) {
    if (level == Simd::kAvx512) return with_avx512(loop);
  }
  return level == Simd::kPortable ? loop() : with_avx2(loop);
}

}  // namespace tone
