"""The link-stream picture.

Cliques overlap a great deal, so shading alone cannot tell them apart. Each also has a bar on the
row of every member, in a lane of its own, and a line down its start that joins the bars. A bar is
solid over the observed span, and pale over the padding of Δ.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tcliques.output.figures.arrange import Extent, colours, lanes, row_order
from tcliques.output.figures.canvas import FAINT, GREY, INK, PALE, Sheet, vertex_axis
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.palette import FEW, Key
from tcliques.output.figures.subjects import Attribute, Contacts, Meetings
from tcliques.output.figures.timescale import TimeScale
from tcliques.tools.arrays import Floats

_PALETTE = (*FEW[:-1], "#332288", "#999933", "#882255")
# In rows.
_HALF_BAND = 0.33
_THICKEST_BAR = 0.16
_MOST_LABELLED_CLIQUES = 80
_MOST_HIDDEN_BARS = 2
_MOST_VECTOR_CONTACTS = 5000
FEW_CONTACTS = 250  # more would hide the cliques, so they go behind them
# Shares of the time axis.
_THINNEST_SPAN = 0.005
_WIDEST_BULGE = 0.02
_MARGIN = 0.06  # room for ids

Corners = list[tuple[float, float]]


def _scale_for(clock: Clock, cliques: Meetings, contacts: Contacts) -> TimeScale:
    starts, ends = np.append(cliques.start, contacts.start), np.append(cliques.end, contacts.end)
    return TimeScale(clock, starts, ends)


def shows_well(clock: Clock, cliques: Meetings, contacts: Contacts) -> bool:
    """Say whether these are a few episodes, mostly wide enough to see into, and few share a row."""
    scale = _scale_for(clock, cliques, contacts)
    if len(scale.folds) > 4:
        return False
    left, right = scale.spans(cliques.start, cliques.end, 0)
    rows = {
        name: row for row, name in enumerate({n for members in cliques.members for n in members})
    }
    spans = [
        Extent([rows[name] for name in members], start, end)
        for members, start, end in zip(cliques.members, left, right, strict=True)
    ]
    crowd = max(crowd for by_row in lanes(spans, 0) for _, crowd in by_row.values())
    return crowd <= 6 and (len(spans) <= 3 or bool(np.median(right - left) >= 0.04))


def draw(
    sheet: Sheet, clock: Clock, cliques: Meetings, contacts: Contacts, attribute: Attribute | None
) -> None:
    axes = sheet.figure.subplots()
    names = sorted({name for group in (*cliques.members, *contacts.pairs) for name in group})
    names = row_order(names, cliques.members, contacts.pairs)
    key = Key(attribute, names) if attribute else None
    if key:
        names.sort(key=key.rank)
    rows = {name: row for row, name in enumerate(names)}
    scale = _scale_for(clock, cliques, contacts)
    sheet.height = 0.8 + _pitch(len(names)) * len(names)
    vertex_axis(sheet, axes, names, key)
    axes.grid(axis="y", color=FAINT, linewidth=0.6)
    axes.set_axisbelow(True)
    ends = scale.spans(cliques.start, cliques.end, _THINNEST_SPAN)
    spans = [
        Extent(sorted(rows[name] for name in group), start, end)
        for group, start, end in zip(cliques.members, *ends, strict=True)
    ]
    colour = GREY if key else _PALETTE[0]
    shade = Patch(facecolor=to_rgba(colour, 0.13))
    bar = Line2D([], [], color=colour, lw=2.5, solid_capstyle="butt")
    sheet.explain((shade, bar), "clique, with its id and a bar for each member")
    if cliques.padded:
        sheet.explain(Patch(color=colour, alpha=PALE, linewidth=0), "padding of Δ")
    row_inks = [key.colours[key.class_of(name)] for name in names] if key else None
    _draw_cliques(axes, spans, scale.spans(*cliques.observed(), _THINNEST_SPAN), cliques, row_inks)
    if contacts.pairs:
        ends_of = np.sort([(rows[u], rows[v]) for u, v in contacts.pairs], axis=1)
        _draw_contacts(axes, *scale.spans(contacts.start, contacts.end, 0), ends_of)
        ink = INK if len(contacts.pairs) <= FEW_CONTACTS else GREY
        sheet.explain(
            Line2D([], [], color=ink, marker="o", markersize=3, linewidth=0.8),
            "contact"
            + (" within a clique" if contacts.only_within else "")
            + (", with a line to its end" if (contacts.end > contacts.start).any() else ""),
        )
    sheet.time_axis(scale, axes, margin=_MARGIN)


def _pitch(rows: int) -> float:
    """Return the inches from one row to the next."""
    return float(np.clip(6.5 / rows, 0.19, 0.45)) * min(80 / rows, 1)


def _box(left: float, right: float, top: float, bottom: float) -> Corners:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _blocks(span: Extent) -> Iterator[Corners]:
    """Yield a box for each run of adjacent members."""
    for _, run in groupby(enumerate(span.rows), key=lambda item: item[1] - item[0]):
        rows = [row for _, row in run]
        yield _box(span.start, span.end, rows[0] - _HALF_BAND, rows[-1] + _HALF_BAND)


def _bars(spans: Sequence[Extent], gap: float) -> list[list[Corners]]:
    """Return each span's bars. Lanes fill from the middle of a row outwards."""

    def bar(span: Extent, row: int, lane: int, crowd: int) -> Corners:
        height = min(2 * _HALF_BAND / crowd, _THICKEST_BAR)
        place = sorted(range(crowd), key=lambda place: abs(2 * place + 1 - crowd))[lane]
        middle = row + height * (place - (crowd - 1) / 2)
        return _box(span.start, span.end, middle - 0.42 * height, middle + 0.42 * height)

    return [
        [bar(span, row, *place) for row, place in by_row.items()]
        for span, by_row in zip(spans, lanes(spans, gap), strict=True)
    ]


