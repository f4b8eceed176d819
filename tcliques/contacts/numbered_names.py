"""Watches the names that have been numbered, for one number that is spelled in two ways."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from tcliques.core.timed import Timed
from tcliques.core.unpaired import Sightings
from tcliques.graph.names import Numbering
from tcliques.reading.doubts import Doubts
from tcliques.reading.rows import Known
from tcliques.reading.shapes.name_doubts import pointed, twins, two_spellings
from tcliques.tools import buffers


def check_spellings(new: pa.StringArray, known: pa.StringArray, doubts: Doubts, place: str) -> None:
    for name, first in twins(new, known).items():
        doubts.stop_at(two_spellings(name, first), place)


class NumberedNames(Known):
    """Vertices and places share their `numbers`, but the vertex 3 may well be at the place 3.0."""

    def __init__(
        self, numbers: Numbering, values: Mapping[str, Mapping[str, str]], placed: bool
    ) -> None:
        self._numbers, self.values = numbers, values
        self._checked = len(numbers)
        self.pointed = bool(len(pointed(numbers.names(0))))
        self._sides = np.zeros((2, len(numbers)), np.bool_) if placed else None

    def names(self, of_places: bool) -> pa.StringArray:
        names = self._numbers.names(0)
        return names if self._sides is None else buffers.pick(names, self._sides[int(of_places)])

    def see(self, rows: Timed, doubts: Doubts, place: str) -> None:
        """Take in rows that have just been numbered."""
        before, self._checked = self._checked, len(self._numbers)
        new = self._numbers.names(before)
        self.pointed |= bool(len(pointed(new)))
        watching = self.pointed and doubts.heeds("numbers")
        if self._sides is None:
            if watching and len(new):
                check_spellings(new, self._numbers.names(0)[:before], doubts, place)
            return
        assert isinstance(rows, Sightings)
        earlier = np.pad(self._sides, ((0, 0), (0, len(new))))
        self._sides = earlier.copy()
        self._sides[0, rows.vertex] = self._sides[1, rows.place] = True
        for old, now in zip(earlier, self._sides, strict=True) if watching else ():
            names = self._numbers.names(0)
            check_spellings(
                buffers.pick(names, now & ~old), buffers.pick(names, old), doubts, place
            )
