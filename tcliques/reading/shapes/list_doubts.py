"""Watches the cells that are taken for one name each, in case they turn out to be lists.

A cell such as `olu; pia` is a **suspect**. It is in doubt once the input shows that its parts are
names in their own right, whether that was in an earlier row or is in a later one.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.shapes.arrays import is_point
from tcliques.reading.sources.typed_values import as_names
from tcliques.tools import buffers

_RARE = "\n;|"  # in names
_SEPARATORS = _RARE + ", "
# Until there is a suspect, only this many rows' names are kept, so that plain input pays nothing.
_KEPT_ROWS = 100_000
_FEW_SUSPECTS = 1000
_URL = re.compile(r"\w+://(?:(?!://)\S)*")


class ListDoubt(InputError):
    """A `cell` of `source` can be split in more than one way."""

    def __init__(self, source: str, cell: str, complaint: str, remedy: str) -> None:
        self.cell, self.complaint = cell, f"cells such as {quoted(cell)} {complaint}"
        super().__init__(f"{source}: {self.complaint}.", remedy)


def _flag(separator: str) -> str:
    return "`--split 'newline'`" if separator == "\n" else f"`--split '{separator}'`"


def one_or_several(source: str, cell: str, separator: str) -> ListDoubt:
    remedy = f"Add {_flag(separator)} for lists, or `--split none` for one name."
    return ListDoubt(source, cell, "could be one name or a list of names", remedy)


def stray_commas(source: str, cell: str) -> ListDoubt:
    remedy = (
        "Add `--split ','` if commas stand between names, or `--split ';'` if they are in them."
    )
    return ListDoubt(source, cell, "have commas that could be between names or inside one", remedy)


class _NamesSeen:
    """Holds a set of names. Columns are put by as they come, and only looked into when needed."""

    def __init__(self) -> None:
        self._distinct = buffers.texts([])
        self._columns: list[pa.StringArray] = []
        self._size = 0

    def add(self, column: pa.StringArray) -> None:
        if len(self._columns) > 500 or self._size > max(2**23, self._distinct.nbytes):
            self.distinct()
        self._columns.append(column)
        self._size += len(buffers.content(column))

    def distinct(self) -> pa.StringArray:
        if self._columns:
            cells = pa.chunked_array(self._columns).unique()
            names = as_names(pc.split_pattern(cells, buffers.ITEM).flatten())
            self._distinct = pa.chunked_array([self._distinct, names]).unique()
            self._columns, self._size = [], 0
        return self._distinct

    def among(self, wanted: Collection[str]) -> set[str]:
        names = self.distinct()
        return set(names.filter(pc.is_in(names, buffers.texts(list(wanted)))).to_pylist())


class ListWatch:
    """One watch serves all the sources of an input, since they share their names."""

    def __init__(self, live: bool) -> None:
        self._live = live
        self._sure, self._names = _NamesSeen(), _NamesSeen()
        # By separator, each suspect with its source and, if it is part of a list, its whole cell.
        self._suspects: dict[str, dict[str, tuple[str, str | None]]] = defaultdict(dict)
        self._fresh: set[str] = set()  # the separators that have new suspects
        self._source, self._watched, self._placed = "", "", False
        self._rows = self._judged_rows = 0
        self._by_line = self._forgetful = False

    def trust(self, names: pa.StringArray) -> None:
        """Takes in names that a stream has stored, each of which is one name."""
        self._sure.add(names)

    def begin(
        self, source: str, sure: Sequence[str], names: Sequence[str], placed: bool, by_line: bool
    ) -> None:
        """Turns to a new source, of whose names these are a sample. `sure` ones are no lists.

        In a source that often lists names `by_line`, a line break needs no further evidence.
        """
        self._source, self._placed, self._by_line = source, placed, by_line
        self._sure.add(buffers.texts(sure))
        self._names.add(buffers.texts(names))
        usual = {s for s in _SEPARATORS if 2 * sum(s in name for name in sure) > len(sure)}
        usual |= {" "} if any(" " in name for name in sure) else set()
        self._watched = "".join(s for s in _SEPARATORS if s not in usual)

    def suspect_cells(self, cells: pa.StringArray) -> None:
        """Notes the suspects among the cells that are no lists."""
        if " " in (separators := buffers.marks_in(cells, self._watched)):
            separators = buffers.marks_in(buffers.trimmed(cells), separators)
        if separators:
            cells = as_names(cells.unique())
            cells = buffers.pick(cells, ~buffers.matches(cells, buffers.ITEM))
        for separator in separators:
            found = cells.filter(pc.match_substring(cells, separator))
            for cell in (found[: 2 * _FEW_SUSPECTS] if separator == " " else found).to_pylist():
                if not (_URL.fullmatch(cell) or (self._placed and is_point(cell))):
                    self.suspect(cell, separator)

    def suspect(self, text: str, separator: str, cell: str | None = None) -> None:
        if text not in self._suspects[separator]:
            self._suspects[separator][text] = self._source, cell
            self._fresh.add(separator)

    def see(self, sure: pa.StringArray | None, names: pa.StringArray) -> None:
        """Takes in the names of a batch whose suspects have been noted, and raises any doubt."""
        if self._live or self._suspects or self._rows < _KEPT_ROWS:
            self._names.add(names)
            if sure is not None:
                self._sure.add(sure)
        else:
            self._forgetful = True
        self._rows += len(names)
        # Judging goes over all the suspects, so where there are many it is done ever more seldom.
        due = [s for s in self._fresh if len(self._suspects[s]) <= _FEW_SUSPECTS]
        if 2 * self._rows > 3 * self._judged_rows:
            due, self._judged_rows = list(self._suspects), self._rows
        self._judge(due)
        if len(self._suspects.get(" ", ())) > _FEW_SUSPECTS and " " in due:
            del self._suspects[" "]  # most of them would have had to tell
            self._watched = self._watched.replace(" ", "")

    def close(self) -> None:
        try:
            self._judge(list(self._suspects))
        except ListDoubt as doubt:
            raise InputError(*doubt.marked) from None

    def _judge(self, separators: Collection[str]) -> None:
        due = [separator for separator in _SEPARATORS if separator in separators]
        self._fresh -= {*due}
        for separator in due:
            suspects = self._suspects[separator]
            sure = self._sure.among(suspects)
            if not (cells := [cell for cell in suspects if cell not in sure]):
                continue
            common = separator == " " or bool(buffers.marks_in(self._sure.distinct(), separator))
            text = self._listlike(cells, separator, common)
            if text is None:  # nothing shows it to be a list, but few names are like it
                odd = not common and (separator in _RARE or self._forgetful)
                text = next((text for text in cells if odd or suspects[text][1]), None)
            if text is not None:
                source, cell = suspects[text]
                raise (
                    stray_commas(source, cell) if cell else one_or_several(source, text, separator)
                )

    def _listlike(self, cells: list[str], separator: str, common: bool) -> str | None:
        """Finds a cell that seems a list. If the separator is `common` in names, most must."""
        if separator == "\n" and self._by_line and not common:
            return cells[0]
        parts = {cell: _parts(cell, separator) for cell in cells}
        wanted = {part for its in parts.values() for part in its}
        known = self._names.among(wanted) | self._sure.among(wanted)
        if separator in _RARE and not common:
            known |= _recurring(parts.values(), moving=self._placed)
            return next((cell for cell in cells if not known.isdisjoint(parts[cell])), None)
        if separator == " ":
            known |= {part for part in wanted if re.fullmatch(r"[#@]\w+", part)}
        elif not common:
            for cell, its in parts.items():
                found = sum(part in known for part in its)
                if (its and found >= min(2, len(its))) or cell[0] + cell[-1] in ("[]", "{}"):
                    return cell
            if len(set(map(len, parts.values()))) > 1:  # as lists do, and `Doe, Jane` does not
                known |= _recurring(parts.values(), moving=True)
        telling = [cell for cell, its in parts.items() if its and known.issuperset(its)]
        return telling[0] if 2 * len(telling) > len(self._suspects[separator]) else None


def _parts(cell: str, separator: str) -> list[str]:
    inner = cell[1:-1] if cell[0] + cell[-1] in ("[]", "{}", "()") else cell
    return [name for part in inner.split(separator) if (name := part.strip())]


def _recurring(lists: Iterable[list[str]], moving: bool) -> set[str]:
    """Finds the parts that come in several lists, and if `moving`, at different places in them."""
    places: dict[str, set[int]] = defaultdict(set)
    for number, parts in enumerate(lists):
        for place, part in enumerate(parts):
            places[part].add(place if moving else number)
    return {part for part, its in places.items() if len(its) > 1}
