"""The link-stream picture.

Cliques overlap a great deal, so shading alone cannot tell them apart. Each also has a bar on the
row of every member, in a lane of its own, and a line down its start that joins the bars.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tcliques.output.figures.arrange import Span, colours, lanes, row_order
from tcliques.output.figures.canvas import FAINT, GREY, INK, WIDTH, Labels, say_empty
from tcliques.output.figures.timescale import Floats, TimeScale

_PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00"),
    *("#56b4e9", "#7b4fbf", "#999933", "#882255", "#8c6d46"),
)
# In rows.
_HALF_BAND = 0.33
_THICKEST_BAR = 0.16
_LONGEST_NAME = 36
_MOST_LABELLED_ROWS = 120
_MOST_LABELLED_CLIQUES = 80
_MOST_HIDDEN_BARS = 2
_MOST_VECTOR_CONTACTS = 5000
# Shares of the time axis.
_THINNEST_SPAN = 0.005
_WIDEST_BULGE = 0.02

Corners = list[tuple[float, float]]


def draw(figure: Figure, labels: Labels, cliques: pa.Table, edges: pa.Table) -> None:
    axes = figure.subplots()
    if not len(cliques) and not len(edges):
        say_empty(axes, "no cliques and no contacts")
        return
    members = cliques["members"].to_pylist()
    pairs = list(zip(edges["u"].to_pylist(), edges["v"].to_pylist(), strict=True))
    names = sorted({name for group in (*members, *pairs) for name in group})
    rows = {name: row for row, name in enumerate(row_order(names, members, pairs))}
    scale = TimeScale(cliques["start_time"], cliques["end_time"], edges["t"], edges["end_time"])
    _frame(figure, axes, scale, [labels.spell(name) for name in rows])
    if len(cliques):
        starts, ends = scale.positions(cliques["start_time"]), scale.positions(cliques["end_time"])
        spans = [
            _visible(Span(sorted(rows[name] for name in group), start, end), _length(axes))
            for group, start, end in zip(members, starts, ends, strict=True)
        ]
        ids = cliques["id"].to_pylist() if "id" in cliques.column_names else []
        _draw_cliques(axes, spans, ids)
    if len(edges):
        ends_of = np.sort([(rows[u], rows[v]) for u, v in pairs], axis=1)
        _draw_contacts(
            axes, scale.positions(edges["t"]), scale.positions(edges["end_time"]), ends_of
        )
    _legend(figure, lasting=edges["end_time"].null_count < len(edges))


def _length(axes: Axes) -> float:
    start, end = axes.get_xlim()
    return end - start


def _pitch(rows: int) -> float:
    """Inches from one row to the next."""
    return float(np.clip(6.5 / rows, 0.19, 0.45)) * min(_MOST_LABELLED_ROWS / rows, 1)


def _frame(figure: Figure, axes: Axes, scale: TimeScale, names: Sequence[str]) -> None:
    figure.set_size_inches(WIDTH, 1.3 + _pitch(len(names)) * len(names))
    axes.set(xlim=scale.limits(0.035), ylim=(len(names) - 0.4, -0.6))
    scale.label(axes)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0, labelsize=9 if len(names) <= 30 else 7.5)
    if len(names) > _MOST_LABELLED_ROWS:
        axes.set(yticks=[], ylabel=f"{len(names):,} vertices")
        return
    axes.set_yticks(range(len(names)), [_shortened(name) for name in names])
    axes.grid(axis="y", color=FAINT, linewidth=0.6)
    axes.set_axisbelow(True)


def _shortened(name: str) -> str:
    """Long names, such as addresses, tend to differ at one end or the other."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def _visible(span: Span, length: float) -> Span:
    missing = max(_THINNEST_SPAN * length - (span.end - span.start), 0)
    return Span(span.rows, span.start - missing / 2, span.end + missing / 2)


def _box(span: Span, top: float, bottom: float) -> Corners:
    return [(span.start, top), (span.end, top), (span.end, bottom), (span.start, bottom)]


def _blocks(span: Span) -> Iterator[Corners]:
    """A box for each run of adjacent members."""
    for _, run in groupby(enumerate(span.rows), key=lambda item: item[1] - item[0]):
        rows = [row for _, row in run]
        yield _box(span, rows[0] - _HALF_BAND, rows[-1] + _HALF_BAND)


def _bars(spans: Sequence[Span], gap: float) -> list[list[Corners]]:
    """Each span's bars. Lanes fill from the middle of a row outwards."""

    def bar(span: Span, row: int, lane: int, crowd: int) -> Corners:
        height = min(2 * _HALF_BAND / crowd, _THICKEST_BAR)
        place = sorted(range(crowd), key=lambda place: abs(2 * place + 1 - crowd))[lane]
        middle = row + height * (place - (crowd - 1) / 2)
        return _box(span, middle - 0.42 * height, middle + 0.42 * height)

    return [
        [bar(span, row, *place) for row, place in own.items()]
        for span, own in zip(spans, lanes(spans, gap), strict=True)
    ]


