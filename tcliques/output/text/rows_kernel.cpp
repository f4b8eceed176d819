// Writes rows of text, each of which is the same pieces end to end. rows.py says what those are.
//
// Short texts are copied 16 bytes at a time, which may write beyond their end. So every copy first
// checks that SLACK bytes more than it needs are left.

#include <charconv>

#include "kernel.h"

namespace {

constexpr i64 SLOT = 16, SLACK = 64, E8 = 100'000'000;
constexpr u8 LONG = 255;  // in the last byte of a slot, in place of the length

enum class Kind { literal, integers, texts, lists };

struct Piece {
  Kind kind;
  std::vector<u8> literal;  // padded; of a list, what stands between its items
  i64 length = 0;
  const i64* numbers = nullptr;  // the integers, or where each text begins
  const u8 *text = nullptr, *slots = nullptr;
  const i32 *bounds = nullptr, *codes = nullptr;
  i64 code_count = 0;
};

struct Rows {
  std::vector<Piece> pieces;

  Piece& add(Kind kind, const u8* literal = nullptr, i64 length = 0) {
    Piece& piece = pieces.emplace_back();
    piece.kind = kind, piece.length = length;
    piece.literal.assign(literal, literal + length);
    piece.literal.resize(length + SLOT);
    return piece;
  }
};

// The eight digits of a number below E8, one to a byte, with the first in the lowest. It splits all
// the parts of a word at once: into two of four digits, four of two, and eight of one.
inline u64 digits_of(u64 number) {
  const u64 fours = number / 10000 | number % 10000 << 32;
  const u64 hundreds = fours * 10486 >> 20 & 0x0000007F0000007F;
  const u64 twos = hundreds | (fours - 100 * hundreds) << 16;
  const u64 tens = twos * 103 >> 10 & 0x000F000F000F000F;
  return tens | (twos - 10 * tens) << 8;
}

inline void put_digits(u64 digits, u8* out) {
  const u64 word = word_at(reinterpret_cast<const u8*>(&digits)) | 0x3030303030303030;
  std::memcpy(out, &word, 8);
}

// Each of these returns the end of what it wrote, or null if that would pass `stop`.

inline u8* put_literal(const Piece& piece, u8* out, const u8* stop) {
  if (piece.length > stop - out) return nullptr;
  for (i64 at = 0; at < piece.length; at += SLOT) std::memcpy(out + at, &piece.literal[at], SLOT);
  return out + piece.length;
}

inline u8* put_integer(i64 value, u8* out, const u8* stop) {
  if (out > stop) return nullptr;
  if (value < 0 || value >= E8 * E8) {
    char* text = reinterpret_cast<char*>(out);
    return out + (std::to_chars(text, text + SLACK / 2, value).ptr - text);
  }
  const u64 leading = digits_of(value < E8 ? value : value / E8);
  const int zeros = __builtin_ctzll(leading | u64(1) << 56) / 8;
  put_digits(leading >> 8 * zeros, out);
  out += 8 - zeros;
  if (value < E8) return out;
  put_digits(digits_of(value % E8), out);
  return out + 8;
}

inline u8* put_text(const Piece& piece, i64 number, u8* out, const u8* stop) {
  const i64 start = piece.numbers[number], length = piece.numbers[number + 1] - start;
  return length > stop - out ? nullptr : std::copy_n(piece.text + start, length, out);
}

inline u8* put_list(const Piece& piece, i64 row, u8* out, const u8* stop) {
  const i32 first = piece.bounds[row], end = piece.bounds[row + 1];
  const i32* codes = piece.codes;
  const u8* slots = piece.slots;
  const i64 gap = piece.length, ahead = piece.code_count - 1;
  u64 between;
  std::memcpy(&between, piece.literal.data(), 8);
  for (i64 at = first; at < end; at++) {
    __builtin_prefetch(slots + SLOT * codes[std::min(at + 32, ahead)]);
    const u8* slot = slots + SLOT * codes[at];
    if (out > stop) return nullptr;
    if (slot[SLOT - 1] != LONG) {
      const u8 length = slot[SLOT - 1];
      std::memcpy(out, slot, SLOT);
      out += length;
    } else if (!(out = put_text(piece, codes[at], out, stop))) {
      return nullptr;
    }
    std::memcpy(out, &between, 8);
    out += gap;
  }
  return first < end ? out - gap : out;
}

}  // namespace

// Gives each text a slot, which holds its bytes and their number if they are few enough.
KERNEL(fill_slots, const u8* text, const i64* offsets, i64 count, u8* slots) {
  for (i64 i = 0; i < count; i++, slots += SLOT) {
    const i64 length = offsets[i + 1] - offsets[i];
    slots[SLOT - 1] = length < SLOT ? length : LONG;
    if (length < SLOT) std::copy_n(text + offsets[i], length, slots);
  }
  return 0;
}

STATE(rows, Rows)

KERNEL(add_literal, Rows* rows, const u8* text, i64 length) try {
  rows->add(Kind::literal, text, length);
  return 0;
}
OR_NO_MEMORY

KERNEL(add_integers, Rows* rows, const i64* values) try {
  rows->add(Kind::integers).numbers = values;
  return 0;
}
OR_NO_MEMORY

KERNEL(add_texts, Rows* rows, const u8* text, const i64* offsets) try {
  Piece& piece = rows->add(Kind::texts);
  piece.text = text, piece.numbers = offsets;
  return 0;
}
OR_NO_MEMORY

// Row i lists the texts that `codes` numbers from `bounds[i]` up to `bounds[i + 1]`. What stands
// `between` them has at most eight bytes.
KERNEL(add_lists, Rows* rows, const u8* text, const i64* offsets, const u8* slots,
       const i32* bounds, const i32* codes, i64 code_count, const u8* between, i64 length) try {
  Piece& piece = rows->add(Kind::lists, between, length);
  piece.text = text, piece.numbers = offsets, piece.slots = slots;
  piece.bounds = bounds, piece.codes = codes, piece.code_count = code_count;
  return 0;
}
OR_NO_MEMORY

// Writes whole rows from `first` on, while they fit, and notes where each ends. Returns how many.
KERNEL(write_rows, Rows* rows, i64 first, i64 count, u8* buffer, i64 size, i64* ends) {
  u8* out = buffer;
  const u8* stop = buffer + size - SLACK;
  for (i64 row = first; row < count; row++) {
    for (Piece& piece : rows->pieces) {
      switch (piece.kind) {
        case Kind::literal: out = put_literal(piece, out, stop); break;
        case Kind::integers: out = put_integer(piece.numbers[row], out, stop); break;
        case Kind::texts: out = put_text(piece, row, out, stop); break;
        case Kind::lists: out = put_list(piece, row, out, stop); break;
      }
      if (!out) return row - first;
    }
    ends[row] = out - buffer;
  }
  return count - first;
}
