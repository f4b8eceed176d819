"""The time that the rows of a sum spent together, without the padding of Δ.

A row's intervals that share a whole window are joined into *meetings*. Each meeting is cut to the
range of time, and then to the row's own first and last contact in it.

Two intervals share a window just if they overlap once each has lost Δ at its start. So they are
joined in that form, as the times at which a window can end.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from tcliques.core.intervals import Intervals, merge
from tcliques.core.links import Links
from tcliques.core.packing import Packed
from tcliques.core.spells import Spells
from tcliques.graph.contact_index import ContactIndex, Indexer
from tcliques.graph.observed import Gathering, Observed
from tcliques.store.cliques.selection import Selection
from tcliques.tools.arrays import Ints, int32s, order_by

STRETCH_EDGES = 1 << 22
Cut = TypeVar("Cut", bound=Intervals)


@dataclass(frozen=True, eq=False)
class CliqueWindows:
    """The chosen cliques with their stored intervals, and the contacts of their range of time."""

    selection: Selection

    @staticmethod
    def of(selection: Selection) -> CliqueWindows:
        """`--observed` still chooses the cliques. Neither it nor `--clip` changes their times."""
        if selection.wanted.observed:
            ids = np.concatenate([np.empty(0, np.int64), *(p.ids for p in selection.packed())])
            selection = replace(selection, ids=ids)
        return CliqueWindows(selection.ranked(observed=False, clip=False))

    @property
    def delta(self) -> int:
        return self.selection.run.parameters.model.delta

    def packed(self) -> Iterator[Packed]:
        """Yield the cliques, each with the times at which one of its windows can end."""
        for packed in self.selection.packed():
            yield replace(packed, start=packed.start + self.delta)

    def cut(self, start: Ints, end: Ints) -> tuple[Ints, Ints]:
        """Cut intervals to the range. One that lies outside it then ends before it starts."""
        first, last = self.selection.criteria.range
        return np.maximum(start, first), np.minimum(end, last)

    def in_range(self, windows: Cut) -> Cut:
        """Give joined windows their Δ back, and cut them to the range."""
        return windows.at_times(*self.cut(windows.begin - self.delta, windows.end))

    @cached_property
    def extent(self) -> tuple[int, int]:
        first, last = self.selection.extent() or (0, -1)
        since, until = self.selection.criteria.range
        return max(first, since), min(last, until)

    @cached_property
    def among(self) -> Ints | None:
        """Return the only vertices whose contacts can matter, if the cliques have but a few."""
        selection = self.selection
        if not selection.criteria.sets and selection.ids is None:
            return None
        palettes = (np.unique(packed.palettes) for packed in selection.packed())
        return np.unique(np.concatenate([np.empty(0, np.int32), *palettes]))

    @cached_property
    def index(self) -> ContactIndex:
        return Indexer(self.selection.graph).between(*self.extent, self.among)

    def _stretches(self) -> Iterator[tuple[int, int, ContactIndex]]:
        """Yield the contacts a stretch of time at a time, so that a large store fits in memory."""
        graph, (since, last) = self.selection.graph, self.extent
        if graph.outline.time_after(since, STRETCH_EDGES) > last:
            yield since, last, self.index
            return
        while since <= last:
            until = min(last, graph.outline.time_after(since, STRETCH_EDGES) - 1)
            yield since, until, Indexer(graph).between(since, until, self.among)
            since = until + 1

    def spans(self, pairs: Links) -> Observed:
        """Return each interval's first and last contact. Its count says only if there is any."""
        gathering = Gathering(len(pairs))
        for since, until, index in self._stretches():
            part = pairs.at_times(np.maximum(pairs.begin, since), np.minimum(pairs.end, until))
            rows = np.flatnonzero(part.begin <= part.end)
            spells = index.spells(rows, part[rows])
            gathering.add(spells.row, *index.observed(spells))
        return gathering.observed()


def meeting_of(meetings: Spells, owner: Ints, times: Ints) -> Ints:
    """Return which of the sorted `meetings` holds each time. One of its owner's must."""
    order = order_by(np.append(meetings.owner, owner), np.append(meetings.begin, times))
    found = np.empty(len(order), np.int64)
    found[order] = np.cumsum(order < len(meetings)) - 1
    return found[len(meetings) :]


def together(owners: Ints, meeting: Ints, first: Ints, last: Ints) -> Spells:
    """Return the sorted spells of the `owners` of some meetings, given spans of their contacts."""
    gathering = Gathering(len(owners))
    gathering.add(meeting, np.ones(len(meeting), np.int64), first, last)
    spans = gathering.observed()
    return merge(Spells(int32s(owners), spans.first, spans.last)[spans.contacts > 0])
