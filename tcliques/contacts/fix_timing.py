"""Noticing that fixes are not simultaneous, which would lose most of their contacts."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from tcliques.core.timed import Timed
from tcliques.core.unpaired import Fixes
from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import WithinRadius
from tcliques.notices.observer import Observer, Once
from tcliques.options.reading import ReadOptions
from tcliques.time.timeaxis import TimeAxis

SAMPLE, LEAST_SAMPLE = 100_000, 200  # fixes; a stream is judged once it has sent the least
_NEARLY_ALL = 0.99


class FixTiming:
    """A watch on fixes that pair only at equal stamps, though nobody asked for that."""

    def __init__(self, outline: Outline, options: ReadOptions, observer: Observer) -> None:
        asked = options.together is not None or options.resolution is not None
        are_fixes = isinstance(outline.pairing, WithinRadius)
        self.watching = are_fixes and not asked and not outline.together_steps
        self._once = Once(observer)
        self._gathered: list[Timed] = []

    def judge(self, rows: Timed, axis: TimeAxis, final: bool = True) -> None:
        """Warn if the first of these fixes are out of step. Unless `final`, others may follow."""
        if not self.watching:
            return
        assert isinstance(rows, Fixes)
        if complaint := _complaint(rows[:SAMPLE], axis):
            self._once.warning("timing", complaint)
        self.watching = not final

    def gather(self, rows: Timed, axis: TimeAxis, vertices: int) -> None:
        """Judge a stream's first fixes, once they cover a few rounds of so many collars."""
        if self.watching:
            self._gathered = [Timed.join([*self._gathered, rows])]
            if len(self._gathered[0]) >= min(SAMPLE, max(LEAST_SAMPLE, 3 * (vertices + 1))):
                self.judge(self._gathered.pop(), axis)


def _complaint(fixes: Fixes, axis: TimeAxis) -> str | None:
    """Return a warning if many fixes of one round of the collars have different stamps."""
    tracks = fixes.sorted_by(fixes.vertex, fixes.t)
    gaps = np.diff(tracks.t)[np.diff(tracks.vertex) == 0]
    if not len(gaps := gaps[gaps > 0]):
        return None
    period, times = int(np.median(gaps)), np.sort(fixes.t)
    # Ranks keep the vertices apart in one column, where times could overflow.
    track = tracks.vertex.astype(np.int64) * (len(times) + 1)

    def pairs(apart: int) -> int:
        """Count the pairs of fixes of different vertices that are at most so far apart in time."""
        stops = np.searchsorted(times, tracks.t + apart, "right")
        of_one_vertex = np.searchsorted(track + np.searchsorted(times, tracks.t), track + stops)
        return int(stops.sum() - of_one_vertex.sum())

    equal, near = pairs(0), pairs(half := (period - 1) // 2)
    if equal >= 0.95 * near:
        return None
    apart = axis.round_length(1)
    while apart < half and pairs(apart) < _NEARLY_ALL * near:
        apart = axis.round_length(apart + 1)
    advice = f"`--together {axis.length_text(apart)}`"
    step = axis.round_length(Fraction(9 * period, 10))
    offsets = np.abs((times + step // 2) % step - step // 2)
    if 10 * step <= 11 * period and np.quantile(offsets, _NEARLY_ALL) < step / 4:
        advice = f"`--resolution {axis.length_text(step)}` `--round nearest`, or {advice}"
    return (
        f"Fixes come about every {axis.length_text(step if 10 * step <= 11 * period else period)}, "
        f"but not at the same instant: of those that are nearest in time, {equal / near:.0%} have "
        f"equal stamps, and only those can be a contact. Add {advice}."
    )
