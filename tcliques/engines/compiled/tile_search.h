// The search below a root, on a tile. clique_kernel.py says why its rules are sound.
//
// lanes.h includes this once for each size of vector, with BYTES and `below` defined for that size.
// The cliques and their order are the same for every size, every type of age and every shrinking.

#define INLINE inline __attribute__((always_inline))

template <class V>
INLINE V least(V a, V b) { return a < b ? a : b; }

template <class V>
INLINE V greatest(V a, V b) { return a > b ? a : b; }

template <class Age>
INLINE Vector<Age> load(const Age* ages) {
  Vector<Age> lanes;
  __builtin_memcpy(&lanes, ages, BYTES);
  return lanes;
}

template <class Age>
INLINE void store(Age* ages, Vector<Age> lanes) { __builtin_memcpy(ages, &lanes, BYTES); }

// Makes `vertex` the member of R that follows the first `size`. A row of `prefixes` has -1 before
// it and the largest int after it, and may be written up to a line further.
INLINE void add_member(Findings& found, int size, int vertex) {
  if (found.listing) {
    const int* shorter = found.prefixes + size * found.prefix_stride;
    int* longer = found.prefixes + (size + 1) * found.prefix_stride;
    const Vector<int> added = Vector<int>{} + found.numbers[vertex];
    for (int i = 0; i <= size + 1; i += BYTES / 4) {
      store(longer + i, greatest(load(shorter + i - 1), least(load(shorter + i), added)));
    }
  } else if (found.tallying) {
    const int value = found.values[found.numbers[vertex]];
    found.shared[size + 1] = size == 0 || value == found.shared[size] ? value : -1;
  }
}

INLINE void report(Findings& found, int age, int size) {
  if (size < found.needed_size || size > found.most_members || age < found.needed_age) return;
  found.idle = 0;
  if (++found.emitted <= found.passed) return;
  const long long row = found.count++;
  if (found.listing) {
    const int* members = found.prefixes + size * found.prefix_stride;
    int* out = found.members + found.offsets[row];
    for (int i = 0; i < size; i += INTS_IN_LINE) __builtin_memcpy(out + i, members + i, LINE);
    found.offsets[row + 1] = found.offsets[row] + size;
    found.starts[row] = age, found.ends[row] = found.end;
  } else if (found.tallying) {
    const long long duration = found.end - found.begin_of_no_age[-(age / 2)] + found.delta;
    found.cliques[size]++;
    found.longest[size] = greatest(found.longest[size], duration);
    found.unmixed[size] += found.shared[size] >= 0;
  }
}

// A tile whose rows have LINES lines, so that they stay in registers, or with 0 any number.
template <class Age, int LINES>
class TileSearch {
 public:
  static void perform(Tile& tile, Findings& found, Task task) {
    if (task == PASS_OVER) {
      Node& top = tile.nodes[tile.depth - 1];
      ages_of(top)[next_branch(top)] |= 1;
      return;
    }
    TileSearch search(tile, found);
    do {
      Node& node = tile.nodes[tile.depth];
      task == OPEN ? search.begin(node) : search.branch(node);
      search.explore(node);
    } while (task == RUN && search.goes_on());
  }

 private:
  typedef Vector<Age> Lanes;
  static constexpr int N = BYTES / sizeof(Age), IN_LINE = LINE / sizeof(Age);
  static constexpr int COLUMNS = LINES ? LINES * IN_LINE : MOST_COLUMNS;
  static constexpr int WORDS = (COLUMNS + WORD - 1) / WORD;
  // Up to this many lines, making a smaller tile costs more than it saves.
  static constexpr int FEW_LINES = 4;

  Tile& tile;
  Findings& found;
  Word open[WORDS];  // the columns of P, for the node being explored

  INLINE TileSearch(Tile& tile, Findings& found) : tile(tile), found(found) {}

