// The loops of clique_kernel.py that handle many candidates at a time.
//
// They use the compiler's portable vectors. On x86-64 each is built for several vector sizes, and
// the widest that the processor has is chosen on loading, so one binary runs everywhere.
#pragma once

// Rows are padded to a multiple of LANES.
static const int LANES = 16, COLUMN_BITS = 11;

#define INLINE static inline __attribute__((always_inline))
#define AT(ints) (*(Lanes*)(ints))
#define LEAST(a, b) ((a) < (b) ? (a) : (b))
#define GREATEST(a, b) ((a) > (b) ? (a) : (b))

static const int COLUMNS[LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

template <int N>
struct Loops {
  typedef int Lanes __attribute__((vector_size(4 * N), aligned(4), may_alias));

  // The ages once a candidate with this `row` and `age` has joined R. TAKEN, the low bit, carries
  // over from either side. Returns the greatest of them.
  INLINE int narrow_ages(int* out, const int* ages, const int* row, int age, int width) {
    Lanes oldest = {}, limit = oldest + age;
    for (int i = 0; i < width; i += N) {
      Lanes own = AT(ages + i), link = AT(row + i);
      Lanes least = LEAST(own, link);
      least = LEAST(least, limit);
      oldest = GREATEST(oldest, least);
      AT(out + i) = least | ((own | link) & 1);
    }
    int result = 0;
    for (int lane = 0; lane < N; lane++) result = GREATEST(result, ((int*)&oldest)[lane]);
    return result;
  }

  // Scores every column as a pivot: twice the number of the `count` candidates in `open` that it
  // does not excuse, plus 1 if it is younger than `age`. Returns the least score, shifted left by
  // COLUMN_BITS, with its column in the low bits.
  INLINE int score_pivots(int* scores, const int* ages, const int* table, int width,
                          const int* open, int count, int age) {
    Lanes best = Lanes{} + 0x7fffffff;
    for (int i = 0; i < width; i += N) {
      Lanes own = AT(ages + i), missed = {};
      for (int k = 0; k < count; k++) {
        Lanes link = AT(table + open[k] * width + i);
        missed -= LEAST(own, link) < ages[open[k]];
      }
      Lanes score = missed + missed - (own < age);
      AT(scores + i) = score;
      score = score << COLUMN_BITS | (AT(COLUMNS) + i);
      best = LEAST(best, score);
    }
    int result = 0x7fffffff;
    for (int lane = 0; lane < N; lane++) result = LEAST(result, ((int*)&best)[lane]);
    return result;
  }

  // Copies a rising list of `size`, with `vertex` in its place. The list has -1 before it and the
  // largest int after it, and so will the copy, which may be written up to LANES further.
  INLINE void insert_sorted(int* longer, const int* shorter, int size, int vertex) {
    Lanes added = Lanes{} + vertex;
    for (int i = 0; i <= size + 1; i += N) {
      Lanes before = AT(shorter + i - 1), here = AT(shorter + i);
      here = LEAST(here, added);
      AT(longer + i) = GREATEST(before, here);
    }
    longer[-1] = -1;
  }
};

#define BUILD(N, target)                                                                         \
  target static int narrow_##N(int* out, const int* ages, const int* row, int age, int width) {  \
    return Loops<N>::narrow_ages(out, ages, row, age, width);                                    \
  }                                                                                              \
  target static int score_##N(int* scores, const int* ages, const int* table, int width,         \
                              const int* open, int count, int age) {                             \
    return Loops<N>::score_pivots(scores, ages, table, width, open, count, age);                 \
  }                                                                                              \
  target static void insert_##N(int* longer, const int* shorter, int size, int vertex) {         \
    Loops<N>::insert_sorted(longer, shorter, size, vertex);                                      \
  }

BUILD(4, )
static int (*narrow_ages)(int*, const int*, const int*, int, int) = narrow_4;
static int (*score_pivots)(int*, const int*, const int*, int, const int*, int, int) = score_4;
static void (*insert_sorted)(int*, const int*, int, int) = insert_4;

#ifdef __x86_64__
BUILD(8, __attribute__((target("avx2"))))
BUILD(16, __attribute__((target("avx512f,avx512dq"))))
#endif

// Uses the widest vectors of at most `most` lanes, and says how wide they are.
static int choose_lanes(int most) {
#define CHOOSE(N) (narrow_ages = narrow_##N, score_pivots = score_##N, insert_sorted = insert_##N, N)
#ifdef __x86_64__
  if (most >= 16 && __builtin_cpu_supports("avx512dq")) return CHOOSE(16);
  if (most >= 8 && __builtin_cpu_supports("avx2")) return CHOOSE(8);
#endif
  return CHOOSE(4);
}
