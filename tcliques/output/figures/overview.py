"""Cliques over time: how many there are at the same time, and a heat map of their sizes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from tcliques.output.figures.canvas import BLUE, Sheet, count_axis, heat, heat_scale
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.palette import Key
from tcliques.output.figures.subjects import Activity
from tcliques.output.figures.timescale import TimeScale
from tcliques.tools.arrays import Floats, Ints

BOUNDS = np.linspace(0, 1, 401)
_MOST_ROWS = 48
_MOST_LABELS = 16


def draw(
    sheet: Sheet, clock: Clock, by_size: Activity, by_class: tuple[Key, Activity] | None
) -> None:
    """Draw the overview. `by_class` has the vertices' spells in cliques, by class in the key."""
    scale = TimeScale(clock, *by_size.busy())
    limits = size_bands(int(by_size.starts.kind.min()), int(by_size.starts.kind.max()))
    bands = np.array([by_size.peaks(scale, BOUNDS, range(*band)) for band in pairwise(limits)])
    heights = [1.3, 1.5] if by_class else [1.3]
    heights.append(float(np.clip(0.3 * len(bands), 1.5, 3.0)))
    sheet.height = sum(heights) + 0.8
    panels = sheet.figure.subplots(len(heights), height_ratios=heights)
    _draw_total(panels[0], by_size.peaks(scale, BOUNDS))
    if by_class:
        _draw_classes(sheet, panels[1], scale, *by_class)
    mesh = heat(panels[-1], BOUNDS, bands)
    heat_scale(panels[-1], mesh, "cliques of that size\nat the same time", pad=0.015, aspect=18)
    _label_bands(panels[-1], limits)
    sheet.time_axis(scale, *panels, margin=0)
    sheet.figure.align_ylabels(panels)


def size_bands(least: int, most: int) -> list[int]:
    """Return the first size of each row, and one past the last. Rows widen if sizes are many.

    >>> size_bands(2, 4), size_bands(2, 500)[:3], size_bands(2, 500)[-2:]
    ([2, 3, 4, 5], [2, 3, 4], [447, 501])
    """
    if most - least < _MOST_ROWS:
        return list(range(least, most + 2))
    return sorted({round(size) for size in np.geomspace(least, most + 1, _MOST_ROWS + 1)})


def _draw_total(axes: Axes, totals: Ints) -> None:
    axes.stairs(totals, BOUNDS, fill=True, color=BLUE, alpha=0.25, linewidth=0)
    axes.stairs(totals, BOUNDS, color=BLUE, linewidth=0.8, baseline=None, gid="total")
    count_axis(axes, "cliques at\nthe same time")
    if totals.max() > 50 * np.median(totals[totals > 0]):  # one burst would flatten all else
        axes.set_yscale("symlog", linthresh=1, linscale=0.3)
        powers = range(0, len(str(totals.max())), 1 + (totals.max() >= 10**5))
        axes.set_yticks([10**n for n in powers], [f"{10**n:,}" for n in powers])
        axes.set(ylim=(0, 1.5 * totals.max()), ylabel="cliques at the same\ntime (log scale)")
        axes.minorticks_off()


def _draw_classes(sheet: Sheet, axes: Axes, scale: TimeScale, key: Key, spells: Activity) -> None:
    """Stack the mean number of vertices of each class. Peaks at different instants cannot stack."""
    below, classes = np.zeros(len(BOUNDS) - 1), np.unique(spells.starts.kind).tolist()
    for number in classes:
        begun, ended = (
            _time_since(scale.positions(tally.time[tally.kind == number]))
            for tally in (spells.starts, spells.ends)
        )
        above = below + np.diff(begun - ended) / np.diff(BOUNDS)
        axes.stairs(above, BOUNDS, baseline=below, fill=True, color=key.colours[number], lw=0)
        below = above
    count_axis(axes, "vertices in a\nclique, on average")
    sheet.explain_key(key, classes)


def _time_since(places: Floats) -> Floats:
    """Return for each bound the sum of its distances from the places before it."""
    places = np.sort(places)
    before = np.searchsorted(places, BOUNDS)
    sums: Floats = before * BOUNDS - np.append(0, np.cumsum(places))[before]
    return sums


def _label_bands(axes: Axes, limits: Sequence[int]) -> None:
    names = [f"{low}" if high == low + 1 else f"{low}–{high - 1}" for low, high in pairwise(limits)]
    # The largest size always gets a label.
    rows = range(len(names) - 1, -1, -((len(names) - 1) // _MOST_LABELS + 1))
    axes.set_yticks(rows, [names[row] for row in rows])
    axes.set_ylabel("members of a clique")
