"""Moves between Python, numpy and Arrow by way of raw buffers.

`pa.array`, `pa.scalar` and `to_numpy` all import pandas where it is installed, which takes longer
than reading a million rows. So the reader passes no Python values to Arrow, and uses these.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tcliques.tools.arrays import Ints, Mask

# Stands for bytes that could not be decoded. Unicode reserves it for a program's own use.
UNDECODED = "\uffff"
# Stands before each item of a cell that holds a list. It is reserved likewise.
ITEM = "\ufffe"
# Stands for a value of a type that no role takes, before a word for that type. It is reserved too.
UNKNOWN = "\ufdd0"
NESTED = UNKNOWN + "nested"
_CACHED_BYTES = 2**16  # a piece of this size stays in the processor's cache
_SURROGATE = re.compile("[\ud800-\udfff]")


def texts(values: Sequence[str]) -> pa.StringArray:
    joined = "".join(values)
    if joined.isascii():
        data, sizes = joined.encode(), map(len, values)
    else:
        try:
            data, sizes = joined.encode(), map(len, map(str.encode, values))
        except UnicodeEncodeError:
            return texts([_SURROGATE.sub(UNDECODED, value) for value in values])
    bounds = np.zeros(len(values) + 1, np.int32)
    np.cumsum(np.fromiter(sizes, np.int32, len(values)), out=bounds[1:])
    return strings(bounds, data)


def strings(bounds: Ints, data: bytes | NDArray[np.uint8]) -> pa.StringArray:
    return pa.StringArray.from_buffers(len(bounds) - 1, pa.py_buffer(bounds), pa.py_buffer(data))


def laid_out(column: pa.StringArray) -> tuple[NDArray[np.uint8], Ints, int]:
    """Give strings as a kernel takes them: their buffer, their offsets in it, and its size."""
    data = np.frombuffer(column.buffers()[2] or b"\0", np.uint8)
    return data, offsets(column), len(data)


def from_ints(values: Ints) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(values, np.int64))
    return pa.Array.from_buffers(pa.int64(), len(values), [None, data])


def to_ints(column: pa.Array) -> Ints:
    """Give the values of a signed integer or temporal column. Those under nulls are arbitrary."""
    if not len(column):
        return np.empty(0, np.int64)
    size = column.type.bit_width // 8
    values = np.frombuffer(column.buffers()[1], f"i{size}", len(column), column.offset * size)
    return values.astype(np.int64, copy=False)


def to_mask(column: pa.BooleanArray) -> Mask:
    if not len(column):
        return np.empty(0, np.bool_)
    bits = np.unpackbits(np.frombuffer(column.buffers()[1], np.uint8), bitorder="little")
    return bits[column.offset : column.offset + len(column)].view(np.bool_)


def pick(column: pa.Array, rows: Ints | Mask) -> pa.Array:
    """Give the values at the positions `rows`, or where `rows` is true."""
    if rows.dtype == np.bool_:
        return column if rows.all() else column.take(from_ints(np.flatnonzero(rows)))
    return column.take(from_ints(rows.astype(np.int64, copy=False)))


def offsets(column: pa.Array) -> Ints:
    """Say where each string or list begins, and where the last one ends.

    They have 32 bits, or 64 for Arrow's large strings.
    """
    size = 8 if pa.types.is_large_string(column.type) else 4
    if not len(column):
        return np.zeros(1, f"i{size}")
    return np.frombuffer(column.buffers()[1], f"i{size}", len(column) + 1, column.offset * size)


def lengths(column: pa.Array) -> Ints:
    return np.diff(offsets(column))


def content(column: pa.StringArray) -> NDArray[np.uint8]:
    """Give the bytes of all the strings, end to end."""
    data, bounds, _ = laid_out(column)
    return data[bounds[0] : bounds[-1]]


def byte_range(column: pa.StringArray) -> tuple[int, int]:
    """Give the least and greatest byte, which cheaply show whether a column needs any care."""
    data = content(column)
    return (int(data.min()), int(data.max())) if len(data) else (255, 0)


def marks_in(column: pa.StringArray, marks: str) -> str:
    """Give those of the ASCII `marks` that some string has, at far less cost than a pattern."""
    data, missing = content(column), list(marks.encode())
    for start in range(0, len(data), _CACHED_BYTES):
        piece = data[start : start + _CACHED_BYTES].tobytes()
        if not (missing := [mark for mark in missing if mark not in piece]):
            break
    return "".join(mark for mark in marks if ord(mark) not in missing)


def any_starts_with(column: pa.StringArray, marks: str) -> bool:
    starts = offsets(column)
    firsts = content(column)[starts[:-1][lengths(column) > 0] - starts[0]].tobytes()
    return any(ord(mark) in firsts for mark in marks)


def matches(column: pa.StringArray, pattern: str) -> Mask:
    return to_mask(pc.match_substring_regex(column, pattern))


def has_lists(column: pa.StringArray) -> bool:
    return bool(holding(column, ITEM).any())


def holding(column: pa.StringArray, mark: str) -> Mask:
    """Mark the strings that hold one of the reserved characters. That costs little if none does."""
    if int(content(column).max(initial=0)) < mark.encode()[0]:
        return np.zeros(len(column), np.bool_)
    return matches(column, mark)


def blanked(column: pa.StringArray, rows: Mask) -> pa.StringArray:
    """Make the strings at `rows` empty."""
    if not rows.any():
        return column
    places = np.where(rows, len(column), np.arange(len(column)))
    return pick(pa.concat_arrays([column, texts([""])]), places)


def without_nulls(column: pa.StringArray) -> pa.StringArray:
    return pc.coalesce(column, texts([""])[0]) if column.null_count else column


def trimmed(column: pa.StringArray) -> pa.StringArray:
    least, greatest = byte_range(column)
    return column if least > 32 and greatest < 128 else pc.utf8_trim_whitespace(column)


def distinct(column: pa.StringArray) -> tuple[pa.StringArray, Ints]:
    """Give the different values, and the position of each row's value among them."""
    encoded = column.dictionary_encode()
    return encoded.dictionary, to_ints(encoded.indices)


def in_use(column: pa.DictionaryArray) -> pa.DictionaryArray:
    """Give the column a dictionary of only the values that it has."""
    used = column.indices.dictionary_encode()
    return pa.DictionaryArray.from_arrays(used.indices, column.dictionary.take(used.dictionary))
