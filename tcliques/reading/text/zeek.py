"""Reads the header of a Zeek log, whose lines that start with # say how its rows are written."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import pyarrow as pa
import pyarrow.compute as pc

from tcliques.tools import buffers

FIELDS = "#fields"
_ESCAPE = re.compile(rb"\\(?:x([0-9a-fA-F]{2})|\\)")
_KEY = re.compile(r"#(?:(?:set_)?separator|(?:empty|unset)_field|path|open|fields|types)\W")


@dataclass(frozen=True)
class ZeekHeader:
    """The header takes the first `lines`. Cells that hold one of `nothing` have no value."""

    lines: int
    separator: str
    fields: list[str]
    nothing: tuple[str, str]
    set_separator: str
    sets: frozenset[int]  # the columns that hold lists

    def values(self, cells: pa.StringArray, column: int) -> pa.StringArray:
        """Empty the cells that have no value, mark the lists, and only then undo the escapes."""
        unset = buffers.to_mask(pc.is_in(cells, buffers.texts(self.nothing)))
        cells = buffers.blanked(cells, unset)
        if column not in self.sets:
            return unescaped_cells(cells)
        cells = self._without_markers(cells)
        # An escaped separator is part of its item, even in a list of one.
        cells = pc.replace_substring_regex(cells, r"^(.*\\x)", rf"{buffers.ITEM}\1")
        return unescaped_cells(pc.replace_substring(cells, self.set_separator, buffers.ITEM))

    def _without_markers(self, cells: pa.StringArray) -> pa.StringArray:
        """Drop the items that have no value. Zeek escapes a real one that looks like those."""
        comma = self.set_separator
        items = pc.split_pattern(cells, comma).flatten()
        if not buffers.to_mask(pc.is_in(items, buffers.texts(self.nothing))).any():
            return cells
        spelled, places = buffers.distinct(cells)
        lists = (cell.split(comma) for cell in spelled.to_pylist())
        kept = [comma.join(item for item in each if item not in self.nothing) for each in lists]
        return buffers.pick(buffers.texts(kept), places)


def unescaped(cell: str) -> str:
    r"""Undo Zeek's escapes. Bytes that are not UTF-8 keep theirs, so that they stay distinct.

    >>> print(unescaped(r"j\xc3\xb6rg\x2c \\x41 \xff"))
    jörg, \x41 \xff
    """
    if "\\" not in cell:
        return cell
    return _ESCAPE.sub(_byte_of, cell.encode()).decode(errors="backslashreplace")


def _byte_of(escape: re.Match[bytes]) -> bytes:
    return bytes.fromhex(escape[1].decode()) if escape[1] else b"\\"


def unescaped_cells(cells: pa.StringArray) -> pa.StringArray:
    if not buffers.marks_in(cells, "\\"):
        return cells
    spelled, places = buffers.distinct(cells)
    return buffers.pick(buffers.texts(list(map(unescaped, spelled.to_pylist()))), places)


def is_zeek_line(line: str) -> bool:
    return bool(_KEY.match(line))


def zeek_header(head: Sequence[str]) -> ZeekHeader | None:
    """Gives the header that the lines start with, if they do.

    >>> zeek_header([r"#separator \\x7c", "#fields|ts|uid", "1|x"]).fields
    ['ts', 'uid']
    """
    lines = list(takewhile(is_zeek_line, head))
    separator = "\t"
    if lines and (declared := re.fullmatch(r"#separator (?:\\x([0-7][0-9a-f])|(\S))", lines[0])):
        separator = declared[2] or chr(int(declared[1], 16))
    said: dict[str, list[str]] = {}
    for line in lines:
        key, *values = line.split(separator)
        said.setdefault(key, values)
    if not said.get(FIELDS):
        return None
    unset, empty, comma = (
        (said.get(key) or [usual])[0]
        for key, usual in (
            ("#unset_field", "-"),
            ("#empty_field", "(empty)"),
            ("#set_separator", ","),
        )
    )
    types = said.get("#types", [])
    sets = frozenset(n for n, kind in enumerate(types) if kind.startswith(("set[", "vector[")))
    return ZeekHeader(len(lines), separator, said[FIELDS], (unset, empty), comma or ",", sets)
