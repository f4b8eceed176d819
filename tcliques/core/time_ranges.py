"""A few ranges of time that cover many rows."""

from __future__ import annotations

import numpy as np

from tcliques.core.timed import Timed
from tcliques.tools.arrays import Ints

Ranges = list[tuple[int, int]]
MOST_RANGES = 32


def time_ranges(rows: Timed) -> Ranges:
    """Return a few ranges that cover the rows' times."""
    return coalesced(rows.t, rows.last)


def coalesced(firsts: Ints, lasts: Ints) -> Ranges:
    """Join ranges across all but the widest gaps, since each costs a search a look back."""
    if not len(firsts):
        return []
    order = np.argsort(firsts, kind="stable")
    firsts, lasts = firsts[order], np.maximum.accumulate(lasts[order])
    gaps = firsts[1:] - lasts[:-1]
    breaks = np.flatnonzero(gaps > 0)
    breaks = np.sort(breaks[np.argsort(gaps[breaks])[1 - MOST_RANGES :]])
    starts, ends = firsts[np.append(0, breaks + 1)], lasts[np.append(breaks, -1)]
    return list(zip(starts.tolist(), ends.tolist(), strict=True))
