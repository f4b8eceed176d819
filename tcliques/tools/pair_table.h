// A hash table by unordered pair of distinct numbers, flat so that a look-up is one cache miss.
#pragma once

#include "kernel.h"

template <class Value>
class PairTable {
 public:
  bool has(i32 a, i32 b) const { return entries[place(key_of(a, b))].key; }

  // The pair must be there.
  Value& at(i32 a, i32 b) { return entries[place(key_of(a, b))].value; }

  // The pair must not be there.
  void insert(i32 a, i32 b, const Value& value) {
    if (2 * ++count > entries.size()) {
      for (const Entry& entry : std::exchange(entries, std::vector<Entry>(size_t(1) << ++bits))) {
        if (entry.key) entries[place(entry.key)] = entry;
      }
    }
    entries[place(key_of(a, b))] = {key_of(a, b), value};
  }

  // Later entries move up into the hole, if that is not before their home.
  Value take(i32 a, i32 b) {
    size_t hole = place(key_of(a, b));
    const Value value = entries[hole].value;
    for (size_t at = wrap(hole + 1); entries[at].key; at = wrap(at + 1)) {
      if (wrap(at - home(entries[at].key)) >= wrap(at - hole)) entries[hole] = entries[at], hole = at;
    }
    entries[hole].key = 0, count--;
    return value;
  }

 private:
  struct Entry {
    u64 key = 0;
    Value value;
  };

  int bits = 4;
  size_t count = 0;
  std::vector<Entry> entries = std::vector<Entry>(size_t(1) << bits);

  static u64 key_of(i32 a, i32 b) { return pair_key(std::min(a, b), std::max(a, b)); }
  size_t wrap(size_t at) const { return at & (entries.size() - 1); }
  size_t home(u64 key) const { return mixed(key) >> (64 - bits); }

  size_t place(u64 key) const {
    size_t at = home(key);
    while (entries[at].key && entries[at].key != key) at = wrap(at + 1);
    return at;
  }
};
