"""An index that finds a pair's contacts in an interval without going over them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from tcliques.core.batches import Batch, member_pairs
from tcliques.core.edges import Edges
from tcliques.core.intervals import Intervals
from tcliques.core.links import Links
from tcliques.graph.outline import Graph
from tcliques.time.timeaxis import LIMIT
from tcliques.tools.arrays import Ints, group_starts, in_runs, int32s, int64s, joint_key, ranges
from tcliques.tools.kernels import kernel

_AT_ONCE = 1 << 20  # contacts


@dataclass(frozen=True, eq=False)
class PairSpells(Intervals):
    """What an index is asked about: intervals of a `pair`, by its number in the index.

    `row` says what each is asked for, such as a clique or a row of a sum.
    """

    row: Ints
    pair: Ints
    begin: Ints
    end: Ints


class ContactIndex:
    """The `edges` by pair and time. Both are ranked, so that one sorted column can hold them."""

    def __init__(self, edges: Edges) -> None:
        self.edges = edges = edges.sorted_by(edges.u, edges.v, edges.t)
        self._firsts = group_starts(edges.u, edges.v)
        self._pairs, pair = joint_key(edges.u, edges.v)[self._firsts], np.cumsum(self._firsts) - 1
        times = np.sort(edges.t if edges.until is None else np.append(edges.t, edges.until))
        self._times = times[group_starts(times)]
        self._starts = self._ends = self._reach = self._key(pair, edges.t, "left")
        if edges.until is not None:
            ends = self._key(pair, edges.until, "left")
            self._ends, self._reach = np.sort(ends), np.maximum.accumulate(ends)

    def _key(self, pair: Ints, times: Ints, side: Literal["left", "right"]) -> Ints:
        ranks = np.searchsorted(self._times, times, side)
        return pair.astype(np.int64) * (len(self._times) + 1) + ranks

    def spells(self, rows: Ints, intervals: Links) -> PairSpells:
        """Return the intervals of pairs of vertices as spells, less the pairs with no contact."""
        if not len(self._pairs):
            return PairSpells.none()
        keys = joint_key(intervals.u, intervals.v)
        pair = np.searchsorted(self._pairs, keys)
        spells = PairSpells(int32s(rows), int32s(pair), intervals.begin, intervals.end)
        return spells[self._pairs.take(pair, mode="clip") == keys]

    def spells_of(self, cliques: Batch) -> Iterator[PairSpells]:
        """Yield in parts a spell for each pair of each clique, with the clique's row."""
        for rows, u, v in member_pairs(cliques.offsets, cliques.members):
            yield self.spells(rows, Links(u, v, cliques.start[rows], cliques.end[rows]))

    def _bounds(self, spells: PairSpells) -> tuple[Ints, Ints, Ints]:
        """Return each spell's key, its first contact, and the first contact that starts later."""
        since = self._key(spells.pair, spells.begin, "left")
        stop = np.searchsorted(self._starts, self._key(spells.pair, spells.end, "right"))
        return since, np.searchsorted(self._reach, since), stop

    def observed(self, spells: PairSpells) -> tuple[Ints, Ints, Ints]:
        """Return how many contacts meet each spell and, if any do, their first and last instant."""
        if not len(spells):
            return spells.begin, spells.begin, spells.begin
        since, first, stop = self._bounds(spells)
        over = first if self.edges.until is None else np.searchsorted(self._ends, since)
        earliest = self.edges.t.take(first, mode="clip")
        latest = self._times.take(self._reach[stop - 1] % (len(self._times) + 1))
        return stop - over, np.maximum(earliest, spells.begin), np.minimum(latest, spells.end)

    def observed_spans(self, cliques: Batch) -> tuple[Ints, Ints]:
        """Return the first and last instant of each clique's contacts.

        If it has none, the first comes after the last.
        """
        first, last = np.full(cliques.count, 2 * LIMIT), np.full(cliques.count, -2 * LIMIT)
        if loops := kernel("graph.contact"):
            lists = int32s(cliques.offsets), int32s(cliques.members)
            times = int64s(cliques.start), int64s(cliques.end)
            loops("observed_spans", *self._laid_out, *lists, *times, cliques.count, first, last)
            return first, last
        for spells in self.spells_of(cliques):
            contacts, earliest, latest = self.observed(spells)
            met = contacts > 0
            np.minimum.at(first, spells.row[met], earliest[met])
            np.maximum.at(last, spells.row[met], latest[met])
        return first, last

    @cached_property
    def _laid_out(self) -> tuple[object, ...]:
        """Return the index as the kernel takes it."""
        edges, times = self.edges, int64s(self._times)
        bounds = np.append(np.flatnonzero(self._firsts), len(edges))
        reach = times.take(self._reach % (len(times) + 1)) if edges.lasting else edges.t
        pairs = self._pairs, len(self._pairs), int64s(bounds)
        return *pairs, int64s(edges.t), int64s(reach), times, len(times), edges.lasting

    def places_met(self, spells: PairSpells) -> Iterator[tuple[PairSpells, Ints]]:
        """Yield in parts the places of the contacts that meet the spells, perhaps with repeats.

        For each spell it goes over its contacts or over its pair's places, whichever are fewer.
        """
        assert self.edges.place is not None
        _, first, stop = self._bounds(spells)
        by_place = self._by_place
        pairs, places = by_place.edges.u[by_place._firsts], by_place.edges.v[by_place._firsts]
        low = np.searchsorted(pairs, spells.pair)
        counts = np.searchsorted(pairs, spells.pair, "right") - low
        is_busy = stop - first > counts
        for met, contacts in self.meeting(spells[~is_busy]):
            yield met, self.edges.place[contacts]
        spells, low, counts = spells[is_busy], low[is_busy], counts[is_busy]
        for part in in_runs(counts, _AT_ONCE):
            owners, at_places = ranges(low[part], counts[part])
            asked = spells[part[owners]]
            contacts, _, _ = by_place.observed(replace(asked, pair=int32s(at_places)))
            yield asked[contacts > 0], places[at_places[contacts > 0]]

    @cached_property
    def _by_place(self) -> ContactIndex:
        """Return an index of the same contacts, in which each pair and place make a pair."""
        edges, pair = self.edges, int32s(np.cumsum(self._firsts) - 1)
        assert edges.place is not None
        return ContactIndex(Edges(edges.t, pair, edges.place, edges.until))

    def changes(self, labels: Ints) -> Ints | None:
        """Return the contacts whose label, such as a day, is not that of the one before."""
        if self.edges.until is not None:  # one that lasts may lie between two that are over
            return None
        return np.flatnonzero(self._firsts | group_starts(labels))

    def meeting(
        self, spells: PairSpells, changes: Ints | None = None
    ) -> Iterator[tuple[PairSpells, Ints]]:
        """Yield in parts the rows of the contacts that meet the spells, each with its spell.

        With `changes`, one contact stands for a whole run that has the same label.
        """
        _, first, stop = self._bounds(spells)
        met = first < stop
        spells, first, stop = spells[met], first[met], stop[met]
        low = first if changes is None else np.searchsorted(changes, first, "right") - 1
        counts = (stop if changes is None else np.searchsorted(changes, stop)) - low
        for part in in_runs(counts, _AT_ONCE):
            owners, rows = ranges(low[part], counts[part])
            owners = part[owners]
            rows = rows if changes is None else np.maximum(changes[rows], first[owners])
            kept = self.edges.last[rows] >= spells.begin[owners]
            yield spells[owners[kept]], rows[kept]