  static INLINE int width(const Node& node) { return LINES ? COLUMNS : node.width; }
  static INLINE int words(const Node& node) { return (width(node) + WORD - 1) / WORD; }
  static INLINE int bits_in(int word, const Node& node) {
    return LINES || IN_LINE == WORD ? least(COLUMNS, WORD) : least(node.width - word * WORD, WORD);
  }
  static INLINE Age* ages_of(const Node& node) { return static_cast<Age*>(node.ages); }
  static INLINE Age* row_of(const Node& node, int64_t c) { return static_cast<Age*>(node.table) + c * width(node); }
  static INLINE Lanes all(int age) { return Lanes{} + Age(age); }

  // A bit for each lane that holds an age without TAKEN.
  static INLINE Word untaken(Lanes ages) { return below(Lanes{}, ages & ((ages & 1) - 1)); }

  static INLINE int lowest(const Word* set) {
    if (WORDS == 2) return set[0] ? __builtin_ctzll(set[0]) : WORD + __builtin_ctzll(set[WORDS - 1]);
    int word = 0;
    while (word < WORDS - 1 && !set[word]) word++;
    return word * WORD + __builtin_ctzll(set[word]);
  }

  // These two fill a set of columns, and say whether it has any.
  static INLINE bool columns_below(const Node& node, const Age* values, int limit, Word* set) {
    Word any = 0;
    for (int word = 0; word < words(node); word++) {
      Word bits = 0;
      for (int bit = 0; bit < bits_in(word, node); bit += N) {
        bits |= below(load(values + word * WORD + bit), all(limit)) << bit;
      }
      any |= set[word] = bits;
    }
    return any;
  }

  static INLINE bool both(const Node& node, const Word* one, const Word* other, Word* set) {
    Word any = 0;
    for (int word = 0; word < words(node); word++) any |= set[word] = one[word] & other[word];
    return any;
  }

  static INLINE int next_branch(Node& node) {
    const int c = lowest(node.branches);
    node.branches[c / WORD] &= node.branches[c / WORD] - 1;
    node.taken++, node.left--;
    return c;
  }

  INLINE bool goes_on() {
    tile.drop_finished();
    if (tile.depth <= tile.floor || found.must_pause() || found.idle + 1 == found.patience) return false;
    return ++found.idle;
  }

  // Copies `count` ints, less the `base`, with no age above `oldest` or below `youngest`. It reads
  // on to the end of the line that it writes, so that the compiler makes vectors of the loop.
  static INLINE void convert(Age* __restrict out, const int* __restrict ages, int count,
                             int youngest, int oldest, int base) {
    for (; count > 0; count -= IN_LINE, ages += IN_LINE, out += IN_LINE) {
      for (int i = 0; i < IN_LINE; i++) {
        const int kept = -((ages[i] >= youngest) & (i < count));
        out[i] = (least(ages[i], oldest | (ages[i] & 1)) & kept) - (base & kept);
      }
    }
  }

  INLINE void begin(Node& node) {
    if (sizeof(Age) < sizeof(int) || found.min_age) {
      const Node ints = node;
      const int youngest = greatest(2, found.min_age), *ages = static_cast<int*>(ints.ages);
      lay_out<Age>(node, static_cast<int*>(ints.ages) + ints.width + LINE, ints.rows, ints.width);
      node.vertices = ints.vertices;
      convert(ages_of(node), ages, ints.width, youngest, ints.age, tile.base);
      for (int c = 0; c < ints.rows; c++) {
        const int* row = static_cast<int*>(ints.table) + c * ints.width;
        convert(row_of(node, c), row, ints.width, youngest, ints.age, tile.base);
      }
      node.age -= tile.base;
    }
    narrow(node, ages_of(node), ages_of(node));
  }

