"""Bins of time. Those of dates follow the clocks of their zone, so a day is a local day."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from tcliques.notices.errors import UsageError
from tcliques.time.time_text import DAY, HOUR
from tcliques.time.timeaxis import TimeAxis
from tcliques.time.zones import offsets_at, offsets_of_readings
from tcliques.tools.arrays import Ints, int32s, order_by, ranges


class Bins:
    """Bins of `width` steps. One starts whenever the clock reads a multiple of that.

    The multiples count from 0, or for dates from the midnight that began 1970. A reading that comes
    twice, when clocks go back, starts two bins if they are an hour or less. Only the bins near
    the times that are asked about are ever listed.
    """

    def __init__(self, axis: TimeAxis, width: int) -> None:
        self._axis, self._width = axis, width
        self._zone = axis.zone if axis.shown_as_dates and axis.zone != "UTC" else None
        self._step = axis.seconds or Fraction(1)
        self._origin = Fraction(axis.origin or 0)
        self._seconds = width * self._step
        if not 1 % self._seconds:  # no change of clock is as short as a second
            self._zone = None

    def check(self, first: int, last: int, flag: str, ranged: bool = False) -> None:
        """Refuse the width, which `flag` gave, if the bins of these times cannot be held.

        The command is `ranged` if --from and --to can leave out the times that are to blame.
        """
        least, most = self._axis.bounds
        problem = f"Bins of {self._axis.length_text(self._width)} would overflow"
        if self._width <= most - least:
            start, stop = self.bounds_near(np.array([first, last]))[[0, -1]]
            if least <= start and stop <= most:
                return
            if ranged and last - first >= self._width and stop > most:
                raise UsageError(
                    f"{problem}, since the times go on to {self._axis.text(last)}.",
                    "Add `--to` with the last time that you want.",
                )
            if ranged and last - first >= self._width:
                raise UsageError(
                    f"{problem}, since the times go back to {self._axis.text(first)}.",
                    "Add `--from` with the first time that you want.",
                )
        raise UsageError(f"{problem}.", f"Give a shorter `{flag}`.")

    def of(self, times: Ints) -> Ints:
        """Return a number for each time's bin. They rise with time, and for days they count them.

        >>> Bins(TimeAxis(), 10).of(np.array([12, 19, 30])).tolist()
        [1, 1, 3]
        """
        if self._zone is None or not len(times):
            return (times - self._phase(0)) // self._width
        starts, multiples = self._listed(self._multiples_near(times))
        places = np.searchsorted(starts, times, "right") - 1
        return starts[places] if self._seconds <= HOUR else multiples[places]

    def counted(self, times: Ints) -> Ints:
        """Return the numbers of `of`, but such that each bin has one more than the bin before it.

        Where a change of the clocks is no multiple of a short width, the odd bin may share one.
        """
        numbers = self.of(times)
        if self._zone is None or self._seconds > HOUR or not len(times):
            return numbers
        return (numbers - self._phase(0)) // self._width

    def bounds_near(self, times: Ints) -> Ints:
        """Return the starts and the ends of the bins of these times, in order."""
        if not len(times):
            return np.empty(0, np.int64)
        starts, _ = self._listed(self._multiples_near(times))
        ends = np.searchsorted(starts, times, "right")
        return starts[np.union1d(ends - 1, ends)]

    def bounds(self, first: int, last: int) -> Ints:
        """Return the start of each bin from `first` to `last`, and the end of the last bin.

        >>> Bins(TimeAxis(), 10).bounds(12, 30).tolist()
        [10, 20, 30, 40]
        """
        near = self._multiples_near(np.array([first, last]))
        starts, _ = self._listed(np.arange(near[0], near[-1] + 1))
        low, high = np.searchsorted(starts, [first, last], "right")
        return starts[low - 1 : high + 1]

    def _phase(self, offset: int) -> int:
        """Return the step at which a clock that is so far ahead of UTC reads 0."""
        return math.ceil((-offset - self._origin) / self._step)

    def _multiples_near(self, times: Ints) -> Ints:
        """Return in order the multiples of the width that the clock reads around these times."""
        found = []
        for offset in self._offsets_near(times):
            multiples = np.unique((times - self._phase(offset)) // self._width)
            found += [multiples + shift for shift in ((-1, 0, 1, 2) if self._zone else (0, 1))]
        return np.unique(np.concatenate(found))

    def _offsets_near(self, times: Ints) -> Iterable[int]:
        if self._zone is None:
            return [0]
        days = np.unique(np.floor((times * float(self._step) + float(self._origin)) / DAY))
        midnights = (days.astype(np.int64)[:, None] + np.arange(-1, 3)).ravel() * DAY
        return set(offsets_at(midnights, self._zone).tolist())

    def _listed(self, multiples: Ints) -> tuple[Ints, Ints]:
        """Return in order the steps at which the clock reads these multiples, and each multiple."""
        offsets: Ints = np.zeros(len(multiples), np.int64)
        if self._zone is not None:
            readings = multiples * self._seconds.numerator // self._seconds.denominator
            offsets = offsets_of_readings(readings, self._zone)
            if self._seconds <= HOUR:
                later = offsets_of_readings(readings, self._zone, later=True)
                again = later < offsets
                multiples = np.append(multiples, multiples[again])
                offsets = np.append(offsets, later[again])
        distinct, which = np.unique(offsets, return_inverse=True)
        phases = np.array([self._phase(offset) for offset in distinct.tolist()])
        starts = multiples * self._width + phases[which]
        order = order_by(starts)
        # A reading that the clocks skipped can fall on the same step as a later one.
        kept = order[np.diff(starts[order], append=starts.max() + 1) > 0]
        return starts[kept], multiples[kept]


def days_of(axis: TimeAxis, first: int, last: int) -> Bins | None:
    """Return bins of a day, unless the length of one is unknown or is no whole number of steps."""
    try:
        steps = axis.length("1d", "--bin", max(abs(first), abs(last)))
    except UsageError:
        return None
    return Bins(axis, math.ceil(steps)) if steps < 1 or not steps % 1 else None


def bin_bounds(axis: TimeAxis, first: int, last: int, width: int) -> Ints:
    """Return the `Bins.bounds` for the width that `--bin` gave."""
    bins = Bins(axis, width)
    bins.check(first, last, "--bin", ranged=True)
    return bins.bounds(first, last)


def split_at(bounds: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Split each interval into a piece for each bin. Return their rows, bins, starts and ends."""
    first, last = bin_of(bounds, start), bin_of(bounds, end)
    rows, bins = ranges(first, last - first + 1)
    low, high = bounds[bins], bounds[bins + 1]
    return rows, int32s(bins), start[rows].clip(low, high), end[rows].clip(low, high)


def bin_of(bounds: Ints, times: Ints) -> Ints:
    """Return the bin of each time, or the nearest bin."""
    return np.searchsorted(bounds[1:-1], times, "right")
