"""Decides how a column spells its times, from the values in it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.columns.roles import Undecided
from tcliques.reading.sources.typed_values import as_text
from tcliques.reading.times import patterns
from tcliques.reading.times.date_order import order_shown
from tcliques.reading.times.declared_offsets import DeclaredOffset
from tcliques.reading.times.patterns import COMMA, DAY_FIRST, MONTH_FIRST, POINT
from tcliques.time.timeaxis import Kind
from tcliques.tools import buffers

_SERIAL_DAYS = (20000, 80000)  # 1954 to 2119
_DATE_PART = r"^[A-Za-z., ]*(?P<date>\d{1,2}(?:[-/]|\. ?)\d{1,2}(?:[-/]|\. ?)\d{2,4})"


@dataclass(frozen=True, eq=False)
class Evidence:
    """Evidence is what is known of a column.

    `sample` holds some of its values. `everything` reads all that there are so far, for when those
    do not decide. `precedent` is the spelling of the other sources.
    """

    source: str
    sample: Sequence[str]
    header: str
    everything: Callable[[], Iterable[pa.Array]]
    precedent: str | None = None
    semicolons: bool = False
    typed: bool = False  # numbers that came as numbers are not dates in disguise
    growing: bool = False
    offset: DeclaredOffset | None = None


def time_style(evidence: Evidence, given: str | None) -> tuple[Kind, str | None]:
    """Returns the kind of time and its spelling.

    Dates count as "date" until one has a time of day.
    """
    if given == patterns.EXCEL:
        return "date", given
    if given in patterns.MARKS:
        dated = any(map(patterns.match_date, evidence.sample[:20]))
        return time_style(evidence, None) if dated else ("number", given)
    values = [value for value in evidence.sample if value]
    if given is None and 2 * sum(bool(patterns.CLOCK.fullmatch(v)) for v in values) > len(values):
        raise InputError(
            f"{evidence.source}: times such as {quoted(values[0])} have no date.",
            f"If all are on one day, add {_clock_flags(values)}. If the date has a column, "
            "name both, as in `--columns t,clock,u,v`.",
        )
    if not patterns.is_pattern(given) and given != patterns.NUMBER and (months := _months(values)):
        return "date", months
    dates = [parts for value in values if (parts := patterns.match_date(value, given))]
    numbers = sum(map(patterns.is_time, values)) - len(dates) if dates else len(values)
    if given == patterns.NUMBER:
        return "number", decimal_mark(evidence)
    if given is None and numbers > len(dates):
        if spelling := _disguised_dates(evidence, values):
            return "date", spelling
        return "number", decimal_mark(evidence)
    if not dates:
        return "number" if given is None else "date", given
    zoned = sum(bool(parts.get("zone")) for parts in dates) * 2
    is_zoned = zoned > len(dates) or (zoned == len(dates) and dates[0].get("zone"))
    return "zoned" if is_zoned else "date", given or _order(evidence, dates)


def _months(values: list[str]) -> str | None:
    """Returns the pattern of a column that mostly gives a year and a month alone."""
    for pattern, count in Counter(filter(None, map(patterns.month_pattern, values))).most_common(1):
        if 2 * count > sum(map(patterns.is_time, values)):
            return pattern
    return None


def _clock_flags(values: list[str]) -> str:
    """Returns the flags under which these times of day are read."""
    found = [match for value in values if (match := patterns.CLOCK.fullmatch(value))]
    first = found[0]
    pattern = f"%H{first[0][first.end('hour')]}%M"
    if first["second"]:
        pattern += first[0][first.end("minute")] + "%S"
    if first["fraction"]:
        pattern += first[0][first.start("fraction") - 1] + "%f"
    if first["half"]:
        pattern = (
            "%I" + pattern[2:] + (" %p" if first[0][first.start("half") - 1].isspace() else "%p")
        )
    if first["zone"]:
        pattern += " %z" if first[0][first.start("zone") - 1].isspace() else "%z"
    fine = any(len((match["fraction"] or "").rstrip("0")) > 6 for match in found)
    zone = " `--zone NAME`" if first["abbreviation"] else ""
    flags = f"`--time-format '{pattern}'`{zone}"
    return f"{flags} `--resolution 1us`" if fine else flags


def _disguised_dates(evidence: Evidence, values: list[str]) -> str | None:
    """Returns the spelling of dates that pass for numbers: 20240105, or a spreadsheet's 45296.5."""
    values = [value for value in values if value[0].isdigit()]
    if evidence.typed or not values:
        return None
    named_date = bool(re.search("date|datum|fecha", evidence.header, re.IGNORECASE))
    pattern = patterns.compact_pattern(values[0])
    if pattern and sum(patterns.compact_pattern(v) == pattern for v in values) > 0.9 * len(values):
        if named_date or len(values[0]) > 10 or evidence.precedent == pattern:
            return pattern
        if len(values[0]) == 8:
            raise _number_or_date(evidence, values[0], "a date", pattern)
    serials = [re.fullmatch(r"(\d{5})(?:[.,](\d+))?", value) for value in values]
    if all(found and _SERIAL_DAYS[0] <= int(found[1]) < _SERIAL_DAYS[1] for found in serials) and (
        named_date or any(found and len(found[2] or "") > 6 for found in serials)
    ):
        raise _number_or_date(evidence, values[0], "a spreadsheet's date", patterns.EXCEL)
    return None


