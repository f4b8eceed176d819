"""Putting rows in order, dropping near repeats and stopping at a limit.

Every listing is ranked here, whether its cliques come from a search, a store or a summary.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tcliques.core.batches import Batch
from tcliques.core.choices import Sort
from tcliques.core.packing import Packed
from tcliques.core.set_hashes import set_hashes
from tcliques.options.filters import Filter
from tcliques.search.distinct import Distinct
from tcliques.tools.arrays import Ints, Mask, order_by

SPARE_GROUPS = 3
FIRST_ROWS, MOST_BYTES, ROUGH_ROWS = 15_000, 2_500_000, 500


class Ranked(NamedTuple):
    """Cliques with their ids."""

    ids: Ints
    batch: Batch

    def take(self, rows: Ints) -> Ranked:
        if len(rows) == len(self.ids) and (rows[1:] > rows[:-1]).all():
            return self
        return Ranked(self.ids[rows], self.batch.take(rows))

    @staticmethod
    def join(parts: Sequence[Ranked]) -> Ranked:
        if not parts:
            return Ranked(np.empty(0, np.int64), Batch())
        ids, batches = zip(*parts, strict=True)
        return Ranked(np.concatenate(ids), Batch.join(batches))


def volume_key(duration: Ints, size: Ints) -> Ints:
    """Return a key by which the largest product of duration and pairs comes first."""
    # A volume can pass 64 bits, so it is a float, as in SQL. Its bits are in the same order.
    pairs = size.astype(np.int64) * (size - 1) // 2
    bits: Ints = (duration.astype(np.float64) * pairs).view(np.int64)
    return -bits


def sort_key(sort: Sort, ids: Ints, start: Ints, end: Ints, size: Ints) -> Ints:
    """Return a key for each clique, by which the least comes first."""
    if sort == "volume":
        return volume_key(end - start, size)
    if sort in ("size", "duration"):
        return -size if sort == "size" else start - end
    return {"id": ids, "start": start, "end": end}[sort]


def first_rows(
    keys: Sequence[Ints],
    limit: int | None,
    reverse: bool = False,
    ties: Callable[[Ints], Sequence[Ints]] = lambda rows: (),
) -> Ints:
    """Return the first `limit` rows in rising order of `keys`, or in `reverse`.

    `ties` gives further keys for some rows, which always rise. Only the contenders are asked for.

    >>> first_rows([np.array([5, 1, 5, 9])], 2, ties=lambda rows: [-rows]).tolist()
    [1, 2]
    """
    keys = [~key for key in keys] if reverse else keys
    rows = contenders(keys, limit)
    return rows[order_by(*(key[rows] for key in keys), *ties(rows))][:limit]


def contenders(keys: Sequence[Ints], limit: int | None) -> Ints:
    """Return the first `limit` rows and any that tie with them, in no order, without a sort."""
    key = keys[0]
    if limit == 0:
        return np.arange(0)
    if limit is None or len(key) <= limit:
        return np.arange(len(key))
    bound = key.min()
    if np.count_nonzero(key == bound) < limit:  # a partition is slow among many that are equal
        bound = np.partition(key, limit - 1)[limit - 1]
    ahead, level = np.flatnonzero(key < bound), np.flatnonzero(key == bound)
    if keys[1:]:
        level = level[contenders([other[level] for other in keys[1:]], limit - len(ahead))]
    return np.concatenate([ahead, level])


class Ranker:
    """A ranker applies the order, --distinct and the limit of a filter to cliques that stream past.

    It works in rounds. A round is offered cliques in any order, and `take` ends it. The next round
    may offer cliques that rank lower or, with --distinct, all of them again.

    Ties go by id. A search that prunes has no steady ids, so with `by_members` ties go by the end
    and then by the members.
    """

    def __init__(self, wanted: Filter, by_members: bool = False) -> None:
        self._sort, self._reverse, self._by_members = wanted.order, wanted.reverse, by_members
        self._limit, self._taken = wanted.limit, 0
        self._kept = Distinct() if wanted.distinct else None
        self.begin()

    @property
    def full(self) -> bool:
        """Say whether the limit has been reached."""
        return self._taken == self._limit

    def begin(self, room: int | None = None) -> None:
        """Start a round afresh. With --distinct it holds the first `room` cliques, or else all."""
        left = None if self._limit is None else self._limit - self._taken
        self._room = self._due = room if self._kept else left
        self._parts: list[Ranked] = []
        self._held = 0
        # Once the round is full, these are the first two keys of its last clique.
        self.last: tuple[int, int] | None = None

    def offer(self, cliques: Ranked, among: Mask | None = None) -> None:
        """Hold those of the cliques that may be wanted. `among` marks the only ones that count."""
        marks = np.ones(len(cliques.ids), np.bool_) if among is None else among
        if self._kept and self._taken:
            marks = marks & self._kept.uncovered(cliques.batch)
        self._hold(cliques, marks)

    def offer_packed(self, packed: Packed) -> None:
        """Do as `offer` does, and unpack only the cliques that are no near repeats."""
        if self._kept and self._taken:
            packed = packed.rows(np.flatnonzero(self._kept.uncovered_packed(packed)))
        self._hold(Ranked(packed.ids, packed.batch()), np.ones(len(packed), np.bool_))

    def _hold(self, cliques: Ranked, marks: Mask) -> None:
        key, tie = self._keys(cliques)
        if self.last:
            marks = marks & ((key < self.last[0]) | (key == self.last[0]) & (tie <= self.last[1]))
        rows = np.flatnonzero(marks)
        if self._room is not None:
            rows = rows[contenders([key[rows], tie[rows]], self._room)]
        if len(rows):
            self._parts.append(cliques.take(rows))
            self._held += len(rows)
            if self._due is not None and self._held >= self._due:
                self._settle()

    def leading(self) -> Ranked:
        """Return the cliques that this round holds, in order, near repeats included."""
        held = Ranked.join(self._parts)
        further = [~key if self._reverse else key for key in self._further_keys(held.batch)]
        rows = first_rows(
            self._keys(held), self._capacity, ties=lambda rows: [key[rows] for key in further]
        )
        self._parts = [held.take(rows)]
        self._held = len(self._parts[0].ids)
        return self._parts[0]

    def take(self) -> Ranked:
        """End the round, and return its cliques that are wanted, in order."""
        rows = self.leading()
        if self._kept:
            rows = rows.take(np.flatnonzero(self._kept.keep(rows.batch, self._limit)))
        self._taken += len(rows.ids)
        self.begin()
        return rows

    def remarks(self, names: pa.Array) -> Iterable[str]:
        """After the last round, say which members --distinct has hidden."""
        return self._kept.remarks(names) if self._kept else ()

    @property
    def _capacity(self) -> int | None:
        return self._room

    def _settle(self) -> None:
        held = self.leading()
        if self._held and self._held == self._room:
            self._bar_below(held, self._held - 1)
        # A search prunes by `last`, so a short list is kept up to date.
        self._due = self._held + 1 if self._held < 1000 else 2 * self._held

    def _bar_below(self, held: Ranked, row: int) -> None:
        key, tie = self._keys(held)
        self.last = int(key[row]), int(tie[row])

    def _keys(self, cliques: Ranked) -> list[Ints]:
        ids, batch = cliques
        key = sort_key(self._sort, ids, batch.start, batch.end, np.diff(batch.offsets))
        keys = [key, batch.end if self._by_members else ids]
        return [~key for key in keys] if self._reverse else keys

    def _further_keys(self, batch: Batch) -> list[Ints]:
        """Return keys to break ties. The first two members lead, as they mostly do for ids."""
        if not self._by_members:
            return []
        firsts = batch.offsets[:-1]
        seconds = np.minimum(firsts + 1, batch.offsets[1:] - 1)
        return [
            batch.members[firsts],
            batch.members[seconds],
            batch.start,
            *set_hashes(batch.offsets, batch.members),
        ]


def unlike_those_above(
    wanted: Filter, sets: Callable[[Ints], Batch], order: Ints
) -> tuple[Ints, Ranker]:
    """Go down an `order` of sets as far as the limit, and drop near repeats, whatever their times.

    `sets` gives the members of some rows. The ranker can say who was hidden.
    """
    ranker = Ranker(Filter(distinct=True, sort="id", limit=wanted.limit))
    kept, first = [order[:0]], 0
    while first < len(order) and not ranker.full:
        places = np.arange(first, first := min(8 * first + 900, len(order)))
        instant = np.zeros(len(places), np.int64)  # at which they all overlap
        ranker.offer(Ranked(places, replace(sets(order[places]), start=instant, end=instant)))
        kept.append(order[ranker.take().ids])
    return np.concatenate(kept), ranker


class OnePassRanker(Ranker):
    """A ranker that finds the first few distinct cliques in a single round, in bounded memory.

    It holds every clique that ranks above a group a little after the last that is wanted. There
    are groups to spare because a later clique can cover several at once. If too many cliques rank
    that high, it looks only at the best of each batch from then on, and is no longer `sure`.
    """

    _capacity = None

    def __init__(self, wanted: Filter) -> None:
        super().__init__(wanted)
        self._groups, self._due, self.sure = (wanted.limit or 0) + SPARE_GROUPS, FIRST_ROWS, True

    def least_size(self, duration: int) -> int:
        """Return a size below which no clique of at most this duration can be held, by volume."""
        if not (self.last and self._sort == "volume" and duration):
            return 0
        pairs = np.int64(-self.last[0]).view(np.float64) / duration
        return int(np.sqrt(2 * pairs))

    def take(self) -> Ranked:
        barred, rows = self.last is not None, super().take()
        self.sure &= self.full or not barred
        return rows

    def _settle(self) -> None:
        held = self.leading()
        groups = np.flatnonzero(Distinct().keep(held.batch, self._groups))
        kept = held
        if len(groups) == self._groups:
            self._bar_below(held, int(groups[-1]))
            kept = held.take(np.arange(groups[-1] + 1))
        if kept.batch.nbytes > MOST_BYTES:
            kept, self._room, self.sure = held.take(groups), ROUGH_ROWS, False
        self._parts, self._held = [kept], len(kept.ids)
        self._due = max(FIRST_ROWS, 2 * self._held)
