"""What pairing needs to know of a kind of row: who is present as each row arrives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from tcliques.core.unpaired import Unpaired
from tcliques.tools.arrays import Mask
from tcliques.tools.kernels import State

Encounters = list[tuple[int, int]]  # the vertices that one row meets, each with the contact's end


class Room:
    """The arrays in which a kernel puts contacts: each one's later row, other vertex and end."""

    def __init__(self, size: int) -> None:
        self.rows, self.ends = np.empty(size, np.int64), np.empty(size, np.int64)
        self.others = np.empty(size, np.int32)
        self.made = np.zeros(2, np.int64)

    @property
    def filled(self) -> int:
        return int(self.made[0])

    @property
    def needed(self) -> int:
        """Return the room that the next row needs, if the kernel stopped for lack of it."""
        return int(self.made[1])


class Presence(Protocol):
    """The recent rows, which must come in time order. `state` is the kernel's, if it was built."""

    @property
    def state(self) -> State | None: ...

    def laid_out(self, rows: Unpaired) -> tuple[NDArray[Any], ...]:
        """Return the columns that the kernel takes."""

    def pair_up(self, columns: Sequence[object], count: int, room: Room) -> int:
        """Have the kernel pair as many of `count` rows as fit in the room, and say how many."""

    def met(self, rows: Unpaired, fresh: Mask) -> Iterator[Encounters]:
        """Yield whom each row meets. This stands in for the kernel."""

    def first_crowded(self, rows: Unpaired, most: int) -> int:
        """Return the first row with which more than `most` are together, or else their number."""
