// What the *_kernel.cpp files share. Each holds loops over columns, which kernels.py calls by ctypes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <new>
#include <utility>
#include <vector>

// Declares a kernel, and exports the text of its parameters, by which Python checks each call.
// A parameter is an i64, an array of one of the types below, or a pointer to a state of the file's
// own. A kernel returns an i64, which is -1 only if memory ran out: its body is
// `try { ... } OR_NO_MEMORY`.
#ifdef _WIN32
#define EXPORTED extern "C" __declspec(dllexport)
#else
#define EXPORTED extern "C" __attribute__((visibility("default")))
#endif
#define KERNEL(name, ...)                                           \
  EXPORTED const char* name##_parameters() { return #__VA_ARGS__; } \
  EXPORTED i64 name(__VA_ARGS__)
#define OR_NO_MEMORY catch (const std::bad_alloc&) { return -1; }

using f64 = double;
using i32 = int32_t;
using i64 = int64_t;
using u8 = uint8_t;
using u32 = uint32_t;
using u64 = uint64_t;

constexpr u64 SPREAD = 0x9E3779B97F4A7C15;

// Eight bytes, with the first in the lowest bits.
inline u64 word_at(const u8* bytes) {
  u64 word;
  std::memcpy(&word, bytes, 8);
  return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(word) : word;
}

inline int bit_length(u64 value) { return value ? 64 - __builtin_clzll(value) : 0; }

inline u64 mixed(u64 word) {
  word = (word ^ word >> 32) * SPREAD;
  return (word ^ word >> 29) * SPREAD;
}

inline u64 pair_key(i32 u, i32 v) { return u64(u32(u)) << 32 | u32(v); }

// Without an instruction for it, the compiler's own would call a function.
inline int bit_count(u64 bits) {
  bits -= bits >> 1 & 0x5555555555555555;
  bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
  return ((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
}

// Calls `visit` with each slot of a clique that is a mask over a palette. packing.py explains those.
constexpr int SHARED = 62;
template <typename Visit>
void each_slot(u64 mask, i64 palette_size, Visit visit) {
  for (u64 bits = mask & ~(u64(1) << SHARED); bits; bits &= bits - 1) visit(__builtin_ctzll(bits));
  for (i64 slot = SHARED; mask >> SHARED && slot < palette_size; slot++) visit(slot);
}

// The kernels that make and free an object for `State` in kernels.py, if it takes no arguments.
#define STATE(kind, Type)               \
  KERNEL(new_##kind, Type** kind) try { \
    *kind = new Type;                   \
    return 0;                           \
  }                                     \
  OR_NO_MEMORY                          \
  KERNEL(free_##kind, Type* kind) {     \
    delete kind;                        \
    return 0;                           \
  }
