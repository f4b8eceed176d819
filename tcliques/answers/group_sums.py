"""Summing up stored cliques by their set of members, which is called a group."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tcliques.core.batches import Batch
from tcliques.core.intervals import merge
from tcliques.core.packing import Sieve
from tcliques.core.set_hashes import words_of
from tcliques.core.spells import Coverage, Spells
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


def groups_of(selection: Selection) -> Iterator[GroupSums]:
    """Yield the groups in parts, less some that cannot be within the limit.

    Most groups occur once and need no merging, so a first pass finds the others.
    """
    words, wanted = words_of(np.arange(selection.graph.outline.vertices)), selection.wanted
    seen = Sieve(selection.run.cliques)
    marks = (packed.half_hashes(words[0]) for packed in selection.packed())
    none = np.empty(0, np.int64)
    twice = np.concatenate([none, *(mark[seen.has(mark, add=True)] for mark in marks)])
    recurring = Sieve(8 * len(twice))
    recurring.has(twice, add=True)
    again = [GroupSums(*np.empty((8, 0), np.int64))]
    for packed in selection.packed():
        key, check = packed.hashes(words)
        each = GroupSums(
            cliques=np.ones(len(packed), np.int64),
            duration=packed.end - packed.start,
            start=packed.start,
            end=packed.end,
            size=packed.size,
            first=packed.ids,
            key=key,
            check=check,
        )
        repeated = recurring.has(key)
        again.append(each[repeated])
        rows = np.flatnonzero(~repeated)
        order = _order_of_singles(each, wanted).take(rows)
        yield each[rows[contenders([~order if wanted.reverse else order], wanted.limit)]]
    yield _merged(GroupSums.join(again))


def _order_of_singles(groups: GroupSums, wanted: Filter) -> Ints:
    """Return the key of the order, for groups that have one clique each."""
    if wanted.sort == "volume":
        return groups.volume_key
    return -groups.size if wanted.sort == "size" else -groups.duration


def _merged(cliques: GroupSums) -> GroupSums:
    """Join the cliques of each group."""
    if not len(cliques):
        return cliques
    cliques = cliques.sorted_by(cliques.key)
    starts = group_starts(*cliques.hashes)
    if (starts != group_starts(cliques.key)).any():  # too rare to sort by both halves at once
        cliques = cliques.sorted_by(*cliques.hashes)
        starts = group_starts(*cliques.hashes)
    group, firsts = np.cumsum(starts, dtype=np.int32), np.flatnonzero(starts)
    covered = Coverage.of(merge(Spells(group, cliques.start, cliques.end)))
    return replace(
        cliques[firsts],
        cliques=np.diff(firsts, append=len(cliques)),
        duration=covered.duration,
        start=covered.start,
        end=covered.end,
        first=np.minimum.reduceat(cliques.first, firsts),
    )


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
