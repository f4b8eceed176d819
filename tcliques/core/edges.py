"""Edges as columns of integers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from tcliques.core.timed import Timed
from tcliques.tools.arrays import Ints

WEIGHT_SCALE = 10**18


@dataclass(frozen=True, eq=False)
class Edges(Timed):
    """Contacts between vertex numbers `u` < `v` (int32) at step `t` (int64).

    A contact that lasts has an `until` ≥ `t`. A weight is exactly `weight_whole` +
    `weight_fraction` / WEIGHT_SCALE, with the fraction from 0 to WEIGHT_SCALE - 1. Contacts that
    have just been made from sightings know their `place`.
    """

    VERTICES: ClassVar = ("u", "v")
    NAMES: ClassVar = ("u", "v")

    u: Ints
    v: Ints
    until: Ints | None = None
    weight_whole: Ints | None = None
    weight_fraction: Ints | None = None
    place: Ints | None = None

    @property
    def last(self) -> Ints:
        return self.t if self.until is None else self.until

    @property
    def lasting(self) -> bool:
        return self.until is not None

    def at_times(self, t: Ints, last: Ints) -> Self:
        return replace(self, t=t, until=last if self.lasting else None)

    def with_vertices(self, vertices: Sequence[Ints]) -> Self:
        """Return the edges between these two columns of vertices, in whichever order they come."""
        one, other = vertices
        return replace(self, u=np.minimum(one, other), v=np.maximum(one, other))

    def renumbered(self, numbers: Ints) -> Self:
        return self.with_vertices([numbers.take(self.u), numbers.take(self.v)])

    def distinct(self) -> Self:
        """Drop the repeats. Weighted rows add up, so none of them is a repeat."""
        return self if self.weight_whole is not None else super().distinct()
