// The walk that swaps the starts of runs. runs.py defines its words.
#include <numeric>

#include "walks.h"

namespace {

// Each pair's runs in order of time, so that only two of them can be too close to a new start.
class Timelines {
 public:
  Timelines(const i32* pair, const i32* bounds, const i64* length, i64 gap, i64* start, i64 count)
      : pair(pair), bounds(bounds), length(length), gap(gap), start(start), order(count) {
    std::iota(order.begin(), order.end(), 0);
    for (i32 first = 0; first < count; first = bounds[pair[first] + 1]) {
      std::sort(begin(first), end(first), [&](i32 a, i32 b) { return start[a] < start[b]; });
    }
  }

  void try_swap(i32 one, i32 other) {
    i32 *const for_one = place_of(one, start[other]), *for_other;
    if (pair[one] == pair[other]) {
      for_other = place_of(one, start[one]);
      if (!ends_before(one, start[other], for_one + 1)) return;
      if (!ends_before(other, start[one], for_other + 1)) return;
      std::swap(*for_one, *for_other);
    } else {
      if (!fits(one, start[other], for_one)) return;
      for_other = place_of(other, start[one]);
      if (!fits(other, start[one], for_other)) return;
      move(one, for_one);
      move(other, for_other);
    }
    std::swap(start[one], start[other]);
  }

 private:
  const i32 *pair, *bounds;
  const i64* length;
  i64 gap;
  i64* start;
  std::vector<i32> order;

  i32* begin(i32 run) { return order.data() + bounds[pair[run]]; }
  i32* end(i32 run) { return order.data() + bounds[pair[run] + 1]; }

  // Returns the first run of this one's pair that starts at `time` or later.
  i32* place_of(i32 run, i64 time) {
    return std::partition_point(begin(run), end(run), [&](i32 each) { return start[each] < time; });
  }

  // Says whether the run, if it started at `time`, would keep its distance from the `next`.
  bool ends_before(i32 run, i64 time, const i32* next) {
    return next == end(run) || start[*next] - time - length[run] > gap;
  }

  bool fits(i32 run, i64 time, const i32* place) {
    const i32* next = place + (place != end(run) && *place == run);
    if (!ends_before(run, time, next)) return false;
    if (place != begin(run) && place[-1] == run) place--;
    return place == begin(run) || time - start[place[-1]] - length[place[-1]] > gap;
  }

  // Puts the run just before the one that is at `place`.
  void move(i32 run, i32* place) {
    i32* at = place_of(run, start[run]);
    for (; at + 1 < place; at++) std::swap(at[0], at[1]);
    for (; at > place; at--) std::swap(at[0], at[-1]);
  }
};

}  // namespace

// The runs are numbered by pair: pair p has those from bounds[p] up to bounds[p + 1].
KERNEL(walk, const i32* pair, const i32* bounds, const i64* length, i64 gap, i64* start, i64 count,
       const i32* members, const i64* firsts, const i64* sizes, i64 cells, i64 steps,
       const u64* state) try {
  Timelines timelines(pair, bounds, length, gap, start, count);
  Walk{members, firsts, sizes, cells, steps, *state}.each_step(
      [&](i32 one, i32 other) { timelines.try_swap(one, other); });
  return 0;
}
OR_NO_MEMORY
