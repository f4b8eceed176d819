"""Times and lengths of time as text. Lengths are in seconds, and no word follows the locale."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from tcliques.notices.errors import UsageError
from tcliques.notices.number_text import counted, plain

Duration = str | int | float | Decimal | timedelta

MINUTE, HOUR, DAY, WEEK, YEAR = 60, 3600, 86400, 7 * 86400, 365 * 86400
UNITS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
UNIT_NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
SECONDS = {"w": WEEK, "d": DAY, "h": HOUR, "m": MINUTE, "min": MINUTE} | {
    unit: Fraction(1, count) for unit, count in UNITS_PER_SECOND.items()
}
EPOCH = datetime(1970, 1, 1)
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_NUMBER = r"(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,2})?"
_PART = rf"({_NUMBER}) *(min|ms|us|ns|[wdhms]) *"


def zone_named(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise UsageError(
            f"There is no `--zone {name!r}`.", "Give a name such as Europe/Paris, or UTC."
        ) from None


def parse_duration(value: Duration, flag: str) -> tuple[Fraction, bool]:
    """Return the amount, and whether it is in seconds (it had a suffix) or in the data's unit.

    >>> parse_duration("1h30m", "--delta"), parse_duration("2.5", "--delta")
    ((Fraction(5400, 1), True), (Fraction(5, 2), False))
    """
    if isinstance(value, timedelta):
        value = f"{value // timedelta(microseconds=1)}us"
    text = str(value).strip()
    if re.fullmatch(_NUMBER, text):
        return Fraction(text), False
    if re.fullmatch(f"(?:{_PART})+", text):
        parts = re.findall(_PART, text)
        return sum((Fraction(n) * SECONDS[suffix] for n, suffix in parts), Fraction()), True
    if text.startswith("-"):
        raise UsageError(f"`{flag}` cannot be negative: {text!r}.", "Give 0 or more.")
    raise UsageError(
        f"`{flag} {text!r}` is not a length of time.",
        "Give a number in the data's unit, or write it like 90s, 5m, 1h30m, 2d or 1w.",
    )


def split(seconds: Fraction | int) -> tuple[int, int, int, Fraction]:
    """Split a length into whole days, hours and minutes, and the seconds that are left."""
    days, rest = divmod(Fraction(seconds), DAY)
    hours, rest = divmod(rest, HOUR)
    return days, hours, *divmod(rest, MINUTE)


def _with_units(amounts: Iterable[Fraction | int], units: Iterable[str]) -> list[str]:
    return [f"{plain(amount)}{unit}" for amount, unit in zip(amounts, units, strict=True) if amount]


def short_length(seconds: Fraction) -> str:
    """Spell a length exactly, as `parse_duration` reads it."""
    return "".join(_with_units(split(seconds), "dhms")) or "0s"


@lru_cache(maxsize=4096)  # a page spells thousands, and most of them recur
def spoken_length(seconds: Fraction, parts: int = 2) -> str:
    """Spell a length in at most `parts` units, counted from the largest that it has.

    >>> [spoken_length(n) for n in (0, 90, 7190, 97200, 604800)]
    ['0 s', '1 min 30 s', '2 h', '1 day 3 h', '1 week']
    """
    if seconds and not seconds % WEEK and seconds <= 8 * WEEK:
        return counted(seconds // WEEK, "week")
    if parts == 2 and (seconds >= 10 * DAY or 10 * MINUTE <= seconds < HOUR):
        parts = 1
    sizes = [size for size in (DAY, HOUR, MINUTE, 1) if size <= seconds]
    if len(sizes) >= parts and seconds >= MINUTE:
        seconds = round(seconds / sizes[parts - 1]) * Fraction(sizes[parts - 1])
    days, hours, minutes, rest = split(seconds)
    words = [counted(days, "day")] if days else []
    return " ".join(words + _with_units((hours, minutes, rest), (" h", " min", " s"))) or "0 s"


def stopwatch(seconds: float) -> str:
    """Spell a length as a stopwatch shows it, or roughly if it is long.

    >>> stopwatch(65), stopwatch(3725), stopwatch(10**6), stopwatch(1e12)
    ('1:05', '1:02:05', '12 days', 'years')
    """
    if seconds >= 100 * HOUR:
        return f"{seconds / DAY:.0f} days" if seconds < 1000 * DAY else "years"
    days, hours, minutes, rest = split(round(seconds))
    start = f"{24 * days + hours}:{minutes:02}" if days or hours else minutes
    return f"{start}:{int(rest):02}"


def iso_length(months: int, days: int, seconds: Fraction) -> str:
    """Spell a length as in ISO 8601.

    >>> iso_length(1, 2, Fraction(10801, 2)), iso_length(0, 0, Fraction(0))
    ('P1M2DT1H30M0.5S', 'PT0S')
    """
    sign = -1 if seconds < 0 else 1
    more_days, hours, minutes, rest = split(abs(seconds))
    dates = "".join(_with_units((months, days + sign * more_days), "MD"))
    clock = "".join(_with_units((sign * hours, sign * minutes, sign * rest), "HMS"))
    return f"P{dates}T{clock}" if clock else f"P{dates or 'T0S'}"


def iso_moment(moment: date, nanoseconds: int = 0) -> str:
    """Spell a moment as in ISO 8601, with the `nanoseconds` that follow its microseconds."""
    text = moment.isoformat()
    if nanoseconds:
        offset = text[19:].lstrip(".0123456789")
        text = f"{text[:19]}.{getattr(moment, 'microsecond', 0):06}{nanoseconds:03}{offset}"
    return text.replace("+00:00", "Z")


def iso_offset(seconds: int) -> str:
    """Spell an offset from UTC as `iso_moment` does.

    >>> iso_offset(0), iso_offset(-19800), iso_offset(561)
    ('Z', '-05:30', '+00:09:21')
    """
    return iso_moment(EPOCH.replace(tzinfo=timezone(timedelta(seconds=seconds))))[19:]


def day_and_month(day: date, weekday: bool = False) -> str:
    text = f"{day.day} {MONTHS[day.month - 1]}"
    return f"{WEEKDAYS[day.weekday()]} {text}" if weekday else text


def time_of_day(moment: datetime) -> str:
    text = moment.time().isoformat()
    return text.rstrip("0") if moment.microsecond else text if moment.second else text[:5]


def is_length(value: Duration) -> bool:
    """Say whether the value is a length of more than 0."""
    try:
        return bool(parse_duration(value, "")[0])
    except UsageError:
        return False
