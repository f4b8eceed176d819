"""What all rows with a time have in common, whether they are edges or are yet to be paired."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self, TypeVar

import numpy as np

from tcliques.tools.arrays import Columns, Ints, group_starts, int32s, int64s, is_sorted, order_by
from tcliques.tools.digests import mixed
from tcliques.tools.kernels import kernel

R = TypeVar("R", bound="Timed")


@dataclass(frozen=True, eq=False)
class Timed(Columns):
    """The base of the rows that start at a step `t` (int64).

    `VERTICES` lists the fields that hold vertices, and `NAMES` all that hold the numbers of names
    (int32). Those come straight after `t`.
    """

    VERTICES: ClassVar[tuple[str, ...]]
    NAMES: ClassVar[tuple[str, ...]]

    t: Ints

    @property
    def last(self) -> Ints:
        """Return the last instant of each row."""
        return self.t

    @property
    def lasting(self) -> bool:
        """Say whether the rows have an end of their own."""
        return False

    @property
    def vertices(self) -> list[Ints]:
        return [getattr(self, name) for name in self.VERTICES]

    def keys(self) -> list[Ints]:
        """Return every column as integers, so that rows can be sorted and compared."""
        return [column for _, column in self.present()]

    def at_times(self, t: Ints, last: Ints) -> Self:
        """Return the rows at other times. Only those that last take the `last`."""
        return replace(self, t=t)

    def starting_at(self, t: Ints) -> Self:
        """Return the rows moved to other times, with the lengths that they have."""
        return self.at_times(t, self.last + (t - self.t) if self.lasting else t)

    def with_vertices(self, vertices: Sequence[Ints]) -> Self:
        return replace(self, **dict(zip(self.VERTICES, vertices, strict=True)))

    def renumbered(self, numbers: Ints) -> Self:
        """Return the rows with `numbers[n]` in place of each name n."""
        return replace(self, **{name: numbers.take(getattr(self, name)) for name in self.NAMES})

    def distinct(self) -> Self:
        """Drop the repeats, and keep the order."""
        keys, keep = self.keys(), np.empty(len(self), np.bool_)
        if is_sorted(self.t) and (loops := kernel("tools.arrays")):
            names, others = keys[1 : 1 + len(self.NAMES)], keys[1 + len(self.NAMES) :]
            # The kernel compares four columns. A hash of more can show only that nothing repeats.
            exact = len(others) <= 1
            fourth = [self.t, *others][-1] if exact else mixed(others)
            columns = int64s(self.t), int32s(names[0]), int32s(names[-1]), int64s(fourth)
            if loops("mark_distinct", *columns, len(self), keep) == len(self) or exact:
                return self[keep]
        order = order_by(*keys)
        keep[order] = group_starts(*(key[order] for key in keys))
        return self[keep]
