// Numbers names in order of first appearance, straight from Arrow's buffers.
//
// A name of up to seven bytes is its own key. A longer one is keyed by a hash and then compared.
#include "kernel.h"

namespace {

constexpr u64 LONG = u64(0xFF) << 56;
constexpr i64 BLOCK = 256;

// A column of strings. Nothing beyond `size` bytes may be read.
struct Column {
  const u8* text;
  const i32* offsets;
  i64 size;

  const u8* name(i64 row) const { return text + offsets[row]; }
  i32 length(i64 row) const { return offsets[row + 1] - offsets[row]; }

  u64 key(i64 row) const {
    const u8* bytes = name(row);
    const i32 count = length(row);
    if (count < 8) {
      u8 padded[8] = {};
      if (offsets[row] + i64(8) > size) bytes = static_cast<u8*>(std::memcpy(padded, bytes, count));
      const u64 end = u64(1) << 8 * count;
      return (word_at(bytes) & (end - 1)) | end;
    }
    u64 hash = count;
    for (i32 at = 0; at + 8 < count; at += 8) hash = mixed(hash ^ word_at(bytes + at));
    return mixed(hash ^ word_at(bytes + count - 8)) >> 8 | LONG;
  }
};

struct Table {
  struct Slot {
    u64 key;
    i32 number;
  } __attribute__((packed));

  int bits = 10;
  std::vector<Slot> slots = std::vector<Slot>(1 << 10);
  std::vector<u8> text;
  std::vector<i64> offsets = {0};

  size_t home(u64 key) const { return key * SPREAD >> (64 - bits); }

  bool spells(i32 number, const u8* name, i32 length) const {
    return offsets[number + 1] - offsets[number] == length &&
           !std::memcmp(&text[offsets[number]], name, length);
  }

  i32 number(u64 key, const Column& column, i64 row) {
    size_t at = home(key);
    for (; slots[at].key; at = (at + 1) & (slots.size() - 1)) {
      if (slots[at].key != key) continue;
      const i32 found = slots[at].number;
      if (key < LONG || spells(found, column.name(row), column.length(row))) return found;
    }
    return add(at, key, column.name(row), column.length(row));
  }

  __attribute__((noinline)) i32 add(size_t at, u64 key, const u8* name, i32 length) {
    const i32 added = offsets.size() - 1;
    text.insert(text.end(), name, name + length);
    offsets.push_back(text.size());
    slots[at] = {key, added};
    // A small table is kept emptier, as a collision then costs more than a miss of the cache.
    if ((bits < 16 ? 8 : 2) * offsets.size() > slots.size()) grow();
    return added;
  }

  void grow() {
    std::vector<Slot> old = std::exchange(slots, std::vector<Slot>(2 * slots.size()));
    bits++;
    for (const Slot& slot : old) {
      if (!slot.key) continue;
      size_t at = home(slot.key);
      while (slots[at].key) at = (at + 1) & (slots.size() - 1);
      slots[at] = slot;
    }
  }

  // The keys of a block come first, so that its misses of the cache overlap.
  void fetch(const Column& column, i64 first, i64 rows, u64* keys) const {
    for (i64 i = 0; i < rows; i++) __builtin_prefetch(&slots[home(keys[i] = column.key(first + i))]);
  }
};

}  // namespace

STATE(table, Table)

KERNEL(name_count, const Table* table) { return table->offsets.size() - 1; }

KERNEL(text_before, const Table* table, i64 number) { return table->offsets[number]; }

KERNEL(copy_names, const Table* table, i64 first, i32* offsets, u8* text) {
  const i64 start = table->offsets[first];
  for (size_t n = first; n < table->offsets.size(); n++) *offsets++ = table->offsets[n] - start;
  std::copy(table->text.begin() + start, table->text.end(), text);
  return 0;
}

KERNEL(number_names, Table* table, const u8* text, const i32* offsets, i64 size, i64 count,
       i32* numbers) try {
  const Column names{text, offsets, size};
  u64 keys[BLOCK];
  for (i64 first = 0; first < count; first += BLOCK) {
    const i64 rows = std::min(BLOCK, count - first);
    table->fetch(names, first, rows, keys);
    for (i64 i = 0; i < rows; i++) numbers[first + i] = table->number(keys[i], names, first + i);
  }
  return 0;
}
OR_NO_MEMORY

// The lower number of each pair and the higher. Both are -1 for a self-loop, which adds no name.
KERNEL(number_pairs, Table* table, const u8* u_text, const i32* u_offsets, i64 u_size,
       const u8* v_text, const i32* v_offsets, i64 v_size, i64 count, i32* low, i32* high) try {
  const Column us{u_text, u_offsets, u_size}, vs{v_text, v_offsets, v_size};
  u64 u_keys[BLOCK], v_keys[BLOCK];
  for (i64 first = 0; first < count; first += BLOCK) {
    const i64 rows = std::min(BLOCK, count - first);
    table->fetch(us, first, rows, u_keys);
    table->fetch(vs, first, rows, v_keys);
    for (i64 i = 0, row = first; i < rows; i++, row++) {
      if (u_keys[i] == v_keys[i] && us.length(row) == vs.length(row) &&
          !std::memcmp(us.name(row), vs.name(row), us.length(row))) {
        low[row] = high[row] = -1;
        continue;
      }
      const i32 u = table->number(u_keys[i], us, row), v = table->number(v_keys[i], vs, row);
      low[row] = std::min(u, v), high[row] = std::max(u, v);
    }
  }
  return 0;
}
OR_NO_MEMORY
