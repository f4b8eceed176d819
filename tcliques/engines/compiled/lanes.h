// Builds tile_search.h for each size of vector. On x86-64 the widest that the processor has is
// chosen on loading, so one binary runs everywhere.
//
// Each size has its `Vector` of ages, `below`, which gives a bit for each lane in which the first
// vector is less than the second, and `least_lane`.
#pragma once

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include <type_traits>

#include "tile.h"

template <class Age, int BYTES>
struct VectorOf {
  typedef Age Type __attribute__((vector_size(BYTES)));
};

#define PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define BEGIN_TARGET(features) \
  PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
#else
#define BEGIN_TARGET(features) PRAGMA(GCC push_options) PRAGMA(GCC target(features))
#define END_TARGET PRAGMA(GCC pop_options)
#endif

namespace any_processor {

constexpr int BYTES = 16;
template <class Age>
using Vector = typename VectorOf<Age, BYTES>::Type;

template <class V>
inline Word below(V a, V b) {
  const auto less = a < b;
#ifdef __x86_64__
  if (sizeof a[0] == 1) return _mm_movemask_epi8(__m128i(less));
  if (sizeof a[0] == 2) return _mm_movemask_epi8(_mm_packs_epi16(__m128i(less), __m128i{}));
  return _mm_movemask_ps(__m128(less));
#else
  Word bits = 0;
  for (unsigned lane = 0; lane < BYTES / sizeof a[0]; lane++) bits |= Word(less[lane] & 1) << lane;
  return bits;
#endif
}

template <class V>
inline int least_lane(V lanes) {
  auto least = lanes[0];
  for (unsigned lane = 0; lane < BYTES / sizeof least; lane++) least = lanes[lane] < least ? lanes[lane] : least;
  return least;
}

#include "tile_search.h"

}  // namespace any_processor

#ifdef __x86_64__

BEGIN_TARGET("avx2,bmi,bmi2,popcnt")
namespace with_avx2 {

constexpr int BYTES = 32;
template <class Age>
using Vector = typename VectorOf<Age, BYTES>::Type;

template <class V>
inline Word below(V a, V b) {
  const __m256i less = __m256i(a < b);
  if (sizeof a[0] == 1) return unsigned(_mm256_movemask_epi8(less));
  if (sizeof a[0] == 4) return _mm256_movemask_ps(__m256(less));
  return _mm_movemask_epi8(_mm_packs_epi16(_mm256_castsi256_si128(less), _mm256_extracti128_si256(less, 1)));
}

// The lanes hold counts, which fit in 16 bits.
template <class V>
inline int least_lane(V lanes) {
  const __m128i low = _mm256_castsi256_si128(__m256i(lanes)), high = _mm256_extracti128_si256(__m256i(lanes), 1);
  __m128i least = sizeof lanes[0] == 4 ? _mm_packus_epi32(low, high) : _mm_min_epu16(low, high);
  if (sizeof lanes[0] == 1) {
    least = _mm_min_epu8(low, high);
    least = _mm_min_epu8(least, _mm_srli_epi16(least, 8));
  }
  return _mm_extract_epi16(_mm_minpos_epu16(least), 0);
}

#include "tile_search.h"

}  // namespace with_avx2
END_TARGET

BEGIN_TARGET("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt")
namespace with_avx512 {

constexpr int BYTES = 64;
template <class Age>
using Vector = typename VectorOf<Age, BYTES>::Type;

template <class V>
inline Word below(V a, V b) {
  if (sizeof a[0] == 1) return _mm512_cmplt_epu8_mask(__m512i(a), __m512i(b));
  if (sizeof a[0] == 2) return _mm512_cmplt_epi16_mask(__m512i(a), __m512i(b));
  return _mm512_cmplt_epi32_mask(__m512i(a), __m512i(b));
}

template <class V>
inline int least_lane(V lanes) {
  using Half = with_avx2::Vector<std::decay_t<decltype(lanes[0])>>;
  const Half low = Half(_mm512_castsi512_si256(__m512i(lanes)));
  const Half high = Half(_mm512_extracti64x4_epi64(__m512i(lanes), 1));
  return with_avx2::least_lane(low < high ? low : high);
}

#include "tile_search.h"

}  // namespace with_avx512
END_TARGET

#endif

// Makes R a root's pair. Its `u` has the lower number, so there is nothing to sort.
static inline void add_pair(Findings& found, int u, int v) {
  if (!found.listing) return any_processor::add_member(found, 0, u), any_processor::add_member(found, 1, v);
  int* pair = found.prefixes + 2 * found.prefix_stride;
  pair[0] = found.numbers[u], pair[1] = found.numbers[v], pair[2] = INT32_MAX;
}

using any_processor::add_member;
using any_processor::report;
static auto open_tile = any_processor::open_tile;

// Uses the widest vectors of at most `most` bytes, and says how wide they are.
static int choose_vectors(int most) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2")) {
    const bool avx512 = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                        __builtin_cpu_supports("avx512vl");
    if (most >= 64 && avx512) return open_tile = with_avx512::open_tile, 64;
    if (most >= 32 && __builtin_cpu_supports("avx2")) return open_tile = with_avx2::open_tile, 32;
  }
#endif
  return open_tile = any_processor::open_tile, 16;
}