  // Moves the next branch of the child's parent from P to X, and makes the child R with it added.
  INLINE void branch(Node& child) {
    Node& parent = (&child)[-1];
    const int c = next_branch(parent);
    Age* ages = ages_of(parent);
    child.table = parent.table, child.vertices = parent.vertices;
    child.width = parent.width, child.rows = parent.rows;
    child.ages = ages + width(parent), child.age = ages[c], child.size = parent.size;
    found.calls += found.emitted >= found.passed, found.work += 50;
    add(child, c);
    const bool maximal = narrow(child, ages, row_of(child, c));
    ages[c] |= 1;
    if (maximal) report(found, child.age + tile.base, child.size);
  }

  INLINE void add(Node& node, int c) { add_member(found, node.size++, node.vertices[c]); }

  // Gives the node its candidates once a vertex with this `row` has joined R, and says whether R is
  // then maximal. TAKEN, the low bit, carries over from either side.
  INLINE bool narrow(Node& node, const Age* ages, const Age* row) {
    const Lanes limit = all(node.age);
    Lanes oldest = {};
    Age* out = ages_of(node);
    int count = 0;
    for (int word = 0, stop = words(node); word < stop; word++) {
      Word bits = 0;
      for (int bit = 0, end = bits_in(word, node); bit < end; bit += N) {
        const int i = word * WORD + bit;
        const Lanes held = load(ages + i), link = load(row + i);
        const Lanes age = least(least(held, link), limit) | ((held | link) & 1);
        store(out + i, age);
        oldest = greatest(oldest, age), bits |= untaken(age) << bit;
      }
      open[word] = bits, count += __builtin_popcountll(bits);
    }
    node.count = count;
    return !below(limit - 1, oldest);
  }

  // Chooses a pivot once R is dealt with, and stacks the node if it has branches.
  INLINE void explore(Node& node) {
    while (node.count && node.size + node.count >= found.needed_size) {
      if (node.size >= found.most_members || node.age + tile.base < found.needed_age) return;
      if (node.count == 1) return add_last(node);
      if (!LINES && node.count >= 8 && node.width > FEW_LINES * IN_LINE) shrink(node);
      found.work += node.count * width(node) * int(sizeof(Age)) / 16;
      if (node.size + 2 < found.min_size && drop_poorly_linked(node)) continue;
      if (node.size + 2 < found.needed_size && !has_colours(node, found.needed_size - node.size)) return;
      Age missed[COLUMNS];
      Word best[WORDS], old[WORDS], sole[WORDS];
      count_missed(node, missed);
      // The fewest are mostly 0, 1 or 2, and to try those is quicker than to look for the least.
      if (columns_below(node, missed, 1, best)) return;
      columns_below(node, ages_of(node), node.age, old);
      for (int word = 0; word < words(node); word++) old[word] = ~old[word];
      if (!columns_below(node, missed, 2, best)) {
        if (!columns_below(node, missed, 3, best)) columns_below(node, missed, fewest(node, missed) + 1, best);
      } else if (both(node, best, old, sole) && both(node, sole, open, sole)) {
        if (add_all(node, sole)) continue;
        return;
      }
      const bool any_old = both(node, best, old, old);
      for (int word = 0; word < words(node); word++) best[word] = any_old ? old[word] : best[word];
      return stack(node, lowest(best));
    }
  }

  // Adds the only candidate of P to R. Trying it costs less than choosing a pivot.
  INLINE void add_last(Node& node) {
    const int c = lowest(open);
    node.age = ages_of(node)[c];
    add(node, c);
    if (narrow(node, ages_of(node), row_of(node, c))) report(found, node.age + tile.base, node.size);
  }

