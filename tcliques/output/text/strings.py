"""Whole-column operations on text. All of it is `large_string`, so no offset overflows at 2 GB."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa

from tcliques.core.deferred import pc

TEXT = pa.large_string()

# A row's text is its pieces end to end: a str is the same in every row, an array has one per row.
Pieces: TypeAlias = "list[str | pa.Array]"
Spelling: TypeAlias = "Callable[[pa.Array], pa.Array]"


def literal(text: str) -> pa.Scalar:
    return pa.scalar(text, TEXT)


def concatenate(pieces: Sequence[str | pa.Array], rows: int) -> pa.Array:
    """Return each row's pieces end to end, or null where one of them is null."""
    merged: Pieces = []
    for piece in pieces:
        if merged and isinstance(piece, str) and isinstance(merged[-1], str):
            merged[-1] += piece
        else:
            merged.append(piece)
    if len(merged) == 1:
        return pa.repeat(literal(merged[0]), rows) if isinstance(merged[0], str) else merged[0]
    parts = [literal(piece) if isinstance(piece, str) else piece for piece in merged]
    return pc.binary_join_element_wise(*parts, literal(""))


def surround(before: str, texts: pa.Array, after: str = "") -> pa.Array:
    return concatenate([before, texts, after] if after else [before, texts], len(texts))


def or_else(pieces: Pieces, missing: str) -> Pieces:
    """Return `pieces`, with `missing` as the whole text of the rows that are null."""
    arrays = [piece for piece in pieces if not isinstance(piece, str)]
    if not any(array.null_count for array in arrays):
        return pieces
    return [concatenate(pieces, len(arrays[0])).fill_null(missing)]


def utf8(texts: pa.Array) -> pa.Buffer:
    """Return all the texts end to end, without a copy."""
    _, offsets, data = texts.buffers()
    if not len(texts) or data is None:
        return pa.py_buffer(b"")
    ends = np.frombuffer(offsets, np.int64, len(texts) + 1, 8 * texts.offset)
    return data[int(ends[0]) : int(ends[-1])]


def holds(texts: pa.Array, characters: str) -> bool:
    """Say whether any text has one of a regex class of `characters`, in one search for all rows."""
    data = utf8(texts)
    ends = pa.py_buffer(np.array([0, data.size], np.int64))
    whole = pa.Array.from_buffers(TEXT, 1, [None, ends, data])
    return bool(pc.match_substring_regex(whole, f"[{characters}]")[0].as_py())


def matching(texts: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(texts, pattern).fill_null(False)


def change_where(texts: pa.Array, mask: pa.Array, change: Spelling) -> pa.Array:
    if not mask.true_count:
        return texts
    return pc.replace_with_mask(texts, mask, change(texts.filter(mask)))


def rewrite(texts: pa.Array, pattern: str, change: Callable[[str], str]) -> pa.Array:
    """Pass the rare texts that match `pattern` through Python, each distinct one once."""

    def change_each(rare: pa.Array) -> pa.Array:
        coded = rare.dictionary_encode()
        return pa.array(map(change, coded.dictionary.to_pylist()), TEXT).take(coded.indices)

    return change_where(texts, matching(texts, pattern), change_each)


def join_lists(lists: pa.Array, spell: Spelling, separator: str) -> pa.Array:
    """Spell and join each list's items. `spell` must return no nulls."""
    lengths = pc.list_value_length(lists).fill_null(0).to_numpy()
    offsets = np.zeros(len(lists) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    missing = lists.is_null() if lists.null_count else None
    spelled = pa.LargeListArray.from_arrays(offsets, spell(lists.flatten()), mask=missing)
    return pc.binary_join(spelled, literal(separator))


class Memo:
    """A spelling that works through a dictionary once for all the batches that share it.

    Until the batches have used as many names as the dictionary holds, only the names in use are
    spelled. So a short result pays nothing for a long dictionary, and a long one at most double.
    """

    def __init__(self, spell: Spelling) -> None:
        self._spell = spell
        self._dictionary: pa.Array | None = None  # kept, so that its address is not used again
        self._spelled: pa.Array | None = None
        self._uses = 0

    def __call__(self, column: pa.Array) -> pa.Array:
        if not pa.types.is_dictionary(column.type):
            return self._spell(column)
        if column.indices.null_count:
            return self._spell(column.dictionary_decode())
        dictionary = column.dictionary
        if self._dictionary is None or _identity(dictionary) != _identity(self._dictionary):
            self._dictionary, self._spelled, self._uses = dictionary, None, 0
        self._uses += len(column)
        if self._uses < len(dictionary):
            used = column.indices.dictionary_encode()
            return self._spell(dictionary.take(used.dictionary)).take(used.indices)
        if self._spelled is None:
            self._spelled = self._spell(dictionary)
        return self._spelled.take(column.indices)


def _identity(array: pa.Array) -> tuple[int, ...]:
    addresses = (0 if buffer is None else buffer.address for buffer in array.buffers())
    return (array.offset, len(array), *addresses)
