"""The contacts behind the rows of a sum.

Cliques that overlap share their contacts. So each pair's intervals are first joined into spells,
and only then are contacts looked up. No contact is looked at once for each of its cliques.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tcliques.answers.group_sums import GroupSums
from tcliques.answers.shared_times import shared_times
from tcliques.answers.time_together import CliqueWindows
from tcliques.core.batches import Batch
from tcliques.core.links import Links
from tcliques.core.packing import Packed
from tcliques.core.set_hashes import words_of
from tcliques.core.spells import Spells, Union
from tcliques.graph.contact_index import Indexer, PairSpells
from tcliques.graph.observed import Gathering, Observed, Totals, places_of
from tcliques.time.bins import days_of
from tcliques.tools.arrays import Ints, group_starts, int32s, joint_key, order_by
from tcliques.tools.row_index import RowIndex


class KeyCounts:
    """A count of each key, whose memory follows the number of different keys."""

    def __init__(self) -> None:
        self._parts = [np.empty((2, 0), np.int64)]

    def add(self, keys: Ints, counts: Ints) -> None:
        self._parts.append(np.array([keys, counts], np.int64))
        if sum(part.size for part in self._parts[1:]) > max(1 << 21, self._parts[0].size):
            self.totals()

    def totals(self) -> Ints:
        """Return the keys in order, and their counts."""
        keys, counts = np.concatenate(self._parts, axis=1)
        order = order_by(keys)
        firsts = np.flatnonzero(group_starts(keys[order]))
        self._parts = [np.array([keys[order[firsts]], np.add.reduceat(counts[order], firsts)])]
        return self._parts[0]


def pair_spells(
    cliques: Iterable[Packed],
    vertices: int,
    having: Ints | None = None,
    counts: KeyCounts | None = None,
) -> Links:
    """Return the spells in which pairs share a clique, of all or of those `having` some vertex."""
    union, wanted = Union(Links), np.full(vertices, having is None)
    if having is not None:
        wanted[having] = True
    for packed in cliques:
        for pairs, shared in shared_times(packed, wanted):
            union.add(pairs)
            if counts:
                counts.add(joint_key(pairs.u, pairs.v), shared)
    return union.spells()


def _totals(windows: CliqueWindows, count: int) -> Totals:
    return Totals(windows.index, count, days_of(windows.selection.axis, *windows.extent))


def of_spells(windows: CliqueWindows, count: int, *parts: PairSpells) -> Observed:
    """Return the contacts of so many rows. In each part, a row's spells of one pair are sorted."""
    totals = _totals(windows, count)
    for spells in parts:
        totals.add(spells)
    return totals.observed()


def of_groups(windows: CliqueWindows, groups: GroupSums, members: Batch) -> Observed:
    totals = _totals(windows, len(groups))
    words = words_of(np.arange(windows.selection.graph.outline.vertices))
    index, union = RowIndex(groups.hashes), Union(Spells)
    for packed in windows.selection.packed() if len(groups) else ():
        cliques, rows = index.matches(packed.hashes(words))
        spells = Spells(int32s(rows), *windows.cut(packed.start[cliques], packed.end[cliques]))
        union.add(spells[spells.begin <= spells.end])
    totals.add_groups(union.spells(), members)
    return totals.observed()


def of_places(windows: CliqueWindows) -> tuple[Ints, Observed]:
    """Return how many cliques have a contact at each place, and those contacts, by its label."""
    selection, graph = windows.selection, windows.selection.graph
    spells, count = (
        pair_spells(selection.packed(), graph.outline.vertices),
        len(graph.unpaired.names),
    )
    spells = spells.at_times(*windows.cut(spells.begin, spells.end))
    spells = spells[spells.begin <= spells.end]
    index = Indexer(graph, placed=True).between(
        *windows.extent, np.union1d(spells.u, spells.v).astype(np.int32)
    )
    edges, cliques, gathering = index.edges, np.zeros(count, np.int64), Gathering(count)
    assert edges.place is not None
    for packed in selection.packed():
        start, end = windows.cut(packed.start, packed.end)
        inside = replace(packed, start=start, end=end).rows(np.flatnonzero(start <= end))
        np.add.at(cliques, places_of(index, inside.batch()).place, 1)
    met = np.zeros(len(edges), np.bool_)
    for asked, rows in index.meeting(index.spells(np.arange(len(spells)), spells)):
        times = np.maximum(edges.t[rows], asked.begin), np.minimum(edges.last[rows], asked.end)
        gathering.add(edges.place[rows], np.ones(len(rows), np.int64), *times)
        met[rows] = True
    contacts = np.bincount(edges.place[met], minlength=count)
    return cliques, replace(gathering.observed(), contacts=contacts)
