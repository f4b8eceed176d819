"""The look that the pictures share, and labels that stay text."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle, groupby
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import style, ticker
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection, QuadMesh
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from tcliques.notices.errors import UsageError
from tcliques.output.figures import fonts
from tcliques.output.figures.clock import Tick
from tcliques.output.figures.palette import Key
from tcliques.output.figures.paper import Paper
from tcliques.output.figures.timescale import TimeScale
from tcliques.output.text.short_names import short_names
from tcliques.tools.arrays import Floats, Ints

INK = "#222222"
GREY = "#666666"
FAINT = "#dddddd"
BLUE = "#0072b2"
ORANGE = "#d55e00"
PALE = 0.25  # the opacity of the padding of Δ
WIDTH = 9.0  # inches

_MOST_VECTOR_BOXES = 20_000
_FOLD: dict[str, Any] = {"fc": "#f0f0f0", "ec": "#aaaaaa", "lw": 0.5, "ls": (0, (2, 2))}
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "font.family": [fonts.USUAL_FAMILY],
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    "legend.handlelength": 1.3,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.3,
    "savefig.dpi": 200,
    # Text stays selectable, and journals reject Type 3 fonts.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "tcliques",
}
# Without a date inside, the same data gives the same file.
_METADATA: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Return the image for a notebook, which shows other figures only once pyplot is in use."""
        self.savefig(image := io.BytesIO(), format="png", dpi=100)
        return image.getvalue()


class Sheet:
    """A figure with a title and a note above it, and a legend below."""

    def __init__(self, paper: Paper, title: str, note: str) -> None:
        self._paper = paper
        self.width = paper.width or WIDTH
        self.figure = _Figure(figsize=(self.width, 5), dpi=100, layout="constrained")
        self._title = textwrap.fill(self.spell(title), int(self.width / 0.108))
        self._note = textwrap.fill(self.spell(note), int(self.width / 0.063)) if title else ""
        self._entries: list[tuple[Any, str]] = []
        self.height = 3.0  # inches that the picture itself would like

    @property
    def room(self) -> float:
        """Return about the height that the picture itself will get."""
        return max(self._paper.height - 0.9, 1) if self._paper.height else self.height

    def spell(self, text: str) -> str:
        return fonts.spelled(text, self._paper.format)

    def explain(self, mark: Any, text: str) -> None:
        """Add a mark and its meaning to the legend."""
        self._entries.append((mark, self.spell(text)))

    def explain_key(self, key: Key, classes: Iterable[int], where: str = "") -> None:
        """Put the colours of these classes first in the legend."""
        marks = [(Patch(color=key.colours[n]), key.labels[n]) for n in sorted(set(classes))]
        short = short_names(key.labels, 24)
        marks = [(mark, self.spell(short[text])) for mark, text in marks]
        self._entries[:0] = [(None, self.spell(f"{shortened(key.name, 24)}{where}:")), *marks]

    def time_axis(self, scale: TimeScale, *panels: Axes, margin: float = 0.01) -> None:
        """Draw the axis. The last panel gets the labels, and the tallest the folds' lengths."""
        for axes in panels:
            axes.set_xlim(-margin, 1 + margin)
            axes.xaxis.set_major_locator(ticks := _TimeTicks(scale, panels[-1]))
            axes.xaxis.set_major_formatter(ticks.label)
            axes.tick_params(axis="x", labelsize=8, labelbottom=axes is panels[-1])
            for fold in scale.folds:
                axes.axvspan(fold.left, fold.right, gid="fold", zorder=2.5, **_FOLD)
        panels[-1].set_xlabel(textwrap.fill(scale.caption, int(self.width / 0.1)))
        tallest = max(panels, key=lambda axes: axes.get_position().height)
        for fold in scale.folds if len(scale.folds) <= 14 and self.width > 6 else ():
            middle, place = (fold.left + fold.right) / 2, tallest.get_xaxis_transform()
            length = tallest.text(middle, 0.012, fold.length, transform=place, size=6, color=GREY)
            length.set(rotation=90, ha="center", va="bottom")
        if scale.folds:
            self.explain(Patch(**_FOLD), "empty time, cut out")

    def finish(self) -> None:
        """Lay out what surrounds the picture, from the edges inwards."""
        title, note = (len(text.splitlines()) for text in (self._title, self._note))
        head = 0.2 * title + 0.145 * note + (0.12 if title else 0)
        rows = self._legend_rows()
        foot = 0.19 * len(rows) + 0.05 if rows else 0
        height = self._paper.height or self.height + head + foot
        if height < head + foot + 1:
            raise UsageError(
                f"The picture needs a height of at least {head + foot + 1.05:.1f} inches.",
                "Give a larger `--size`, or drop the heading with `--title ''`.",
            )
        self._paper.check_pixels(self.width, height)
        figure, left = self.figure, 0.08 / self.width
        figure.set_size_inches(self.width, height)
        figure.set_layout_engine(
            "constrained", rect=(0, foot / height, 1, 1 - (head + foot) / height)
        )
        if title:
            figure.suptitle(
                self._title, x=left, y=1 - 0.07 / height, ha="left", size=11, weight="bold"
            )
            top = 1 - (0.09 + 0.2 * title) / height
            figure.text(left, top, self._note, va="top", size=8, color=GREY, linespacing=1.3)
        for number, row in enumerate(reversed(rows)):
            marks = [mark or Patch(visible=False) for mark, _ in row]
            legend = figure.legend(
                marks,
                ["x"] * len(row),
                loc="lower left",
                bbox_to_anchor=(left, (0.05 + 0.19 * number) / height),
                ncols=len(row),
            )
            legend.set_in_layout(False)
            # Given as labels, texts that start with _ would be dropped.
            for label, (_, text) in zip(legend.get_texts(), row, strict=True):
                label.set_text(text)

    def _legend_rows(self) -> list[list[tuple[Any, str]]]:
        rows: list[list[tuple[Any, str]]] = []
        free = 0.0
        for mark, text in self._entries:
            needed = 0.36 + 0.064 * len(text)
            if needed > free:
                rows.append([])
                free = self.width - 0.1
            rows[-1].append((mark, text))
            free -= needed
        return rows


