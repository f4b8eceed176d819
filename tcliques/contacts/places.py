"""Who is at which place, from sightings, stays or messages.

Two vertices that are seen at one place at most `together` apart have a contact at the later time.
Two stays give one from the later start to the earlier end, or just an instant if they do not
overlap. A message and its reply meet in the same way, at a place that is the pair of them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

import numpy as np

from tcliques.contacts.presence import Encounters, Room
from tcliques.core.unpaired import Messages, Sightings, Unpaired
from tcliques.tools.arrays import Ints, Mask, int32s, int64s
from tcliques.tools.kernels import State, kernel

# For each vertex at a place, and whether its rows are fresh: a heap of their ends.
Present = dict[tuple[int, bool], list[int]]


class Venues:
    """The `Presence` of vertices at places. It is for rows that last if they are `stays`."""

    def __init__(self, together: int, stays: bool) -> None:
        self._together, self._stays = together, stays
        self._present: dict[int, Present] = defaultdict(dict)
        loops = kernel("contacts.pairing")
        self.state = State(loops, "places") if loops else None

    def laid_out(self, rows: Unpaired) -> tuple[Ints, ...]:
        if isinstance(rows, Messages):
            place = int64s(np.minimum(*rows.vertices)) << 32 | np.maximum(*rows.vertices)
        else:
            assert isinstance(rows, Sightings)
            place = int64s(rows.place)
        return int64s(rows.t), int64s(rows.last), int32s(rows.vertex), place

    def pair_up(self, columns: Sequence[object], count: int, room: Room) -> int:
        assert self.state
        rule = self._together, self._stays
        output = len(room.rows), room.rows, room.others, room.ends, room.made
        return self.state("pair_up", *columns, count, *rule, *output)

    def first_crowded(self, rows: Unpaired, most: int) -> int:
        if self.state:
            return self.state(
                "first_crowded", *self.laid_out(rows), len(rows), self._together, most
            )
        crowds = (len(here) for *_, here in self._arrivals(rows, np.ones(len(rows), np.bool_)))
        return next((row for row, crowd in enumerate(crowds) if crowd > most), len(rows))

    def met(self, rows: Unpaired, fresh: Mask) -> Iterator[Encounters]:
        for t, until, vertex, new, here in self._arrivals(rows, fresh):
            yield [
                (other, last)
                for (other, its_new), its_ends in here.items()
                if other != vertex and (new or its_new)
                for last in {max(t, min(until, end)) for end in its_ends}
            ]

    def _arrivals(
        self, rows: Unpaired, fresh: Mask
    ) -> Iterator[tuple[int, int, int, bool, Present]]:
        """Yield each row's time, end, vertex and freshness, and all who are then at its place."""
        columns = (column.tolist() for column in (*self.laid_out(rows), fresh))
        for t, until, vertex, place, new in zip(*columns, strict=True):
            here = self._present[place]
            for who, ends in list(here.items()):
                while ends and t - ends[0] > self._together:
                    heappop(ends)
                if not ends:
                    del here[who]
            if not self._stays:
                here[vertex, new] = [until]
            elif until not in here.setdefault((vertex, new), []):
                heappush(here[vertex, new], until)
            yield t, until, vertex, new, here
