"""The shuffle that swaps the vertices of the visits to each place.

A *visit* is a stay, or a vertex's sightings at one place with gaps of at most --together. Two
visits *clash* if they are at one place and at most that far apart, or overlap at different places.
A visit that clashes with another of its own vertex is *fixed*. The other visits of one place and
block are a cell of a walk, as walks.py has it. A step swaps the vertices of two visits, unless a
vertex would then have clashing visits.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tcliques.analysis.chance.draws import Draw
from tcliques.analysis.chance.shuffles import varies
from tcliques.analysis.chance.walks import WalkCells
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Sightings
from tcliques.tools.arrays import (
    Columns,
    Ints,
    Mask,
    group_ends,
    group_starts,
    int32s,
    int64s,
    numbered,
    order_by,
)
from tcliques.tools.kernels import kernel

ALL_FIXED = "every visit overlaps or touches another of its own vertex"
_KERNEL = "analysis.chance.visits"
_PADDING = np.full(8, -1, np.int32)  # the kernel reads eight vertices at a time


@dataclass(frozen=True, eq=False)
class _VisitRows(Columns):
    begin: Ints
    end: Ints
    place: Ints
    vertex: Ints
    block: Ints


class Visits:
    """The visits lie in *bands* of similar length, each in order of time.

    So those that can clash with one are in a short range of each band, even if a few are very long.
    """

    def __init__(self, rows: Sightings, blocks: Ints, together: int, seed: int) -> None:
        visits, visit_of = _visits_of(rows, blocks, together)
        lengths = visits.end - visits.begin
        usual = 2 * (int(np.median(lengths)) + together + 1)
        band = np.searchsorted([float(usual * 16**power) for power in range(1, 16)], lengths)
        order = order_by(band, visits.begin)
        self._rows, self._visit_of = rows, np.argsort(order)[visit_of]
        self._visits, self._together = visits[order], together
        self._near = _near(self._visits, band[order], together)
        who = np.append(int32s(self._visits.vertex), _PADDING)
        movable = np.flatnonzero(~self._fixed(who))
        cell, _ = numbered(self._visits.place[movable], self._visits.block[movable])
        self._cells = WalkCells.of(movable, cell)
        self.futile = ""
        if not len(movable):
            self.futile = ALL_FIXED
        elif not varies(np.sort(cell), who[self._cells.members]).any():
            self.futile = "no place has visits of two vertices in one block"
        self._hub = self._walked(who, Draw(seed, -1), self._cells.backwards())

    def copy(self, draw: Draw) -> Timed:
        who = self._walked(self._hub, draw, self._cells)
        return self._rows.with_vertices([who.take(self._visit_of)])

    @property
    def _laid_out(self) -> tuple[object, ...]:
        visits = self._visits
        columns = int64s(visits.begin), int64s(visits.end), int32s(visits.place)
        return *columns, self._together, self._near, self._near.shape[1]

    def _fixed(self, who: Ints) -> Mask:
        count = len(self._visits)
        if loops := kernel(_KERNEL):
            loops("mark_fixed", *self._laid_out, who, count, fixed := np.empty(count, np.bool_))
            return fixed
        return np.array([self._is_busy(who, who[visit], visit, visit) for visit in range(count)])

    def _walked(self, start: Ints, draw: Draw, cells: WalkCells) -> Ints:
        """Return the vertex of each visit after a walk through these cells."""
        who = start.copy()
        if loops := kernel(_KERNEL):
            loops("walk", *self._laid_out, who, *cells.for_kernel(draw))
            return who
        for one, other in cells.steps(draw):
            first, second = who[one], who[other]
            if not (
                self._is_busy(who, first, other, one) or self._is_busy(who, second, one, other)
            ):
                who[one], who[other] = second, first
        return who

    def _is_busy(self, who: Ints, vertex: int, visit: int, except_for: int) -> bool:
        """Say whether the vertex has a visit that clashes with this one, but for one."""
        begin, end, place = self._visits.begin, self._visits.end, self._visits.place
        for first, stop in self._near[visit].tolist():
            for other in (first + np.flatnonzero(who[first:stop] == vertex)).tolist():
                gap = max(begin[visit], begin[other]) - min(end[visit], end[other])
                allowed = self._together if place[visit] == place[other] else 0
                if other != except_for and gap <= allowed:
                    return True
        return False


def _visits_of(rows: Sightings, blocks: Ints, together: int) -> tuple[_VisitRows, Ints]:
    """Return the visits, and the visit of each row."""
    order = order_by(rows.place, rows.vertex)
    in_order, starts = rows[order], np.ones(len(rows), np.bool_)
    if not rows.lasting:
        starts = group_starts(in_order.place, in_order.vertex)
        starts[1:] |= np.diff(in_order.t) > together
    visit_of = np.empty(len(rows), np.int64)
    visit_of[order] = np.cumsum(starts) - 1
    opening, end = in_order[starts], in_order.last[group_ends(starts)]
    return _VisitRows(
        opening.t, end, opening.place, opening.vertex, blocks[order[starts]]
    ), visit_of


def _near(visits: _VisitRows, band: Ints, together: int) -> Ints:
    """Return for each visit and band where the range of those that may clash starts and stops."""
    firsts = np.flatnonzero(group_starts(band)).tolist()
    near = np.empty((len(visits), len(firsts), 2), np.int32)
    for number, (first, stop) in enumerate(zip(firsts, [*firsts[1:], len(band)], strict=True)):
        reach = np.maximum.accumulate(visits.end[first:stop])
        near[:, number, 0] = first + np.searchsorted(reach, visits.begin - together)
        near[:, number, 1] = first + np.searchsorted(
            visits.begin[first:stop], visits.end + together, "right"
        )
    return near
