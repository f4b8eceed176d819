"""The ways in which `shift` and `days` check that they suit the times of the data."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar

import numpy as np

from tcliques.analysis.chance.runs import runs_of
from tcliques.analysis.chance.shuffles import grain_of
from tcliques.core.edges import Edges
from tcliques.core.timed import Timed
from tcliques.time.bins import Bins, days_of
from tcliques.time.time_text import DAY
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import Ints, group_starts

_HALF_HOURS = 50  # of the longest day
_MOST_DAYS = 100_000
_ON_THE_GRID = 0.9


@dataclass(frozen=True, eq=False)
class DailyClock:
    """A measure of how far the days have their contacts at the same times of day.

    `midnights` bounds the days, which are usually `length` steps long.
    """

    LARGEST_P: ClassVar = 0.05
    DOUBT: ClassVar = (
        "These contacts come at the same times each day, and `--shuffle shift` evens that out. So "
        "the daily rhythm alone could give a small p."
    )

    midnights: Ints
    length: float

    @staticmethod
    def of(axis: TimeAxis, first: int, last: int) -> DailyClock | None:
        """Return the clock of some times, unless their days are unknown or too many."""
        if (days := days_of(axis, first, last)) is None:
            return None
        length = float(_steps_in_a_day(axis))
        if (last - first) / length > _MOST_DAYS:
            return None
        return DailyClock(days.bounds(first, last), length)

    def statistic(self, edges: Edges) -> float | None:
        """Return the chance that pairs of two different days met in the same half hour.

        The edges are in time order. If they have fewer than two days, there is no such chance.
        """
        counts = np.diff(np.searchsorted(edges.t, self.midnights))
        if np.count_nonzero(counts) < 2:
            return None
        day = np.repeat(np.arange(len(counts)), counts)
        half_hour = ((edges.t - self.midnights[day]) * 48.0 // self.length).astype(np.int64)
        slots = (
            Edges(day * _HALF_HOURS + half_hour.clip(max=_HALF_HOURS - 1), edges.u, edges.v)
            .distinct()
            .t
        )
        firsts = np.flatnonzero(group_starts(slots))
        pairs = np.diff(firsts, append=len(slots))
        of_days, of_half_hours = (
            np.bincount(key, pairs) for key in np.divmod(slots[firsts], _HALF_HOURS)
        )
        alike = np.square(of_half_hours).sum() - np.square(pairs).sum()
        return float(alike / (len(slots) ** 2 - np.square(of_days).sum()))


@dataclass(frozen=True, eq=False)
class Timetable:
    """A measure of how far the runs of contacts bunch in the same half hours of the same days."""

    LARGEST_P: ClassVar = 0.2
    DOUBT: ClassVar = (
        "These days differ in their timetable, and `--shuffle days` evens that out. So their busy "
        "hours alone could give a small p."
    )

    half_hours: Bins
    delta: int

    @staticmethod
    def of(axis: TimeAxis, delta: int) -> Timetable:
        return Timetable(Bins(axis, math.ceil(_steps_in_a_day(axis) / 48)), delta)

    def statistic(self, edges: Edges) -> float:
        """Return the sum of the squared counts of the runs that start in each half hour."""
        starts = self.half_hours.of(runs_of(edges, self.delta).begin)
        return float(np.square(np.unique(starts, return_counts=True)[1]).sum())


def _steps_in_a_day(axis: TimeAxis) -> Fraction:
    return DAY / (axis.seconds or Fraction(axis.step))


def near_grid(rows: Timed, axis: TimeAxis) -> int | None:
    """Return the period at which the rows are sampled, if they are near its grid but not on it."""
    tracks = rows.sorted_by(*rows.vertices)
    gaps = np.diff(tracks.t)[~group_starts(*tracks.vertices)[1:]]
    if not len(gaps := gaps[gaps > 0]):
        return None
    # Stamps with no unit are taken for seconds, as they are for a block of 1d.
    in_seconds = axis if axis.seconds else replace(axis, unit="s")
    for usual in (in_seconds, axis):
        period = usual.round_length(Fraction(9 * int(np.median(gaps)), 10))
        phases = 2 * np.pi * (rows.t % period) / period
        if period > grain_of(rows) and abs(np.exp(1j * phases).mean()) > _ON_THE_GRID:
            return period
    return None
