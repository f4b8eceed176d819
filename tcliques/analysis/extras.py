"""The columns that --attribute and --contacts add to a list of cliques."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np
import pyarrow as pa

from tcliques.core.arrays import Ints, order_by
from tcliques.core.batches import Batch, Page, member_pairs
from tcliques.core.edges import Edges
from tcliques.search.criteria import ANY, Criteria, attribute_column, attribute_values


class Extras:
    def __init__(self, criteria: Criteria) -> None:
        self._graph, self._wanted = criteria.graph, criteria.wanted
        name = self._wanted.attribute
        self._values = None if name is None else attribute_values(self._graph, name)

    def add(self, page: Page) -> Page:
        extras = {}
        if self._values is not None:
            values = page.namer.values(page.batch.offsets, page.batch.members, self._values)
            extras[attribute_column(str(self._wanted.attribute))] = values
        if self._wanted.contacts:
            first, last, count = self._contacts(page.batch)
            for name, times in (("first_contact", first), ("last_contact", last)):
                known = [time if n else None for time, n in zip(times.tolist(), count, strict=True)]
                extras[name] = page.axis.column(times if count.all() else known)
            extras["contacts"] = pa.array(count)
        return replace(page, extras=extras) if extras else page

    def _contacts(self, batch: Batch) -> tuple[Ints, Ints, Ints]:
        """Return the first instant, the last and the number of each clique's contacts.

        Those are the contacts among its members and within its interval.
        """
        first, last = np.full(batch.count, ANY), np.full(batch.count, -ANY)
        count = np.zeros(batch.count, np.int64)
        if not batch.count:
            return first, last, count
        edges = self._graph.between(int(batch.start.min()), int(batch.end.max()) + 1, ongoing=True)
        edges = edges[np.isin(edges.u, batch.members) & np.isin(edges.v, batch.members)]
        if not len(edges):
            return first, last, count
        index = _ByPair(edges)
        for rows, u, v in member_pairs(batch.offsets, batch.members):
            start, end = batch.start[rows], batch.end[rows]
            earliest, latest, found = index.within(u, v, start, end)
            met = found > 0
            np.add.at(count, rows, found)
            np.minimum.at(first, rows[met], np.maximum(earliest, start)[met])
            np.maximum.at(last, rows[met], np.minimum(latest, end)[met])
        return first, last, count


class _ByPair:
    """An index of contacts. Pairs and times are ranked, so that one sorted column can hold both."""

    def __init__(self, edges: Edges) -> None:
        edges = edges[order_by(edges.u, edges.v, edges.t)]
        self._pairs, pair = np.unique(edges.u.astype(np.int64) << 32 | edges.v, return_inverse=True)
        self._times = np.unique(np.append(edges.t, edges.last))
        self._width, self._t = len(self._times) + 1, edges.t
        self._starts, ends = (self._key(pair, times, "left") for times in (edges.t, edges.last))
        self._ends, self._reach = np.sort(ends), np.maximum.accumulate(ends)

    def _key(self, pair: Ints, times: Ints, side: Literal["left", "right"]) -> Ints:
        return pair * self._width + np.searchsorted(self._times, times, side)

    def within(self, u: Ints, v: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the first start, last end and number of the contacts that meet each interval."""
        keys = u.astype(np.int64) << 32 | v
        pair = np.searchsorted(self._pairs, keys).clip(max=len(self._pairs) - 1)
        since = self._key(pair, start, "left")
        begun = np.searchsorted(self._starts, self._key(pair, end, "right"))
        count = (begun - np.searchsorted(self._ends, since)) * (self._pairs[pair] == keys)
        first = self._t.take(np.searchsorted(self._reach, since), mode="clip")
        return first, self._times.take(self._reach[begun - 1] % self._width), count
