"""Looking up rows of several integer columns."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from tcliques.tools.arrays import Ints, Mask, group_starts, order_by, ranges
from tcliques.tools.digests import mixed


class RowIndex:
    """Some rows, given as columns. A hash narrows each search, and then the values are compared.

    >>> index = RowIndex([np.array([1, 2, 1]), np.array([5, 6, 5])])
    >>> [found.tolist() for found in index.matches([np.array([2, 1, 1]), np.array([6, 6, 5])])]
    [[0, 2, 2], [1, 0, 2]]
    """

    def __init__(self, columns: Iterable[Ints]) -> None:
        self._columns = list(columns)
        words = mixed(self._columns)
        self._order = order_by(words)
        firsts = np.flatnonzero(group_starts(words[self._order]))
        self._words, self._bounds = words[self._order[firsts]], np.append(firsts, len(words))

    def matches(self, columns: Iterable[Ints]) -> tuple[Ints, Ints]:
        """Return every pair of equal rows: its number among the given ones, and among ours."""
        columns = list(columns)
        words = mixed(columns)
        slots = np.searchsorted(self._words, words)
        given = np.flatnonzero(slots < len(self._words))
        given = given[self._words[slots[given]] == words[given]]
        firsts, stops = self._bounds[slots[given]], self._bounds[slots[given] + 1]
        which, places = ranges(firsts, stops - firsts)
        given, ours = given[which], self._order[places]
        same = np.ones(len(given), np.bool_)
        for theirs, own in zip(columns, self._columns, strict=True):
            same &= theirs[given] == own[ours]
        return given[same], ours[same]

    def has(self, columns: Iterable[Ints]) -> Mask:
        """Mark the given rows that are among ours."""
        columns = list(columns)
        found = np.zeros(len(columns[0]), np.bool_)
        found[self.matches(columns)[0]] = True
        return found
