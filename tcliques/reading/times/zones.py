"""Times on the clocks of a zone, as seconds since 1970."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime

import numpy as np

from tcliques.reading.times.declared_offsets import DeclaredOffset
from tcliques.reading.times.numbers import Exact, Flaw, abbreviation_code
from tcliques.time.zones import facts_of_readings, offsets_of_readings
from tcliques.tools.arrays import Ints


def in_zone(times: Exact, name: str, declared: DeclaredOffset | None = None) -> tuple[Exact, Ints]:
    """Puts the times that have no offset in a zone, and says how far its clocks moved at each.

    That is above 0 for a time that was skipped. It is below 0 for one that came twice, of which the
    first is taken, unless an abbreviation tells which is meant. A time keeps the flaw
    `ABBREVIATED` if the zone did not have its abbreviation then.

    If their column has `declared` an offset, the times of day are at that offset instead.
    """
    if declared and (bare := times.timed & ~times.zoned).any():
        whole = times.whole - declared.plain_seconds() * bare
        times = replace(times, whole=whole, zoned=times.zoned | bare)
    offset = offsets_of_readings(times.whole, name)
    later_offset = offsets_of_readings(times.whole, name, later=True)
    local = ~times.zoned | (times.abbreviation > 0)
    moved, flaw = (later_offset - offset) * (local & times.timed), times.flaw
    if len(rows := np.flatnonzero(flaw == Flaw.ABBREVIATED)):
        readings, given = times.whole[rows], times.abbreviation[rows]
        early = facts_of_readings(readings, name, False, _abbreviation) == given
        late = facts_of_readings(readings, name, True, _abbreviation) == given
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


def _abbreviation(moment: datetime) -> int:
    return abbreviation_code(moment.tzname() or "")
