"""Finding the rows that support contacts. A row does if it gives one, alone or with another row."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np

from tcliques.contacts.fixes import Grid
from tcliques.core.edges import Edges
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Fixes, Messages, Sightings, Unpaired
from tcliques.graph.outline import Graph
from tcliques.graph.pairing_rule import WithinRadius
from tcliques.tools.arrays import (
    Columns,
    Ints,
    Mask,
    group_starts,
    in_runs,
    joint_key,
    numbered,
    ranges,
)

_AT_ONCE = 1 << 20  # pairs of rows


@dataclass(frozen=True, eq=False)
class Ties(Columns):
    """Pairs of numbers, each of which ties an `owner`, such as a contact, to an `item`."""

    owner: Ints
    item: Ints

    @staticmethod
    def gathered(parts: Iterator[Ties]) -> Ties:
        """Return the different ties of all the parts, in order."""
        none = np.empty(0, np.int64)
        return Ties.join([Ties(none, none), *(part.distinct() for part in parts)]).distinct()

    def distinct(self) -> Ties:
        return self[numbered(self.owner, self.item)[1]] if len(self) else self

    def followed_by(self, onward: Ties) -> Ties:
        """Tie each owner to the items of its items. `onward` must be in order of owner."""
        low, high = (np.searchsorted(onward.owner, self.item, side) for side in ("left", "right"))
        rows, places = ranges(low, high - low)
        return Ties(self.owner[rows], onward.item[places])


def supporting(graph: Graph, contacts: Edges) -> tuple[Timed, Ties]:
    """Return some of the graph's rows, and those that support each contact, in order of contact.

    Contacts that have a place are supported only by the rows at that place.
    """
    outline, each = graph.outline, np.arange(len(contacts))
    if outline.pairing is None or not len(contacts):
        return contacts, Ties(each, each)
    labels, together = graph.unpaired.labels_of_vertices(), outline.together_steps
    sides = labels[contacts.u], labels[contacts.v]
    first, last = int(contacts.t.min()) - together, int(contacts.t.max())
    rows = graph.unpaired.within(first, last, np.union1d(*sides).astype(np.int32))
    by_vertex, by_venue = _Tracks(rows, rows.vertex), _Tracks(rows, _venues(rows, rows.vertex))

    def ties(later_side: Ints, earlier_side: Ints) -> Iterator[Ties]:
        for contact, later in by_vertex.starting(later_side, contacts.t):
            fits = _fits(rows[later], contacts[contact], earlier_side[contact])
            contact, later = contact[fits], later[fits]
            venues, t = _venues(rows[later], earlier_side[contact], reply=True), contacts.t[contact]
            for asked, earlier in by_venue.meeting(venues, t - together, t):
                pair = rows[later[asked]], rows[earlier]
                made = _make(*pair, contacts[contact[asked]], graph)
                yield Ties(contact[asked][made], later[asked][made])
                yield Ties(contact[asked][made], earlier[made])

    return rows, Ties.gathered(chain(ties(*sides), ties(*sides[::-1])))


def _venues(rows: Unpaired, vertex: Ints, reply: bool = False) -> Ints:
    """Return a key for a vertex at each row's place, or for its messages to the row's other end."""
    if isinstance(rows, Messages):
        return joint_key(vertex, rows.vertex if reply else rows.recipient)
    return joint_key(vertex, rows.place) if isinstance(rows, Sightings) else vertex


def _fits(later: Unpaired, contacts: Edges, other: Ints) -> Mask:
    """Mark the rows that go to the other vertex of their contact, or are at its place."""
    fits = np.ones(len(later), np.bool_)
    if isinstance(later, Messages):
        fits = later.recipient == other
    elif isinstance(later, Sightings) and contacts.place is not None:
        fits = later.place == contacts.place
    return fits


def _make(later: Unpaired, earlier: Unpaired, contacts: Edges, graph: Graph) -> Mask:
    """Mark the pairs of rows that give their contacts, of those that are close enough in time."""
    rule = graph.outline.pairing
    if isinstance(rule, WithinRadius):
        assert isinstance(later, Fixes) and isinstance(earlier, Fixes)
        return Grid(rule, 0).are_near(later, earlier)
    ends: Mask = np.maximum(contacts.t, np.minimum(later.last, earlier.last)) == contacts.last
    return ends


class _Tracks:
    """Rows by a key and then by time. Both are ranked, so that one sorted column can hold them."""

    def __init__(self, rows: Unpaired, keys: Ints) -> None:
        self._order, self._last = np.lexsort([rows.t, keys]), rows.last
        keys = keys[self._order]
        self._keys, self._times = keys[group_starts(keys)], np.union1d(rows.t, rows.last)
        self._starts = self._ranked(keys, rows.t[self._order], "left")
        self._reach = np.maximum.accumulate(self._ranked(keys, rows.last[self._order], "left"))

    def _ranked(self, keys: Ints, times: Ints, side: Literal["left", "right"]) -> Ints:
        ranks = np.searchsorted(self._times, times, side)
        return joint_key(np.searchsorted(self._keys, keys), ranks)

    def starting(self, keys: Ints, times: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Yield in parts the place of each key, and the rows that have it and start at its time."""
        return self._between(
            keys, np.searchsorted(self._starts, self._ranked(keys, times, "left")), times
        )

    def meeting(self, keys: Ints, first: Ints, last: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Yield the same for the rows that meet a time."""
        low = np.searchsorted(self._reach, self._ranked(keys, first, "left"))
        for asked, rows in self._between(keys, low, last):
            lasts = self._last[rows] >= first[asked]
            yield asked[lasts], rows[lasts]

    def _between(self, keys: Ints, low: Ints, last: Ints) -> Iterator[tuple[Ints, Ints]]:
        high = np.searchsorted(self._starts, self._ranked(keys, last, "right"))
        counts = np.where(
            self._keys.take(np.searchsorted(self._keys, keys), mode="clip") == keys, high - low, 0
        ).clip(0)
        for part in in_runs(counts, _AT_ONCE):
            asked, places = ranges(low[part], counts[part])
            yield part[asked], self._order[places]
