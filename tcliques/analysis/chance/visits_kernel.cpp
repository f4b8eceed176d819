// The walk that swaps the vertices of visits. visits.py defines its words.
#include "walks.h"

namespace {

// The visits, and for each the ranges of visits among which all that clash with it lie.
struct Visits {
  const i64 *begin, *end;
  const i32* place;
  i64 together;
  const i32* near;  // for each visit and each band, where a range starts and stops
  i64 bands;

  bool clash(i32 one, i32 other) const {
    const i64 gap = std::max(begin[one], begin[other]) - std::min(end[one], end[other]);
    return gap <= (place[one] == place[other] ? together : 0);
  }

  // Says whether the vertex has a visit that clashes with `visit`, other than `except`.
  bool is_busy(const i32* who, i32 vertex, i32 visit, i32 except) const {
    const i32* range = near + 2 * bands * visit;
    for (i64 band = 0; band < bands; band++, range += 2) {
      for (i32 first = range[0]; first < range[1]; first += LANES) {
        if (!is_among(who + first, vertex)) continue;
        for (i32 other = first; other < std::min(first + LANES, range[1]); other++) {
          if (who[other] == vertex && other != except && clash(visit, other)) return true;
        }
      }
    }
    return false;
  }

  // The compiler does this in a few instructions. It reads past the range, so `who` is padded.
  static constexpr i32 LANES = 8;
  static bool is_among(const i32* who, i32 vertex) {
    using Four = i32 __attribute__((vector_size(16)));
    Four low, high;
    std::memcpy(&low, who, 16);
    std::memcpy(&high, who + 4, 16);
    const Four equal = (low == vertex) | (high == vertex);
    u64 halves[2];
    std::memcpy(halves, &equal, 16);
    return halves[0] | halves[1];
  }
};

}  // namespace

// Marks the visits that clash with another of their own vertex.
KERNEL(mark_fixed, const i64* begin, const i64* end, const i32* place, i64 together,
       const i32* near, i64 bands, const i32* who, i64 count, u8* fixed) {
  const Visits visits{begin, end, place, together, near, bands};
  for (i32 visit = 0; visit < count; visit++) fixed[visit] = visits.is_busy(who, who[visit], visit, visit);
  return 0;
}

KERNEL(walk, const i64* begin, const i64* end, const i32* place, i64 together, const i32* near,
       i64 bands, i32* who, const i32* members, const i64* firsts, const i64* sizes, i64 cells,
       i64 steps, const u64* start) {
  const Visits visits{begin, end, place, together, near, bands};
  Walk{members, firsts, sizes, cells, steps, *start}.each_step([&](i32 one, i32 other) {
    const i32 first = who[one], second = who[other];
    if (first == second) return;
    if (visits.is_busy(who, first, other, one) || visits.is_busy(who, second, one, other)) return;
    who[one] = second;
    who[other] = first;
  });
  return 0;
}
