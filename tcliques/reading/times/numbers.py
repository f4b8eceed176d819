"""Columns of exact decimal numbers. No value passes through a float."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction

import numpy as np
import pyarrow as pa

from tcliques.core.edges import WEIGHT_SCALE
from tcliques.reading.times.patterns import COMMA, number_readings
from tcliques.time.timeaxis import LIMIT
from tcliques.tools import buffers
from tcliques.tools.arrays import Columns, Ints, Mask
from tcliques.tools.kernels import kernel

SCALE = WEIGHT_SCALE
DIGITS = 18
POWERS = 10 ** np.arange(DIGITS + 1, dtype=np.int64)
Readings = Callable[[str], Sequence[Decimal | Fraction]]


class Flaw(IntEnum):
    NONE = 0
    TOO_FINE = 1  # has more than 18 decimals; the value is floored to them
    UNREADABLE = 2
    TOO_LARGE = 3
    AMBIGUOUS = 4
    IMPOSSIBLE = 5  # shaped like a date, but not in the calendar
    ABBREVIATED = 6  # has a zone abbreviation, such as CET, that no zone has settled


@dataclass(frozen=True, eq=False)
class Exact(Columns):
    """Each value is `whole` + `part` / SCALE, with 0 ≤ `part` < SCALE. Dates count from 1970."""

    whole: Ints
    part: Ints
    flaw: Ints
    timed: Mask  # spelled with a time of day
    zoned: Mask
    abbreviation: Ints  # the `abbreviation_code` of a zone such as CET, or 0

    @classmethod
    def of(cls, whole: Ints, part: Ints | None = None) -> Exact:
        count = len(whole)
        part = np.zeros(count, np.int64) if part is None else part
        flaw = np.zeros(count, np.int8)
        if count and (whole.max() >= LIMIT or whole.min() <= -LIMIT):
            flaw[(whole >= LIMIT) | (whole <= -LIMIT)] = Flaw.TOO_LARGE
        timed, zoned = np.zeros((2, count), np.bool_)
        return cls(whole, part, flaw, timed, zoned, np.zeros(count, np.int32))

    @classmethod
    def unreadable(cls, count: int) -> Exact:
        values = cls.of(np.zeros(count, np.int64))
        values.flaw[:] = Flaw.UNREADABLE
        return values

    def put(self, rows: Ints | Mask, values: Exact) -> None:
        for name, column in self.present():
            column[rows] = getattr(values, name)

    def plus(self, other: Exact) -> Exact:
        carry, part = np.divmod(self.part + other.part, SCALE)
        total = Exact.of(self.whole + other.whole + carry, part)
        np.maximum(total.flaw, other.flaw, out=total.flaw)
        return total

    def before(self, other: Exact) -> Mask:
        earlier: Mask = (self.whole == other.whole) & (self.part < other.part)
        return earlier | (self.whole < other.whole)


def abbreviation_code(letters: str) -> int:
    """Returns a number for each word of up to five letters, and 0 for anything else."""
    return int(letters, 36) if letters.isalpha() and len(letters) <= 5 else 0


def parse_numbers(
    column: pa.StringArray, spelling: str | None, readings: Readings | None = None
) -> Exact:
    """Plain decimals are parsed in bulk, and each other spelling once, by `readings`.

    >>> values = parse_numbers(buffers.texts(["-1.25", "1e3", "x"]), None)
    >>> values.whole.tolist(), values.part.tolist(), values.flaw.tolist()
    ([-2, 1000, 0], [750000000000000000, 0, 0], [0, 0, 2])
    """
    values = Exact.of(np.zeros(len(column), np.int64))
    left = np.ones(len(column), np.bool_)
    if loops := kernel("reading.times.numbers"):
        text, offsets, _ = buffers.laid_out(column)
        mark = ord("," if spelling == COMMA else ".")
        outputs = values.whole, values.part, values.flaw
        if not loops("parse_numbers", text, offsets, len(column), mark, *outputs):
            return values
        left = values.flaw > 0
    if left.any():
        others, places = buffers.distinct(buffers.trimmed(buffers.pick(column, left)))
        read = readings or (lambda text: number_readings(text, spelling))
        split = np.array([_split(read(text)) for text in others.to_pylist()], np.int64)
        found = Exact.of(split[:, 0], split[:, 1])
        found.flaw[:] = split[:, 2]
        values.put(left, found[places])
    return values


def _split(readings: Sequence[Decimal | Fraction]) -> tuple[int, int, int]:
    if len(readings) != 1:
        return 0, 0, Flaw.AMBIGUOUS if readings else Flaw.UNREADABLE
    numerator, denominator = readings[0].as_integer_ratio()
    scaled, rest = divmod(numerator * SCALE, denominator)
    whole, part = divmod(scaled, SCALE)
    if abs(whole) >= LIMIT:
        return 0, 0, Flaw.TOO_LARGE
    return whole, part, Flaw.TOO_FINE if rest else Flaw.NONE
