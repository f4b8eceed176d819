"""Sums of intervals in which overlaps count once.

A *spell* is a longest stretch of time that some intervals cover without a gap.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic

import numpy as np

from tcliques.core.intervals import Intervals, Keyed, merge
from tcliques.tools.arrays import Columns, Ints, group_ends

WAITING_ROWS = 1 << 20


@dataclass(frozen=True, eq=False)
class Spells(Intervals):
    """Intervals of single things, such as vertices or groups, which `owner` numbers."""

    owner: Ints
    begin: Ints
    end: Ints


@dataclass(frozen=True, eq=False)
class MemberSpells(Intervals):
    """The times in which a `vertex` is in a `community`."""

    community: Ints
    vertex: Ints
    begin: Ints
    end: Ints


class Union(Generic[Keyed]):
    """A union of intervals that come in any order. Its memory follows the number of spells."""

    def __init__(self, kind: type[Keyed]) -> None:
        self._parts, self._waiting = [kind.none()], 0

    def add(self, intervals: Keyed) -> None:
        self._parts.append(intervals)
        self._waiting += len(intervals)
        if self._waiting > max(WAITING_ROWS, len(self._parts[0])):
            self.spells()

    def spells(self) -> Keyed:
        """Return the spells, sorted by key and time."""
        whole = merge(self._parts[0].join(self._parts))
        self._parts, self._waiting = [whole], 0
        return whole


@dataclass(frozen=True, eq=False)
class Coverage(Columns):
    """The total length, first instant and last instant of the spells of each key."""

    duration: Ints
    start: Ints
    end: Ints

    @staticmethod
    def of(spells: Intervals, shortest: int = 0) -> Coverage:
        """Sum up sorted spells, each of which counts as at least `shortest`.

        >>> owner, begin = np.zeros(3, "int32"), np.array([0, 2, 9])
        >>> Coverage.of(merge(Spells(owner, begin, begin + 3))).duration.tolist()
        [8]
        """
        firsts = spells.firsts()
        lengths = np.maximum(spells.end - spells.begin, shortest)
        duration = np.add.reduceat(lengths, np.flatnonzero(firsts))
        return Coverage(duration, spells.begin[firsts], spells.end[group_ends(firsts)])
