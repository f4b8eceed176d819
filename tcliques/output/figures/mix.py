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
from tcliques.output.text.short_names import short_names
from tcliques.time.time_text import HOUR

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
    short = short_names((key.labels[-1] if value is None else value for value in columns), 16)
    words = {
        value: sheet.spell(short[key.labels[-1] if value is None else value]) for value in columns
    }
    # On a narrow sheet the dots alone name the rows.
    narrow = sheet.width < 6
    dotted = len(columns) <= min(_MOST_COLUMNS, 3 * sheet.width)
    dots = (0.12 if narrow else 0.15) * len(columns) + 0.1
    inches = sheet.width - (0.8 + (dots if dotted else 1.2) if narrow else 3.5)
    sheet.height = 2 + max(0.23 * len(mixes), 1.1)
    widths = [dots, inches] if dotted else [inches]
    panels = sheet.figure.subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
    axes, scale = panels[-1], TimeScale(clock, *activity.busy())
    counts = [activity.peaks(scale, BOUNDS, range(row, row + 1)) for row in range(len(mixes))]
    mesh = heat(axes, BOUNDS, np.array(counts), gap=0.22)
    label = "cliques with just these values," + " \n"[narrow] + "at the same time"
    shrink = 1 if narrow else 0.6
    heat_scale(
        axes, mesh, label, inches * shrink, location="bottom", shrink=shrink, aspect=35, pad=0.02
    )
    points = float(np.clip(62 * (sheet.room - 1.7) / len(mixes), 3, 7 if narrow else 8))
    for panel in panels:
        panel.set(ylim=(len(mixes) - 0.5, -0.5), yticks=[])
        panel.tick_params(axis="y", length=0)
        panel.spines["left"].set_visible(False)
    if not (narrow and dotted):
        names = [
            " + ".join(words[value] for value in columns if value in mix.values)
            + (" only" if len(mix.values) == 1 else "")
            for mix in mixes
        ]
        labels = map(short_names(names, int(4.5 * sheet.width)).__getitem__, names)
        panels[0].set_yticks(range(len(mixes)), list(labels), size=points)
    if not narrow:
        panels[0].set_ylabel(sheet.spell(f"{shortened(key.name, 24)} of the members"))
    if dotted:
        _draw_dots(panels[0], mixes, words, key, 30 if narrow else 48)
    totals = [_hours(clock, mix.duration) for mix in mixes]
    totals_axis(axes, totals, points, "time in such cliques, padded by Δ")
    sheet.time_axis(scale, axes, margin=0)
    _draw_hours(axes, scale, inches)


def _hours(clock: Clock, steps: int) -> str:
    """Spell a length in hours if that suits it, so that the rows are easy to compare."""
    hours = float(steps * (clock.axis.seconds or 0) / HOUR)
    if not 0.1 <= hours < 1000:
        return clock.length(steps)
    return f"{hours:.1f} h" if hours < 10 else f"{hours:.0f} h"


def _draw_hours(axes: Axes, scale: TimeScale, inches: float) -> None:
    """Mark the hours along the top, where the axis below has room only for days."""
    if any(":" in tick.label for _, tick in scale.ticks(inches)):
        return
    hours = [
        (at, tick.label[:-3]) for at, tick in scale.ticks(4 * inches) if tick.label[-3:] == ":00"
    ]
    if hours:
        top = axes.secondary_xaxis("top")
        top.set_ticks([at for at, _ in hours], [hour for _, hour in hours], size=6)
        top.tick_params(length=2, pad=1)
        top.set_xlabel("hour", size=7, labelpad=1)


def _draw_dots(
    axes: Axes, mixes: Sequence[Mix], words: dict[str | None, str], key: Key, size: int
) -> None:
    """Draw a column of dots for each value, which serves as the legend."""
    columns = list(words)
    grid = np.mgrid[: len(columns), : len(mixes)].reshape(2, -1)
    axes.scatter(grid[0], grid[1], s=8, color=FAINT, linewidths=0)
    for row, mix in enumerate(mixes):
        held = sorted(map(columns.index, mix.values))
        colours = [key.colours[key.class_of_value(columns[column])] for column in held]
        axes.plot([held[0], held[-1]], [row, row], color=GREY, linewidth=1, zorder=1.5)
        axes.scatter(
            held, [row] * len(held), s=size, c=colours, linewidths=0, zorder=2, gid="values"
        )
    axes.set_xticks(range(len(columns)), list(words.values()), rotation=90, size=8)
    axes.set_xlim(-0.7, len(columns) - 0.3)
    axes.tick_params(axis="x", length=0)
    axes.spines["bottom"].set_visible(False)