class _TimeTicks(ticker.Locator):
    """The ticks of a time axis. How many fit is known only once the figure is laid out."""

    def __init__(self, scale: TimeScale, axes: Axes) -> None:
        self._scale, self._axes = scale, axes
        self._by_width: dict[float, list[tuple[float, Tick]]] = {}
        self._ticks: list[tuple[float, Tick]] = []

    def __call__(self) -> list[float]:
        inches = max(round(self._axes.bbox.width / self._axes.figure.dpi, 1), 0.5)
        if inches not in self._by_width:
            self._by_width[inches] = list(self._scale.ticks(inches))
        self._ticks = self._by_width[inches]
        return [place for place, _ in self._ticks]

    def label(self, _: float, number: float | None) -> str:
        if number is None:
            return ""
        tick = self._ticks[number := int(number)][1]
        known = number and self._ticks[number - 1][1].context == tick.context
        return tick.label if known or not tick.context else f"{tick.label}\n{tick.context}"


@contextmanager
def drawing(paper: Paper, title: str, note: str = "") -> Iterator[Sheet]:
    """Yield a sheet that is saved after the block. The user's matplotlibrc has no say in it."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        # Only SVG keeps characters that no font here has, and its viewer supplies them.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        warnings.filterwarnings("error", "constrained_layout not applied")
        yield (sheet := Sheet(paper, title, note))
        sheet.finish()
        if paper.format != "svg":
            fonts.add_fallbacks(sheet.figure)
        if paper.path:
            metadata = _METADATA.get(paper.format)
            try:
                sheet.figure.savefig(
                    paper.path, format=paper.format, dpi=paper.dpi, metadata=metadata
                )
            except UserWarning:
                raise UsageError(
                    "The labels leave no room for the picture.", "Give a larger `--size`."
                ) from None


def shortened(text: str, most: int) -> str:
    """Leave out the middle of a long text. Names that stand side by side need `short_names`."""
    half = most // 2
    return text if len(text) <= most else f"{text[:half]}…{text[1 - half :]}"


def vertex_axis(
    sheet: Sheet, axes: Axes, names: Sequence[str], key: Key | None, coloured: bool = True
) -> None:
    """Give each name a row, from the top. With a `key`, a strip on the right gives the values.

    Unless it is `coloured` the strip is grey, which leaves colour to mean something else.
    """
    inches = sheet.room - 0.7
    points = min(9.0, 72 * 0.88 * inches / len(names))
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0, labelsize=max(points, 5))
    if points < 5:
        axes.set(yticks=[], ylabel=f"{len(names):,} vertices, a row each")
    else:
        short = short_names(names, min(28, int(4 * sheet.width)))
        axes.set_yticks(range(len(names)), [sheet.spell(short[name]) for name in names])
        axes.set_ylabel("vertex")
    if key is None:
        return
    top, across = -0.5, axes.get_yaxis_transform()
    values = short_names(map(key.value_of, names), 16)
    for grey, (value, run) in zip(cycle((GREY, "#bbbbbb")), groupby(names, key.value_of)):
        alike = list(run)
        colour = key.colours[key.class_of(alike[0])] if coloured else grey
        strip = Rectangle((1.005, top), 0.012, len(alike), fc=colour, ec="white", lw=0.5)
        strip.set(transform=across, clip_on=False, gid="value")
        axes.add_artist(strip)
        if len(alike) * inches / len(names) > 0.1:
            text = sheet.spell(values[value])
            axes.text(1.024, top + len(alike) / 2, text, transform=across, va="center", size=8)
        if top > 0:
            axes.axhline(top, color=GREY, linewidth=0.4, zorder=2.2)
        top += len(alike)
    if coloured:
        sheet.explain_key(key, map(key.class_of, names), ", on the right")
    else:
        sheet.explain(Patch(color=GREY), f"on the right: rows of one {shortened(key.name, 24)}")


def boxes(left: Floats, right: Floats, top: Floats, bottom: Floats, **look: Any) -> PolyCollection:
    corners = np.stack([left, top, right, top, right, bottom, left, bottom], axis=1)
    shapes: Any = corners.reshape(-1, 4, 2)
    return PolyCollection(shapes, linewidths=0, rasterized=len(left) > _MOST_VECTOR_BOXES, **look)


def totals_axis(axes: Axes, totals: Sequence[str], points: float, label: str = "") -> None:
    """Write a total to the right of each row."""
    beside = axes.secondary_yaxis("right")
    beside.set_ticks(range(len(totals)), totals, size=points)
    beside.tick_params(length=0)
    beside.spines["right"].set_visible(False)
    beside.set_ylabel(label)


def count_axis(axes: Axes, label: str) -> None:
    axes.set(ylabel=label, ylim=(0, None))
    axes.yaxis.set_major_locator(ticker.MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.grid(axis="y")
    axes.set_axisbelow(True)


def heat(axes: Axes, bounds: Floats, counts: Ints, gap: float = 0) -> QuadMesh:
    """Draw a row of cells for each row of `counts`, with a `gap` between rows. Zero is blank."""
    rows = np.repeat(np.arange(len(counts)), 2) + np.tile([gap - 1, 1 - gap], len(counts)) / 2
    cells = np.zeros((2 * len(counts) - 1, counts.shape[1]), np.int64)
    cells[::2] = counts
    # No shade is near white, so that a lone clique among millions still shows.
    shades = ListedColormap(mpl.colormaps["viridis_r"](np.linspace(0.06, 1, 256)))
    norm = LogNorm(1, max(int(counts.max()), 2))
    return axes.pcolormesh(
        bounds, rows, np.ma.masked_equal(cells, 0), cmap=shades, norm=norm, rasterized=True
    )


def heat_scale(axes: Axes, mesh: QuadMesh, label: str, inches: float = 3, **where: Any) -> None:
    most = int(np.max(mesh.norm.vmax or 2))
    steps = (1, 2, 5) if most < 10**inches else (1,)
    ticks = [step * 10**power for power in range(19) for step in steps if step * 10**power <= most]
    bar = axes.figure.colorbar(mesh, ax=axes, ticks=ticks, format="{x:,.0f}", **where)
    bar.set_label(label)
    bar.minorticks_off()


def say_empty(axes: Axes, text: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)
