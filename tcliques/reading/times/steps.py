"""Turns exact times into steps of the one axis that all the sources share."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from tcliques.notices.errors import InputError, UsageError
from tcliques.notices.number_text import plain
from tcliques.options.reading import ReadOptions
from tcliques.reading.times.numbers import DIGITS, POWERS, SCALE, Exact, Flaw
from tcliques.reading.times.repeated_hours import RepeatedHours
from tcliques.reading.times.typed_instants import placed
from tcliques.time.time_text import DAY, parse_duration
from tcliques.time.timeaxis import LIMIT, Kind, TimeAxis
from tcliques.tools.arrays import Ints, Mask

MILLIONTH = Decimal("0.000001")
_DESCRIBED = {
    "number": "numbers",
    "date": "dates without a zone",
    "datetime": "dates without a zone",
    "zoned": "dates with a zone",
}


class StepAxis:
    """The axis only ever gets finer: from whole steps to millionths, from dates to date-times."""

    def __init__(self, options: ReadOptions, store_zone: str | None = None) -> None:
        self.resolution = options.resolution
        if self.resolution is not None and not parse_duration(self.resolution, "--resolution")[0]:
            raise UsageError("`--resolution` must be more than 0.", "Give a step such as 20 or 5m.")
        if options.round and self.resolution is None:
            raise UsageError("`--round` says how `--resolution` rounds.", "Add one, or drop it.")
        self.nearest = options.round == "nearest"
        lengths = options.resolution, options.together, options.mutual
        self.axis = TimeAxis(unit=options.time_unit).hearing(*lengths)
        self.zone, self._origin = options.zone or store_zone, options.origin
        # A zone that the user did not give must not object to numbers.
        self._only_for_dates = options.zone is None and options.origin is None
        self.repeated_hours = RepeatedHours()
        self.bare_dates = self.clock_times = 0  # how many rows have a date alone, or more
        self.begun = False  # whether any time has been put on the axis
        self._first_source: str | None = None

    def admit(self, source: str, kind: Kind, spelling: str | None) -> None:
        kind = "zoned" if self.zone and kind != "number" else kind
        if self._first_source is None:
            self._first_source = source
            if kind == "number" and self._only_for_dates:
                self.zone = None
            self.axis = placed(replace(self.axis, kind=kind), self._origin, self.zone)
        if _DESCRIBED[kind] != _DESCRIBED[self.axis.kind]:
            raise InputError(
                f"The times in {source} are {_DESCRIBED[kind]}, but those in "
                f"{self._first_source} are {_DESCRIBED[self.axis.kind]}.",
                "Write the times in one way, or read the files separately.",
            )
        self.axis = replace(self.axis, time_format=self.axis.time_format or spelling)

    def take_unit(self, unit: str) -> str:
        """Tells what times count, given a column that knows its own unit.

        The first to say decides.
        """
        if self.axis.unit is None:
            self.axis = replace(self.axis, unit="s" if self.begun else unit)
        return str(self.axis.unit)

    @property
    def in_days(self) -> bool:
        return self.axis.dated and self.axis.step >= DAY

    def too_fine(self, times: Exact) -> Mask | None:
        """Returns the times that only --resolution may round, if there are any."""
        if self.resolution is not None or not (times.part.any() or times.flaw.any()):
            return None
        rows: Mask = (times.part % (SCALE // 10**6) != 0) | (times.flaw == Flaw.TOO_FINE)
        return rows

    def fit(self, columns: list[Exact]) -> TimeAxis:
        """Returns the axis that holds these good times as well as the earlier ones."""
        axis = self.axis
        if self.resolution is not None:
            axis = replace(axis, step=self._step(columns))
        elif any(times.part.any() for times in columns):
            axis = replace(axis, step=MILLIONTH)
        if axis.kind == "date":
            step = Fraction(axis.step)
            timed = any(t.timed.any() or t.part.any() or (t.whole % DAY).any() for t in columns)
            if timed or (step % DAY and DAY % step):
                axis = replace(axis, kind="datetime")
        return axis

    def _step(self, columns: list[Exact]) -> Decimal:
        assert self.resolution is not None
        magnitude = max(int(np.abs(times.whole).max(initial=0)) for times in columns)
        units = replace(self.axis, step=Decimal(1))
        step = units.length(self.resolution, "--resolution", magnitude)
        finest = 9 if units.dated else DIGITS
        decimals = len(plain(step).partition(".")[2])
        if decimals > finest or step * 10**decimals > LIMIT // 4:
            raise UsageError(
                f"`--resolution {self.resolution}` is too fine or too large to count in.",
                f"Give a step of at most 18 digits, {finest} of them after the point.",
            )
        return Decimal(plain(step))


def to_steps(times: Exact, axis: TimeAxis, nearest: bool = False) -> tuple[Ints, Mask | None]:
    """Returns the times rounded to steps, and which of them lie outside the axis, if any do."""
    if nearest:
        half = divmod(int(Fraction(axis.step) * SCALE) // 2, SCALE)
        times = times.plus(Exact.of(*(np.full(len(times), part) for part in half)))
    steps, scale = times.whole, 10**axis.decimals
    if axis.step != 1:
        reach = LIMIT // scale + 1  # beyond the bounds, but short of overflow
        scaled = np.clip(steps, -reach, reach) * scale
        if axis.decimals:
            scaled += times.part // POWERS[DIGITS - axis.decimals]
        steps = scaled // int(Fraction(axis.step) * scale)
    first, last = axis.bounds
    if not len(steps) or (steps.min() >= first and steps.max() <= last):
        return steps, None
    return steps, (steps < first) | (steps > last)
