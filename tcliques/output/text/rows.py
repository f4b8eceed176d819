"""Putting rows of text together from pieces.

A row's text is its pieces end to end. A `str` is the same in every row. An array of integers or of
texts has a value for each row, and so has `Coded`, whose texts are spelled once and then only
copied.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, int32s, int64s
from tcliques.tools.kernels import Kernel, State, kernel

TEXT = pa.large_string()  # so that no offset overflows at 2 GB
BUFFER_BYTES = 1 << 19  # small enough to stay in the cache
Bytes = NDArray[np.uint8]
Pieces: TypeAlias = "list[str | pa.Array | Coded]"


class Texts:
    """An array of texts with no nulls, as the kernel takes it."""

    def __init__(self, array: pa.Array) -> None:
        self.array = array = array if array.type == TEXT else array.cast(TEXT)
        self.data, self.offsets, _ = buffers.laid_out(array)

    @cached_property
    def slots(self) -> Bytes:
        loops, slots = kernel("output.text.rows"), np.empty((len(self.array), 16), np.uint8)
        assert loops
        loops("fill_slots", self.data, self.offsets, len(self.array), slots)
        return slots


@dataclass
class Coded:
    """Row i lists the `texts` that `codes` numbers from `bounds[i]` up to `bounds[i + 1]`."""

    texts: Texts
    codes: Ints
    bounds: Ints
    between: str = ""

    @staticmethod
    def of(texts: Texts, codes: Ints) -> Coded:
        """Give each row one of the texts."""
        return Coded(texts, codes, np.arange(len(codes) + 1, dtype=np.int32))


def written(pieces: Pieces, rows: int) -> Iterator[memoryview]:
    """Yield the text of all the rows, some at a time. Each part is good until the next is made."""
    return (text.data for text, _ in _parts(pieces, rows))


def concatenate(pieces: Pieces, rows: int) -> pa.Array:
    """Return the text of each row, or null where one of its pieces is null."""
    arrays = [piece for piece in pieces if isinstance(piece, pa.Array)]
    if len(pieces) == 1 and arrays:
        return arrays[0].cast(TEXT)
    whole: Pieces = [_filled(piece) if isinstance(piece, pa.Array) else piece for piece in pieces]
    data = bytearray()
    offsets: list[Ints] = [np.zeros(1, np.int64)]
    for text, ends in _parts(whole, rows):
        offsets.append(ends + len(data))
        data += text.data
    texts = pa.Array.from_buffers(
        TEXT, rows, [None, pa.py_buffer(np.concatenate(offsets)), pa.py_buffer(data)]
    )
    for array in arrays:
        texts = pc.if_else(array.is_valid(), texts, None) if array.null_count else texts
    return texts


def or_else(pieces: Pieces, missing: str) -> Pieces:
    """Return `pieces`, with `missing` as the whole text of the rows that are null."""
    for piece in pieces:
        if isinstance(piece, pa.Array) and piece.null_count:
            return [concatenate(pieces, len(piece)).fill_null(missing)]
    return pieces


def _filled(array: pa.Array) -> pa.Array:
    return array.cast(TEXT).fill_null("") if array.null_count else array


def _parts(pieces: Pieces, rows: int) -> Iterator[tuple[Bytes, Ints]]:
    """Yield the text of some rows at a time, with the end of each row in it."""
    merged: Pieces = []
    for piece in pieces:
        if merged and isinstance(piece, str) and isinstance(merged[-1], str):
            merged[-1] += piece
        else:
            merged.append(piece)
    loops = kernel("output.text.rows")
    return _compiled(loops, merged, rows) if loops else _plainly(merged, rows)


def _compiled(loops: Kernel, pieces: Pieces, rows: int) -> Iterator[tuple[Bytes, Ints]]:
    state, calls = State(loops, "rows"), list(map(_call_for, pieces))
    for call in calls:  # the kernel points into their arrays, so the calls are kept
        state(*call)
    buffer, ends, first = np.empty(BUFFER_BYTES, np.uint8), np.empty(rows, np.int64), 0
    while first < rows:
        if count := state("write_rows", first, rows, buffer, len(buffer), ends):
            yield buffer[: ends[first + count - 1]], ends[first : first + count]
            first += count
        else:
            buffer = np.empty(2 * len(buffer), np.uint8)


def _call_for(piece: str | pa.Array | Coded) -> tuple[str, *tuple[object, ...]]:
    if isinstance(piece, str):
        return "add_literal", piece.encode(), len(piece.encode())
    if isinstance(piece, Coded):
        texts, between = piece.texts, piece.between.encode()
        lists = int32s(piece.bounds), int32s(piece.codes), len(piece.codes)
        return "add_lists", texts.data, texts.offsets, texts.slots, *lists, between, len(between)
    if pa.types.is_signed_integer(piece.type):
        return "add_integers", int64s(piece.to_numpy())
    texts = Texts(piece)
    return "add_texts", texts.data, texts.offsets


def _plainly(pieces: Pieces, rows: int) -> Iterator[tuple[Bytes, Ints]]:
    def cells(piece: str | pa.Array | Coded) -> Sequence[str]:
        if not isinstance(piece, Coded):
            return [piece] * rows if isinstance(piece, str) else piece.cast(TEXT).to_pylist()
        items = piece.texts.array.take(piece.codes[piece.bounds[0] : piece.bounds[-1]]).to_pylist()
        bounds = (piece.bounds - piece.bounds[0]).tolist()
        return [piece.between.join(items[first:stop]) for first, stop in pairwise(bounds)]

    lines = ["".join(row).encode() for row in zip(*map(cells, pieces), strict=True)]
    yield np.frombuffer(b"".join(lines), np.uint8), np.cumsum(list(map(len, lines)), dtype=np.int64)


class Memo:
    """A spelling that works through a dictionary once for all the batches that share it.

    Until the batches have used as many names as the dictionary holds, only the names in use are
    spelled. So a short result pays nothing for a long dictionary, and a long one at most double.
    """

    def __init__(self, spell: Callable[[pa.Array], pa.Array]) -> None:
        self._spell = spell
        self._dictionary: pa.Array | None = None  # kept, so that its address is not used again
        self._spelled: Texts | None = None
        self._uses = 0

    def __call__(self, column: pa.Array) -> pa.Array:
        """Return the text of each value."""
        if not _is_coded(column):
            return self._spell(_decoded(column))
        texts, codes = self._coded(column)
        return texts.array.take(codes)

    def lists(self, column: pa.Array, between: str) -> Pieces:
        """Return the items of each list, joined. The spelling must give no nulls."""
        if column.null_count or not pa.types.is_list(column.type):
            items, sizes = column.flatten(), pc.list_value_length(column).fill_null(0).to_numpy()
            bounds = np.append(0, np.cumsum(sizes))
        else:
            bounds = column.offsets.to_numpy()
            items, bounds = column.values[bounds[0] : bounds[-1]], bounds - bounds[0]
        if _is_coded(items):
            texts, codes = self._coded(items)
        else:
            texts, codes = Texts(self._spell(_decoded(items))), np.arange(len(items))
        pieces: Pieces = [Coded(texts, codes, bounds, between)]
        if column.null_count:
            pieces.append(pc.if_else(column.is_valid(), "", None))
        return pieces

    def _coded(self, column: pa.Array) -> tuple[Texts, Ints]:
        dictionary = column.dictionary
        if self._dictionary is None or _identity(dictionary) != _identity(self._dictionary):
            self._dictionary, self._spelled, self._uses = dictionary, None, 0
        self._uses += len(column)
        if self._uses < len(dictionary):
            used = buffers.in_use(column)
            return Texts(self._spell(used.dictionary)), used.indices.to_numpy()
        self._spelled = self._spelled or Texts(self._spell(dictionary))
        return self._spelled, column.indices.to_numpy()


def _is_coded(column: pa.Array) -> bool:
    return pa.types.is_dictionary(column.type) and not column.indices.null_count


def _decoded(column: pa.Array) -> pa.Array:
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def _identity(array: pa.Array) -> tuple[int, ...]:
    addresses = (0 if buffer is None else buffer.address for buffer in array.buffers())
    return (array.offset, len(array), *addresses)
