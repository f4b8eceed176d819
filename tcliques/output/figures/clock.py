"""The ticks and captions of a picture's time axis, and its times as people say them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from tcliques.notices.number_text import plain
from tcliques.time.time_text import (
    DAY,
    EPOCH,
    MONTHS,
    UNIT_NAMES,
    YEAR,
    day_and_month,
    split,
    spoken_length,
    time_of_day,
)
from tcliques.time.timeaxis import TimeAxis

_MICRO = timedelta(microseconds=1)


class Tick(NamedTuple):
    """A tick of a time axis. Its `context`, such as the day, is written only where it changes."""

    steps: Fraction
    label: str
    context: str = ""


@dataclass(frozen=True)
class Clock:
    """The wording of a picture's times.

    `assumed` says what was taken for granted about bare numbers, which count from `zero`.
    """

    axis: TimeAxis
    assumed: str = ""
    zero: int = 0

    @staticmethod
    def of(axis: TimeAxis, first: int, last: int, delta: int) -> Clock:
        """Return the clock for data from `first` to `last`.

        Numbers are dates if they look like Unix times, and seconds if Δ is then whole minutes and
        the data an hour or more.

        >>> Clock.of(TimeAxis(), 1085000000, 1086000000, 0).moment(1085000000)
        'Wed 19 May 2004 20:53:20'
        >>> Clock.of(TimeAxis(), 0, 9000, 300).length(300), Clock.of(TimeAxis(), 0, 9, 2).length(2)
        ('5 min', '2')
        """
        if axis.shown_as_dates:
            return Clock(axis)
        step = Fraction(axis.step)
        if dated := axis.as_unix_times(first, last):
            return Clock(dated, f"stamps read as {UNIT_NAMES[str(dated.unit)]} since 1970")
        if axis.spoken and not axis.unit:
            return Clock(replace(axis, unit="s"), "stamps read as seconds")
        far = abs(first) * step >= 10**7 and abs(first) > 100 * (last - first)
        minutes = delta and not delta * step % 60 and 3600 <= (last - first) * step < 10**10
        if minutes and not axis.unit and not far:
            return Clock(replace(axis, unit="s"), "stamps read as seconds")
        return Clock(axis, zero=first * far)

    def length(self, steps: int, parts: int = 2) -> str:
        """Spell a length in at most `parts` units, or as a number if the unit is not known."""
        if self.axis.seconds is None:
            return _number(steps * Fraction(self.axis.step))
        return spoken_length(steps * self.axis.seconds, parts)

    def moment(self, steps: int) -> str:
        if not self.axis.shown_as_dates:
            _, label, day = self._elapsed(steps, 1)
            return f"{day} {label}".strip()
        wall = self._wall(steps)
        day = f"{day_and_month(wall, weekday=True)} {wall.year}"
        return day if self.axis.kind == "date" else f"{day} {time_of_day(wall)}"

    def day(self, steps: int) -> str:
        wall = self._wall(steps)
        return f"{day_and_month(wall)} {wall.year}"

    def period(self, start: int, length: int) -> str:
        """Name a period briefly, among others of the same length."""
        if not self.axis.shown_as_dates:
            _, label, day = self._elapsed(start, length)
            return f"{day}, {label}" if day else label
        wall, seconds = self._wall(start), length * (self.axis.seconds or 1)
        if seconds > DAY:
            return self.day(start)
        day = day_and_month(wall, weekday=True)
        return day if seconds == DAY else f"{day} {time_of_day(wall)}"

    def caption(self, first: int, last: int, with_days: bool = True) -> str:
        """Say what an axis from `first` to `last` counts."""
        axis = self.axis
        if axis.shown_as_dates:
            days = " to ".join(dict.fromkeys(map(self.day, (first, last))))
            text = f"time, {days}" if with_days else "time"
            unnamed = "UTC" if axis.kind == "zoned" else ""
            notes = [axis.zone or unnamed, self.assumed]
        else:
            since = axis.seconds or self.zero
            text = f"time since stamp {axis.text(self.zero)}" if since else "time stamp"
            if axis.seconds and (last - first) * axis.seconds < 20 * DAY:
                text += ", in days and hours:minutes"
            notes = [self.assumed]
        return f"{text} ({'; '.join(filter(None, notes))})" if any(notes) else text

    def ticks(self, low: int, high: int, least: float) -> list[Tick]:
        """Return the round times from `low` to `high`, at least about `least` steps apart."""
        every, seconds = self.axis.round_length(max(1, math.ceil(least))), self.axis.seconds
        if not self.axis.shown_as_dates:
            if seconds and (days := math.ceil(least * seconds / DAY)) > 1:
                every = math.ceil(TimeAxis().round_length(days) * DAY / seconds)
            first = low + (self.zero - low) % every
            return [self._elapsed(steps, every) for steps in range(first, high + 1, every)]
        assert seconds
        found, zone = [], self.axis.timezone
        with suppress(OverflowError, ValueError):  # the calendar ends
            for wall, label, context in _round_dates(self._wall(low), every * seconds):
                micros = (wall.replace(tzinfo=zone) - EPOCH.replace(tzinfo=UTC)) // _MICRO
                at = (Fraction(micros, 10**6) - Fraction(self.axis.origin or 0)) / seconds
                if self.axis.zone and self._wall(math.floor(at)) > wall:
                    continue  # the clocks went forward over it
                if at > high:
                    break
                if at >= low:
                    found.append(Tick(at, label, context))
        return found

    def _wall(self, steps: int) -> datetime:
        least, most = self.axis.bounds
        value = self.axis.value(max(least, min(steps, most)))
        if isinstance(value, datetime):
            return value.replace(tzinfo=None)
        return datetime.fromisoformat(str(value))

    def _elapsed(self, steps: int, every: int) -> Tick:
        """Return a tick that counts from `zero`, among ticks that are `every` steps apart."""
        at, since = Fraction(steps), steps - self.zero
        if self.axis.seconds is None:
            return Tick(at, _number(since * Fraction(self.axis.step)))
        days, hours, minutes, seconds = split(abs(since) * self.axis.seconds)
        sign = "−" if since < 0 else ""
        if not every * self.axis.seconds % DAY:
            return Tick(at, f"day {sign}{days:,}")
        if since < 0:  # days count from 0, so a time before that is all in hours
            hours += 24 * days
        label = f"{sign}{hours}:{minutes:02}"
        if seconds:
            label += f":0{plain(seconds)}" if seconds < 10 else f":{plain(seconds)}"
        return Tick(at, label, "" if since < 0 else f"day {days:,}")


def _number(amount: Fraction) -> str:
    whole, point, rest = plain(abs(amount)).partition(".")
    sign, digits = "−" if amount < 0 else "", f"{int(whole):,}" if len(whole) > 4 else whole
    return f"{sign}{digits}{point}{rest}"


def _round_dates(start: datetime, seconds: Fraction) -> Iterator[tuple[datetime, str, str]]:
    """Yield round dates with their label and context, without end, from `start` or just before."""
    if seconds >= 30 * DAY:
        months = round(seconds / YEAR * 12)
        first = max(start.year * 12 + start.month - 1, 11 + months) // months * months
        for n in count(first, months):
            year, month = divmod(n, 12)
            words = (str(year), "") if months >= 12 else (MONTHS[month], str(year))
            yield datetime(year, month + 1, 1), *words
    every = max(int(seconds * 10**6), 1) * _MICRO
    # The calendar begins on a Monday at midnight.
    wall = start - (start - datetime.min) % every
    while True:
        if seconds >= DAY:
            yield wall, day_and_month(wall), str(wall.year)
        else:
            yield wall, time_of_day(wall), day_and_month(wall, weekday=True)
        wall += every
