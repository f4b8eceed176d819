"""Columns of dates, as exact seconds since 1970."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.reading.times import patterns
from tcliques.reading.times.numbers import (
    DIGITS,
    POWERS,
    SCALE,
    Exact,
    Flaw,
    abbreviation_code,
    parse_numbers,
)
from tcliques.time.time_text import DAY, UNITS_PER_SECOND
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.kernels import kernel

_EXCEL_1970 = 25569
_EXCEL_DAYS = (61, 2958465)  # from March 1900, as spreadsheets invent a leap day before, to 9999


def from_temporal(column: pa.Array) -> Exact:
    """Returns the values of an Arrow date, timestamp or duration column."""
    ticks = buffers.to_ints(column)
    if pa.types.is_date32(column.type):
        return Exact.of(ticks * DAY)
    per_second = UNITS_PER_SECOND[getattr(column.type, "unit", "ms")]
    seconds = ticks // per_second
    values = Exact.of(seconds, (ticks - seconds * per_second) * (SCALE // per_second))
    values.timed[:] = pa.types.is_timestamp(column.type)
    values.zoned[:] = getattr(column.type, "tz", None) is not None
    return values


def parse_dates(column: pa.StringArray, spelling: str | None) -> Exact:
    """
    >>> parse_dates(buffers.texts(["2 Jan 1970", "1/2/70 12:01 AM"]), "month-first").whole.tolist()
    [86400, 86460]
    """
    if spelling == patterns.EXCEL:
        return _from_serials(parse_numbers(column, None))
    loops = kernel("reading.times.numbers")
    if patterns.is_pattern(spelling) or not loops:
        return _by_patterns(column, spelling)
    values = Exact.of(np.zeros(len(column), np.int64))
    text, offsets, _ = buffers.laid_out(column)
    outputs = values.whole, values.part, values.flaw, values.timed, values.zoned
    if loops("parse_dates", text, offsets, len(column), *outputs):
        left = values.flaw > 0
        values.put(left, _by_patterns(buffers.pick(column, left), spelling))
    return values


def _by_patterns(column: pa.StringArray, spelling: str | None) -> Exact:
    spelled, places = buffers.distinct(column)
    spelled = buffers.trimmed(spelled)
    values = Exact.unreadable(len(spelled))
    left = np.arange(len(spelled))
    for pattern in patterns.date_patterns(spelling):
        if not len(left):
            break
        parts = pc.extract_regex(buffers.pick(spelled, left), pattern.pattern)
        found = buffers.to_mask(parts.is_valid())
        if found.any():
            values.put(left[found], _assemble(_Parts(buffers.pick(parts, found)), spelling))
            left = left[~found]
    return values[places]


def _from_serials(days: Exact) -> Exact:
    """Spreadsheets write a time of day inexactly, so it is taken to the nearest second."""
    seconds = (days.part // 10**6 * DAY + 10**12 // 2) // 10**12
    values = Exact.of((days.whole - _EXCEL_1970) * DAY + seconds)
    values.timed[:] = seconds > 0
    values.flaw[(days.whole < _EXCEL_DAYS[0]) | (days.whole > _EXCEL_DAYS[1])] = Flaw.IMPOSSIBLE
    values.flaw[days.flaw > Flaw.TOO_FINE] = Flaw.UNREADABLE
    return values


class _Parts:
    """Holds the named groups of one date pattern, a column each."""

    def __init__(self, groups: pa.StructArray) -> None:
        self.count = len(groups)
        self.groups = {field.name: groups.field(field.name) for field in groups.type}

    def size(self, name: str) -> Ints:
        if name not in self.groups:
            return np.zeros(self.count, np.int64)
        return buffers.lengths(self.groups[name])

    def number(self, name: str, default: int = 0) -> Ints:
        given = self.size(name) > 0
        values = np.full(self.count, default, np.int64)
        if given.any():
            values[given] = buffers.to_ints(buffers.pick(self.groups[name], given).cast(pa.int64()))
        return values

    def look_up(self, name: str, meaning: Callable[[str], int | None]) -> Ints:
        if name not in self.groups:
            return np.zeros(self.count, np.int64)
        words, places = buffers.distinct(self.groups[name])
        return np.array([meaning(word.lower()) or 0 for word in words.to_pylist()])[places]


def _assemble(parts: _Parts, spelling: str | None) -> Exact:
    year, month, day = _calendar_fields(parts, patterns.order_of(spelling))
    days, real_day = _days(year, month, day, parts.number("ordinal", 1))
    seconds, real_time = _time_of_day(parts)
    zone_hour, zone_minute = parts.number("zone_hour"), parts.number("zone_minute")
    offset = zone_hour * 3600 + zone_minute * 60 + parts.number("zone_second")
    offset *= parts.look_up("sign", {"+": 1, "-": -1}.get)
    fraction = parts.number("fraction") * POWERS[DIGITS - parts.size("fraction")]
    values = Exact.of(days * DAY + seconds - offset, fraction)
    values.timed[:] = parts.size("hour") + parts.size("minute") + parts.size("second") > 0
    values.zoned[:] = parts.size("zone") > 0
    values.abbreviation[:] = parts.look_up("abbreviation", abbreviation_code)
    values.flaw[values.abbreviation > 0] = Flaw.ABBREVIATED
    values.flaw[~(real_day & real_time & (zone_hour < 24) & (zone_minute < 60))] = Flaw.IMPOSSIBLE
    if "first" in parts.groups and not patterns.order_of(spelling):
        values.flaw[month != day] = Flaw.AMBIGUOUS
    return values


def _calendar_fields(parts: _Parts, order: str | None) -> tuple[Ints, Ints, Ints]:
    year, short = parts.number("year", 1970), parts.size("year") == 2
    if "first" not in parts.groups:
        named = "name" in parts.groups
        month = parts.look_up("name", patterns.MONTHS.get) if named else parts.number("month", 1)
        day = parts.number("day", 1)
    elif order == patterns.YEAR_FIRST:
        year, month, day = parts.number("first"), parts.number("middle"), year
    elif order == patterns.MONTH_FIRST:
        month, day = parts.number("first"), parts.number("middle")
    else:
        day, month = parts.number("first"), parts.number("middle")
    # POSIX's rule for two-digit years.
    return np.where(short, year + np.where(year < 69, 2000, 1900), year), month, day


def _days(year: Ints, month: Ints, day: Ints, ordinal: Ints) -> tuple[Ints, Mask]:
    """Returns the days since 1970, and whether the calendar has such a day."""

    def first_of(months: Ints) -> Ints:
        since_1970 = ((year - 1970) * 12 + months - 1).astype("datetime64[M]")
        return since_1970.astype("datetime64[D]").astype(np.int64)

    start = first_of(month)
    real = (month >= 1) & (month <= 12) & (day >= 1) & (day <= first_of(month + 1) - start)
    if (ordinal != 1).any():
        real &= (ordinal >= 1) & (ordinal <= first_of(month + 12) - start)
    return start + day + ordinal - 2, real & (year >= 1)


def _time_of_day(parts: _Parts) -> tuple[Ints, Mask]:
    """Returns the seconds since midnight, and whether a clock shows them. 24:00 ends the day."""
    hour, minute, second = (parts.number(name) for name in ("hour", "minute", "second"))
    half = parts.look_up("half", {"a": 1, "p": 2}.get)
    real = (minute < 60) & (second <= 60) & ((half == 0) | (hour <= 12))
    hour = np.where(half > 0, hour % 12 + 12 * (half - 1), hour)
    seconds = hour * 3600 + minute * 60 + second
    return seconds, real & (seconds <= DAY)
