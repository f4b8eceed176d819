"""Finds the rows whose names or attributes may not be what they seem."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.reading.bad_rows import Fault, quoted
from tcliques.reading.doubts import Doubt, Doubts
from tcliques.reading.rows import Known
from tcliques.reading.sources.typed_values import as_names
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.buffers import ITEM

_NOBODY = ["NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "None", "NaN", "nan", r"\N"]
_NOBODY += ["-1", "-1.0"]
_OPENS_NOBODY = np.zeros((256, 256), np.bool_)  # by the first two bytes
for _word in _NOBODY:
    _OPENS_NOBODY[ord(_word[0]), ord(_word[1])] = True
_ROUNDED = r"-?\d(?:[.,]\d+)?[eE]\+\d+"
_POINTED = r"(^|=)(-?\d+)\.0+$"  # a place may follow the header of its column


def pointed(names: pa.StringArray) -> pa.StringArray:
    """Return the names that are whole numbers with a point, as 3.0 is."""
    if not buffers.marks_in(names, "."):
        return names[:0]
    names = names.filter(pc.ends_with(names, "0"))
    return buffers.pick(names, buffers.matches(names, _POINTED))


def twins(new: pa.StringArray, known: pa.StringArray) -> dict[str, str]:
    """Return each `new` name that spells the number of an earlier name in another way, with that.

    >>> twins(pa.array(["3.0", "4", "5.0", "4.00"]), pa.array(["3", "5.0"]))
    {'3.0': '3', '4.00': '4'}
    """
    names = pa.concat_arrays([known, new])
    if not len(odd := pointed(names)):
        return {}
    stems = pc.replace_substring_regex(odd, _POINTED, r"\1\2")
    wanted = pc.is_in(names, pa.concat_arrays([odd, stems]))
    held = set(known.filter(wanted[: len(known)]).to_pylist())
    firsts: dict[str, str] = {}
    found = {}
    for name in names.filter(wanted).unique().to_pylist():
        first = firsts.setdefault(re.sub(_POINTED, r"\1\2", name), name)
        if first != name and name not in held:
            found[name] = first
    return found


def two_spellings(name: str, first: str) -> Doubt:
    return Doubt(
        "numbers",
        f"both {quoted(first)} and {quoted(name)} are names, and would be different ones",
        "Write them alike. A column of whole numbers often gains .0 where some are missing.",
    )


def two_values(attribute: str, vertex: str, first: str, second: str) -> Doubt:
    return Doubt(
        "conflicts",
        f"the {quoted(attribute)} of {quoted(vertex)} is {quoted(first)} and then "
        f"{quoted(second)}, and only the first would be kept",
        "Give each vertex one value, or leave that column out of `--columns`.",
    )


class NamedRows:
    """The names in a column of a batch, each with its row. Lists are taken apart."""

    def __init__(self, cells: pa.StringArray, good: Mask) -> None:
        self._count = len(cells)
        self.text, self._rows = cells, None if good.all() else np.flatnonzero(good)
        if self._rows is not None:
            self.text = buffers.pick(cells, self._rows)
        if buffers.has_lists(self.text):
            lists = pc.split_pattern(self.text, ITEM)
            self._rows = np.repeat(self.rows, buffers.lengths(lists))
            self.text = as_names(lists.flatten())

    @property
    def rows(self) -> Ints:
        return np.arange(self._count) if self._rows is None else self._rows

    def rows_of(self, marked: Mask | Ints) -> Mask:
        rows = np.zeros(self._count, np.bool_)
        rows[self.rows[marked]] = True
        return rows

    def rows_among(self, names: Sequence[str]) -> Mask:
        return self.rows_of(buffers.to_mask(pc.is_in(self.text, buffers.texts(names))))

    def like(self, pattern: str, among: Mask | None = None) -> list[str]:
        """Return the different names that match."""
        some = (self.text if among is None else buffers.pick(self.text, among)).unique()
        return list(buffers.pick(some, buffers.matches(some, f"^(?:{pattern})$")).to_pylist())


def _may_be_nobody(names: pa.StringArray) -> Mask:
    """Rule out nearly all names by how they start, at far less cost than a pattern."""
    text, starts = buffers.content(names), buffers.offsets(names)
    starts = starts[:-1] - starts[0]
    likely: Mask = _OPENS_NOBODY[text.take(starts, mode="clip"), text.take(starts + 1, mode="clip")]
    return likely


class NameDoubts:
    """One of these serves all the sources of an input.

    Only a stream's rows are compared with the names that are `known`, so that each can be a bad
    row. Other input is judged as a whole when its names are numbered, which costs nothing.
    """

    def __init__(self, doubts: Doubts, known: Callable[[], Known], live: bool) -> None:
        self._doubts, self._known, self._live = doubts, known, live
        self._kinds: tuple[set[str], set[str]] = set(), set()

    def in_names(
        self, names: NamedRows, noun: str, prefixes: Sequence[str], where: Callable[[str], str]
    ) -> Iterator[Fault]:
        """`where` gives the flag that leaves out the rows with a name, if there is one."""
        lead = f"(?:{'|'.join(map(re.escape, prefixes))})"
        if self._doubts.heeds("missing-names") and buffers.marks_in(names.text, "Nn-"):
            likely = None if prefixes else _may_be_nobody(names.text)
            for name in names.like(f"{lead}(?:{'|'.join(map(re.escape, _NOBODY))})", likely):
                flag = where(name)
                remedy = f"Leave out its rows with {flag}." if flag else "Empty those cells."
                cause = f"the {noun} {quoted(name)} seems to stand for a missing value"
                doubt = Doubt("missing-names", cause, remedy, flag)
                yield from self._doubts.about(names.rows_among([name]), doubt)
        watched = self._doubts.heeds("numbers") and buffers.marks_in(names.text, "+")
        if watched and (rounded := names.like(lead + _ROUNDED)):
            doubt = Doubt(
                "numbers",
                f"the {noun} is spelled like {quoted(rounded[0])}, as when a spreadsheet has "
                "rounded long ids, so different ones may have become the same",
                "Export the file again from its source, with that column as text.",
            )
            yield from self._doubts.about(names.rows_among(rounded), doubt)

    def in_spellings(self, sides: Sequence[NamedRows], of_places: bool) -> Iterator[Fault]:
        if not (self._live and self._doubts.heeds("numbers")):
            return
        known, names = self._known(), pa.concat_arrays([side.text for side in sides])
        if known.pointed or len(pointed(names)):
            order = np.argsort(np.concatenate([side.rows for side in sides]), kind="stable")
            found = twins(buffers.pick(names, order), known.names(of_places))
            for name, first in found.items():
                rows = np.any([side.rows_among([name]) for side in sides], axis=0)
                yield from self._doubts.about(rows, two_spellings(name, first))

    def in_kinds(self, u: NamedRows, v: NamedRows, columns: str, remedy: str) -> Iterator[Fault]:
        """Find the names that two columns share, whose headers call them different things."""
        if not self._doubts.heeds("users-and-items"):
            return
        fresh = [set(side.text.unique().to_pylist()) - {""} for side in (u, v)]
        users, items = self._kinds
        as_user, as_item = fresh[0] & items, fresh[1] & users
        both = (fresh[0] & fresh[1]) - users - items
        users |= fresh[0] - as_user - both
        items |= fresh[1] - as_item - both
        if shared := as_user | as_item | both:
            cause = (
                f"{columns} seem to name two kinds of thing but share names such as "
                f"{quoted(min(shared))}, each of which would be one vertex"
            )
            rows = u.rows_among([*as_user, *both]) | v.rows_among([*as_item, *both])
            yield from self._doubts.about(rows, Doubt("users-and-items", cause, remedy))

    def in_values(
        self,
        attributes: Mapping[str, Sequence[tuple[pa.StringArray, pa.StringArray]]],
        good: Mask,
    ) -> Iterator[Fault]:
        """`attributes` has the names and the values of the `good` rows, as in `Rows`."""
        if not (self._live and self._doubts.heeds("conflicts")):
            return
        for attribute, sides in attributes.items():
            held, fresh = self._known().values.get(attribute, {}), dict[str, str]()
            clashes: dict[Doubt, list[int]] = {}
            cells = [zip(who.to_pylist(), what.to_pylist(), strict=True) for who, what in sides]
            for row, *pairs in zip(np.flatnonzero(good).tolist(), *cells, strict=True):
                for vertex, value in pairs:
                    first = value and (held.get(vertex) or fresh.setdefault(vertex, value))
                    if first != value:
                        doubt = two_values(attribute, vertex, first, value)
                        clashes.setdefault(doubt, []).append(row)
            for doubt, rows in clashes.items():
                yield from self._doubts.about(np.isin(np.arange(len(good)), rows), doubt)