def _number_or_date(evidence: Evidence, value: str, what: str, spelling: str) -> Undecided:
    return Undecided(
        f"{evidence.source}: the time {quoted(value)} could be {what} or a plain number.",
        f"Add `--time-format {spelling}` or `--time-format number`.",
    )


def _order(evidence: Evidence, dates: list[dict[str, str]]) -> str | None:
    """Tells whether the day or the month is first in dates such as 01/02/2024, if there are any."""
    open_dates = [parts for parts in dates if "first" in parts]
    if not open_dates:
        return None
    order = order_shown(open_dates)
    if order is None:
        sampled = open_dates
        for found in _open_dates_so_far(evidence.everything()):
            if order := order_shown(open_dates := sampled + found):
                break
    if order := order or patterns.order_of(evidence.precedent):
        return order
    telling = [p for p in open_dates if int(p["first"]) != int(p["middle"])]
    if not (telling or evidence.growing):
        return None
    parts = (telling or open_dates)[0]
    example = parts["mark"].join(parts[name] for name in ("first", "middle", "year"))
    rival = patterns.YEAR_FIRST if any(int(p["first"]) > 12 for p in open_dates) else MONTH_FIRST
    raise Undecided(
        f"{evidence.source}: dates such as {quoted(example)} could have the day or the "
        f"{rival.removesuffix('-first')} first.",
        f"Add `--time-format {DAY_FIRST}` or `--time-format {rival}`.",
    )


def _open_dates_so_far(columns: Iterable[pa.Array]) -> Iterator[list[dict[str, str]]]:
    """Yields the dates every so often and at the end, as a pipe is kept for as long as we look."""
    days: set[str] = set()

    def parts() -> list[dict[str, str]]:
        return [p for day in sorted(days) if (p := patterns.match_date(day)) and "first" in p]

    for count, column in enumerate(columns, 1):
        found = pc.extract_regex(as_text(column).unique(), _DATE_PART).drop_null()
        days.update(found.field("date").unique().to_pylist())
        if not count % 16:
            yield parts()
    yield parts()


def decimal_mark(evidence: Evidence) -> str | None:
    """Returns the decimal mark, where the column has anything but plain numbers.

    1,234 is always in doubt. 1.234 is in doubt only between semicolons, which go with decimal
    commas.
    """
    votes, doubtful = _mark_votes(evidence.sample, evidence.semicolons)
    if doubtful and not votes:
        for column in evidence.everything():
            text = buffers.trimmed(as_text(column))
            marked = buffers.pick(text, buffers.matches(text, "[.,]")).unique()
            if votes := _mark_votes(marked.to_pylist(), evidence.semicolons)[0]:
                break
    if votes:
        mark = votes.most_common(1)[0][0]
        return mark if mark == COMMA or doubtful else None
    if doubtful and evidence.precedent in patterns.MARKS:
        return evidence.precedent
    if doubtful:
        raise Undecided(
            f"{evidence.source}: the mark in {quoted(doubtful)} could set off decimals or "
            "thousands.",
            f"Add `--time-format {COMMA}` or `--time-format {POINT}`, whichever the file has.",
        )
    return None


def _mark_votes(values: Iterable[str], semicolons: bool) -> tuple[Counter[str], str]:
    """Tells how many values only one mark can explain, and a value that needs the answer."""
    votes: Counter[str] = Counter()
    doubtful = ""
    for value in values:
        if "," in value or "." in value:
            marks = [m for m in patterns.MARKS if patterns.number_with(value, m) is not None]
            if len(marks) == 1:
                votes[marks[0]] += 1
            elif marks and (semicolons or "," in value):
                doubtful = doubtful or value
    return votes, doubtful
