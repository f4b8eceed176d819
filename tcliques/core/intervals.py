"""Intervals of time that each belong to something, and the joining of those that overlap."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self, TypeVar

import numpy as np

from tcliques.tools.arrays import Columns, Ints, Mask, group_starts, int32s, int64s, is_sorted
from tcliques.tools.kernels import kernel


class Intervals(Columns):
    """The base of the records with one or two *keys*, and then a `begin` and an `end`.

    The keys (int32) say whose the interval is. Both of its ends (int64) are included.
    """

    begin: Ints
    end: Ints

    @classmethod
    def none(cls) -> Self:
        keys = np.empty((len(cls.__dataclass_fields__) - 2, 0), np.int32)
        return cls(*keys, *np.empty((2, 0), np.int64))

    def keys(self) -> list[Ints]:
        return [column for name, column in self.present() if name not in ("begin", "end")]

    @classmethod
    def of(cls, *columns: Ints) -> Self:
        """Make the intervals from their keys, begins and ends."""
        return cls(*columns)

    def at_times(self, begin: Ints, end: Ints) -> Self:
        return self.of(*self.keys(), begin, end)

    def firsts(self) -> Mask:
        """Mark the first interval of each key. They must be sorted by key."""
        return group_starts(*self.keys())


Keyed = TypeVar("Keyed", bound=Intervals)


def merge(pieces: Keyed, slack: int = 0) -> Keyed:
    """Join each key's pieces that overlap or lie at most `slack` apart, sorted by key and time.

    >>> from tcliques.core.links import Links
    >>> u, v, t = np.zeros(3, "int32"), np.ones(3, "int32"), np.array([0, 3, 7])
    >>> links = merge(Links(u, v, t, t + 2), slack=1)
    >>> links.begin.tolist(), links.end.tolist()
    ([0, 7], [5, 9])
    """
    links = joined(pieces, slack)
    return links.sorted_by(*links.keys())


def joined(pieces: Keyed, slack: int = 0) -> Keyed:
    """Do the same as `merge`, but leave the result in order of begin."""
    if not is_sorted(pieces.begin):
        pieces = pieces.sorted_by(pieces.begin)
    keys = pieces.keys()
    # The kernel takes two keys, so a single one is given twice.
    given = int32s(keys[0]), int32s(keys[-1]), int64s(pieces.begin), int64s(pieces.end)
    made = [np.empty_like(column) for column in given]
    if loops := kernel("tools.arrays"):
        count = loops("join_pieces", *given, len(pieces), slack, *made)
    else:
        count = _join_plainly(given, slack, made)
    return type(pieces)(*made[: len(keys)], *made[2:])[:count]


def _join_plainly(pieces: Sequence[Ints], slack: int, made: Sequence[Ints]) -> int:
    """Fill the columns `made` as the kernel does, and return how many rows they have."""
    first_keys, second_keys, begins, ends = made
    latest: dict[tuple[int, int], int] = {}
    count = 0
    for first, second, begin, end in zip(*(column.tolist() for column in pieces), strict=True):
        row = latest.get((first, second))
        if row is not None and begin - slack <= int(ends[row]):
            ends[row] = max(ends[row], end)
        else:
            first_keys[count], second_keys[count] = first, second
            begins[count], ends[count] = begin, end
            latest[first, second] = count
            count += 1
    return count
