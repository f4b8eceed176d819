"""Lines through positions, as maps and GeoJSON take them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tcliques.tools.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Lines:
    """Line n goes through the points from `offsets[n]` up to `offsets[n + 1]`. It may have none."""

    offsets: Ints
    x: Floats
    y: Floats

    def __iter__(self) -> Iterator[Floats]:
        """Yield each line as rows of two coordinates."""
        points = np.column_stack([self.x, self.y])
        return (points[first:stop] for first, stop in pairwise(self.offsets.tolist()))
