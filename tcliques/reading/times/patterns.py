"""How numbers and dates are spelled. Every date pattern suits both Python's `re` and Arrow's RE2.

A `spelling` is None, one of `KEYWORDS`, or a strptime pattern.
"""

from __future__ import annotations

import re
import unicodedata
from datetime import datetime
from decimal import Decimal
from functools import cache

from tcliques.notices.errors import UsageError

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ORDERS = ("day-first", "month-first", "year-first")
POINT, COMMA = MARKS = ("decimal-point", "decimal-comma")
NUMBER, EXCEL = "number", "excel"
KEYWORDS = (*ORDERS, *MARKS, NUMBER, EXCEL)

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {"sept": 9} | {
    spelled: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelled in (name, name[:3])
}

_GAP = "[ \u00a0\u202f]"
_MONTH = rf"(?P<name>{'|'.join(sorted(MONTHS, reverse=True))})\.?"
_DAY_NAME = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?"
_WEEKDAY = rf"(?:{_DAY_NAME},?{_GAP}+)?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_HALF = r"(?P<half>[ap])\.?m\.?"
_FRACTION = r"(?:[.,](?P<fraction>\d{1,18}))?"
_ABBREVIATION = "(?-i:[A-Z]{2,5}|ChST)"
_ZONE = (
    r"(?P<zone>(?:z|utc|ut|gmt)?(?:(?P<sign>[+-])(?P<zone_hour>\d{1,2})"
    r"(?::?(?P<zone_minute>\d\d)(?::(?P<zone_second>\d\d))?)?"
    rf"(?: utc| {_ABBREVIATION}|\[[\w/+-]+\]|{_GAP}*\([^()]*\))?)?"
    rf"|(?P<abbreviation>{_ABBREVIATION}))"
)
_TIME_OF_DAY = (
    rf"(?P<hour>\d{{1,2}})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d){_FRACTION})?)?"
    rf"(?:{_GAP}*{_HALF})?"
)
_TIME = rf"{_TIME_OF_DAY}{_GAP}*{_ZONE}"
_THEN_TIME = rf"(?:(?:[t_:]|,?{_GAP}+(?:at +)?){_TIME})?"
_YEAR_MONTH_DAY = rf"(?P<year>\d{{4}})[-/.年](?P<month>\d{{1,2}})[-/.月]{_DAY}日?{_THEN_TIME}"
_EITHER_ORDER = (
    rf"(?P<first>\d{{1,2}})(?P<mark>[-/]|\. ?)(?P<middle>\d{{1,2}})(?:[-/]|\. ?){_YEAR}{_THEN_TIME}"
)
_DATES = (
    _YEAR_MONTH_DAY,
    _WEEKDAY + _EITHER_ORDER,
    rf"{_WEEKDAY}{_DAY}[-/. ]*{_MONTH}[-/, ]*{_YEAR}{_THEN_TIME}",
    rf"{_WEEKDAY}{_MONTH}[-/ ]+{_DAY}[-/, ]+{_YEAR}{_THEN_TIME}",
    rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}{_THEN_TIME}",
    rf"{_WEEKDAY}{_MONTH} +{_DAY} +{_TIME} +(?P<year>\d{{4}})",
    rf"{_WEEKDAY}{_MONTH} +{_DAY} +{_TIME_OF_DAY} +(?P<year>\d{{4}}) +{_ZONE}",  # git's default
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)[t_ ](?P<hour>\d\d):?(?P<minute>\d\d)"
    rf"(?::?(?P<second>\d\d){_FRACTION})?{_ZONE}",
)
# These are spellings of whole columns. Among full dates, 2024-01 is a cell that was cut short.
MONTH_SPELLINGS = ("%Y-%m", "%Y/%m", "%m/%Y", "%b %Y", "%b-%Y")
_DIRECTIVES = {
    "Y": r"(?P<year>\d{4})",
    "y": r"(?P<year>\d\d)",
    "m": r"(?P<month>\d{1,2})",
    "d": r" ?(?P<day>\d{1,2})",
    "j": r"(?P<ordinal>\d{1,3})",
    "b": _MONTH,
    "a": _DAY_NAME,
    "H": r"(?P<hour>\d{1,2})",
    "M": r"(?P<minute>\d{1,2})",
    "S": r"(?P<second>\d{1,2})",
    "f": r"(?P<fraction>\d{1,18})",
    "p": _HALF,
    "z": _ZONE,
    "%": "%",
}
_SYNONYMS = {"e": "%d", "B": "%b", "h": "%b", "A": "%a", "I": "%H", "Z": "%z"} | {
    "F": "%Y-%m-%d",
    "T": "%H:%M:%S",
    "R": "%H:%M",
    "D": "%m/%d/%y",
}
_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_TWO_NUMBERS = re.compile(r"\d\D+\d")
_MONTH_ALONE = re.compile(
    r"(?:19|20)\d\d[-/](?:0[1-9]|1[0-2])|(?:(?:0[1-9]|1[0-2])/|[A-Za-z.]{3,9}[ -])(?:19|20)\d\d"
)
_GROUPED = {
    POINT: re.compile(r"[+-]?[1-9]\d{0,2}(?:[, '’]\d{3})+(?:\.\d+)?", re.ASCII),
    COMMA: re.compile(r"[+-]?[1-9]\d{0,2}(?:[. '’]\d{3})+(?:,\d+)?", re.ASCII),
}
_COMPACT = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
# A typed length of time, such as a spreadsheet's 30:00:00, as it is handed on in text.
LENGTH = re.compile(r"^-?\d{1,18}us$", re.ASCII)
CLOCK = re.compile(rf"(?=\d{{1,2}}[:h]\d\d){_TIME}", re.ASCII | re.IGNORECASE)


