"""Makes --resolution round on the clocks of --zone.

The steps of an axis are equal, and count from 1970 in UTC or from the origin. Where they start at
the zone's own hours, nothing needs doing. Otherwise the times become readings of its clocks, on
which all days are equal. That would join the two hours that a change of clock gives one name, so
steps of an hour or less are refused in a zone that has such changes.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tcliques.notices.number_text import plain
from tcliques.reading.times.numbers import SCALE, Exact
from tcliques.time.time_text import DAY, UNITS_PER_SECOND
from tcliques.time.timeaxis import TimeAxis
from tcliques.time.zones import offset_at, offsets_at, usual_offsets
from tcliques.tools.arrays import Ints, Mask

_HOUR = 3600


class LocalSteps:
    """Rounds to the steps of `given` in its zone. `axis` is where the rounded times lie.

    The choice of that axis does not depend on the times, so it holds for every batch and append.
    """

    def __init__(self, given: TimeAxis, zone: str) -> None:
        self.axis, self._zone = given, zone
        self._units = 1 if given.dated else UNITS_PER_SECOND[given.unit or "s"]
        self._origin = Fraction(given.origin or 0)
        self._step = _clock_step(Fraction(given.step) / self._units, given.dated)
        if not self._step:
            return
        offsets = usual_offsets(zone)
        in_step = not any((self._origin + offset) % self._step for offset in offsets)
        if not in_step and (self._step > _HOUR or len(offsets) == 1):
            self.axis = self._of_clocks(given)

    def _of_clocks(self, given: TimeAxis) -> TimeAxis:
        axis = replace(given, zone=None, clocks=self._zone)
        if given.dated:
            return replace(axis, kind="datetime")
        reading = self._origin + offset_at(math.floor(self._origin), self._zone)
        origin = round(reading / self._step) * self._step
        return replace(axis, origin=plain(origin), zero=given.origin)

    def placed(self, times: Exact) -> Exact:
        """Returns the times as `axis` counts them."""
        if not self.axis.clocks:
            return times
        times, offsets = self._with_offsets(times)
        lead = math.floor(self._origin) - int(self.axis.origin or 0)
        return replace(times, whole=times.whole + (offsets + lead) * self._units)

    def misfits(self, times: Exact) -> tuple[Mask, str] | None:
        """Returns the times whose step is out of line with the clocks, and a step that is not."""
        if self.axis.clocks or not self._step:
            return None
        offsets = self._with_offsets(times)[1]
        seen = np.unique(offsets).tolist()
        if not (unfit := [n for n in seen if (self._origin + n) % self._step]):
            return None
        leads = (self._origin + n for n in (*seen, *usual_offsets(self._zone)))
        step = 1 if self._origin % 1 else math.gcd(self._step, *map(int, leads))
        return np.isin(offsets, unfit), f"{step}s" if step % 60 else f"{step // 60}m"

    def _with_offsets(self, times: Exact) -> tuple[Exact, Ints]:
        """Returns the times counted from the origin's whole second, and the offset at each."""
        if rest := self._origin % 1 * self._units:
            whole, part = (np.full(len(times), int(n)) for n in (rest, rest % 1 * SCALE))
            times = times.plus(Exact.of(whole, part))
        return times, offsets_at(times.whole // self._units + math.floor(self._origin), self._zone)


def _clock_step(seconds: Fraction, dated: bool) -> int:
    """Returns the step in seconds if a clock or a calendar marks it out, and otherwise 0.

    Numbers are often sampled every few minutes from their origin, so such steps count from there.
    """
    marked = not (seconds % 1 or (seconds % DAY and DAY % seconds))
    return int(seconds) if marked and seconds >= (2 if dated else _HOUR) else 0