def _draw_cliques(
    axes: Axes,
    spans: Sequence[Extent],
    observed: tuple[Floats, Floats],
    cliques: Meetings,
    row_inks: Sequence[str] | None,
) -> None:
    """Draw the cliques. A set of members keeps its colour, unless the rows have colours."""
    numbers = {members: number for number, members in enumerate(cliques.groups())}
    owners = [numbers[members] for members in cliques.members]
    chosen = colours(spans, owners, len(_PALETTE), 0.02)
    inks = [GREY if row_inks else _PALETTE[chosen[owner]] for owner in owners]
    bars = _bars(spans, 0.003)
    _fill(axes, [list(_blocks(span)) for span in spans], inks, 0.13, "cliques")
    bar_inks = [
        row_inks[row] if row_inks else ink
        for span, ink in zip(spans, inks, strict=True)
        for row in span.rows
    ]
    _fill(axes, [[bar] for its_bars in bars for bar in its_bars], bar_inks, PALE, "members")
    solid = [
        [_box(first, last, bar[0][1], bar[2][1])] if seen.contacts else []
        for its_bars, seen, first, last in zip(bars, cliques.records, *observed, strict=True)
        for bar in its_bars
    ]
    _fill(axes, solid, bar_inks, 1, "observed")
    joins = [[its_bars[0][0], its_bars[-1][-1]] for its_bars in bars]
    axes.add_collection(LineCollection(joins, colors=inks, linewidths=0.8, zorder=2))
    if len(spans) <= _MOST_LABELLED_CLIQUES:
        _draw_ids(axes, bars, cliques.ids, inks)


def _fill(
    axes: Axes, boxes: Sequence[Sequence[Corners]], inks: Sequence[str], alpha: float, name: str
) -> None:
    faces = [
        to_rgba(ink, alpha) for its_boxes, ink in zip(boxes, inks, strict=True) for _ in its_boxes
    ]
    shapes = [box for its_boxes in boxes for box in its_boxes]
    axes.add_collection(PolyCollection(shapes, facecolors=faces, linewidths=0, gid=name))


def _draw_ids(
    axes: Axes, bars: Sequence[Sequence[Corners]], ids: Sequence[int], inks: Sequence[str]
) -> None:
    """Put each id at an end of one of its clique's bars, where it hides least, or leave it out."""
    digit = 0.072 / axes.figure.bbox.width * axes.figure.dpi
    height = 0.09 / _pitch(round(axes.get_ylim()[0]))
    obstacles = np.array([(*bar[0], *bar[2]) for its_bars in bars for bar in its_bars])
    taken = np.empty((0, 4))
    for its_bars, number, ink in zip(bars, ids, inks, strict=True):
        width = digit * (len(str(number)) + 0.5)
        spots = [(bar[0][0] - width, (bar[0][1] + bar[2][1]) / 2) for bar in its_bars]
        spots += [(bar[2][0], (bar[0][1] + bar[2][1]) / 2) for bar in its_bars]
        spots = [(x, y) for x, y in spots if -_MARGIN <= x <= 1 + _MARGIN - width]
        boxes = [(x, y - height / 2, x + width, y + height / 2) for x, y in spots]
        if free := [box for box in boxes if not _overlaps(box, taken)]:
            box = min(free, key=lambda box: _overlaps(box, obstacles))
            if _overlaps(box, obstacles) <= _MOST_HIDDEN_BARS:
                taken = np.vstack([taken, box])
                label = axes.text(box[0] + width / 2, box[1] + height / 2, str(number), color=ink)
                label.set(fontsize=6, ha="center", va="center_baseline", zorder=5)
                label.set_bbox({"boxstyle": "square,pad=0", "fc": "w", "lw": 0, "alpha": 0.8})


def _overlaps(box: tuple[float, float, float, float], others: Floats) -> int:
    """Count the `others` that the box covers in part. All are (left, top, right, bottom)."""
    margin = 0.01 * (box[2] - box[0])
    across = (others[:, 0] < box[2] - margin) & (others[:, 2] > box[0] + margin)
    return int((across & (others[:, 1] < box[3]) & (others[:, 3] > box[1])).sum())


def _draw_contacts(axes: Axes, starts: Floats, ends: Floats, rows: Floats) -> None:
    """Draw arcs, fainter in a crowd. They bulge with their height, so those of an instant nest."""
    crowd = float(np.clip(np.sqrt(60 / len(starts)), 0.15, 1))
    heights = rows[:, 1] - rows[:, 0]
    bulges = _WIDEST_BULGE * max(crowd, 0.4) * np.sqrt(heights / max(heights.max(), 3))
    behind = len(starts) > FEW_CONTACTS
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
    alpha = float(np.clip(150 / len(starts), 0.04, 0.4)) if behind else 0.85 * crowd
    arcs = LineCollection(lines, colors=INK, linewidths=0.25 + 0.55 * crowd, alpha=alpha)
    arcs.set(zorder=0.8 if behind else 3, gid="contacts", rasterized=many)
    axes.add_collection(arcs)
    dots = np.unique(np.column_stack([np.repeat(starts, 2), rows.ravel()]), axis=0)
    look: dict[str, Any] = {
        "color": INK,
        "zorder": 0.9 if behind else 4,
        "rasterized": many,
        "linestyle": "none",
    }
    axes.plot(*dots.T, marker="o", ms=0.6 + 2.6 * crowd, mew=0, alpha=0.4 + 0.6 * crowd, **look)
    axes.plot(ends[trailing], level[trailing], marker="|", ms=4, alpha=0.85 * crowd, **look)
