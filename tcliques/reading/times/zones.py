"""Times on the clocks of a zone, as seconds since 1970."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np

from tcliques.core.arrays import Ints
from tcliques.core.time_text import DAY, zone_named
from tcliques.reading.times.numbers import Exact, Flaw, abbreviation_code

_EPOCH, _SECOND = datetime(1970, 1, 1), timedelta(seconds=1)
_YEARS = -62135596800 + 2 * DAY, 253402300799 - 3 * DAY


def in_zone(times: Exact, name: str) -> tuple[Exact, Ints]:
    """Puts the times that have no offset in a zone, and says how far its clocks moved at each.

    That is above 0 for a time that was skipped. It is below 0 for one that came twice, of which the
    first is taken, unless an abbreviation tells which is meant. A time keeps the flaw
    `ABBREVIATED` if the zone did not have its abbreviation then.
    """
    zone = zone_named(name)

    def both_folds(second: int) -> list[datetime]:
        return [(_EPOCH + second * _SECOND).replace(tzinfo=zone, fold=fold) for fold in (0, 1)]

    offset, later_offset = _of_each(times.whole, lambda n: list(map(_offset, both_folds(n))), 2)
    local = ~times.zoned | (times.abbreviation > 0)
    moved, flaw = (later_offset - offset) * (local & times.timed), times.flaw
    if len(rows := np.flatnonzero(flaw == Flaw.ABBREVIATED)):
        codes = _of_each(times.whole[rows], lambda n: list(map(_abbreviation, both_folds(n))), 2)
        early, late = (code == times.abbreviation[rows] for code in codes)
        flaw = flaw.copy()
        flaw[rows[(early | late) & (moved[rows] <= 0)]] = Flaw.NONE
        offset[rows[~early]] = later_offset[rows[~early]]
        moved[rows[(early != late) & (moved[rows] < 0)]] = 0
    placed = replace(
        times,
        whole=times.whole - offset * local,
        flaw=flaw,
        zoned=np.ones_like(local),
        abbreviation=np.zeros_like(times.abbreviation),
    )
    return placed, moved


def offset_at(second: int, name: str) -> int:
    """Tells how many seconds the zone's clocks are ahead of UTC at a time."""
    moment = _EPOCH + min(max(second, _YEARS[0]), _YEARS[1]) * _SECOND
    return _offset(moment.replace(tzinfo=UTC).astimezone(zone_named(name)))


def offsets_at(seconds: Ints, name: str) -> Ints:
    offsets: Ints = _of_each(seconds, lambda second: [offset_at(second, name)], 1)[0]
    return offsets


@cache
def usual_offsets(name: str) -> frozenset[int]:
    """Returns the offsets that the zone had in the winters and summers from 2000 to 2025."""
    zone, years = zone_named(name), range(2000, 2026)
    return frozenset(_offset(datetime(y, m, 15, tzinfo=zone)) for y in years for m in (1, 7))


def _offset(moment: datetime) -> int:
    return (moment.utcoffset() or timedelta()) // _SECOND


def _abbreviation(moment: datetime) -> int:
    return abbreviation_code(moment.tzname() or "")


def _of_each(seconds: Ints, facts_at: Callable[[int], list[int]], count: int) -> Ints:
    """Returns a row for each of `count` facts about a zone, with a column for each of the times.

    The facts are looked up once a day, except on the days when they change.
    """

    def looked_up(some: Ints) -> Ints:
        return np.array(list(map(facts_at, some.tolist())), np.int64).reshape(-1, count).T

    seconds = seconds.clip(*_YEARS)
    days, day = np.unique(seconds // DAY, return_inverse=True)
    at_start, at_end = looked_up(days * DAY), looked_up((days + 1) * DAY)
    facts: Ints = at_start.take(day, axis=1)
    if len(changing := np.flatnonzero((at_start != at_end).any(axis=0)[day])):
        distinct, which = np.unique(seconds[changing], return_inverse=True)
        facts[:, changing] = looked_up(distinct)[:, which]
    return facts
