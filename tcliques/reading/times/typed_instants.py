"""Single times as people type them, in the spellings that the data may have."""

from __future__ import annotations

import calendar
import math
import re
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from tcliques.notices.errors import UsageError
from tcliques.notices.number_text import plain
from tcliques.reading.times import patterns
from tcliques.time.time_text import UNITS_PER_SECOND, zone_named
from tcliques.time.timeaxis import Instant, TimeAxis

# From 1973 on, seconds since 1970 are too many to be a year or a date, and too few to be
# milliseconds.
_SURELY_SECONDS = (10**8, 10**11)
_ISO_HINT = "Write it like 2024-01-31 or 2024-01-31T09:30:00."


def parse_instant(
    value: str | int | float | Decimal | date | datetime,
    axis: TimeAxis,
    flag: str,
    magnitude: int = 0,
) -> Fraction:
    """Returns a typed time in steps of `axis`, exactly. `magnitude` is the largest stamp, in steps.

    >>> parse_instant("2.5", TimeAxis(), "--at")
    Fraction(5, 2)
    >>> parse_instant("2 Jan 1970", TimeAxis("date", Decimal(3600)), "--at")
    Fraction(24, 1)
    """
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    spelling = axis.time_format if isinstance(value, str) or axis.dated else None
    typed = f"`{flag} {text!r}`"
    numbers = patterns.number_readings(text, spelling) or patterns.number_readings(text)
    if not axis.dated and len(numbers) > 1:
        raise UsageError(f"{typed} can be read as two numbers.", "Write it without the comma.")
    if not axis.dated and numbers:
        return _counted(Fraction(numbers[0]) / Fraction(axis.step), axis)
    if not axis.dated and re.fullmatch(r"-?(\d[\d.]* *(min|[mun]s|[wdhms]) *)+", text):
        length = axis.length(text.lstrip("-"), flag, magnitude)
        return _counted(-length if text[0] == "-" else length, axis)
    if isinstance(value, date):
        seconds = _date_seconds(text, None, axis, typed)
    elif patterns.is_pattern(spelling) and patterns.match_date(text, spelling):
        seconds = _date_seconds(text, spelling, axis, typed)
    elif numbers:
        seconds = _number_seconds(text, numbers[0], axis, typed)
    else:
        seconds = _date_seconds(text, _spelling_of(text, spelling), axis, typed)
    seconds -= Fraction(axis.origin or 0)
    return seconds * axis.units_per_second(magnitude, f"`{flag}`") / Fraction(axis.step)


def _counted(steps: Fraction, axis: TimeAxis) -> Fraction:
    """Returns the time that lies that many steps after the input's 0."""
    if axis.zero is None:
        return steps
    step = Fraction(axis.step) / UNITS_PER_SECOND[axis.unit or "s"]
    reading = _on_clocks(Fraction(axis.zero) + steps * step, axis)
    return (reading - Fraction(axis.origin or 0)) / step


def _on_clocks(seconds: Fraction, axis: TimeAxis) -> Fraction:
    """Turns seconds since 1970 in UTC into those that the axis counts."""
    if not axis.clocks:
        return seconds
    from tcliques.time.zones import offset_at

    return seconds + offset_at(math.floor(seconds), axis.clocks)


def is_bare_date(value: Instant, axis: TimeAxis) -> bool:
    text = str(value).strip()
    if parts := patterns.match_date(text, axis.time_format) or patterns.match_date(text):
        return not parts.get("hour") and not _is_month(text, axis)
    return axis.dated and patterns.compact_pattern(text) == "%Y%m%d"


def _is_month(text: str, axis: TimeAxis) -> bool:
    """Tells whether the text is a whole month, while the data tells its days apart."""
    return bool(patterns.month_pattern(text)) and axis.time_format not in patterns.MONTH_SPELLINGS


def parse_day(value: Instant, axis: TimeAxis, magnitude: int) -> tuple[Fraction, Fraction]:
    """Returns the first and last step of a local day, which may have 23 or 25 hours."""
    if not is_bare_date(value, axis):
        raise UsageError(f"`--on {str(value)!r}` is not a day.", "Write it like 2024-01-31.")
    return parse_instant(value, axis, "--on", magnitude), parse_end(value, axis, "--on", magnitude)


def parse_end(value: Instant, axis: TimeAxis, flag: str, magnitude: int = 0) -> Fraction:
    """Returns the end of a range of time. A day or a month stands for its last step.

    >>> parse_end("1970-01-02", TimeAxis("datetime"), "--to") / 86400
    Fraction(172799, 86400)
    """
    first, text = parse_instant(value, axis, flag, magnitude), str(value).strip()
    if not axis.dated and patterns.number_readings(text):
        return first
    monthly = bool(patterns.month_pattern(text))
    if not (monthly or is_bare_date(value, axis)):
        return first
    naive = TimeAxis("datetime", time_format=axis.time_format)
    start = naive.value(int(parse_instant(value, naive, flag)))
    assert isinstance(start, datetime)
    days = calendar.monthrange(start.year, start.month)[1] if monthly else 1
    # The calendar may end before the next day starts.
    following = start + min(timedelta(days), datetime.max - start)
    return max(first, Fraction(math.ceil(parse_instant(following, axis, flag, magnitude)) - 1))


