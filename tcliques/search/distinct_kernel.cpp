// The cliques that --distinct has kept, indexed by vertex and time. distinct.py has the rule.
#include <set>
#include <tuple>
#include <unordered_map>

#include "kernel.h"

namespace {

struct Row {
  i64 start, end;
  const i32 *members, *stop;
};

struct Kept {
  std::vector<std::vector<i32>> members;
  std::vector<std::pair<i64, i64>> intervals;
  // By vertex, bits of duration and start. Within a class of duration, the start bounds the end.
  std::set<std::tuple<i32, int, i64, i64>> index;
  std::unordered_map<i32, u64> classes;
  std::vector<u8> in_last;  // by vertex, whether it is in the last one that covered a row
  i64 last = -1;

  bool overlaps(i64 kept, const Row& row) const {
    return intervals[kept].first <= row.end && row.start <= intervals[kept].second;
  }

  bool has_most_of(i64 kept, const Row& row) const {
    i64 shared = 0;
    auto own = members[kept].begin(), stop = members[kept].end();
    for (const i32* other = row.members; own < stop && other < row.stop;) {
      const i32 a = *own, b = *other;
      shared += a == b, own += a <= b, other += b <= a;
    }
    return 2 * shared > row.stop - row.members;
  }

  void remember(i64 kept) {
    if (last >= 0) {
      for (i32 vertex : members[last]) in_last[vertex] = 0;
    }
    in_last.resize(std::max<size_t>(in_last.size(), members[last = kept].back() + 1));
    for (i32 vertex : members[last]) in_last[vertex] = 1;
  }

  bool covers(const Row& row) {
    const i64 size = row.stop - row.members;
    if (last >= 0 && overlaps(last, row)) {
      i64 shared = 0;
      for (const i32* v = row.members; v < row.stop; v++) shared += size_t(*v) < in_last.size() && in_last[*v];
      if (2 * shared > size) return true;
    }
    // More than half of the members cannot all lie outside the first half.
    for (const i32* vertex = row.members; vertex < row.stop - size / 2; vertex++) {
      const auto found = classes.find(*vertex);
      for (u64 left = found == classes.end() ? 0 : found->second; left; left &= left - 1) {
        const int bits = __builtin_ctzll(left);
        const i64 earliest = bits >= 62 ? INT64_MIN : row.start - (i64(1) << bits);
        const auto stop = std::make_tuple(*vertex, bits, row.end, INT64_MAX);
        for (auto at = index.lower_bound({*vertex, bits, earliest, 0}); at != index.end() && *at < stop; ++at) {
          const i64 kept = std::get<3>(*at);
          if (overlaps(kept, row) && has_most_of(kept, row)) return remember(kept), true;
        }
      }
    }
    return false;
  }

  void add(const Row& row) {
    const int bits = bit_length(row.end - row.start);
    for (const i32* vertex = row.members; vertex < row.stop; vertex++) {
      index.insert({*vertex, bits, row.start, members.size()});
      classes[*vertex] |= u64(1) << bits;
    }
    members.emplace_back(row.members, row.stop);
    intervals.emplace_back(row.start, row.end);
  }
};

}  // namespace

STATE(kept, Kept)

// Marks the rows that are not covered, and keeps them as it goes until it has kept `room` more.
// With a `room` below 0 it only marks.
KERNEL(uncovered, Kept* kept, const i64* start, const i64* end, const i32* offsets,
       const i32* members, i64 count, i64 room, u8* marks) try {
  for (i64 i = 0; i < count && room; i++) {
    const Row row{start[i], end[i], members + offsets[i], members + offsets[i + 1]};
    marks[i] = !kept->covers(row);
    if (marks[i] && room > 0) kept->add(row), room--;
  }
  return 0;
}
OR_NO_MEMORY
