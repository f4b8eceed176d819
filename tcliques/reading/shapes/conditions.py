"""Decides which rows --where keeps. A value is only ever compared."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import floor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import InputError, UsageError
from tcliques.options.reading import ReadOptions
from tcliques.reading.bad_rows import quoted
from tcliques.reading.columns.value_profile import Profile
from tcliques.reading.shapes.date_conditions import Dates, dates_in
from tcliques.reading.sources.typed_values import as_names, as_text
from tcliques.reading.times import patterns
from tcliques.reading.times.dates import parse_dates
from tcliques.reading.times.format_detection import Evidence, decimal_mark
from tcliques.reading.times.numbers import SCALE, Exact, Flaw, parse_numbers
from tcliques.tools import buffers
from tcliques.tools.arrays import Mask

_CONDITION = re.compile(r"(.+?)(<=|>=|!=|==|=|<|>)(?![<>=])(.*)", re.DOTALL)
_OPERATORS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# Gives the cells that pass, and those that could not be compared, which do not.
Test = Callable[[pa.Array], tuple[Mask, Mask | None]]


@dataclass(frozen=True)
class Condition:
    column: str
    operator: str
    value: str

    def __str__(self) -> str:
        return f"`--where {quoted(self.column + self.operator + self.value)}`"


def parse_conditions(given: str | Sequence[str] | None) -> list[Condition]:
    """
    >>> parse_conditions(["4 <= 10", "kind='a b'"])[1]
    Condition(column='kind', operator='=', value='a b')
    """
    conditions = []
    for text in given if isinstance(given, list | tuple) else [] if given is None else [given]:
        found = _CONDITION.fullmatch(str(text).strip())
        if not found or found[1].endswith(("<", ">", "=", "!")) or not found[1].strip():
            raise UsageError(
                f"`--where {quoted(str(text))}` is not a column, an operator and a value.",
                "Write it like `--where 'distance<=10'`, with one of =, !=, <, <=, > and >=.",
            )
        column, value = (re.sub(r"""^(["'])(.*)\1$""", r"\2", found[n].strip()) for n in (1, 3))
        conditions.append(Condition(column, "=" if found[2] == "==" else found[2], value))
    return conditions


def comparison(
    condition: Condition, evidence: Evidence, spelling: str | None, options: ReadOptions
) -> Test:
    """`evidence` is of the condition's column, and `spelling` is --time-format."""
    value, column = condition.value, Profile(evidence.sample, spelling)
    ordered = condition.operator not in ("=", "!=")
    if dates := dates_in(evidence, value, spelling, options):
        return _by_date(condition, dates)
    if len(column.numbers) == len(column.values) > 0 and patterns.match_date(value):
        raise InputError(
            f"{evidence.source}: {condition} compares a date with numbers such as "
            f"{quoted(column.values[0])}.",
            "Compare them with a number. If they are the times, say what they stand for with "
            "`--origin` or `--time-format`.",
        )
    if not ordered:
        return _by_text(condition)
    if column.clock and patterns.CLOCK.fullmatch(value):
        return _by_order(condition, _times_of_day, _times_of_day(buffers.texts([value])))
    some_number = any(patterns.number_readings(cell, patterns.COMMA) for cell in column.distinct)
    some_number = some_number or any(map(patterns.number_readings, column.distinct))
    if patterns.number_readings(value) and (some_number or not column.values or evidence.growing):
        mark = spelling if spelling in patterns.MARKS else decimal_mark(evidence)
        bound = parse_numbers(buffers.texts([value]), None)
        return _by_order(condition, lambda text: parse_numbers(text, mark), bound)
    raise InputError(
        f"{evidence.source}: {condition} cannot put {quoted(value)} in order with cells such as "
        f"{quoted(next(iter(column.values), ''))}.",
        "Compare numbers with a number and dates with a date, and give each condition its own "
        "`--where`. Text takes = and != only.",
    )


def _times_of_day(text: pa.StringArray) -> Exact:
    return parse_dates(pc.utf8_replace_slice(buffers.trimmed(text), 0, 0, "1970-01-01 "), None)


def _by_text(condition: Condition) -> Test:
    """Compares cells as written, except that 7 is also 7.0 and true is also TRUE."""
    value = as_names(buffers.texts([condition.value]))
    alike = None
    if number := re.fullmatch(r"(-?\d+)(?:\.(\d*?)0*)?", condition.value, re.ASCII):
        alike = f"^{number[1]}[.,]{number[2]}0*$" if number[2] else rf"^{number[1]}(\.0*|,00?)?$"
    elif condition.value.lower() in ("true", "false"):
        alike = f"(?i)^{condition.value}$"

    def test(column: pa.Array) -> tuple[Mask, None]:
        text = as_names(column)
        same = buffers.matches(text, alike) if alike else buffers.to_mask(pc.equal(text, value[0]))
        return same if condition.operator == "=" else ~same, None

    return test


def _by_date(condition: Condition, dates: Dates) -> Test:
    @cache
    def bounds(kind: pa.DataType) -> tuple[Exact, Exact]:
        first, last = (
            divmod(floor(time * SCALE), SCALE) for time in dates.span(condition.value, kind)
        )
        return Exact.of(*np.array([first]).T), Exact.of(*np.array([last]).T)

    return lambda column: _compared(condition, dates.of(column), *bounds(column.type))


def _by_order(condition: Condition, parse: Callable[[pa.StringArray], Exact], limit: Exact) -> Test:
    if limit.flaw[0] > Flaw.TOO_FINE:
        raise UsageError(
            f"{condition} has a value that cannot be read, or can be read in two ways.",
            "Write it like 1200.5 or 09:30.",
        )
    return lambda column: _compared(condition, parse(as_text(column)), limit, limit)


def _compared(condition: Condition, values: Exact, first: Exact, last: Exact) -> tuple[Mask, Mask]:
    """All from `first` to `last` count as equal to the condition's value."""
    sign = last.before(values).astype(np.int8) - values.before(first)
    unread = values.flaw > Flaw.TOO_FINE
    passing = _OPERATORS[condition.operator](sign, 0)
    return passing | unread if condition.operator == "!=" else passing & ~unread, unread
