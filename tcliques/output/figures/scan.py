"""How the cliques change with Δ: a panel for each measure."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
import pyarrow as pa
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from tcliques.output.figures.canvas import BLUE, ORANGE, Sheet, drawing, say_empty
from tcliques.output.figures.paper import Paper
from tcliques.time.time_text import parse_duration, short_length
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import Floats

_MEASURES = {
    "cliques": "maximal cliques",
    "largest_size": "largest size",
    "longest_duration": "longest duration",
    "degeneracy": "Δ-slice degeneracy",
}
# The ratio of greatest to least from which an axis is logarithmic.
_WIDE = 50
_MOST_TICKS = 8
# Ticks of a logarithmic axis, with their labels where those are not just the number.
_DECADES: dict[float, str] = {10.0**power: "" for power in range(-40, 41)}
_DURATIONS: dict[float, str] = {
    int(parse_duration(label, "")[0]): label
    for label in ("1s", "10s", "1m", "10m", "1h", "6h", "1d", "1w", "30d", "365d")
}


def draw_scan(paper: Paper, table: pa.Table, unit: str, title: str) -> Figure:
    """Draw the rows of `scan`, whose Δ and durations are counted in `unit`.

    The counts of a row that is not complete are marked as lower bounds.
    """
    with drawing(paper, title) as sheet:
        _draw(sheet, table, unit)
    return sheet.figure


def _draw(sheet: Sheet, table: pa.Table, unit: str) -> None:
    figure, unit = sheet.figure, sheet.spell(unit)
    table = table.sort_by("delta")
    known = [name for name in _MEASURES if table[name].null_count < len(table)]
    if not known:
        say_empty(figure.subplots(), "no results")
        return
    shape = (2, 2) if len(known) == 4 else (1, len(known))
    sheet.height = 0.3 + 2.5 * shape[0]
    deltas = _floats(table["delta"])
    complete = np.array(table["complete"].to_pylist(), np.bool_)
    suffix = f" ({unit})" if unit else ""
    seconds = unit in ("s", "seconds")
    panels = figure.subplots(*shape, sharex=True, squeeze=False)
    for axes, name in zip(panels.flat, known, strict=True):
        values = _floats(table[name])
        # The degeneracy is computed whole or not at all.
        _draw_measure(axes, deltas, values, complete | (name == "degeneracy"))
        lasting = name == "longest_duration"
        spelled = scale_axis(axes, "y", values[~np.isnan(values)], _MOST_TICKS, seconds and lasting)
        axes.set_title(_MEASURES[name] + (suffix if lasting and not spelled else ""))
    for axes in panels[-1]:
        spelled = scale_axis(axes, "x", deltas, _MOST_TICKS if shape[1] < 3 else 5, seconds)
        axes.set_xlabel("Δ" if spelled else f"Δ{suffix}")
    bounds = [line for axes in figure.axes for line in axes.lines if line.get_gid() == "bound"]
    if bounds:
        sheet.explain(bounds[0], "at least this: the search was cut off by its time budget")


def _floats(column: pa.ChunkedArray) -> Floats:
    return np.array([np.nan if value is None else float(value) for value in column.to_pylist()])


def _draw_measure(axes: Axes, deltas: Floats, values: Floats, exact: np.ndarray) -> None:
    known = ~np.isnan(values)
    axes.plot(deltas, np.where(exact, values, np.nan), "o-", color=BLUE, ms=4, clip_on=False)
    if (bounded := known & ~exact).any():
        axes.plot(deltas[known], values[known], ":", color=ORANGE, linewidth=1, zorder=1.9)
        axes.plot(
            deltas[bounded], values[bounded], "^", c=ORANGE, mfc="white", gid="bound", clip_on=False
        )
    axes.grid()


def scale_axis(axes: Axes, which: str, values: Floats, most_ticks: int, seconds: bool) -> bool:
    """Make an axis linear, or logarithmic for a wide range. Say whether its ticks name a unit."""
    axis: Axis = axes.xaxis if which == "x" else axes.yaxis
    positive = values[values > 0]
    if not len(positive) or positive.max() < _WIDE * positive.min():
        whole = bool((values % 1 == 0).all())
        locator = ticker.MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1)
        if spelled := bool(seconds and values.max() >= 120):
            step = TimeAxis(unit="s").round_length(math.ceil(values.max() / min(5, most_ticks)))
            axis.set_major_locator(ticker.MultipleLocator(step))
        else:
            axis.set_major_locator(locator)
        spell = _length if spelled else _short
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: spell(value)))
        if which == "y":
            axes.set_ylim(0, 1.08 * values.max() or 1)
        return spelled
    spelled = bool(seconds and positive.min() >= 1 and positive.max() < 10 * max(_DURATIONS))
    labels = _DURATIONS if spelled else _DECADES
    first = max(tick for tick in labels if tick <= positive.min())
    ticks = [tick for tick in labels if first <= tick <= 1.2 * positive.max()]
    ticks = ticks[:: (len(ticks) - 1) // most_ticks + 1]
    set_scale = axes.set_xscale if which == "x" else axes.set_yscale
    if len(positive) < len(values):
        # Zero sits about one tick before the first.
        set_scale("symlog", linthresh=first, linscale=np.log10(positive.max() / first) / len(ticks))
        ticks = [0, *ticks]
    else:
        set_scale("log")
    axes.autoscale_view()
    axis.set_ticks(ticks, [labels.get(tick) or _short(tick) for tick in ticks])
    axis.set_minor_locator(ticker.NullLocator())
    return spelled


def _length(seconds: float) -> str:
    if seconds > 0:
        return short_length(Fraction(round(seconds)))
    return "0" if seconds == 0 else ""


def _short(value: float) -> str:
    """Spell a tick's number, with a suffix if it is large.

    >>> _short(0.001), _short(2500), _short(20_000), _short(1.5e6), _short(1e15)
    ('0.001', '2500', '20k', '1.5M', '1e+15')
    """
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if max(size, 1e4) <= abs(value) < 1e15:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"