  // Moves candidates straight into R, and says whether none of their links has had its turn.
  INLINE bool add_all(Node& node, const Word* chosen) {
    Age joint[COLUMNS];
    Word clashes = 0;
    for (int i = 0; i < width(node); i += N) store(joint + i, all(node.age));
    for (int word = 0; word < words(node); word++) {
      for (Word bits = chosen[word]; bits; bits &= bits - 1) {
        const int c = word * WORD + __builtin_ctzll(bits);
        const Age* row = row_of(node, c);
        for (int i = 0; i < width(node); i += N) {
          const Lanes held = load(joint + i), link = load(row + i);
          store(joint + i, least(held, link) | ((held | link) & 1));
        }
        add(node, c);
      }
    }
    for (int i = 0; i < width(node); i += N) {
      clashes |= below(Lanes{}, load(joint + i) & 1) & chosen[i / WORD] >> i % WORD;
    }
    if (clashes) return false;
    if (narrow(node, ages_of(node), joint)) report(found, node.age + tile.base, node.size);
    return true;
  }

  // Counts for some lines of columns the candidates of P that each does not excuse.
  template <int SOME_LINES>
  INLINE void count_missed(const Node& node, int first, Age* out) {
    constexpr int VECTORS = SOME_LINES * LINE / BYTES;
    const Age* ages = ages_of(node);
    Lanes missed[VECTORS], held[VECTORS];
    for (int k = 0; k < VECTORS; k++) missed[k] = Lanes{}, held[k] = load(ages + first + k * N);
    for (int word = 0; word < words(node); word++) {
      for (Word bits = open[word]; bits; bits &= bits - 1) {
        const int64_t c = word * WORD + __builtin_ctzll(bits);
        const Lanes age = all(ages[c]);
        const Age* row = row_of(node, c) + first;
        for (int k = 0; k < VECTORS; k++) {
          missed[k] = least(held[k], load(row + k * N)) < age ? missed[k] + 1 : missed[k];
        }
      }
    }
    for (int k = 0; k < VECTORS; k++) store(out + first + k * N, missed[k]);
  }

  INLINE void count_missed(const Node& node, Age* missed) {
    if constexpr (LINES > 0) count_missed<LINES>(node, 0, missed);
    for (int i = 0; !LINES && i < node.width; i += 4 * IN_LINE) {
      switch ((node.width - i) / IN_LINE) {
        case 1: count_missed<1>(node, i, missed); break;
        case 2: count_missed<2>(node, i, missed); break;
        case 3: count_missed<3>(node, i, missed); break;
        default: count_missed<4>(node, i, missed);
      }
    }
  }

  static INLINE int fewest(const Node& node, const Age* counts) {
    Lanes lanes = load(counts);
    for (int i = N; i < width(node); i += N) lanes = least(lanes, load(counts + i));
    return least_lane(lanes);
  }

  // Stacks the node. Its branches are the candidates of P that `pivot` does not excuse.
  INLINE void stack(Node& node, int pivot) {
    const Age* ages = ages_of(node);
    int left = 0;
    for (int word = 0; word < words(node); word++) {
      Word missed = 0;
      if (pivot < node.rows) {
        for (int bit = 0; bit < bits_in(word, node); bit += N) {
          const int i = word * WORD + bit;
          const Lanes reach = least(all(ages[pivot]), load(row_of(node, pivot) + i));
          missed |= below(reach, load(ages + i)) << bit;
        }
      } else {
        for (Word bits = open[word]; bits; bits &= bits - 1) {
          const int c = word * WORD + __builtin_ctzll(bits);
          missed |= Word(least(ages[pivot], row_of(node, c)[pivot]) < ages[c]) << c % WORD;
        }
      }
      left += __builtin_popcountll(node.branches[word] = missed & open[word]);
    }
    node.taken = 0, node.left = left;
    tile.depth++;
  }

