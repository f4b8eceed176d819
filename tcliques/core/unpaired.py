"""The rows that are no contacts by themselves, but make one when two of them are paired.

Their names are numbered as *labels*, which include the places and those who met nobody.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from tcliques.core.timed import Timed
from tcliques.tools.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Unpaired(Timed):
    """The base of sightings, fixes and messages. Each row is of one `vertex`."""

    VERTICES: ClassVar[tuple[str, ...]] = ("vertex",)
    NAMES: ClassVar[tuple[str, ...]] = ("vertex",)

    vertex: Ints


@dataclass(frozen=True, eq=False)
class Sightings(Unpaired):
    """A vertex was at a `place`. With an `until` these are stays, which last."""

    NAMES: ClassVar = ("vertex", "place")

    place: Ints
    until: Ints | None = None

    @property
    def last(self) -> Ints:
        return self.t if self.until is None else self.until

    @property
    def lasting(self) -> bool:
        return self.until is not None

    def at_times(self, t: Ints, last: Ints) -> Self:
        return replace(self, t=t, until=last if self.lasting else None)


@dataclass(frozen=True, eq=False)
class Fixes(Unpaired):
    """A vertex was at the position `x`, `y`. In degrees, `x` is the longitude."""

    x: Floats
    y: Floats

    def keys(self) -> list[Ints]:
        return [self.t, self.vertex, self.x.view(np.int64), self.y.view(np.int64)]


@dataclass(frozen=True, eq=False)
class Messages(Unpaired):
    """A vertex wrote to a `recipient`, which is a contact only if it answers a message back."""

    VERTICES: ClassVar = ("vertex", "recipient")
    NAMES: ClassVar = ("vertex", "recipient")

    recipient: Ints
