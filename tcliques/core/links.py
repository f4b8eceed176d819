"""Links: the maximal stretches in which a pair stays in touch.

Time here is the *end* of the sliding window. A pair is linked at instant s when the window
[s - Δ, s] holds enough contact, so a lone contact at t gives the link [t, t + Δ], and a clique
whose links all cover [begin, end] has the interval [begin - Δ, end].
"""

from __future__ import annotations

from dataclasses import dataclass

from tcliques.core.intervals import Intervals
from tcliques.tools.arrays import Ints


@dataclass(frozen=True, eq=False)
class Links(Intervals):
    """Vertex numbers `u` < `v` (int32) are linked from `begin` to `end` (int64), both included."""

    u: Ints
    v: Ints
    begin: Ints
    end: Ints


NO_LINKS = Links.none()