  // Moves the node to a tile of its own candidates, in their order, if that halves the width.
  INLINE void shrink(Node& node) {
    const Age* ages = ages_of(node);
    Word alive[WORDS] = {};
    int columns = 0, rows = 0, order[COLUMNS];
    for (int i = 0; i < node.width; i += N) alive[i / WORD] |= below(all(1), load(ages + i)) << i % WORD;
    for (int word = 0; word < words(node); word++) columns += __builtin_popcountll(alive[word]);
    if (2 * ((columns + IN_LINE - 1) & -IN_LINE) > node.width) return;
    for (int word = 0, j = 0; word < words(node); word++) {
      for (Word bits = alive[word]; bits; bits &= bits - 1) {
        order[j++] = word * WORD + __builtin_ctzll(bits);
        rows = open[word] & bits & -bits ? j : rows;
      }
    }
    const Age* table = row_of(node, 0);
    const int *vertices = node.vertices, old_width = node.width;
    lay_out<Age>(node, ages_of(node) + old_width, rows, columns);
    for (int j = 0; j < columns; j++) node.vertices[j] = vertices[order[j]], ages_of(node)[j] = ages[order[j]];
    for (int i = 0; i < rows; i++) {
      const Age* source = table + order[i] * old_width;
      Age* target = row_of(node, i);
      __builtin_memset(target + node.width - IN_LINE, 0, LINE);
      for (int j = 0; j < columns; j++) target[j] = source[order[j]];
    }
    narrow(node, ages_of(node), ages_of(node));
  }

  // Drops the candidates with too few links into P to be in a clique of the least size.
  INLINE bool drop_poorly_linked(Node& node) {
    const int count = node.count;
    const Lanes needed = all(least(count, found.min_size - node.size - 1));
    Age* ages = ages_of(node);
    for (int i = 0; i < width(node); i += N) {
      Lanes links = {};
      for (int word = 0; word < words(node); word++) {
        for (Word bits = open[word]; bits; bits &= bits - 1) {
          links += least(load(row_of(node, word * WORD + __builtin_ctzll(bits)) + i), all(1));
        }
      }
      store(ages + i, links < needed ? Lanes{} : load(ages + i));
    }
    narrow(node, ages, ages);
    return node.count < count;
  }

  // Says whether a greedy colouring of P takes `needed` colours. A link that has had its turn is in
  // none of this root's cliques, so it does not count.
  INLINE bool has_colours(const Node& node, int needed) {
    const int count = words(node);
    Word left[WORDS], free[WORDS];
    for (int word = 0; word < count; word++) left[word] = open[word];
    for (int first = 0; needed; needed--) {
      while (first < count && !left[first]) first++;
      if (first == count) return false;
      for (int word = first; word < count; word++) free[word] = left[word];
      for (int word = first; word < count; word++) {
        while (free[word]) {
          const Age* row = row_of(node, word * WORD + __builtin_ctzll(free[word]));
          left[word] ^= free[word] & -free[word];
          free[word] &= free[word] - 1;
          for (int other = word; other < count; other++) {
            for (int bit = 0; free[other] && bit < bits_in(other, node); bit += N) {
              free[other] &= ~(untaken(load(row + other * WORD + bit)) << bit);
            }
          }
        }
      }
    }
    return true;
  }
};

// Visits the first node of a tile, with the narrowest ages that tell those from `youngest` on apart.
static void open_tile(Tile& tile, Findings& found, int youngest) {
  const Node& node = tile.nodes[0];
  const int span = node.age - youngest + 3;
  tile.base = youngest - 2;
  if (node.width == INTS_IN_LINE || span > INT16_MAX) {
    tile.base = 0;
    tile.perform = node.width == INTS_IN_LINE ? TileSearch<int, 1>::perform : TileSearch<int, 0>::perform;
  } else if (span > UINT8_MAX || node.rows >= UINT8_MAX) {  // a lane also counts rows
    tile.perform = TileSearch<int16_t, 0>::perform;
  } else if (node.width > 2 * LINE) {
    tile.perform = TileSearch<uint8_t, 0>::perform;
  } else {
    tile.perform = node.width > LINE ? TileSearch<uint8_t, 2>::perform : TileSearch<uint8_t, 1>::perform;
  }
  tile.perform(tile, found, OPEN);
}

#undef INLINE
