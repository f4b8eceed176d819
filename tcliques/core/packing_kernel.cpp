// Cliques as masks over palettes of vertices. packing.py says what that means.
#include "kernel.h"

// Fills `block` and `mask` for each clique, and the palettes. `notes` has a zero for each vertex,
// and is left so. Returns the number of blocks.
KERNEL(pack, const i32* offsets, const i32* members, i64 count, u64* notes, i32* block, u64* mask,
       i32* bounds, i32* palettes) {
  i64 blocks = 0;
  for (i64 first = 0, stop; first < count; first = stop, blocks++) {
    i32* palette = palettes + bounds[blocks];
    i64 size = 0;
    if (offsets[first + 1] - offsets[first] <= SHARED / 2) {
      // Small cliques take slots as they come, and a vertex's note is its bit.
      for (stop = first; stop < count; stop++) {
        const i64 before = size;
        for (i32 ahead = 40; ahead < 43; ahead++) {  // as many as a clique of a sparse graph has
          __builtin_prefetch(notes + members[std::min(offsets[stop] + ahead, offsets[count] - 1)]);
        }
        u64 bits = 0;
        for (i32 at = offsets[stop]; at < offsets[stop + 1] && size <= SHARED; at++) {
          u64& note = notes[members[at]];
          if (!note) note = u64(1) << size, palette[size++] = members[at];
          bits |= note;
        }
        if (size > SHARED) {
          while (size > before) notes[palette[--size]] = 0;
          break;
        }
        mask[stop] = bits;
      }
    } else {
      // Large ones differ in few members. A note first counts the cliques that have its vertex.
      for (stop = first; stop < count; stop++) {
        const i32 *begin = members + offsets[stop], *end = members + offsets[stop + 1];
        i64 fresh = 0, common = 0;
        for (const i32* v = begin; v < end; v++) fresh += !notes[*v], common += notes[*v] == u64(stop - first);
        if (size + fresh - common > SHARED) break;
        for (const i32* v = begin; v < end; v++) {
          if (!notes[*v]++) palette[size++] = *v;
        }
      }
      std::partition(palette, palette + size, [&](i32 v) { return notes[v] < u64(stop - first); });
      for (i64 slot = 0; slot < size; slot++) notes[palette[slot]] = u64(1) << std::min<i64>(slot, SHARED);
      for (i64 i = first; i < stop; i++) {
        u64 bits = 0;
        for (i32 at = offsets[i]; at < offsets[i + 1]; at++) bits |= notes[members[at]];
        mask[i] = bits;
      }
    }
    std::fill(block + first, block + stop, blocks);
    for (i64 slot = 0; slot < size; slot++) notes[palette[slot]] = 0;
    bounds[blocks + 1] = bounds[blocks] + size;
  }
  return blocks;
}

// Lists each clique's members in rising order.
KERNEL(unpack, const i32* block, const u64* mask, i64 count, const i32* bounds, const i32* palettes,
       i32* members) {
  i32 sorted[SHARED], rank[SHARED];
  for (i64 first = 0, stop = 0; first < count; first = stop) {
    while (stop < count && block[stop] == block[first]) stop++;
    const i32* palette = palettes + bounds[block[first]];
    const i64 size = bounds[block[first] + 1] - bounds[block[first]];
    if (size > SHARED || stop - first < 16) {
      for (i64 i = first; i < stop; i++) {
        i32* begin = members;
        each_slot(mask[i], size, [&](i64 slot) { *members++ = palette[slot]; });
        std::sort(begin, members);
      }
      continue;
    }
    // Ranking the palette once spares a sort for each clique.
    for (i64 slot = 0; slot < size; slot++) {
      i32 below = 0;
      for (i64 other = 0; other < size; other++) below += palette[other] < palette[slot];
      sorted[rank[slot] = below] = palette[slot];
    }
    u64 before = 0, ranked = 0;
    for (i64 i = first; i < stop; before = mask[i++]) {
      each_slot(mask[i] ^ before, 0, [&](i64 slot) { ranked ^= u64(1) << rank[slot]; });
      each_slot(ranked, 0, [&](i64 place) { *members++ = sorted[place]; });
    }
  }
  return 0;
}

// For each clique, the exclusive or of its members' `words`. Each comes from the one before it.
KERNEL(half_hashes, const i32* block, const u64* mask, i64 count, const i32* bounds,
       const i32* palettes, const u64* words, u64* out) {
  u64 before = 0, sum = 0;
  for (i64 i = 0; i < count; before = mask[i++]) {
    if (i && block[i] != block[i - 1]) before = sum = 0;
    const i32* palette = palettes + bounds[block[i]];
    each_slot(mask[i] ^ before, bounds[block[i] + 1] - bounds[block[i]],
              [&](i64 slot) { sum ^= words[palette[slot]]; });
    out[i] = sum;
  }
  return 0;
}

// Counts each vertex's cliques and extends its current spell, which `state` holds as a count, a
// begin and an end. A spell that cannot be extended goes to `closed` as a vertex, a begin and an
// end. Returns how many did.
KERNEL(add_spells, const i32* block, const u64* mask, i64 count, const i32* bounds,
       const i32* palettes, const i64* start, const i64* end, i64 (*state)[3],
       i64 (*closed)[3]) {
  i64 spells = 0;
  for (i64 first = 0, stop = 0; first < count; first = stop) {
    while (stop < count && block[stop] == block[first]) stop++;
    const i32* palette = palettes + bounds[block[first]];
    const i64 size = bounds[block[first] + 1] - bounds[block[first]];
    // The spells of the `covered` slots begin by `latest` and reach the end of the clique at hand.
    u64 covered = 0, tally[32] = {};  // bit s of tally[k] is bit k of the count of slot s
    i64 latest = INT64_MIN;
    for (i64 i = first; i < stop; i++) {
      const i64 begin = start[i], last = end[i];
      if (i == first || last != end[i - 1] || begin < latest) covered = 0, latest = INT64_MIN;
      each_slot(mask[i] & ~covered, size, [&](i64 slot) {
        i64* entry = state[palette[slot]];
        if (begin > entry[2] || last < entry[1]) {
          closed[spells][0] = palette[slot], closed[spells][1] = entry[1], closed[spells][2] = entry[2];
          spells += entry[1] <= entry[2];
          entry[1] = begin, entry[2] = last;
        }
        entry[1] = std::min(entry[1], begin), entry[2] = std::max(entry[2], last);
        latest = std::max(latest, entry[1]);
      });
      covered |= mask[i];
      for (u64 carry = mask[i], *digit = tally; carry; digit++) carry &= ~(*digit ^= carry);
    }
    for (int k = 0; k < bit_length(stop - first); k++) {
      each_slot(tally[k], size, [&](i64 slot) { state[palette[slot]][0] += i64(1) << k; });
    }
  }
  return spells;
}

// A Bloom filter of 2^bits cells. Says of each word whether it may be there, and adds it if `add`.
KERNEL(sieve, const u64* words, i64 count, u64* cells, i64 bits, i64 add, u8* found) {
  for (i64 i = 0; i < count; i++) {
    __builtin_prefetch(cells + (words[std::min(i + 16, count - 1)] >> (64 - bits)));
    const u64 word = words[i], one = 1;
    const u64 marks = one << (word & 63) | one << (word >> 6 & 63) | one << (word >> 12 & 63) |
                      one << (word >> 18 & 63);
    u64& cell = cells[word >> (64 - bits)];
    found[i] = (cell & marks) == marks;
    if (add) cell |= marks;
  }
  return 0;
}