def placed(axis: TimeAxis, origin: Instant | None, zone: str | None) -> TimeAxis:
    """Returns the axis with --origin and --zone, as far as they are given."""
    if zone is not None:
        zone_named(zone)
    if axis.clocks and not (axis.dated and origin is not None):
        _check_unmoved(axis, origin, zone)
        return axis
    if origin is not None and axis.dated:
        raise UsageError("`--origin` turns numbers into dates, but these are dates.", "Drop it.")
    if origin is not None:
        text = origin.isoformat() if isinstance(origin, date) else str(origin).strip()
        text = "1970-01-01T00:00Z" if text == "epoch" else text
        zoned = bool((patterns.match_date(text) or {}).get("zone"))
        zone = zone or axis.zone
        if zoned and not zone:  # an origin with an offset makes the times instants
            zone = "UTC"
        dates = TimeAxis("zoned" if zone else "datetime", zone=zone)
        seconds = _date_seconds(
            text, _spelling_of(text, None), dates, f"`--origin {str(origin)!r}`"
        )
        axis = replace(axis, origin=plain(seconds), zone=zone)
        if not axis.calendar or not axis.calendar[1]:
            raise UsageError(
                "`--origin` needs steps of a nanosecond or more.", "Add `--resolution`."
            )
    if zone is None or axis.kind == "zoned" or (axis.origin and axis.zone):
        return replace(axis, zone=zone or axis.zone)
    if axis.origin:  # it was given without a zone, so it is of this one
        return placed(replace(axis, origin=None), axis.value(0), zone)
    if axis.dated:
        raise UsageError(
            "The stored times have no zone, so they cannot be shown in one.",
            f"Load them again with `--replace` `--zone {zone!r}`.",
        )
    raise UsageError(
        "`--zone` is for dates, but the times are numbers.",
        "Add `--origin` epoch if they count from 1970, or give the moment of their 0.",
    )


def _check_unmoved(axis: TimeAxis, origin: Instant | None, zone: str | None) -> None:
    """Times that were rounded on the clocks of a zone cannot be given another zone or origin."""
    zero = axis.zero if origin is None else placed(TimeAxis(), origin, axis.clocks).origin
    if zone not in (None, axis.clocks) or zero != axis.zero:
        flag = "--origin" if zone in (None, axis.clocks) else "--zone"
        raise UsageError(
            f"The stored times were rounded on the clocks of {axis.clocks}, so they cannot be "
            f"shown with another `{flag}`.",
            "Drop it, or load the edges again with `--replace`.",
        )


def _spelling_of(text: str, spelling: str | None) -> str | None:
    """Returns the data's order of day and month, or else the only reading that the text allows."""
    if months := patterns.month_pattern(text):
        return months
    parts = patterns.match_date(text) or {}
    if (order := patterns.order_of(spelling)) or "first" not in parts:
        return order
    if int(parts["middle"]) > 12:
        return patterns.MONTH_FIRST
    return patterns.DAY_FIRST if int(parts["first"]) > 12 and len(parts["year"]) == 4 else None


def _number_seconds(text: str, number: Decimal, axis: TimeAxis, typed: str) -> Fraction:
    """Reads a bare number as a date, or as seconds since 1970, where only one of them fits."""
    pattern = patterns.compact_pattern(text)
    could_be_seconds = number == 0 or _SURELY_SECONDS[0] <= abs(number) < _SURELY_SECONDS[1]
    if pattern and not could_be_seconds:
        return _date_seconds(text, pattern, axis, typed)
    if could_be_seconds and not pattern:
        return _on_clocks(Fraction(number), axis)
    if axis.time_format == patterns.EXCEL and 10**4 <= number < 10**5:
        return _date_seconds(text, patterns.EXCEL, axis, typed)
    raise UsageError(f"{typed} is a bare number, but the times in the data are dates.", _ISO_HINT)


def _date_seconds(text: str, spelling: str | None, axis: TimeAxis, typed: str) -> Fraction:
    from tcliques.reading.times.dates import parse_dates
    from tcliques.reading.times.numbers import SCALE, Flaw
    from tcliques.reading.times.zones import in_zone
    from tcliques.tools.buffers import texts

    parsed = parse_dates(texts([text]), spelling)
    zone = axis.zone or (axis.clocks if parsed.zoned[0] else None)
    if zone:
        parsed, _ = in_zone(parsed, zone)
    if parsed.flaw[0] == Flaw.AMBIGUOUS:
        raise UsageError(f"{typed} could have the day or the month first.", _ISO_HINT)
    if parsed.zoned[0] and not zone and axis.kind != "zoned" and axis.shown_as_dates:
        raise UsageError(
            f"{typed} has a time zone, but the times in the data have none.", "Leave the zone out."
        )
    if parsed.flaw[0] == Flaw.ABBREVIATED:
        raise UsageError(
            f"{typed} has a zone abbreviation that {zone or 'UTC'} does not use at that time.",
            "Write an offset such as +01:00 in its place.",
        )
    if parsed.flaw[0]:
        hint = _ISO_HINT if axis.dated else "Give a number as in the data, 19h, or 2024-01-31."
        raise UsageError(f"{typed} is not a time.", hint)
    seconds = int(parsed.whole[0]) + Fraction(int(parsed.part[0]), SCALE)
    return _on_clocks(seconds, axis) if zone else seconds
