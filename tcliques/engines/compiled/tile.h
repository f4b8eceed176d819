// The state of a search, which clique_kernel.py and tile_search.h share.
#pragma once

#include <cstdint>

// A set of columns has a word for each WORD of them. Rows are padded to whole LINEs of bytes.
typedef unsigned long long Word;
constexpr int WORD = 64, LINE = 64, INTS_IN_LINE = 16, MOST_COLUMNS = 1024;
// About as many reads of a table as take a twentieth of a second.
constexpr long long PAUSE_AFTER = 1 << 26;
constexpr int BATCH_CLIQUES = 1 << 17, BATCH_MEMBERS = 1 << 20;

// The members of R, what a clique must be to count, and the cliques that have been found.
struct Findings {
  // These two hold for a whole root, as they shape its nodes. The next three only ever skip a node.
  int min_size, min_age;
  int needed_size, needed_age, most_members;

  long long end;            // of the root, and so of its cliques
  long long emitted;        // cliques of this root
  long long passed;         // those of them that the caller already has
  long long idle;           // steps since this root began, or last gave a clique
  long long patience;       // the most of those, or 0
  long long count, calls, work;  // since the last pause

  const int* numbers;  // of the timeline's vertices

  // If it is `listing`, row k of `prefixes` holds the first k members of R in rising order, and
  // `starts` gets each clique's age.
  bool listing;
  int* prefixes;
  int64_t prefix_stride;
  long long *starts, *ends;
  int *offsets, *members;

  // If it is `tallying`, entry k of `shared` is the value that the first k members share, or -1.
  bool tallying;
  const int* values;
  int* shared;
  const long long* begin_of_no_age;  // a begin lies half of its age before this
  long long delta;
  long long *cliques, *longest, *unmixed;

  bool must_pause() const {
    const bool full = listing && (count >= BATCH_CLIQUES || offsets[count] >= BATCH_MEMBERS);
    return full || work >= PAUSE_AFTER;
  }
};

// A node of the search: R, as its size and age, and its candidates, as an age for each column.
// `table` has a row for each of the first `rows` columns. Its children take their room after `ages`.
struct Node {
  void* table;
  int* vertices;
  void* ages;
  int width, rows;
  int count;  // of P
  int age, size;
  int taken, left;  // of its branches
  Word branches[MOST_COLUMNS / WORD];  // those that are left
};

enum Task {
  OPEN,       // visit the first node, which is laid out in ints
  PASS_OVER,  // move the top node's next branch from P to X
  STEP,       // do that, and visit R with it added
  RUN,        // take steps until it is back at `floor`, or must pause
};

// The stack of the nodes that have branches.
struct Tile {
  Node* nodes;
  int depth, floor;
  int base;  // what the ages in the tile are less than the true ones
  void (*perform)(Tile&, Findings&, Task);

  void drop_finished() {
    while (depth && !nodes[depth - 1].left) depth--;
  }
};

// Returns the next place at which no vector straddles two lines of the cache.
template <class T>
inline T* aligned(void* free) {
  return reinterpret_cast<T*>(static_cast<char*>(free) + (-uintptr_t(free) & (LINE - 1)));
}

// Gives a node an empty tile at `free`.
template <class Age>
inline void lay_out(Node& node, void* free, int rows, int columns) {
  constexpr int in_line = LINE / sizeof(Age);
  node.width = (columns + in_line - 1) & -in_line, node.rows = rows;
  node.table = aligned<Age>(free);
  node.vertices = reinterpret_cast<int*>(static_cast<Age*>(node.table) + rows * node.width);
  node.ages = node.vertices + node.width;
  __builtin_memset(static_cast<Age*>(node.ages) + node.width - in_line, 0, LINE);
}
