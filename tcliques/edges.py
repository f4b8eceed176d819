"""Edges as columns of integers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tcliques.arrays import Columns, Ints

WEIGHT_SCALE = 10**18


@dataclass(frozen=True)
class Edges(Columns):
    """Contacts between vertex numbers `u` < `v` (int32) at step `t` (int64).

    A contact that lasts has an `until` ≥ `t`. A weight is exactly `weight_whole` +
    `weight_fraction` / WEIGHT_SCALE, with the fraction from 0 to WEIGHT_SCALE - 1.
    """

    t: Ints
    u: Ints
    v: Ints
    until: Ints | None = None
    weight_whole: Ints | None = None
    weight_fraction: Ints | None = None

    @property
    def last(self) -> Ints:
        """The last instant of each contact."""
        return self.t if self.until is None else self.until


NO_EDGES = Edges(np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0, np.int32))