def _draw_cliques(axes: Axes, spans: Sequence[Span], ids: Sequence[int]) -> None:
    length = _length(axes)
    inks = [_PALETTE[index] for index in colours(spans, len(_PALETTE), 0.02 * length)]
    bars = _bars(spans, 0.003 * length)
    _fill(axes, [list(_blocks(span)) for span in spans], inks, 0.13, "cliques")
    _fill(axes, bars, inks, 0.9, "members")
    joins = [[own[0][0], own[-1][-1]] for own in bars]
    axes.add_collection(LineCollection(joins, colors=inks, linewidths=0.8, zorder=2))
    if ids and len(ids) <= _MOST_LABELLED_CLIQUES:
        _draw_ids(axes, bars, ids, inks)


def _fill(
    axes: Axes, boxes: Sequence[Sequence[Corners]], inks: Sequence[str], alpha: float, name: str
) -> None:
    faces = [to_rgba(ink, alpha) for own, ink in zip(boxes, inks, strict=True) for _ in own]
    shapes = [box for own in boxes for box in own]
    axes.add_collection(PolyCollection(shapes, facecolors=faces, linewidths=0, gid=name))


def _draw_ids(
    axes: Axes, bars: Sequence[Sequence[Corners]], ids: Sequence[int], inks: Sequence[str]
) -> None:
    """Each id goes at an end of one of its clique's bars, where it hides least, or is left out."""
    digit, height = 0.0068 * _length(axes), 0.09 / _pitch(round(axes.get_ylim()[0]))
    obstacles = np.array([(*bar[0], *bar[2]) for own in bars for bar in own])
    taken = np.empty((0, 4))
    for own, number, ink in zip(bars, ids, inks, strict=True):
        width = digit * (len(str(number)) + 0.5)
        spots = [(bar[0][0] - width, (bar[0][1] + bar[2][1]) / 2) for bar in own]
        spots += [(bar[2][0], (bar[0][1] + bar[2][1]) / 2) for bar in own]
        boxes = [(x, y - height / 2, x + width, y + height / 2) for x, y in spots]
        if free := [box for box in boxes if not _overlaps(box, taken)]:
            box = min(free, key=lambda box: _overlaps(box, obstacles))
            if _overlaps(box, obstacles) <= _MOST_HIDDEN_BARS:
                taken = np.vstack([taken, box])
                label = axes.text(box[0] + width / 2, box[1] + height / 2, str(number), color=ink)
                label.set(fontsize=6, ha="center", va="center_baseline", zorder=5)
                label.set_bbox({"boxstyle": "square,pad=0", "fc": "w", "lw": 0, "alpha": 0.8})


def _overlaps(box: tuple[float, float, float, float], others: Floats) -> int:
    """How many of `others` the box covers in part. All are (left, top, right, bottom)."""
    margin = 0.01 * (box[2] - box[0])
    across = (others[:, 0] < box[2] - margin) & (others[:, 2] > box[0] + margin)
    return int((across & (others[:, 1] < box[3]) & (others[:, 3] > box[1])).sum())


def _draw_contacts(axes: Axes, starts: Floats, ends: Floats, rows: Floats) -> None:
    """Arcs bulge with their height, so that those of one instant nest. Crowds are drawn fainter."""
    crowd = float(np.clip(np.sqrt(60 / len(starts)), 0.15, 1))
    heights = rows[:, 1] - rows[:, 0]
    bulges = (
        _WIDEST_BULGE * _length(axes) * max(crowd, 0.4) * np.sqrt(heights / max(heights.max(), 3))
    )
    along = np.linspace(0, 1, 15)
    x = starts[:, None] + bulges[:, None] * 4 * along * (1 - along)
    y = rows[:, :1] + heights[:, None] * along
    lines = list(np.stack([x, y], axis=2))
    # A lasting contact trails a line from its arc, between two rows, to its end.
    share = (np.floor(heights / 2 - 0.25) + 0.5) / np.maximum(heights, 1)
    level, root = rows[:, 0] + share * heights, starts + bulges * 4 * share * (1 - share)
    trailing = np.flatnonzero(ends > root)
    lines += [np.array([(root[at], level[at]), (ends[at], level[at])]) for at in trailing]
    many = len(starts) > _MOST_VECTOR_CONTACTS
    arcs = LineCollection(lines, colors=INK, linewidths=0.25 + 0.55 * crowd, alpha=0.85 * crowd)
    arcs.set(zorder=3, gid="contacts", rasterized=many)
    axes.add_collection(arcs)
    dots = np.unique(np.column_stack([np.repeat(starts, 2), rows.ravel()]), axis=0)
    look: dict[str, Any] = {"color": INK, "zorder": 4, "rasterized": many, "linestyle": "none"}
    axes.plot(*dots.T, marker="o", ms=0.6 + 2.6 * crowd, mew=0, alpha=0.4 + 0.6 * crowd, **look)
    axes.plot(ends[trailing], level[trailing], marker="|", ms=4, alpha=0.85 * crowd, **look)


def _legend(figure: Figure, lasting: bool) -> None:
    shade = Patch(facecolor=to_rgba(_PALETTE[0], 0.13))
    bar = Line2D([], [], color=_PALETTE[0], linewidth=2.5, solid_capstyle="butt")
    contact = Line2D([], [], color=INK, marker="o", markersize=3, linewidth=0.8)
    handles: list[Any] = [(shade, bar), contact]
    figure.legend(
        handles,
        [
            "clique, with its id and a bar on each member's row",
            "contact, with a line to its end" if lasting else "contact",
        ],
        loc="outside lower right",
        ncols=2,
        fontsize=8,
        labelcolor=GREY,
    )
