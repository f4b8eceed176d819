"""Lengths of time in cells, whether they are typed or spelled out."""

from __future__ import annotations

import re
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import UsageError
from tcliques.reading.times import patterns
from tcliques.reading.times.numbers import SCALE, Exact, Flaw, parse_numbers
from tcliques.time.time_text import UNITS_PER_SECOND, parse_duration
from tcliques.time.timeaxis import LIMIT
from tcliques.tools import buffers

_HOURS = re.compile(r"(\d{1,9}):([0-5]\d):([0-5]\d(?:\.\d{1,18})?)", re.ASCII)


def in_unit(lengths: pa.Array, per_second: int) -> Exact:
    """Counts a column of durations in a unit of which `per_second` make a second."""
    ticks, given = buffers.to_ints(lengths), UNITS_PER_SECOND[lengths.type.unit]
    if given >= per_second:
        whole, rest = np.divmod(ticks, given // per_second)
        return Exact.of(whole, rest * (SCALE * per_second // given))
    reach = LIMIT // (per_second // given) + 1  # too large to store, but short of overflow
    return Exact.of(np.clip(ticks, -reach, reach) * (per_second // given))


def parse_lengths(text: pa.StringArray, per_second: int) -> Exact:
    """Reads typed lengths that became text, in a unit of which `per_second` make a second."""
    digits = pc.utf8_slice_codeunits(text, 0, -2)
    unread = ~buffers.matches(text, patterns.LENGTH.pattern)
    ticks = buffers.from_ints(parse_numbers(buffers.blanked(digits, unread), None).whole)
    values = in_unit(ticks.view(pa.duration("us")), per_second)
    values.flaw[unread] = Flaw.UNREADABLE
    return values


def seconds_in(text: str) -> Fraction | None:
    """Returns the seconds in a length such as 90s or 0:01:30."""
    if text.startswith("-") and not text.startswith("--"):
        seconds = seconds_in(text[1:])
        return None if seconds is None else -seconds
    if found := _HOURS.fullmatch(text):
        return int(found[1]) * 3600 + int(found[2]) * 60 + Fraction(found[3])
    try:
        amount, in_seconds = parse_duration(text[:100], "")
    except UsageError:
        return None
    return amount if in_seconds and len(text) <= 100 else None
