"""Vertex names and their numbers."""

from __future__ import annotations

import re
import unicodedata
from itertools import islice
from string import ascii_uppercase

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import Error, InputError
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints
from tcliques.tools.kernels import Kernel, State, kernel

ADDRESS = r"^[^@]+@[^\s@]+$"  # a name in which case does not count


class Numbering:
    """A table that numbers names as they first appear. It stands in for the compiled one."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    def number(self, names: pa.StringArray) -> Ints:
        known = self._numbers
        return np.array([known.setdefault(n, len(known)) for n in names.to_pylist()], np.int32)

    def number_pairs(self, u: pa.StringArray, v: pa.StringArray) -> tuple[Ints, Ints]:
        """Return each pair's lower and higher number. A self-loop gets -1, and adds no name."""
        rows = np.flatnonzero(pc.not_equal(u, v).to_numpy(zero_copy_only=False))
        numbers = np.full((2, len(u)), -1, np.int32)
        numbers[:, rows] = np.sort([self.number(u.take(rows)), self.number(v.take(rows))], axis=0)
        return numbers[0], numbers[1]

    def names(self, first: int) -> pa.StringArray:
        return pa.array(islice(self._numbers, first, None), pa.string())


class _CompiledNumbering(Numbering):
    def __init__(self, loops: Kernel) -> None:
        self._table = State(loops, "table")

    def __len__(self) -> int:
        return self._table("name_count")

    def number(self, names: pa.StringArray) -> Ints:
        numbers = np.empty(len(names), np.int32)
        self._table("number_names", *buffers.laid_out(names), len(names), numbers)
        return numbers

    def number_pairs(self, u: pa.StringArray, v: pa.StringArray) -> tuple[Ints, Ints]:
        low, high = np.empty((2, len(u)), np.int32)
        columns = (*buffers.laid_out(u), *buffers.laid_out(v))
        self._table("number_pairs", *columns, len(u), low, high)
        return low, high

    def names(self, first: int) -> pa.StringArray:
        start, stop = (self._table("text_before", n) for n in (first, len(self)))
        if stop >= 2**31:
            raise InputError(
                "The distinct vertex names take more than the limit of 2 GiB.",
                "Check that `--columns` names the vertices, or give them shorter names.",
            )
        offsets, text = np.empty(len(self) - first + 1, np.int32), np.empty(stop - start, np.uint8)
        self._table("copy_names", first, offsets, text)
        return buffers.strings(offsets, text)


def numbering(known: pa.StringArray | None = None) -> Numbering:
    loops = kernel("graph.names")
    table = _CompiledNumbering(loops) if loops else Numbering()
    if known is not None:
        table.number(known)
    return table


def name_order(names: pa.StringArray) -> Ints:
    """Return the order of the names by code point. Short ones sort far faster as whole numbers."""
    lengths = buffers.lengths(names)
    if lengths.max() > 8:
        return buffers.to_ints(pc.sort_indices(names))
    padded = np.zeros((len(names), 8), np.uint8)
    padded[np.arange(8) < lengths[:, None]] = buffers.content(names)
    return np.argsort(padded.view(">u8")[:, 0].astype(np.uint64))


def name_ranks(names: pa.StringArray) -> Ints:
    """Return the place of each name in their order."""
    return np.argsort(name_order(names)) if len(names) else np.empty(0, np.int64)


def lookalikes(names: pa.StringArray) -> list[str]:
    """Return names that may be one name typed in two ways, if there are any.

    >>> lookalikes(pa.array(["Ann", "12", "007", "7", "ann"]))
    ['Ann', 'ann']
    """
    if buffers.byte_range(names)[1] < 128 and not buffers.marks_in(names, f"{ascii_uppercase}."):
        return []
    folded = names
    if pc.string_is_ascii(names).false_count:
        folded = pc.replace_substring(pc.utf8_normalize(names, "NFKC"), "’", "'")
    folded = pc.replace_substring_regex(pc.utf8_lower(folded), r"\.$", "")
    values, counts = pc.value_counts(folded).flatten()
    if len(values) == len(names):
        return []
    alike: list[str] = names.filter(
        pc.equal(folded, values[counts.to_numpy().argmax()])
    ).to_pylist()
    return alike[:3]


def as_typed(name: object) -> str:
    """Return what a user typed, as it would have been read from a file."""
    return unicodedata.normalize("NFC", str(name)).strip().encode(errors="replace").decode()


def look_up(name: object, names: pa.StringArray) -> int:
    """Return the number of a vertex, or -1 if there is no such name."""
    text = as_typed(name)
    number = int(pc.index(names, text).as_py())
    if number < 0 and re.match(ADDRESS, text):
        return int(pc.index(pc.utf8_lower(names), pc.utf8_lower(text)).as_py())
    return number


def number_of(name: object, names: pa.StringArray) -> int:
    if (number := look_up(name, names)) >= 0:
        return number
    raise unknown_name(name, names, "vertex")


def unknown_name(name: object, names: pa.StringArray, noun: str) -> Error:
    text = as_typed(name)
    near = ", ".join(map(repr, _near(text, names)))
    return Error(
        f"There is no {noun} named {text!r}.",
        f"Did you mean {near}?" if near else f"`tcliques query --by {noun}` lists them.",
    )


def _near(text: str, names: pa.StringArray) -> list[str]:
    import difflib

    containing = names.filter(pc.match_substring(names, text, ignore_case=True))
    near: list[str] = containing.take(pc.sort_indices(pc.utf8_length(containing))[:3]).to_pylist()
    if len(names) > 20_000:  # difflib is slow, so try only the names that start alike
        names = names.filter(pc.starts_with(names, text[:2], ignore_case=True))[:20_000]
    folded = {name.casefold(): name for name in names.to_pylist()}
    near += [
        folded[match] for match in difflib.get_close_matches(text.casefold(), folded, cutoff=0.5)
    ]
    return list(dict.fromkeys(near))[:3]
