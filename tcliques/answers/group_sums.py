"""Summing up stored cliques by their set of members, which is called a group."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tcliques.answers.time_together import CliqueWindows
from tcliques.core.batches import Batch
from tcliques.core.intervals import merge
from tcliques.core.packing import Packed, Sieve
from tcliques.core.set_hashes import words_of
from tcliques.core.spells import Coverage, Spells
from tcliques.graph.contact_index import Indexer
from tcliques.options.filters import Filter
from tcliques.search.ranking import Ranked, contenders, unlike_those_above, volume_key
from tcliques.store.cliques.selection import Selection
from tcliques.tools.arrays import Columns, Ints, group_starts


@dataclass(frozen=True, eq=False)
class GroupSums(Columns):
    """Sets of members, each with the id of its `first` clique and the two halves of its hash."""

    cliques: Ints
    duration: Ints
    start: Ints
    end: Ints
    size: Ints
    first: Ints
    key: Ints
    check: Ints

    @property
    def hashes(self) -> list[Ints]:
        return [self.key, self.check]

    @property
    def volume_key(self) -> Ints:
        return volume_key(self.duration, self.size)


def groups_of(windows: CliqueWindows, wanted: Filter) -> Iterator[GroupSums]:
    """Yield the groups in parts, less some that cannot be within the limit.

    Most groups occur once and need no merging, so a first pass finds the others. Two cliques of
    one group never share a window, so each is a meeting of its own.
    """
    selection = windows.selection
    words = words_of(np.arange(selection.graph.outline.vertices))
    seen = Sieve(selection.run.cliques)
    marks = (packed.half_hashes(words[0]) for packed in selection.packed())
    none = np.empty(0, np.int64)
    twice = np.concatenate([none, *(mark[seen.has(mark, add=True)] for mark in marks)])
    recurring = Sieve(8 * len(twice))
    recurring.has(twice, add=True)
    again = [GroupSums(*np.empty((8, 0), np.int64))]
    contacts, leaders = Indexer(selection.graph), none
    for packed in selection.packed():
        start, end = windows.cut(packed.start, packed.end)
        packed = replace(packed, start=start, end=end)
        hashes = packed.hashes(words)
        repeated = recurring.has(hashes[0])
        hopeful = np.ones(len(packed), np.bool_)
        if len(leaders) == wanted.limit and wanted.limit and not wanted.reverse:
            # Its contacts can only make a clique shorter, so the others need not be looked up.
            hopeful = _order_of_singles(_each(packed, hashes), wanted) <= leaders[-1]
        rows = np.flatnonzero(repeated | hopeful)
        each = _each(_spanned(packed.rows(rows), contacts), [half[rows] for half in hashes])
        again.append(each[repeated[rows]])
        singles = each[~repeated[rows] & (each.start <= each.end)]
        order = _order_of_singles(singles, wanted)
        best = contenders([~order if wanted.reverse else order], wanted.limit)
        if wanted.limit:
            leaders = np.sort(np.append(leaders, order[best]))[: wanted.limit]
        yield singles[best]
    yield _merged(GroupSums.join(again))


def _spanned(cliques: Packed, contacts: Indexer) -> Packed:
    """Cut each to its first and last contact. With none, it then ends before it starts."""
    inside = np.flatnonzero(cliques.start <= cliques.end)
    start, end = np.ones(len(cliques), np.int64), np.zeros(len(cliques), np.int64)
    if len(inside):
        batch = cliques.rows(inside).batch()
        first, last = contacts.of(batch).observed_spans(batch)
        met = first <= last
        start[inside[met]], end[inside[met]] = first[met], last[met]
    return replace(cliques, start=start, end=end)


def _each(cliques: Packed, hashes: list[Ints]) -> GroupSums:
    """Return each clique as a group of its own."""
    start, end, ones = cliques.start, cliques.end, np.ones(len(cliques), np.int64)
    return GroupSums(ones, end - start, start, end, cliques.size, cliques.ids, *hashes)


def _order_of_singles(groups: GroupSums, wanted: Filter) -> Ints:
    """Return the key of the order, for groups that have one clique each."""
    if wanted.sort == "volume":
        return groups.volume_key
    return -groups.size if wanted.sort == "size" else -groups.duration


def _merged(cliques: GroupSums) -> GroupSums:
    """Join the cliques of each group, and leave out the groups that have no contact."""
    if not len(cliques):
        return cliques
    cliques = cliques.sorted_by(cliques.key)
    starts = group_starts(*cliques.hashes)
    if (starts != group_starts(cliques.key)).any():  # too rare to sort by both halves at once
        cliques = cliques.sorted_by(*cliques.hashes)
        starts = group_starts(*cliques.hashes)
    group, firsts = np.cumsum(starts, dtype=np.int32), np.flatnonzero(starts)
    spells = merge(Spells(group, cliques.start, cliques.end)[cliques.start <= cliques.end])
    groups = replace(
        cliques[firsts],
        cliques=np.diff(firsts, append=len(cliques)),
        first=np.minimum.reduceat(cliques.first, firsts),
    )[spells.owner[spells.firsts()] - 1]
    covered = Coverage.of(spells)
    return replace(groups, duration=covered.duration, start=covered.start, end=covered.end)


def distinct_groups(selection: Selection, groups: GroupSums, wanted: Filter) -> GroupSums:
    rows, ranker = unlike_those_above(
        wanted, lambda rows: members_of(selection, groups[rows]), np.arange(len(groups))
    )
    selection.remark_on(ranker)
    return groups[rows]


def members_of(selection: Selection, groups: GroupSums) -> Batch:
    """Return the first clique of each group."""
    ids = groups.first
    wanted = np.sort(np.append(ids, selection.run.next_id))
    parts = (
        packed.rows(np.flatnonzero(wanted[np.searchsorted(wanted, packed.ids)] == packed.ids))
        for packed in (selection.among(ids) if len(ids) < 1000 else selection).packed()
    )
    found = Ranked.join([Ranked(part.ids, part.batch()) for part in parts])
    order = np.argsort(found.ids)
    return found.batch.take(order[np.searchsorted(found.ids[order], ids)])
