// Sorting, repeats and links: the passes over whole columns that every edge goes through.
#include <memory>
#include <string_view>

#include "kernel.h"

namespace {

// Sorts words by their `bits` bits above the lowest `skip`, keeping the order of equals.
u64* radix_sort(u64* words, u64* spare, i64 count, int skip, int bits) {
  const int widest = count < 4096 ? 8 : 12;
  const int passes = (bits + widest - 1) / widest, width = (bits + passes - 1) / passes;
  const u64 digit = (u64(1) << width) - 1;
  std::vector<u32> starts(digit + 1);
  for (int shift = skip; shift < skip + bits; shift += width) {
    std::fill(starts.begin(), starts.end(), 0);
    for (i64 i = 0; i < count; i++) starts[words[i] >> shift & digit]++;
    u32 total = 0;
    for (u32& start : starts) total += std::exchange(start, total);
    for (i64 i = 0; i < count; i++) spare[starts[words[i] >> shift & digit]++] = words[i];
    std::swap(words, spare);
  }
  return words;
}

// Each row's number rides in the low bits of a word, with as much of its key as fits above.
template <typename Key>
void sort_rows(const Key* keys, i64 count, i64* order) {
  const auto [least, most] = std::minmax_element(keys, keys + count);
  const u64 base = u64(i64(*least));
  const int row_bits = bit_length(count), key_bits = bit_length(u64(i64(*most)) - base);
  const u64 rows = (u64(1) << row_bits) - 1;
  std::unique_ptr<u64[]> spare(new u64[count]);
  u64* words = reinterpret_cast<u64*>(order);
  for (int done = 0; done < key_bits; done += 64 - row_bits) {
    for (i64 i = 0; i < count; i++) words[i] |= (u64(i64(keys[words[i]])) - base) >> done << row_bits;
    const int bits = std::min(key_bits - done, 64 - row_bits);
    const u64* sorted = radix_sort(words, spare.get(), count, row_bits, bits);
    for (i64 i = 0; i < count; i++) words[i] = sorted[i] & rows;
  }
}

}  // namespace

// These put the rows that `order` lists in order of their keys.
KERNEL(order_by_int32, const i32* keys, i64 count, i64* order) try {
  sort_rows(keys, count, order);
  return 0;
}
OR_NO_MEMORY

KERNEL(order_by_int64, const i64* keys, i64 count, i64* order) try {
  sort_rows(keys, count, order);
  return 0;
}
OR_NO_MEMORY

// Of edges in time order, marks the first of each that are alike, and counts those.
KERNEL(mark_distinct, const i64* t, const i32* u, const i32* v, const i64* last, i64 count,
       u8* keep) try {
  std::vector<i64> seen;  // rows by hash; those before the instant at hand count as empty
  i64 kept = 0;
  for (i64 first = 0, stop = 0; first < count; first = stop) {
    while (stop < count && t[stop] == t[first]) stop++;
    const int bits = bit_length(stop - first) + 2;
    const u64 slots = u64(1) << bits;
    if (seen.size() < slots) seen.resize(slots, -1);
    for (i64 i = first; i < stop; i++) {
      u64 at = mixed(pair_key(u[i], v[i]) + u64(last[i]) * SPREAD) >> (64 - bits);
      i64 j;
      while ((j = seen[at]) >= first && (u[j] != u[i] || v[j] != v[i] || last[j] != last[i])) {
        at = (at + 1) & (slots - 1);
      }
      kept += keep[i] = j < first;
      seen[at] = i;
    }
  }
  return kept;
}
OR_NO_MEMORY

// Joins pieces, in order of their begin, into links in the same order, and counts those. A piece
// extends its pair's open link if it begins at most `slack` after that ends.
KERNEL(join_pieces, const i32* u, const i32* v, const i64* begin, const i64* end, i64 count,
       i64 slack, i32* link_u, i32* link_v, i64* link_begin, i64* link_end) try {
  struct Slot {
    u32 check;
    i32 link;  // plus one
  };
  constexpr i64 AHEAD = 12;
  int bits = 12;
  std::vector<Slot> open(size_t(1) << bits);
  i64 links = 0, pairs = 0;
  auto slot_of = [&](i32 a, i32 b) -> Slot& {
    const u64 hash = mixed(pair_key(a, b));
    for (u64 at = hash >> (64 - bits);; at = (at + 1) & (open.size() - 1)) {
      Slot& slot = open[at];
      if (!slot.link) slot.check = u32(hash >> 32);
      else if (slot.check != u32(hash >> 32)) continue;
      else if (link_u[slot.link - 1] != a || link_v[slot.link - 1] != b) continue;
      return slot;
    }
  };
  for (i64 i = 0; i < count; i++) {
    if (i + AHEAD < count) {
      __builtin_prefetch(&open[mixed(pair_key(u[i + AHEAD], v[i + AHEAD])) >> (64 - bits)]);
    }
    Slot& slot = slot_of(u[i], v[i]);
    if (slot.link && begin[i] - slack <= link_end[slot.link - 1]) {
      link_end[slot.link - 1] = std::max(link_end[slot.link - 1], end[i]);
      continue;
    }
    pairs += !slot.link;
    link_u[links] = u[i], link_v[links] = v[i], link_begin[links] = begin[i], link_end[links] = end[i];
    slot.link = ++links;
    if (u64(3 * pairs) > open.size()) {
      // Where most pieces bring a new pair, go straight to the size that they will all need.
      bits = std::min(32, 2 * pairs > i ? bit_length(3 * count) : bits + 2);
      std::vector<Slot> old = std::exchange(open, std::vector<Slot>(size_t(1) << bits));
      for (Slot moved : old) {
        if (!moved.link) continue;
        u64 at = moved.check >> (32 - bits);
        while (open[at].link) at = (at + 1) & (open.size() - 1);
        open[at] = moved;
      }
    }
  }
  return links;
}
OR_NO_MEMORY

// Copies the lists of the given rows, one after the other.
KERNEL(take_lists, const i32* offsets, const i32* values, const i64* rows, i64 count,
       i32* taken) {
  for (i64 i = 0; i < count; i++) {
    taken = std::copy(values + offsets[rows[i]], values + offsets[rows[i] + 1], taken);
  }
  return 0;
}

// Sorts each list of vertices by name. The first eight bytes, as one number, settle most pairs.
KERNEL(sort_lists_by_name, const i32* offsets, i64 count, const u8* text, const i32* starts,
       i32* members) try {
  const auto name = [&](i32 vertex) {
    const char* first = reinterpret_cast<const char*>(text) + starts[vertex];
    return std::string_view(first, starts[vertex + 1] - starts[vertex]);
  };
  std::vector<std::pair<u64, i32>> list;
  for (i64 row = 0; row < count; row++) {
    list.clear();
    for (i32 at = offsets[row]; at < offsets[row + 1]; at++) {
      const std::string_view spelled = name(members[at]);
      u64 key = 0;
      for (size_t i = 0; i < 8; i++) key = key << 8 | (i < spelled.size() ? u8(spelled[i]) : 0);
      list.emplace_back(key, members[at]);
    }
    std::sort(list.begin(), list.end(), [&](const auto& a, const auto& b) {
      return a.first != b.first ? a.first < b.first : name(a.second) < name(b.second);
    });
    for (size_t i = 0; i < list.size(); i++) members[offsets[row] + i] = list[i].second;
  }
  return 0;
}
OR_NO_MEMORY
