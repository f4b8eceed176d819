// Puts links in order of a time and then of their pair, in time that follows their number.
//
// Links are made in order of their begin, and most end in nearly that order too. So what is left is
// mostly to order the few that share an instant.
#pragma once

#include "kernel.h"

struct Stamp {
  i64 time;
  u64 pair;
  i32 link;

  bool operator<(const Stamp& other) const {
    return time != other.time ? time < other.time : pair < other.pair;
  }
};

constexpr i64 FEW_STAMPS = 32;

inline void order_few(Stamp* stamps, i64 count) {
  for (i64 i = 1; i < count; i++) {
    if (!(stamps[i] < stamps[i - 1])) continue;
    const Stamp moved = stamps[i];
    i64 at = i;
    do stamps[at] = stamps[at - 1];
    while (--at && moved < stamps[at - 1]);
    stamps[at] = moved;
  }
}

// Deals the stamps into buckets by the highest bits in which their keys differ, and orders each.
// `spare` has room for as many. The result is in `spare` if `into_spare`.
inline void order_stamps(Stamp* stamps, Stamp* spare, i64 count, bool into_spare) {
  i64 first = INT64_MAX, last = INT64_MIN;
  u64 lowest = UINT64_MAX, highest = 0;
  for (i64 i = 0; count > FEW_STAMPS && i < count; i++) {
    first = std::min(first, stamps[i].time), last = std::max(last, stamps[i].time);
    lowest = std::min(lowest, stamps[i].pair), highest = std::max(highest, stamps[i].pair);
  }
  const bool by_time = first < last;
  if (!by_time && lowest >= highest) {
    if (into_spare) std::copy_n(stamps, count, spare);
    return order_few(into_spare ? spare : stamps, count);
  }
  const u64 base = by_time ? first : lowest, range = (by_time ? last : highest) - base;
  const int shift = std::max(0, bit_length(range) - bit_length(count / 4));
  const auto bucket = [&](const Stamp& stamp) { return ((by_time ? stamp.time : stamp.pair) - base) >> shift; };
  std::vector<u32> places((range >> shift) + 1);
  for (i64 i = 0; i < count; i++) places[bucket(stamps[i])]++;
  u32 start = 0;
  for (u32& place : places) start += std::exchange(place, start);
  for (i64 i = 0; i < count; i++) spare[places[bucket(stamps[i])]++] = stamps[i];
  start = 0;
  for (const u32 stop : places) {
    if (into_spare && stop - start <= FEW_STAMPS) order_few(spare + start, stop - start);
    else order_stamps(spare + start, stamps + start, stop - start, !into_spare);
    start = stop;
  }
}

// Does the same for stamps that may be in order of time already, and returns where the result is.
inline Stamp* in_order_of_time_and_pair(Stamp* stamps, Stamp* spare, i64 count) {
  if (!std::is_sorted(stamps, stamps + count, [](const Stamp& a, const Stamp& b) { return a.time < b.time; })) {
    order_stamps(stamps, spare, count, true);
    return spare;
  }
  for (i64 first = 0, stop = 0; first < count; first = stop) {
    while (stop < count && stamps[stop].time == stamps[first].time) stop++;
    if (stop - first <= FEW_STAMPS) order_few(stamps + first, stop - first);
    else order_stamps(stamps + first, spare + first, stop - first, false);
  }
  return stamps;
}
