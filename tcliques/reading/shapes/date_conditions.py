"""Reads a column as dates for --where, in the way that it would be read if it held the time."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from fractions import Fraction

import pyarrow as pa

from tcliques.options.reading import ReadOptions
from tcliques.reading.columns.value_profile import Profile
from tcliques.reading.sources.typed_values import as_text
from tcliques.reading.times import patterns
from tcliques.reading.times.dates import parse_dates
from tcliques.reading.times.declared_offsets import DeclaredOffset
from tcliques.reading.times.format_detection import Evidence, decimal_mark, time_style
from tcliques.reading.times.numbers import SCALE, Exact, parse_numbers
from tcliques.reading.times.typed_instants import is_bare_date, parse_instant, placed
from tcliques.reading.times.zones import in_zone
from tcliques.time.timeaxis import TimeAxis


@dataclass(frozen=True, eq=False)
class Dates:
    """`parse` gives a column's cells as times of `axis`, of which `magnitude` is about the size."""

    parse: Callable[[pa.StringArray], Exact]
    axis: TimeAxis
    magnitude: int = 0

    def span(self, value: str, column: pa.DataType) -> tuple[Fraction, Fraction]:
        """Gives the first and last time of a typed month, day or moment."""
        axis = self.axis
        if pa.types.is_duration(column):
            axis = replace(axis, unit=column.unit)
        # The pattern of a longer compact date would match too, with one digit for some parts.
        foreign = str(axis.time_format).startswith("%Y%m%d") or not patterns.match_date(
            value, axis.time_format
        )
        if foreign and (pattern := compact_date(value)):
            axis = replace(axis, time_format=pattern)
        first = parse_instant(value, axis, "--where", self.magnitude)
        monthly = patterns.month_pattern(value)
        if not (monthly or is_bare_date(value, axis)):
            return first, first
        naive = TimeAxis("datetime", time_format=axis.time_format)
        start = naive.value(int(parse_instant(value, naive, "--where")))
        assert isinstance(start, datetime)
        days = min(31 if monthly else 1, (datetime.max - start).days)
        following = start + timedelta(days)
        following = following.replace(day=1) if monthly else following
        if following <= start:  # the calendar ends here
            following = datetime.max
        return first, parse_instant(following, axis, "--where", self.magnitude) - Fraction(1, SCALE)

    def of(self, column: pa.Array) -> Exact:
        return self.parse(as_text(column))


def compact_date(text: str) -> str | None:
    """Gives the pattern of digits such as 20250512. Ten digits may as well be seconds."""
    return patterns.compact_pattern(text) if len(text) != 10 else None


def dates_in(
    evidence: Evidence, value: str, given: str | None, options: ReadOptions
) -> Dates | None:
    """Says how to read the column beside `value`, if both are dates. `given` is --time-format."""
    spelled = bool(patterns.match_date(value, given) or patterns.match_date(value))
    if not (spelled or compact_date(value)):
        return None
    column = Profile(evidence.sample)
    # --time-format may be meant for another column.
    fitting = given if patterns.is_pattern(given) or given in patterns.ORDERS else None
    for spelling in dict.fromkeys([fitting, None]):
        if Profile(evidence.sample, spelling).dated:
            return _spelled(time_style(evidence, spelling)[1], options.zone, evidence.offset)
    if not column.values:
        return _spelled(given, options.zone, evidence.offset) if spelled else None
    if not column.numbers:
        return None
    if pattern := _compact_spelling(evidence, column, options):
        return (
            None
            if pattern == compact_date(value)
            else _spelled(pattern, options.zone, evidence.offset)
        )
    if given == patterns.EXCEL and not column.epoch:
        return _spelled(given, options.zone, evidence.offset)
    if not spelled or (options.origin is None and not column.epoch):
        return None
    origin = "epoch" if options.origin is None else options.origin
    axis = placed(TimeAxis(unit=options.time_unit), origin, options.zone)
    mark = given if given in patterns.MARKS else decimal_mark(evidence)
    return Dates(lambda text: parse_numbers(text, mark), axis, int(column.extent[1]))


def _compact_spelling(evidence: Evidence, column: Profile, options: ReadOptions) -> str | None:
    named = re.search("date|datum|fecha", evidence.header, re.IGNORECASE)
    if options.origin is not None and not named:
        return None
    found = Counter(map(patterns.compact_pattern if named else compact_date, column.values))
    ((pattern, count),) = found.most_common(1)
    return pattern if count > 0.9 * len(column.numbers) else None


def _spelled(spelling: str | None, zone: str | None, offset: DeclaredOffset | None) -> Dates:
    def parse(text: pa.StringArray) -> Exact:
        times = parse_dates(text, spelling)
        return in_zone(times, zone, offset)[0] if zone else times

    return Dates(parse, TimeAxis("zoned", time_format=spelling, zone=zone))
