"""Splits lists of members, where a comma may stand between two names or inside one."""

from __future__ import annotations

import re

import pyarrow as pa
import pyarrow.compute as pc

from tcliques.reading.shapes.list_doubts import one_or_several, stray_commas
from tcliques.tools import buffers
from tcliques.tools.buffers import ITEM

_SUFFIX = r"(?:Jr|Sr|Inc|Ltd|PhD|Ph\.D)\.?"
# These can also be the codes of individuals, so they only ever excuse a comma.
_SUFFIX_OR_CODE = re.compile(rf"{_SUFFIX}|II|III|IV|MD|M\.D\.")
_REMEMBERED = 1000


class Members:
    """Semicolons always separate. What commas do is settled by the first cells that have any.

    Later cells that speak against it are a doubt. A `sample` of the source counts as its first.
    """

    def __init__(self, source: str, sample: pa.StringArray, any_list: bool) -> None:
        self._source, self._earlier, self._any_list = source, sample, any_list
        self._commas_separate: bool | None = None

    def split(self, cells: pa.StringArray, any_list: bool) -> pa.StringArray:
        """Puts `ITEM` between the names. `any_list` says that other cells are lists already."""
        before, marks = buffers.marks_in(self._earlier, ",;"), buffers.marks_in(cells, ",;| ")
        seen = {",", ";"} & {*before, *marks}
        self._any_list |= any_list or bool(seen)
        if marks and not self._any_list:
            raise one_or_several(self._source, _having(cells, marks[0])[0].as_py(), marks[0])
        if len(seen) == 2:
            self._weigh(pa.chunked_array([cells, self._earlier]).unique())
        elif "," in seen:
            self._commas_separate = True
        worth = [_having(cells, mark) for mark in seen.difference(before)]
        worth += [cells] if len(self._earlier) < _REMEMBERED else []
        if worth:
            kept = [self._earlier, *(some[:_REMEMBERED] for some in worth)]
            self._earlier = pa.chunked_array(kept).unique()
        if self._commas_separate:
            cells = pc.replace_substring(cells, ",", ITEM)
            cells = pc.replace_substring_regex(
                cells, rf"{ITEM}(\s*{_SUFFIX}\s*({ITEM}|;|$))", r",\1"
            )
        return pc.replace_substring(cells, ";", ITEM)

    def _weigh(self, cells: pa.StringArray) -> None:
        """Decides what commas do in cells of which others have semicolons."""
        parted = buffers.matches(cells, ";")
        alone = buffers.pick(cells, ~parted)
        outer = {cell: _parts(cell) for cell in _having(alone, ",").to_pylist()}
        between = pc.split_pattern(buffers.pick(cells, parted), ";").flatten()
        pieces = buffers.trimmed(between).unique()
        both = pa.concat_arrays([pieces, alone])
        names = set(buffers.pick(both, ~buffers.matches(both, ",")).to_pylist())
        lists = {c: parts for c, parts in outer.items() if parts[2:] or not names.isdisjoint(parts)}
        if not (lists or self._commas_separate):
            self._commas_separate = False
            return
        inner = {piece: _parts(piece) for piece in _having(pieces, ",").to_pylist()}
        listed = names.union(*lists.values())
        against = [piece for piece, parts in inner.items() if listed.isdisjoint(parts)]
        separate = bool(lists) and (not inner or 2 * len(against) < len(inner))
        if self._commas_separate is None:
            self._commas_separate = separate
        if self._commas_separate:
            contrary = [] if separate else against
        elif separate:
            contrary = list(lists)
        else:
            most = max([2, *map(len, inner.values())])
            contrary = [
                cell
                for cell, parts in lists.items()
                if cell not in inner and parts[1:] and (parts[most:] or names.issuperset(parts))
            ]
        if contrary:
            raise stray_commas(self._source, contrary[0])


def _having(cells: pa.StringArray, mark: str) -> pa.StringArray:
    return cells.filter(pc.match_substring(cells, mark))


def _parts(text: str) -> list[str]:
    parts = map(str.strip, text.split(","))
    return [part for part in parts if part and not _SUFFIX_OR_CODE.fullmatch(part)]
