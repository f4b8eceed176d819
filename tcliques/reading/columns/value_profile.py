"""What a sample of a column's values looks like."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from tcliques.reading.shapes.timesets import timeset_of
from tcliques.reading.times import patterns
from tcliques.tools.buffers import ITEM, NESTED, UNKNOWN

FEW_ROWS = 8  # below this, order and variety may be accidents
_PROBES = 60
_EPOCH_SECONDS = (3e8, 4.2e9)  # 1979 to 2103
_DATELIKE = re.compile(r"(^|\s)(\d\d?:[0-5]\d(:\d\d)?(?![:\w])|(19|20)\d\d[-/][QW]?\d\d?\b)")
_SEPARATOR = re.compile(f"[{ITEM},;]")


def thinned(values: Sequence[str], count: int) -> Sequence[str]:
    return values[:: max(1, len(values) // count)]


class Profile:
    """A few bad cells do not change a column's look. Floats serve here only to compare sizes."""

    def __init__(self, cells: Sequence[str], spelling: str | None = None, at: int = 0) -> None:
        self.at = at  # the column's position
        self.cells = cells
        self.values = [cell for cell in cells if cell and UNKNOWN not in cell]
        self.spelling = spelling
        self._probes = thinned(self.values, _PROBES)

    def _mostly(self, count: int) -> bool:
        return count > 0 and 2 * count >= len(self._probes)

    @cached_property
    def timelike(self) -> bool:
        return self._mostly(sum(patterns.is_time(v, self.spelling) for v in self._probes))

    @cached_property
    def timesets(self) -> bool:
        return bool(timeset_of(self.cells[:50]))

    @cached_property
    def _dates(self) -> list[dict[str, str]]:
        return [parts for v in self._probes if (parts := patterns.match_date(v, self.spelling))]

    @property
    def dated(self) -> bool:
        return self._mostly(len(self._dates))

    @property
    def full_dates(self) -> bool:
        """Says whether these are dates with a day. A month such as 2019-01 could be a name."""
        return self.dated and not all(map(patterns.month_pattern, self._probes))

    @property
    def days_only(self) -> bool:
        return self.dated and not any(parts.get("hour") for parts in self._dates)

    @cached_property
    def clock(self) -> bool:
        return self._mostly(sum(bool(patterns.CLOCK.fullmatch(v)) for v in self._probes))

    @cached_property
    def datelike(self) -> bool:
        """Says whether these look like dates or clock times, even in an unknown spelling."""
        alike = sum(len(v) < 50 and bool(_DATELIKE.search(v)) for v in self._probes)
        return self.dated or self.clock or self._mostly(alike)

    @cached_property
    def numbers(self) -> list[float]:
        """Gives the values, if this is a column of numbers."""
        if not self.timelike or self.dated:
            return []
        return [number for value in self.values if (number := _size(value)) is not None]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.values)

    @cached_property
    def distinct(self) -> frozenset[str]:
        return frozenset(self.values)

    @cached_property
    def lists(self) -> bool:
        return not self.timelike and any(map(_SEPARATOR.search, self.distinct))

    @cached_property
    def names(self) -> frozenset[str]:
        """Gives the distinct values, with lists roughly taken apart."""
        if not self.lists:
            return self.distinct
        parts = (part for value in self.distinct for part in _SEPARATOR.split(value))
        return frozenset(part.strip(" '\"[]") for part in parts) - {""}

    @property
    def nested(self) -> bool:
        return any(NESTED in cell for cell in self.cells)

    @property
    def constant(self) -> bool:
        return len(self.distinct) == 1

    @property
    def key(self) -> bool:
        """Says whether every row brings a new value, bar a few rows that are repeated."""
        return len(self.values) >= FEW_ROWS and len(self.distinct) >= 0.98 * len(self.values)

    @property
    def sparse(self) -> bool:
        """Says whether most rows bring a new value."""
        return len(self.distinct) > 0.6 * len(self.values)

    @cached_property
    def extent(self) -> tuple[float, float]:
        """Gives the range of the numbers, bar a few outliers."""
        ordered = sorted(self.numbers) or [0.0]
        outliers = len(ordered) // 100
        return ordered[outliers], ordered[-1 - outliers]

    @property
    def span(self) -> float:
        return self.extent[1] - self.extent[0]

    @cached_property
    def fractional(self) -> bool:
        return any(number % 1 for number in self.numbers)

    @property
    def epoch(self) -> bool:
        """Says whether these could be seconds, or thousandths of them and so on, since 1970."""
        least, greatest = self.extent
        return any(
            _EPOCH_SECONDS[0] * unit <= least and greatest <= _EPOCH_SECONDS[1] * unit
            for unit in (1, 1e3, 1e6, 1e9)
        )

    @cached_property
    def rising(self) -> bool:
        """Says whether these are in order, with enough values for that to be no accident."""
        falls = [after < before for before, after in pairwise(self.numbers) if after != before]
        return len(self.numbers) >= FEW_ROWS and len(falls) >= 2 and sum(falls) <= 0.03 * len(falls)

    @cached_property
    def counter(self) -> bool:
        """Says whether these are row numbers."""
        first = self.numbers[:50]
        enough = len(first) >= FEW_ROWS or (len(first) >= 2 and first[0] in (0, 1))
        return enough and all(b == a + 1 for a, b in pairwise(first))


def _size(text: str) -> float | None:
    if text.isdecimal() and len(text) < 100:
        return float(text)
    readings = patterns.number_readings(text) or patterns.number_readings(text, patterns.COMMA)
    return max(-1e100, min(1e100, float(readings[0]))) if readings else None
