"""The time axis: times are whole steps inside, and numbers or dates outside."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from tcliques.notices.errors import Error, UsageError
from tcliques.notices.number_text import plain
from tcliques.time.time_text import (
    DAY,
    EPOCH,
    HOUR,
    MINUTE,
    UNITS_PER_SECOND,
    YEAR,
    Duration,
    iso_moment,
    parse_duration,
    short_length,
    zone_named,
)

if TYPE_CHECKING:
    import pyarrow as pa

    from tcliques.tools.arrays import Ints, Mask


Kind = Literal["number", "date", "datetime", "zoned"]
Time = int | Decimal | date | datetime
Instant = str | float | Time

# Every time lies strictly within ±LIMIT steps, so differences and doubles fit in 64 bits.
LIMIT = 2**62 - 8
_ROUND_SECONDS = (
    *(n * unit for unit in (1, MINUTE) for n in (1, 2, 5, 10, 15, 30)),
    *(n * HOUR for n in (1, 2, 3, 6, 12)),
    *(n * DAY for n in (1, 2, 7, 14, 30, 90, 180)),
)
_CALENDAR = (-62135596800, 253402300799)  # the years 1 to 9999, in seconds
_RECENT = (631_152_000, 2_524_608_000)  # 1990 to 2050
_NANOSECOND_CALENDAR = (-9223372035, 9223372035)  # 1677 to 2262: what 64 bits of them reach


@dataclass(frozen=True)
class TimeAxis:
    """A time of n steps stands for n × `step` in the data's unit, or seconds since 1970 for dates.

    `unit` is what a numeric stamp counts, if the user said. `time_format` is how the data spelled
    its dates, which settles whether a typed 01/02/2024 has the day or the month first.

    Numbers with an `origin`, in seconds since 1970, are shown as dates. Those are of a `zone` if
    there is one, as are zoned dates, which are otherwise of UTC.

    Local days differ in length, so times that were rounded to them are kept as readings of the
    `clocks` of their zone, and have no `zone`. If they came as numbers, `zero` is the moment that
    the input's 0 stood for, in seconds since 1970.

    With `spoken`, the user gave a length such as 5m, so tables for people give lengths that way.
    """

    kind: Kind = "number"
    step: Decimal = Decimal(1)
    unit: str | None = field(default=None, compare=False)
    time_format: str | None = field(default=None, compare=False)
    origin: str | None = field(default=None, compare=False)
    zone: str | None = field(default=None, compare=False)
    clocks: str | None = field(default=None, compare=False)
    zero: str | None = field(default=None, compare=False)
    spoken: bool = field(default=False, compare=False)

    @property
    def dated(self) -> bool:
        return self.kind != "number"

    @cached_property
    def calendar(self) -> tuple[TimeAxis, int, int] | None:
        """Return an axis of dates, with the factor and offset to its steps, given an origin."""
        if self.origin is None:
            return None
        step = Fraction(self.step) / UNITS_PER_SECOND[self.unit or "s"]
        digits = min(9, max(len(plain(n).partition(".")[2]) for n in (step, Decimal(self.origin))))
        dates = TimeAxis(
            "zoned" if self.zone else "datetime", Decimal(1).scaleb(-digits), zone=self.zone
        )
        return dates, int(step * 10**digits), int(Fraction(self.origin) * 10**digits)

    @property
    def shown_as_dates(self) -> bool:
        return self.dated or self.origin is not None

    @property
    def in_a_zone(self) -> bool:
        """Say whether the times are moments, which are shown in a zone or in UTC."""
        return self.kind == "zoned" or (self.origin is not None and self.zone is not None)

    @property
    def zone_of_dates(self) -> str | None:
        """Return the zone that further dates are of by default, if these are dates in one."""
        return self.zone if self.dated else None

    @property
    def _known_unit(self) -> str | None:
        return "s" if self.dated else self.unit or (self.origin and "s")

    @property
    def metadata(self) -> dict[str, str] | None:
        """Return a table's note of what its lengths of time count, if the user has implied that."""
        unit = self._known_unit or ("s" if self.spoken else "")
        return {"unit": unit} if unit else None

    @cached_property
    def seconds(self) -> Fraction | None:
        """Return the length of a step in seconds, if that is known."""
        unit = self._known_unit
        return Fraction(self.step) / UNITS_PER_SECOND[unit] if unit else None

    def as_unix_times(self, first: int, last: int) -> TimeAxis | None:
        """Return an axis that shows bare numbers as dates, if they look like recent Unix times."""
        if self.shown_as_dates:
            return None
        for unit in [self.unit] if self.unit else UNITS_PER_SECOND:
            seconds = Fraction(self.step) / UNITS_PER_SECOND[unit]
            if _RECENT[0] <= first * seconds and last * seconds <= _RECENT[1]:
                return replace(self, unit=unit, origin="0", zone=self.zone or "UTC")
        return None

    def hearing(self, *lengths: Duration | None) -> TimeAxis:
        """Return the axis once the user has given these lengths, which have been checked."""
        spoken = any(parse_duration(each, "")[1] for each in lengths if each is not None)
        return replace(self, spoken=True) if spoken else self

    @property
    def timezone(self) -> tzinfo:
        return UTC if self.zone in (None, "UTC") else zone_named(str(self.zone))

    @cached_property
    def decimals(self) -> int:
        """Return how many digits a time can have after the point."""
        return len(plain(self.step).partition(".")[2])

    @cached_property
    def ticks(self) -> int:
        """Return the step in units of the last decimal."""
        return int(Fraction(self.step) * 10**self.decimals)

    @property
    def bounds(self) -> tuple[int, int]:
        """Return the first and last step that can be stored and printed."""
        step = Fraction(self.step)
        reach = LIMIT // self.ticks - 1
        if self.calendar:
            dates, factor, offset = self.calendar
            first, last = dates.bounds
            return max(-reach, -((offset - first) // factor)), min(reach, (last - offset) // factor)
        if not self.dated:
            return -reach, reach
        first, last = _CALENDAR if self.decimals <= 6 else _NANOSECOND_CALENDAR
        if self.zone not in (None, "UTC"):
            first, last = first + DAY, last - DAY
        return max(-reach, -(-first // step)), min(reach, last // step)

    def units_per_second(self, magnitude: int, asker: str) -> int:
        """Return how many of the data's units make a second. `magnitude` is the largest stamp."""
        if self.dated:
            return 1
        if self.unit is None and (size := magnitude * Fraction(self.step)) >= 10**11:
            guess = "ms" if size < 10**14 else "us" if size < 10**17 else "ns"
            raise UsageError(
                f"{asker} needs the unit of the time stamps, and {plain(size)} is too large to be "
                "seconds since 1970.",
                f"Add `--time-unit {guess}` (or s, ms, us, ns, whichever they count).",
            )
        return UNITS_PER_SECOND[self.unit or "s"]

    def length(self, value: Duration, flag: str, magnitude: int = 0) -> Fraction:
        """Return a duration in exact steps. `magnitude` is the largest stamp, to check the unit."""
        amount, in_seconds = parse_duration(value, flag)
        if in_seconds:
            amount *= self.units_per_second(magnitude, f"`{flag} {value}`")
        return amount / Fraction(self.step)

    def whole_length(self, value: Duration, flag: str, magnitude: int = 0) -> int:
        steps = self.length(value, flag, magnitude)
        if steps.denominator != 1:
            raise UsageError(
                f"`{flag} {value}` is not a whole number of time steps: one step is "
                f"{self.length_text(1)}.",
                "Give a multiple of the step, or load the edges with a finer `--resolution`.",
            )
        return int(steps)

    def round_length(self, least: Fraction | int) -> int:
        """Return the shortest length of at least that many steps that people would call round.

        >>> TimeAxis().round_length(130), TimeAxis("datetime").round_length(130)
        (200, 300)
        """
        lengths = [digit * Fraction(10) ** power for power in range(-18, 20) for digit in (1, 2, 5)]
        if self.seconds:
            years = [YEAR * length for length in lengths if length >= 1]
            lengths = [*(n for n in lengths if n < 1), *map(Fraction, _ROUND_SECONDS), *years]
        steps = (length / (self.seconds or Fraction(self.step)) for length in lengths)
        return next((int(n) for n in steps if n >= least and n.denominator == 1), math.ceil(least))

    def showing(self, *steps: int) -> TimeAxis:
        """Return the axis for results built from `steps`. Dates gain a time of day if need be."""
        if self.kind == "date" and any(n * Fraction(self.step) % DAY for n in steps):
            return replace(self, kind="datetime")
        return self

    def amount(self, steps: int) -> int | Decimal:
        """Return `steps` in the data's unit, or in seconds for dates."""
        ticks = steps * self.ticks
        if self.decimals == 0:
            return ticks
        whole, part = divmod(abs(ticks), 10**self.decimals)
        sign = "-" if ticks < 0 else ""
        return Decimal(f"{sign}{whole}.{part:0{self.decimals}}".rstrip("0"))

    def value(self, steps: int) -> Time:
        """Return the Python value of a time."""
        if self.calendar:
            dates, factor, offset = self.calendar
            return dates.value(steps * factor + offset)
        if not self.dated:
            return self.amount(steps)
        micros = steps * self.ticks * 10**6 // 10**self.decimals
        moment = EPOCH + timedelta(microseconds=micros)
        if self.kind == "date" and not steps * self.ticks % (DAY * 10**self.decimals):
            return moment.date()
        if self.kind != "zoned":
            return moment
        return moment.replace(tzinfo=UTC).astimezone(self.timezone)

    def text(self, steps: int) -> str:
        """Spell a time as a plain number, or as in ISO 8601.

        >>> TimeAxis("zoned").text(86461), TimeAxis(step=Decimal("0.001")).text(-1500)
        ('1970-01-02T00:01:01Z', '-1.5')
        """
        if self.calendar:
            dates, factor, offset = self.calendar
            return dates.text(steps * factor + offset)
        value, nanoseconds = self.value(steps), int(steps * Fraction(self.step) * 10**9 % 1000)
        return iso_moment(value, nanoseconds) if isinstance(value, date) else plain(value)

    def length_text(self, steps: int) -> str:
        """Spell a duration as `--delta` takes it.

        >>> TimeAxis("datetime").length_text(5400), TimeAxis().length_text(5400)
        ('1h30m', '5400')
        """
        length = steps * (self.seconds or Fraction(self.step))
        return short_length(length) if self.metadata else plain(length)

    def amounts(self, steps: Ints | Sequence[int | None]) -> pa.Array:
        """Return the `amount` of each count of steps, as an Arrow column."""
        import numpy as np
        import pyarrow as pa

        values, mask = _masked(steps)
        words = values * self.ticks
        scaled = pa.array(words, pa.int64(), mask=mask)
        if self.decimals == 0:
            return scaled
        buffers = [scaled.buffers()[0], pa.py_buffer(np.column_stack([words, words >> 63]))]
        return pa.Array.from_buffers(pa.decimal128(38, self.decimals), len(words), buffers)

    def column(self, steps: Ints | Sequence[int | None]) -> pa.Array:
        """Return the `value` of each time, as an Arrow column."""
        import pyarrow as pa
        import pyarrow.compute as pc

        if not self.shown_as_dates:
            return self.amounts(steps)
        values, mask = _masked(steps)
        if self.calendar:
            dates, factor, offset = self.calendar
            shifted = dates.column(values * factor + offset)
            return shifted if mask is None else pc.if_else(mask, None, shifted)
        digits = 0 if self.decimals == 0 else 6 if self.decimals <= 6 else 9
        if digits == 9 and len(values):  # a store of format 1 can hold such times
            for extreme in (int(values.min()), int(values.max())):
                if not self.bounds[0] <= extreme <= self.bounds[1]:
                    raise Error(
                        f"The time {self.text(extreme)} cannot be given in nanoseconds.",
                        "Load the edges again with `--replace` `--resolution 1us`.",
                    )
        ticks = values * int(self.step.scaleb(digits))
        if self.kind == "date":
            days = ticks // (DAY * 10**digits)
            return pa.array(days.astype("int32"), pa.date32(), mask=mask)
        unit = {0: "s", 6: "us", 9: "ns"}[digits]
        zone = (self.zone or "UTC") if self.kind == "zoned" else None
        return pa.array(ticks, pa.timestamp(unit, zone), mask=mask)


def _masked(steps: Ints | Sequence[int | None]) -> tuple[Ints, Mask | None]:
    import numpy as np

    if isinstance(steps, np.ndarray):
        return steps, None
    return np.array([n or 0 for n in steps], np.int64), np.array([n is None for n in steps])