def is_pattern(spelling: str | None) -> bool:
    return spelling is not None and spelling not in KEYWORDS


def checked_spelling(time_format: str | None) -> str | None:
    """Returns the spelling that --time-format names."""
    if time_format == "%s":
        return NUMBER
    if is_pattern(time_format):
        date_patterns(time_format)
    return time_format


def _unusable(pattern: str, why: str) -> UsageError:
    return UsageError(
        f"`--time-format {pattern!r}` {why}.",
        f"Give a pattern such as '%d/%m/%Y %H:%M', or one of {', '.join(KEYWORDS)}.",
    )


def _directives(pattern: str) -> str:
    return re.sub(r"%-?(.)", lambda found: _SYNONYMS.get(found[1], f"%{found[1]}"), pattern)


def _translate(pattern: str) -> str:
    """Returns a strptime pattern as a regular expression, so that no locale has a say."""
    spelled = _directives(pattern)
    used = [letter for letter in re.findall("%(.?)", spelled) if letter != "%"]
    if unknown := [letter for letter in used if letter not in _DIRECTIVES]:
        raise _unusable(pattern, f"has the unknown directive %{unknown[0]}")
    if not set(used) & set("YymdjbHMS") or not pattern.isprintable():
        raise _unusable(pattern, "is not a time format")
    if len(set(used)) < len(used) or {"Y", "y"} <= set(used):
        raise _unusable(pattern, "gives a part of the time twice")
    if "%I" in pattern and "p" not in used:
        raise _unusable(pattern, "has %I without %p")
    return "".join(
        _DIRECTIVES[part[1]] if part[0] == "%" else f"{_GAP}+" if part == " " else re.escape(part)
        for part in re.findall("%.|.", spelled)
    )


@cache
def date_patterns(spelling: str | None) -> tuple[re.Pattern[str], ...]:
    """Returns the patterns to try in turn. ISO 8601 is understood whatever the spelling."""
    chosen = (
        (_translate(spelling), _YEAR_MONTH_DAY) if spelling and is_pattern(spelling) else _DATES
    )
    return tuple(re.compile(f"(?i)^(?:{pattern})$", re.ASCII) for pattern in chosen)


