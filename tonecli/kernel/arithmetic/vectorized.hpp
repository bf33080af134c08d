// TONE_VECTORIZED compiles a hot loop once more for newer x86 processors. One is picked when the module
// loads.
#pragma once

// It defines __GLIBC__.
#include <cstdlib>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define TONE_VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define TONE_VECTORIZED
#endif
