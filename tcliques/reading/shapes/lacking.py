"""The options without which sightings and fixes cannot be paired rightly."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from tcliques.options.reading import ReadOptions
from tcliques.reading.bad_rows import Fault
from tcliques.reading.rows import Rows
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints

SAMPLE = 100_000  # fixes
_NEARLY_ALL = 0.99


def lacking(rows: Rows, options: ReadOptions, count: int, stopping: bool) -> Iterator[Fault]:
    """Yield a fault of all `count` rows of a batch for each option that they need.

    The timing of fixes is judged later, on more of them, unless the reading is `stopping` anyway.
    """

    def fault(cause: str, remedy: str, flags: str) -> Fault:
        everywhere = np.ones(count, np.bool_)
        return Fault(everywhere, cause, remedy, ends_stream=True, flags=flags, of_input=True)

    if rows.kind == "sightings" and rows.until is None and options.together is None:
        yield fault(
            "The rows are sightings, so it takes a length of time to make contacts of them",
            "Add `--together D`, where D is how far apart two sightings at one place may be, such "
            "as 30s. With 0, only equal stamps are paired.",
            "`--together D`",
        )
    if rows.kind != "fixes":
        return
    if options.radius is None:
        yield fault(
            "The rows are positions, so it takes a distance to make contacts of them",
            f"Add `--radius R`, in {'metres' if rows.degrees else 'the unit of x and y'}.",
            "`--radius R`",
        )
    timed = options.together is not None or options.resolution is not None
    if (stopping or options.radius is None) and not timed and len(rows):
        vertices = buffers.distinct(rows.u[:SAMPLE])[1]
        if found := out_of_step(rows.t[:SAMPLE], vertices, rows.axis):
            yield fault(*found)


def out_of_step(t: Ints, vertex: Ints, axis: TimeAxis) -> tuple[str, str, str] | None:
    """Return a cause, a remedy and its flags, if many fixes of a round have different stamps."""
    order = np.lexsort([t, vertex])
    t, vertex = t[order], vertex[order]
    gaps = np.diff(t)[np.diff(vertex) == 0]
    if not len(gaps := gaps[gaps > 0]):
        return None
    period, times = int(np.median(gaps)), np.sort(t)
    # Ranks keep the vertices apart in one column, where times could overflow.
    track = vertex.astype(np.int64) * (len(times) + 1)

    def pairs(apart: int) -> int:
        """Count the pairs of fixes of different vertices that are at most so far apart in time."""
        stops = np.searchsorted(times, t + apart, "right")
        of_one_vertex = np.searchsorted(track + np.searchsorted(times, t), track + stops)
        return int(stops.sum() - of_one_vertex.sum())

    equal, near = pairs(0), pairs(half := (period - 1) // 2)
    if equal >= 0.95 * near:
        return None
    apart = axis.round_length(1)
    while apart < half and pairs(apart) < _NEARLY_ALL * near:
        apart = axis.round_length(apart + 1)
    advice = flags = f"`--together {axis.length_text(apart)}`"
    step = axis.round_length(Fraction(9 * period, 10))
    offsets = np.abs((times + step // 2) % step - step // 2)
    if 10 * step <= 11 * period and np.quantile(offsets, _NEARLY_ALL) < step / 4:
        advice = f"`--resolution {axis.length_text(step)}` `--round nearest`, or {advice}"
    return (
        f"Fixes come about every {axis.length_text(step if 10 * step <= 11 * period else period)}, "
        f"but not at the same instant: of those that are nearest in time, {equal / near:.0%} have "
        "equal stamps",
        f"Add {advice}. With `--together 0`, only equal stamps are paired.",
        flags,
    )
