// Writes rows of text, each of which is the same pieces end to end. rows.py says what those are.
//
// Short texts are copied 16 bytes at a time, which may write beyond their end. So every copy first
// checks that SLACK bytes more than it needs are left.

#include <charconv>

#include "kernel.h"

namespace {

constexpr i64 SLOT = 16, SLACK = 64;
constexpr u8 LONG = 255;  // in the last byte of a slot, in place of the length

constexpr i64 TAILS = 10000;
constexpr struct FourDigits {
  char of[TAILS][4] = {};
  constexpr FourDigits() {
    for (int n = 0; n < TAILS; n++) {
      for (int place = 3, rest = n; place >= 0; place--, rest /= 10) of[n][place] = '0' + rest % 10;
    }
  }
} FOUR_DIGITS;

enum class Kind { literal, integers, texts, lists };

struct Piece {
  Kind kind;
  std::vector<u8> literal;  // padded; of a list, what stands between its items
  i64 length = 0;
  const i64* numbers = nullptr;  // the integers, or where each text begins
  const u8 *text = nullptr, *slots = nullptr;
  const i32 *bounds = nullptr, *codes = nullptr;
  i64 code_count = 0;
  // The numbers of neighbouring rows mostly differ only in their last digits, so the others are kept.
  i64 leading = 0;
  char digits[24] = {};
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

// Each of these returns the end of what it wrote, or null if that would pass `stop`.

inline u8* put_literal(const Piece& piece, u8* out, const u8* stop) {
  const i64 length = piece.length;
  const u8* text = piece.literal.data();
  if (length > stop - out) return nullptr;
  std::memcpy(out, text, SLOT);
  if (length > SLOT) std::memcpy(out, text, length);
  return out + length;
}

inline u8* put_integer(Piece& piece, i64 value, u8* out, const u8* stop) {
  if (out > stop) return nullptr;
  if (value < TAILS) {
    if (u64(value) < 10) return *out = '0' + value, out + 1;
    char* text = reinterpret_cast<char*>(out);
    return out + (std::to_chars(text, text + sizeof piece.digits, value).ptr - text);
  }
  if (const i64 leading = u64(value) / TAILS; leading != piece.leading) {
    piece.leading = leading;
    piece.length = std::to_chars(piece.digits, std::end(piece.digits), leading).ptr - piece.digits;
  }
  const i64 length = piece.length;
  std::memcpy(out, piece.digits, sizeof piece.digits);
  std::memcpy(out + length, FOUR_DIGITS.of[u64(value) % TAILS], 4);
  return out + length + 4;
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
        case Kind::integers: out = put_integer(piece, piece.numbers[row], out, stop); break;
        case Kind::texts: out = put_text(piece, row, out, stop); break;
        case Kind::lists: out = put_list(piece, row, out, stop); break;
      }
      if (!out) return row - first;
    }
    ends[row] = out - buffer;
  }
  return count - first;
}