class Indexer:
    """Gives the index that each batch of cliques needs. With `placed`, contacts have their places.

    Batches that are not in order of time would each need most of the edges. So once it has read
    them twice over, it indexes them all and keeps that. A `place` leaves out all other contacts.
    """

    def __init__(self, graph: Graph, placed: bool = False, place: int | None = None) -> None:
        self._graph, self._placed, self._place = graph, placed, place
        self._read = 0.0
        self._whole: ContactIndex | None = None

    def of(self, cliques: Batch) -> ContactIndex:
        if not cliques.count:
            return self.between(0, -1, cliques.members)
        first, last, outline = int(cliques.start.min()), int(cliques.end.max()), self._graph.outline
        self._read += outline.share_before(last + 1) - outline.share_before(first)
        if self._read <= 2:
            return self.between(first, last, np.flatnonzero(np.bincount(cliques.members)))
        self._whole = self._whole or self.between(-LIMIT, LIMIT)
        return self._whole

    def between(self, first: int, last: int, among: Ints | None = None) -> ContactIndex:
        graph = self._graph
        if self._placed:
            return ContactIndex(graph.unpaired.contacts(first, last + 1, True, among, self._place))
        if among is None:
            return ContactIndex(graph.between(first, last + 1, ongoing=True))
        return ContactIndex(graph.among(among, first, last))
