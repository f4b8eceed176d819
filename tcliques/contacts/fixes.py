"""Who is near whom, from fixes: the positions of vertices at times.

Two vertices with fixes at most the radius apart, and at most `together` apart in time, have a
contact at the later time. Degrees become points in space, where a distance along the sphere has a
chord that is as good to compare. So the antimeridian and the poles need no care.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from tcliques.contacts.presence import Encounters, Room
from tcliques.core.unpaired import Fixes, Unpaired
from tcliques.graph.pairing_rule import WithinRadius
from tcliques.tools.arrays import Floats, Ints, Mask, int32s, int64s
from tcliques.tools.kernels import State, kernel

EARTH_RADIUS = 6_371_008.8  # metres
# 0.4 - 0.1 is a little more than 0.3 in floats, so a distance may be over by their rounding.
_ROUNDING, _MOST_SLACK = 4e-16, 1e-6
_FIXES_IN_A_BOX = 16


def in_space(fixes: Fixes, degrees: bool) -> Floats:
    """Return three coordinates for each fix: on the earth in metres, or on the plane."""
    x, y, points = fixes.x, fixes.y, np.zeros((len(fixes), 3))
    if degrees:
        lon, lat = np.radians(x), np.radians(y)
        across, points[:, 2] = EARTH_RADIUS * np.cos(lat), EARTH_RADIUS * np.sin(lat)
        x, y = across * np.cos(lon), across * np.sin(lon)
    points[:, 0], points[:, 1] = x, y
    return points


def on_the_ground(points: Floats, degrees: bool) -> tuple[Floats, Floats]:
    """Undo `in_space`. In degrees, a point within the earth is taken up to its surface."""
    x, y, z = points.T
    if not degrees:
        return x, y
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


class Grid:
    """The `Presence` of vertices at positions, in a grid of cells."""

    def __init__(self, rule: WithinRadius, together: int) -> None:
        self._together, self._degrees, self._radius = together, rule.degrees, float(rule.radius)
        if self._degrees:
            angle = min(self._radius / EARTH_RADIUS, math.pi)
            self._radius = 2 * EARTH_RADIUS * math.sin(angle / 2)
        dimensions = 3 if self._degrees else 2
        loops = kernel("contacts.fixes")
        self.state = None
        if loops:
            self.state = State(loops, "grid", np.array([self._radius]), together, dimensions)
        self._recent: deque[tuple[int, int, list[float], bool]] = deque()

    def laid_out(self, rows: Unpaired) -> tuple[Ints, Ints, Floats]:
        assert isinstance(rows, Fixes)
        return int64s(rows.t), int32s(rows.vertex), in_space(rows, self._degrees)

    def are_near(self, ones: Fixes, others: Fixes) -> Mask:
        """Mark the fixes that are within the radius of the other at their place."""
        a, b = in_space(ones, self._degrees), in_space(others, self._degrees)
        size = np.abs(a).sum(axis=1) + np.abs(b).sum(axis=1)
        slack = np.minimum(_ROUNDING * size, _MOST_SLACK * self._radius)
        near: Mask = np.linalg.norm(a - b, axis=1) <= self._radius + slack
        return near

    def may_meet(self, old: Fixes, new: Fixes) -> Mask:
        """Mark at least those `old` fixes that meet a `new` one, going by boxes around the new."""
        first, span = int(new.t.min()), int(np.ptp(new.t))
        width = max(self._together, span // len(new) * _FIXES_IN_A_BOX, span // 2**20, 1)
        low, high = np.full((2, span // width + 5, 3), np.inf)
        high = -high
        points, at = in_space(new, self._degrees), (new.t - first) // width + 2
        for box in (at - 1, at, at + 1):  # each also holds the times before and after it
            np.minimum.at(low, box, points)
            np.maximum.at(high, box, points)
        points, reach = in_space(old, self._degrees), 1.001 * self._radius
        low, high = low - reach, high + reach
        # One box around all the others rules out most fixes at little cost.
        marks = np.ones(len(old), np.bool_)
        for values, least, most in zip(points.T, low.min(axis=0), high.max(axis=0), strict=True):
            marks &= (least <= values) & (values <= most)
        rows = np.flatnonzero(marks)
        box = ((old.t[rows] - first) // width + 2).clip(0, len(low) - 1)
        marks[rows] = ((low[box] <= points[rows]) & (points[rows] <= high[box])).all(axis=1)
        return marks

    def pair_up(self, columns: Sequence[object], count: int, room: Room) -> int:
        assert self.state
        output = len(room.rows), room.rows, room.others, room.made
        return self.state("pair_up", *columns, count, *output)

    def first_crowded(self, rows: Unpaired, most: int) -> int:
        if self.state:
            return self.state("first_crowded", *self.laid_out(rows), len(rows), most)
        crowds = (len(near) + 1 for near in self.met(rows, np.ones(len(rows), np.bool_)))
        return next((row for row, crowd in enumerate(crowds) if crowd > most), len(rows))

    def met(self, rows: Unpaired, fresh: Mask) -> Iterator[Encounters]:
        recent = self._recent
        columns = (column.tolist() for column in (*self.laid_out(rows), fresh))
        for t, vertex, point, new in zip(*columns, strict=True):
            while recent and t - recent[0][0] > self._together:
                recent.popleft()
            near = {
                who
                for _, who, at, its_new in recent
                if (new or its_new) and self._within(point, at)
            }
            recent.append((t, vertex, point, new))
            yield [(other, t) for other in near - {vertex}]

    def _within(self, a: list[float], b: list[float]) -> bool:
        slack = min(_ROUNDING * sum(map(abs, a + b)), _MOST_SLACK * self._radius)
        return math.dist(a, b) <= self._radius + slack
