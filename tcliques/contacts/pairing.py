"""The pairing of sightings, stays, fixes and messages into contacts.

Each contact starts when the later of its two rows does. So rows in time order give contacts in
time order. `places.py` and `fixes.py` say which rows meet.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from tcliques.contacts.fixes import Grid
from tcliques.contacts.labels import Labels
from tcliques.contacts.places import Venues
from tcliques.contacts.presence import Presence, Room
from tcliques.core.edges import Edges
from tcliques.core.unpaired import Fixes, Sightings, Unpaired
from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import InReply, WithinRadius
from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.rows import MOST_TOGETHER, ONE_PLACE
from tcliques.tools.arrays import Ints, Mask, int32s, int64s

CONTACTS_AT_ONCE = 1 << 18


def _presence_for(outline: Outline) -> Presence:
    if isinstance(outline.pairing, WithinRadius):
        return Grid(outline.pairing, outline.together_steps)
    return Venues(outline.together_steps, stays=outline.lasting)


def no_contacts(outline: Outline, placed: bool) -> Edges:
    """Return no edges, with the columns that pairing gives, and their places if `placed`."""
    times, numbers = np.empty(0, np.int64), np.empty(0, np.int32)
    until = times if outline.lasting else None
    return Edges(times, numbers, numbers, until, place=numbers if placed else None)


class Pairing:
    """Pairs rows by a graph's rule. They must come in time order."""

    def __init__(self, outline: Outline) -> None:
        self._presence = _presence_for(outline)

    def contacts(self, rows: Unpaired, fresh: Mask | None = None) -> Iterator[tuple[Edges, Ints]]:
        """Yield contacts, with the later row of each. One of its two rows must be `fresh`.

        They are between labels, and have not yet been put in the order `u` < `v`.
        """
        fresh = np.ones(len(rows), np.bool_) if fresh is None else fresh
        pieces = self._compiled if self._presence.state else self._plainly
        for later, others, ends in pieces(rows, fresh):
            if len(later):
                until = ends.copy() if rows.lasting else None
                place = rows.place.take(later) if isinstance(rows, Sightings) else None
                t, vertex = rows.t.take(later), rows.vertex.take(later)
                yield Edges(t, vertex, others, until, place=place), later

    def _compiled(self, rows: Unpaired, fresh: Mask) -> Iterator[tuple[Ints, Ints, Ints]]:
        columns = (*self._presence.laid_out(rows), fresh)
        done = needed = 0
        while done < len(rows):
            room = Room(max(CONTACTS_AT_ONCE, needed))
            rest = [column[done:] for column in columns]
            taken, count = self._presence.pair_up(rest, len(rows) - done, room), room.filled
            yield room.rows[:count] + done, room.others[:count], room.ends[:count]
            done, needed = done + taken, room.needed

    def _plainly(self, rows: Unpaired, fresh: Mask) -> Iterator[tuple[Ints, Ints, Ints]]:
        found: list[tuple[int, int, int]] = []
        for row, met in enumerate(self._presence.met(rows, fresh)):
            found += ((row, other, end) for other, end in met)
            if len(found) >= CONTACTS_AT_ONCE or row == len(rows) - 1:
                later, others, ends = np.array(found, np.int64).reshape(-1, 3).T
                yield later, int32s(others), int64s(ends)
                found = []


def refuse_crowds(chunks: Iterable[Unpaired], outline: Outline, labels: Labels) -> None:
    """Refuse a crowd before pairing, which would make fifty million contacts before it knew."""
    if len(labels.numbers) <= MOST_TOGETHER or isinstance(outline.pairing, InReply):
        return
    presence = _presence_for(outline)
    for rows in chunks:
        row = presence.first_crowded(rows, MOST_TOGETHER)
        if row < len(rows):
            raise _crowd(rows, row, outline, labels)


def _crowd(rows: Unpaired, row: int, outline: Outline, labels: Labels) -> InputError:
    time = outline.axis.text(int(rows.t[row]))
    if isinstance(rows, Fixes):
        assert isinstance(outline.pairing, WithinRadius)
        return InputError(
            f"More than {MOST_TOGETHER:,} vertices are within `--radius {outline.pairing.radius}` "
            f"of {float(rows.x[row])}, {float(rows.y[row])} at {time}.",
            "Give a smaller `--radius`, or leave those fixes out with `--where`.",
        )
    assert isinstance(rows, Sightings)
    place = labels.names[int(rows.place[row])].as_py()
    remedy = f"Leave that place out with `--where {quoted(f'COLUMN!={place}')}`"
    if place == ONE_PLACE and (rows.place == rows.place[row]).all():
        remedy = "Give a column the role place"
    return InputError(
        f"More than {MOST_TOGETHER:,} vertices are together at the place {quoted(place)} "
        f"at {time}, and every two of them would have a contact.",
        f"{remedy}, or give a shorter `--together`.",
    )
