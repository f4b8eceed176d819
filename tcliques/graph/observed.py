"""What was observed of cliques, as against their intervals, which Δ pads.

A clique's *contacts* are the edges among its members that meet its interval. Its *observed span*
runs from the first of them to the last.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from tcliques.core.batches import Batch
from tcliques.core.intervals import Intervals
from tcliques.core.spells import Coverage, Spells, Union
from tcliques.graph.contact_index import ContactIndex, PairSpells
from tcliques.graph.names import name_ranks
from tcliques.time.bins import Bins
from tcliques.time.timeaxis import LIMIT, TimeAxis
from tcliques.tools.arrays import Columns, Ints, group_starts, int32s, order_by

_NEVER = 2 * LIMIT


@dataclass(frozen=True, eq=False)
class Observed(Columns):
    """The number of some contacts, their first and last instant, and the days that have one."""

    contacts: Ints
    first: Ints
    last: Ints
    days: Ints | None = None

    def span(self, axis: TimeAxis) -> dict[str, pa.Array]:
        """Return the columns first_contact and last_contact, which are null with no contact."""
        columns, met = {}, self.contacts > 0
        for name, times in (("first_contact", self.first), ("last_contact", self.last)):
            places = pa.array(np.cumsum(met) - 1, mask=~met)
            columns[name] = axis.column(times[met]).take(places)
        return columns

    def summed(self, axis: TimeAxis) -> dict[str, pa.Array]:
        """Return the columns that --contacts adds to a sum."""
        days = pa.nulls(len(self), pa.int64()) if self.days is None else pa.array(self.days)
        return {"contacts": pa.array(self.contacts), **self.span(axis), "days": days}


class Gathering:
    """Gathers what is observed of `count` rows, a part at a time."""

    def __init__(self, count: int) -> None:
        self.contacts = np.zeros(count, np.int64)
        self._first, self._last = np.full(count, _NEVER), np.full(count, -_NEVER)

    def add(self, rows: Ints, contacts: Ints, first: Ints, last: Ints) -> None:
        self.count(rows, contacts)
        met = contacts > 0
        self.extend(rows[met], first[met], last[met])

    def count(self, rows: Ints, contacts: Ints) -> None:
        np.add.at(self.contacts, rows, contacts)

    def extend(self, rows: Ints, first: Ints, last: Ints) -> None:
        np.minimum.at(self._first, rows, first)
        np.maximum.at(self._last, rows, last)

    def observed(self) -> Observed:
        return Observed(self.contacts, self._first, self._last)


def observe_cliques(index: ContactIndex, cliques: Batch) -> tuple[Observed, Ints]:
    """Return each clique's contacts, and the fewest that any of its pairs has."""
    gathering, fewest = Gathering(cliques.count), np.full(cliques.count, _NEVER)
    sizes = np.diff(cliques.offsets).astype(np.int64)
    missing = sizes * (sizes - 1) // 2
    for spells in index.spells_of(cliques):
        contacts, first, last = index.observed(spells)
        gathering.add(spells.row, contacts, first, last)
        np.minimum.at(fewest, spells.row, contacts)
        np.subtract.at(missing, spells.row, 1)
    return gathering.observed(), np.where((missing > 0) | (sizes < 2), 0, fewest)


class Totals:
    """A tally of the distinct contacts of some rows, such as groups, and with `days` of those."""

    def __init__(self, index: ContactIndex, count: int, days: Bins | None) -> None:
        self._index, self._bins = index, days
        self._gathering, self._days = Gathering(count), Union(Spells)
        self._changes = index.changes(days.of(index.edges.t)) if days else None

    def add(self, spells: PairSpells, before: Ints | None = None) -> None:
        """Add spells, of which those of one row and pair must not overlap.

        `before` has the end of the previous spell of each. By default they come sorted, and whole.
        """
        index = self._index
        self._gathering.add(spells.row, *index.observed(spells))
        if index.edges.lasting:  # a contact that spans a gap was counted on both sides
            before = previous_ends(spells) if before is None else before
            for gaps, _ in index.meeting(replace(spells, end=before)[before > -_NEVER]):
                np.subtract.at(self._gathering.contacts, gaps.row, 1)
        if self._bins:
            for met, contacts in index.meeting(spells, self._changes):
                first = self._bins.of(np.maximum(index.edges.t[contacts], met.begin))
                last = self._bins.of(np.minimum(index.edges.last[contacts], met.end))
                days = Spells(met.row, first, last + 1)
                self._days.add(days[group_starts(met.row, first, last)])

    def add_groups(self, spells: Spells, members: Batch) -> None:
        """Add sorted spells whose owner is a row, for all pairs of that row of `members`."""
        before = previous_ends(spells)
        cliques = replace(members.take(spells.owner), start=spells.begin, end=spells.end)
        for pairs in self._index.spells_of(cliques):
            self.add(replace(pairs, row=spells.owner[pairs.row]), before[pairs.row])

    def observed(self) -> Observed:
        observed = self._gathering.observed()
        if not self._bins:
            return observed
        days, spells = np.zeros(len(observed), np.int64), self._days.spells()
        days[spells.owner[spells.firsts()]] = Coverage.of(spells).duration
        return replace(observed, days=days)


def previous_ends(spells: Intervals) -> Ints:
    return np.where(spells.firsts(), -_NEVER, np.roll(spells.end, 1))


@dataclass(frozen=True, eq=False)
class Places(Columns):
    """The places of some rows, in order of row, with how many of the row's pairs met at each."""

    row: Ints
    place: Ints
    pairs: Ints

    def lists(self, count: int, names: pa.StringArray) -> pa.ListArray:
        """Return the names of each row's places, those of the most pairs first and then by name."""
        used, places = np.unique(self.place, return_inverse=True)
        order = order_by(self.row, -self.pairs, name_ranks(names.take(used))[places])
        offsets = int32s(np.searchsorted(self.row, np.arange(count + 1)))
        return pa.ListArray.from_arrays(offsets, names.take(self.place[order]))


def places_of(index: ContactIndex, cliques: Batch, owners: Ints | None = None) -> Places:
    """Return the places of each clique's contacts. Cliques of the same `owners` count as one."""
    parts: list[Ints] = [np.empty((3, 0), np.int32)]
    for spells in index.spells_of(cliques):
        if owners is not None:
            spells = replace(spells, row=int32s(owners[spells.row]))
        for met, places in index.places_met(spells):
            parts.append(_distinct(np.stack([met.row, places, met.pair])))
    row, place, _ = _distinct(np.concatenate(parts, axis=1))
    firsts = np.flatnonzero(group_starts(row, place))
    return Places(row[firsts], place[firsts], np.diff(firsts, append=len(row)))


def _distinct(columns: Ints) -> Ints:
    columns = columns[:, order_by(*columns)] if columns.size else columns
    return columns[:, group_starts(*columns)]