def order_of(spelling: str | None) -> str | None:
    """Tells whether the day, the month or the year comes first, if the spelling says.

    >>> order_of("%d.%m.%Y"), order_of("%Y-%m-%d")
    ('day-first', None)
    """
    if spelling is None or not is_pattern(spelling):
        return spelling if spelling in ORDERS else None
    parts = "".join(re.findall("%([Yymd])", _directives(spelling)))
    return {"dm": DAY_FIRST, "md": MONTH_FIRST, "ym": YEAR_FIRST}.get(parts[:2])


def match_date(text: str, spelling: str | None = None) -> dict[str, str] | None:
    """Returns the parts of what is shaped like a date. A year and month alone has no "day"."""
    if not is_pattern(spelling):
        spelling = month_pattern(text) or spelling
    if is_pattern(spelling) or (
        6 <= len(text) <= 80 and _TWO_NUMBERS.search(text) and not _PLAIN.fullmatch(text)
    ):
        for pattern in date_patterns(spelling):
            if found := pattern.fullmatch(text):
                return found.groupdict("")
    return None


def month_pattern(text: str) -> str | None:
    """Returns the pattern under which the text is a month from 1900 to 2099, with no day.

    >>> month_pattern("2024-01"), month_pattern("May 2024"), month_pattern("2024-25")
    ('%Y-%m', '%b %Y', None)
    """
    if not _MONTH_ALONE.fullmatch(text):
        return None
    return next((p for p in MONTH_SPELLINGS if date_patterns(p)[0].fullmatch(text)), None)


def compact_pattern(text: str) -> str | None:
    """Returns the pattern under which digits such as 20240105 are a date from 1900 to 2099."""
    if len(text) not in _COMPACT or not re.fullmatch("(19|20)[0-9]+", text):
        return None
    month, day, hour, minute, second = (int(text[n : n + 2] or 0) for n in range(4, 14, 2))
    try:
        datetime(int(text[:4]), month, day, hour, minute, second)
    except ValueError:
        return None
    return _COMPACT[len(text)]


def number_with(text: str, mark: str) -> Decimal | None:
    """Returns the number, if `mark` is its decimal mark.

    >>> number_with("1.234,5", COMMA), number_with("1.234,5", POINT)
    (Decimal('1234.5'), None)
    """
    if len(text) > 400:
        return None
    if not text.isascii():
        signs = text.replace("−", "-").replace("．", ".")
        text = "".join(str(unicodedata.decimal(c, " " if c.isspace() else c)) for c in signs)
    if mark == POINT and _PLAIN.fullmatch(text):
        return Decimal(text)
    if _GROUPED[mark].fullmatch(text):
        text = re.sub("[, '’]" if mark == POINT else "[. '’]", "", text)
    elif mark == POINT or "." in text:
        return None
    text = text.replace(",", ".")
    return Decimal(text) if _PLAIN.fullmatch(text) else None


def number_readings(text: str, spelling: str | None = None) -> list[Decimal]:
    """Tells what the text can mean: nothing, one number, or two as with 1,234."""
    if spelling in MARKS:
        number = number_with(text, spelling)
        return [] if number is None else [number]
    point = number_with(text, POINT)
    if point is not None and "," not in text:
        return [point]
    comma = number_with(text, COMMA) if "," in text else None
    return [number for number in (point, comma) if number is not None]


def is_time(text: str, spelling: str | None = None) -> bool:
    """Tells whether the text is a number, a typed length or a date in any possible spelling."""
    if text.isdecimal() or LENGTH.match(text):
        return True
    if len(text) > 24 and text.isalnum() and not is_pattern(spelling):  # a hash, as many names are
        return False
    is_number = any(number_with(text, mark) is not None for mark in MARKS)
    return is_number or bool(match_date(text, spelling))
