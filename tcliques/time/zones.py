"""The rules of time zones, for columns of times. Python's `zoneinfo` is their one source.

Arrow has rules of its own, which end in 2037 and need the system's files, so it is never asked.
"""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np

from tcliques.time.time_text import DAY, EPOCH, zone_named
from tcliques.tools.arrays import Ints

_SECOND = timedelta(seconds=1)
_YEARS = -62135596800 + 2 * DAY, 253402300799 - 3 * DAY  # 1 to 9999, with room for any offset


def offset_at(second: int, zone: str) -> int:
    """Return how many seconds the zone's clocks are ahead of UTC at a time."""
    moment = EPOCH + min(max(second, _YEARS[0]), _YEARS[1]) * _SECOND
    return _offset(moment.replace(tzinfo=UTC).astimezone(zone_named(zone)))


def offsets_at(seconds: Ints, zone: str) -> Ints:
    """Return the `offset_at` each of these seconds since 1970."""
    return _for_each(seconds, lambda second: offset_at(second, zone))


def offsets_of_readings(readings: Ints, zone: str, later: bool = False) -> Ints:
    """Return the offset that holds when the zone's clocks show each reading.

    A reading that comes twice, or is skipped, has one offset from before the change of clocks and
    a `later` one from after it.
    """
    return facts_of_readings(readings, zone, later, _offset)


def facts_of_readings(
    readings: Ints, zone: str, later: bool, fact: Callable[[datetime], int]
) -> Ints:
    """Return a `fact` about the moment of each reading, which may change only with the clocks."""
    rules = zone_named(zone)

    def look_up(reading: int) -> int:
        return fact((EPOCH + reading * _SECOND).replace(tzinfo=rules, fold=int(later)))

    return _for_each(readings, look_up)


@cache
def usual_offsets(zone: str) -> frozenset[int]:
    """Return the offsets that the zone had in the winters and summers from 2000 to 2025."""
    rules, years = zone_named(zone), range(2000, 2026)
    return frozenset(_offset(datetime(y, m, 15, tzinfo=rules)) for y in years for m in (1, 7))


def _offset(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // _SECOND


def _for_each(seconds: Ints, look_up: Callable[[int], int]) -> Ints:
    """Look a fact up for each time. That is done once a day, except on the days when it changes."""

    def looked_up(some: Ints) -> Ints:
        return np.array(list(map(look_up, some.tolist())), np.int64)

    seconds = seconds.clip(*_YEARS)
    days, day = np.unique(seconds // DAY, return_inverse=True)
    at_start, at_end = looked_up(days * DAY), looked_up((days + 1) * DAY)
    facts: Ints = at_start.take(day)
    changing = np.flatnonzero((at_start != at_end)[day])
    distinct, which = np.unique(seconds[changing], return_inverse=True)
    facts[changing] = looked_up(distinct)[which]
    return facts
