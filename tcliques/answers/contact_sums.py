"""The contacts behind the rows of a sum.

Cliques that overlap share their contacts. So each pair's intervals are first joined into spells,
and only then are contacts looked up. No contact is looked at once for each of its cliques.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tcliques.answers.group_sums import GroupSums
from tcliques.answers.pairs import shared_times
from tcliques.answers.value_sets import ValueSets
from tcliques.core.batches import Batch
from tcliques.core.intervals import merge
from tcliques.core.links import Links
from tcliques.core.set_hashes import words_of
from tcliques.core.spells import Spells, Union
from tcliques.graph.contact_index import ContactIndex, Indexer, PairSpells
from tcliques.graph.observed import Gathering, Observed, Totals, places_of
from tcliques.graph.sampled_runs import grid_of
from tcliques.notices import observer
from tcliques.store.cliques.selection import Selection
from tcliques.time.bins import days_of, split_at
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
    selection: Selection, having: Ints | None = None, counts: KeyCounts | None = None
) -> Links:
    """Return the spells in which pairs share a clique, of all or of those `having` some vertex."""
    union, vertices = Union(Links), np.arange(selection.graph.outline.vertices)
    wanted = np.isin(vertices, vertices if having is None else having)
    for packed in selection.packed():
        for pairs, cliques in shared_times(packed, wanted):
            union.add(pairs)
            if counts:
                counts.add(joint_key(pairs.u, pairs.v), cliques)
    return union.spells()


def _index(
    selection: Selection, among: Ints | None = None, placed: bool = False
) -> tuple[ContactIndex, int, int]:
    first, last = selection.extent() or (0, 0)
    return Indexer(selection.graph, placed).between(first, last, among), first, last


def _totals(
    selection: Selection, count: int, among: Ints | None = None
) -> tuple[ContactIndex, Totals]:
    index, first, last = _index(selection, among)
    return index, Totals(index, count, days_of(selection.axis, first, last))


def _vertices(*columns: Ints) -> Ints:
    return np.flatnonzero(np.bincount(np.concatenate(columns)))


def of_pairs(selection: Selection, spells: Links) -> tuple[Observed, Ints | None]:
    """Return the contacts of each pair of these sorted spells, and the time that they stand for."""
    firsts = spells.firsts()
    index, totals = _totals(selection, int(firsts.sum()), _vertices(spells.u, spells.v))
    asked = index.spells(np.cumsum(firsts) - 1, spells)
    totals.add(asked)
    observed, axis = totals.observed(), selection.axis
    if selection.graph.outline.lasting:
        return observed, _time_covered(index, asked, len(observed))
    if (grid := grid_of(selection.graph)) is None:
        return observed, None
    observer.current().notice(
        f"The contacts are sampled every {axis.length_text(grid)}, so each adds that much to the "
        "column recorded."
    )
    return observed, observed.contacts * grid


def _time_covered(index: ContactIndex, spells: PairSpells, count: int) -> Ints:
    """Return for each row the length of the union of its contacts, within its spells."""
    union, edges = Union(Spells), index.edges
    for met, rows in index.meeting(spells):
        times = np.maximum(edges.t[rows], met.begin), np.minimum(edges.last[rows], met.end)
        union.add(Spells(met.row, *times))
    covered, lengths = union.spells(), np.zeros(count, np.int64)
    np.add.at(lengths, covered.owner, covered.end - covered.begin)
    return lengths


def of_vertices(selection: Selection) -> Observed:
    """Return the contacts that each vertex has in the cliques, by its number."""
    spells, count = pair_spells(selection), selection.graph.outline.vertices
    index, totals = _totals(selection, count, _vertices(spells.u, spells.v))
    for side in (spells.u, spells.v):
        totals.add(index.spells(side, spells))
    return totals.observed()


def of_groups(selection: Selection, groups: GroupSums, members: Batch) -> Observed:
    _, totals = _totals(selection, len(groups), _vertices(members.members))
    words = words_of(np.arange(selection.graph.outline.vertices))
    index, union = RowIndex(groups.hashes), Union(Spells)
    for packed in selection.packed() if len(groups) else ():
        cliques, rows = index.matches(packed.hashes(words))
        union.add(Spells(int32s(rows), packed.start[cliques], packed.end[cliques]))
    totals.add_groups(union.spells(), members)
    return totals.observed()


def of_mixes(selection: Selection, sets: ValueSets, cells: Ints, bounds: Ints | None) -> Observed:
    """Return the contacts of each cell, which is the joint key of a bin and a mix."""
    index, totals = _totals(selection, len(cells))
    union = Union(PairSpells)
    for packed in selection.packed():
        batch = packed.batch()
        mix = sets.number(batch)
        for spells in index.spells_of(batch):
            union.add(merge(replace(spells, row=mix[spells.row])))
    spells = union.spells()
    bins = np.zeros(len(spells), np.int32)
    if bounds is not None:
        rows, bins, begin, end = split_at(bounds, spells.begin, spells.end)
        # A contact at the instant between two bins belongs to the later one.
        spells = replace(spells[rows], begin=begin, end=np.minimum(end, bounds[bins + 1] - 1))
    spells = replace(spells, row=int32s(np.searchsorted(cells, joint_key(bins, spells.row))))
    spells = spells[spells.begin <= spells.end]
    totals.add(spells.sorted_by(spells.row))
    return totals.observed()


def of_places(selection: Selection) -> tuple[Ints, Observed]:
    """Return how many cliques have a contact at each place, and those contacts, by its label."""
    spells, count = pair_spells(selection), len(selection.graph.unpaired.names)
    index, *_ = _index(selection, _vertices(spells.u, spells.v), placed=True)
    edges, cliques, gathering = index.edges, np.zeros(count, np.int64), Gathering(count)
    assert edges.place is not None
    for packed in selection.packed():
        np.add.at(cliques, places_of(index, packed.batch()).place, 1)
    met = np.zeros(len(edges), np.bool_)
    for asked, rows in index.meeting(index.spells(np.arange(len(spells)), spells)):
        times = np.maximum(edges.t[rows], asked.begin), np.minimum(edges.last[rows], asked.end)
        gathering.add(edges.place[rows], np.ones(len(rows), np.int64), *times)
        met[rows] = True
    contacts = np.bincount(edges.place[met], minlength=count)
    return cliques, replace(gathering.observed(), contacts=contacts)
