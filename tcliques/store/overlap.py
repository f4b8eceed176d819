"""Weighted rows that a store has already. Weights add up, so taking one twice changes the result.

An input, or a part of one, whose fingerprint the store knows is passed over. Otherwise rows that
repeat a stretch of time are refused, and rows that merely coincide are a doubt.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from tcliques.contacts.account import Account
from tcliques.contacts.remembered import doubts_of
from tcliques.core.edges import Edges
from tcliques.notices.errors import StoreError
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer
from tcliques.reading.doubts import Doubt, Doubts
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.arrays import Mask, numbered, order_by
from tcliques.tools.digests import digest, row_digests


def held_once_each(graph: StoredGraph, edges: Edges) -> Mask:
    """Mark the edges that are stored. A stored row answers for only one of several alike."""
    stored = graph.between(int(edges.t.min()), int(edges.t.max()) + 1)
    kinds, examples = numbered(*Edges.join([edges, stored]).keys())
    kinds, copies = kinds[: len(edges)], np.bincount(kinds[len(edges) :], minlength=len(examples))
    order = order_by(kinds)
    kinds = kinds[order]
    held = np.empty(len(edges), np.bool_)
    held[order] = np.arange(len(edges)) - np.searchsorted(kinds, kinds) < copies[kinds]
    return held


def repeats_input(graph: StoredGraph, chunks: Iterable[Edges], doubts: Doubts) -> bool:
    """Say whether the rows of this input that the store has are to be passed over."""
    fingerprint = rows = new = 0
    first = last = 0  # the times of the held rows
    new_before = new_among = 0
    restores = True  # whether the rows that are new may all have been removed
    for chunk in filter(len, chunks):
        held = held_once_each(graph, chunk)
        if held.any():
            times, others = chunk.t[held], chunk.t[~held]
            if not rows:
                first, new_before = int(times[0]), new + int((others <= times[0]).sum())
            last = int(times[-1])
            new_among = new + int((others < last).sum()) - new_before
            fingerprint, rows = digest(chunk[held].columns, fingerprint), rows + len(times)
        new += int((~held).sum())
        restores &= bool(graph.origins.may_be_removed(chunk.t[~held]).all())
    if not rows:
        return False
    if fingerprint in graph.origins.known or (first < last and not new) or (new and restores):
        return True
    if first < last and new_among <= 0:
        raise _overlapping(graph, first, last)
    doubts.stop_at(_coinciding(graph, rows, first))
    return False


def _overlapping(graph: StoredGraph, first: int, last: int) -> StoreError:
    text = graph.outline.axis.text
    return StoreError(
        f"{graph.database.path} already has the input's rows from {text(first)} to {text(last)}, "
        "and their weights would count twice. Nothing was added.",
        "Leave those rows out, or load all the edges again with `--replace`.",
    )


def _coinciding(graph: StoredGraph, rows: int, time: int) -> Doubt:
    return Doubt(
        "repeated-weights",
        f"the store already has {counted(rows, 'row')} just like this input's, the first at "
        f"{graph.outline.axis.text(time)}, and their weights would count twice",
        "Leave those rows out.",
    )


class StreamOverlap:
    """A check that holds back each run of rows that a store had before the stream, to its end."""

    def __init__(self, graph: StoredGraph, account: Account, observer: Observer) -> None:
        self._graph, self._account, self._observer = graph, account, observer
        self._known = np.array(sorted(graph.origins.known), np.uint64)
        self._before = graph.mark()
        self._run: list[Edges] = []  # less the known inputs that it starts with
        # These are the fingerprints of the whole run, and of `_run`.
        self._sums: NDArray[np.uint64] = np.zeros(2, np.uint64)
        self._added = False

    def mark_anew(self) -> None:
        """Take a new mark, as a removal may have moved the rows."""
        self._before = self._graph.mark()._replace(latest=self._before.latest)

    def unseen(self, edges: Edges) -> Edges:
        held = self._graph.holds(edges, self._before)
        parts, changes = [edges[:0]], (np.flatnonzero(np.diff(held)) + 1).tolist()
        for start, stop in (
            zip([0, *changes], [*changes, len(edges)], strict=True) if len(edges) else ()
        ):
            if held[start]:
                self._extend(edges[start:stop])
            else:
                parts += [*self._end_run(), edges[start:stop]]
                self._added = True
        return Edges.join(parts)

    @property
    def waiting(self) -> Edges | None:
        return Edges.join(self._run) if self._run else None

    def rest(self) -> list[Edges]:
        """Return the rows that were held back and are to be stored, at the end of the stream."""
        return [] if self._is_a_replay() else self._end_run()

    def _extend(self, edges: Edges) -> None:
        while len(edges):
            sums = self._sums[:, None] + np.cumsum(row_digests(edges.columns), dtype=np.uint64)
            found = np.flatnonzero(np.isin(sums, self._known, kind="sort").any(axis=0))
            stop = int(found[-1]) + 1 if len(found) else len(edges)
            self._sums = sums[:, stop - 1].copy()
            self._run.append(edges[:stop])
            if len(found):
                self._run, self._sums[1] = [], 0
            edges = edges[stop:]
        if self._is_a_replay():  # it will never be added, so its first and last time are enough
            run = Edges.join(self._run)
            self._run = [run[np.array([run.t.argmin(), run.t.argmax()])]]

    def _times(self) -> tuple[int, int]:
        times = Edges.join(self._run).t
        return int(times.min()), int(times.max())

    def _is_a_replay(self) -> bool:
        return bool(self._run) and not self._added and len(set(self._times())) == 2

    def _end_run(self) -> list[Edges]:
        if self._is_a_replay():
            raise _overlapping(self._graph, *self._times())
        if self._run:
            self._doubt_the_run()
        run, self._run, self._sums = self._run, [], np.zeros(2, np.uint64)
        return run

    def _doubt_the_run(self) -> None:
        doubts, rows = doubts_of(self._graph.outline), sum(map(len, self._run))
        doubt = _coinciding(self._graph, rows, self._times()[0])
        if not self._added:
            doubts.stop_at(doubt)
        elif doubts.heeds(doubt.word):
            self._observer.warning(f"Skipped as bad: {doubt.cause}. {doubt.advice}")
            self._account.disown(rows)
            self._run = []
