"""Which values of an attribute meet in cliques: a row for each set of values, over time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from tcliques.output.figures.canvas import (
    FAINT,
    GREY,
    Sheet,
    heat,
    heat_scale,
    shortened,
    totals_axis,
)
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.overview import BOUNDS
from tcliques.output.figures.palette import Key, natural
from tcliques.output.figures.subjects import Activity, Attribute
from tcliques.output.figures.timescale import TimeScale

_MOST_COLUMNS = 14


@dataclass(frozen=True)
class Mix:
    """A set of values, with None for members without one. `duration` counts overlaps once."""

    values: Sequence[str | None]
    duration: int


def draw(
    sheet: Sheet, clock: Clock, mixes: Sequence[Mix], activity: Activity, attribute: Attribute
) -> None:
    """Draw a row for each mix. The kinds of `activity` are places in `mixes`."""
    present = {value for mix in mixes for value in mix.values}
    key = Key(attribute, (name for name, value in attribute.values.items() if value in present))
    columns = sorted(present, key=lambda value: (value is None, natural(value or "")))
    words = {
        value: sheet.spell(shortened(key.labels[-1] if value is None else value, 16))
        for value in columns
    }
    dotted = len(columns) <= _MOST_COLUMNS and sheet.width >= 6
    sheet.height = 1.9 + max(0.23 * len(mixes), 1.1)
    widths = [0.15 * len(columns) + 0.1] * dotted + [sheet.width - 3.5 * (sheet.width >= 6)]
    panels = sheet.figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
    axes, scale = panels[-1], TimeScale(clock, *activity.busy())
    counts = [activity.peaks(scale, BOUNDS, range(row, row + 1)) for row in range(len(mixes))]
    mesh = heat(axes, BOUNDS, np.array(counts), gap=0.22)
    label = "cliques with just these values, at the same time"
    heat_scale(axes, mesh, label, location="bottom", shrink=0.6, aspect=35, pad=0.02)
    points = float(np.clip(62 * (sheet.room - 1.7) / len(mixes), 3, 8))
    for panel in panels:
        panel.set(ylim=(len(mixes) - 0.5, -0.5), yticks=[])
        panel.tick_params(axis="y", length=0)
        panel.spines["left"].set_visible(False)
    names = [
        " + ".join(words[value] for value in columns if value in mix.values)
        + " only" * (len(mix.values) == 1)
        for mix in mixes
    ]
    labels = [shortened(name, int(3.6 * sheet.width)) for name in names]
    panels[0].set_yticks(range(len(mixes)), labels, size=points)
    panels[0].set_ylabel(sheet.spell(f"{shortened(key.name, 24)} of the members"))
    if dotted:
        _draw_dots(panels[0], mixes, words, key)
    totals = [clock.length(mix.duration) for mix in mixes]
    totals_axis(axes, totals, points, "time with such a clique")
    sheet.time_axis(scale, axes, margin=0)


def _draw_dots(axes: Axes, mixes: Sequence[Mix], words: dict[str | None, str], key: Key) -> None:
    """Draw a column of dots for each value, which serves as the legend."""
    columns = list(words)
    grid = np.mgrid[: len(columns), : len(mixes)].reshape(2, -1)
    axes.scatter(grid[0], grid[1], s=8, color=FAINT, linewidths=0)
    for row, mix in enumerate(mixes):
        own = sorted(map(columns.index, mix.values))
        colours = [key.colours[key.class_of_value(columns[column])] for column in own]
        axes.plot([own[0], own[-1]], [row, row], color=GREY, linewidth=1, zorder=1.5)
        axes.scatter(own, [row] * len(own), s=48, c=colours, linewidths=0, zorder=2, gid="values")
    axes.set_xticks(range(len(columns)), list(words.values()), rotation=90, size=8)
    axes.set_xlim(-0.7, len(columns) - 0.3)
    axes.tick_params(axis="x", length=0)
    axes.spines["bottom"].set_visible(False)
