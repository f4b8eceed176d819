"""Communities: a row for each vertex, with its spells coloured by community."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from numpy.typing import NDArray

from tcliques.core.spells import MemberSpells
from tcliques.output.figures.arrange import Extent, alike_together, colours
from tcliques.output.figures.canvas import INK, Sheet, boxes, vertex_axis
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.palette import MANY, Key
from tcliques.output.figures.subjects import Attribute
from tcliques.output.figures.timescale import TimeScale
from tcliques.tools.arrays import Floats, Ints, ranges

MOST_ROWS = 300
MOST_COMMUNITIES = 2000
_PALETTE = MANY[:-1]
_PALE = ("#dbe3ee", "#ebe3d3", "#dfe9dc")  # for those that have most of the rows, as a backdrop
_MINOR = "#c4c4c4"
_MOST_COLOURED = 80
_MOST_COMPARED = 3000
_MOST_LABELS = 30
_THINNEST = 0.002
_COLUMNS = 4000  # across the axis, to which the ends of spells are rounded


def by_weight(spells: MemberSpells) -> tuple[Ints, Ints]:
    """Return the ids, most time of members first, and the place of each spell's id among them."""
    ids, places = np.unique(spells.community, return_inverse=True)
    order = np.argsort(-np.bincount(places, spells.end - spells.begin + 1.0), kind="stable")
    return ids[order], np.argsort(order)[places]


def main_ones(spells: MemberSpells) -> MemberSpells:
    """Keep the weightiest communities that fit in `MOST_ROWS`, or in the rows of the first."""
    _, ranks = by_weight(spells)
    order = np.argsort(ranks, kind="stable")
    rows: set[int] = set()
    kept: list[int] = []
    most = MOST_ROWS
    by_rank = np.split(spells.vertex[order], np.cumsum(np.bincount(ranks))[:-1])
    for rank, members in enumerate(by_rank):
        new = set(members.tolist()) - rows
        most = most if rank else max(most, int(1.2 * len(new)))
        if len(rows) + len(new) <= most and len(kept) < MOST_COMMUNITIES:
            rows |= new
            kept.append(rank)
    return spells[np.isin(ranks, kept)]


def draw(
    sheet: Sheet,
    clock: Clock,
    spells: MemberSpells,
    names: Sequence[str],
    attribute: Attribute | None,
) -> None:
    ids, ranks = by_weight(spells)
    vertices, places = np.unique(spells.vertex, return_inverse=True)
    shown = [names[vertex] for vertex in vertices.tolist()]
    order = _row_order(places, ranks, spells.end - spells.begin + 1.0)
    key = Key(attribute, shown) if attribute else None
    if key:
        order.sort(key=lambda place: key.rank(shown[place]))
    rows = np.argsort(order)[places]
    sheet.height = 0.8 + float(np.clip(0.16 * len(order), 1.2, 8.4 if len(order) <= 90 else 7))
    axes = sheet.figure.subplots()
    vertex_axis(sheet, axes, [shown[place] for place in order], key, coloured=False)
    scale = TimeScale(clock, spells.begin, spells.end)
    left, right = scale.spans(spells.begin, spells.end, _THINNEST)
    by_community = np.split(np.argsort(ranks, kind="stable"), np.cumsum(np.bincount(ranks))[:-1])
    inks = _inks(
        [
            Extent(np.unique(rows[at]).tolist(), left[at].min(), right[at].max())
            for at in by_community
        ],
        len(order),
    )
    half = 0.42 if len(order) <= 90 else 0.5
    pieces = _side_by_side(rows, left, right, ranks)
    tops, bottoms = (
        rows[pieces.spell] + half * (2 * edge - 1) for edge in (pieces.top, pieces.bottom)
    )
    bars = boxes(pieces.left, pieces.right, tops, bottoms, facecolors=inks[ranks[pieces.spell]])
    bars.set(antialiased=False, gid="spells")
    axes.add_collection(bars)
    reach = (0.45 / sheet.width, 0.16 * len(order) / sheet.room)
    taken: list[tuple[float, float]] = []
    for number, ink, at in zip(ids[:_MOST_LABELS].tolist(), inks, by_community, strict=False):
        _label(axes, f"#{number}", ink, (left[at], right[at], rows[at]), reach, taken)
    again = ", used again elsewhere" if len(ids) > len(_PALETTE) else ""
    sheet.explain(
        Patch(color=inks[0]), f"time in a community: a colour for each{again}; # is its id"
    )
    if len(ids) > _MOST_COLOURED:
        sheet.explain(Patch(color=_MINOR), "smaller communities")
    sheet.time_axis(scale, axes)


class _Pieces(NamedTuple):
    """Parts of spells. `top` and `bottom` are shares of the height of the spell's row."""

    spell: Ints
    left: Floats
    right: Floats
    top: Floats
    bottom: Floats


def _side_by_side(rows: Ints, left: Floats, right: Floats, ranks: Ints) -> _Pieces:
    """Split the spells where others of their row begin or end. Those at one time share it."""
    width = 2 * _COLUMNS  # of a row's keys, with room beyond both ends
    begins, ends = (
        rows * width + np.round((side + 0.5) * _COLUMNS).astype(np.int64) for side in (left, right)
    )
    bounds = np.union1d(begins, ends)
    firsts = np.searchsorted(bounds, begins)
    spell, part = ranges(firsts, np.searchsorted(bounds, ends) - firsts)
    order = np.lexsort([ranks[spell], part])
    spell, part = spell[order], part[order]
    lane, lanes = np.arange(len(part)) - np.searchsorted(part, part), np.bincount(part)[part]
    places = bounds % width / _COLUMNS - 0.5
    return _Pieces(spell, places[part], places[part + 1], lane / lanes, (lane + 1) / lanes)


def _inks(extents: Sequence[Extent], rows: int) -> NDArray[np.str_]:
    main = extents[:_MOST_COLOURED]
    inks = [_PALETTE[n] for n in colours(main, range(len(main)), len(_PALETTE), 0.01)]
    vast = [n for n, span in enumerate(main) if len(span.rows) > max(0.7 * rows, 40)]
    for ink, place in zip(cycle(_PALE), vast if len(vast) < len(main) / 2 else ()):
        inks[place] = ink
    return np.array(inks + [_MINOR] * (len(extents) - len(main)))


def _row_order(vertices: Ints, ranks: Ints, lengths: Floats) -> list[int]:
    """Order the vertices so that those that spend their time in the same communities are near."""
    count = int(vertices.max()) + 1
    if count > _MOST_COMPARED:
        smallest = np.zeros(count, np.int64)
        np.maximum.at(smallest, vertices, ranks)
        return list(np.argsort(smallest, kind="stable").tolist())
    weights = np.zeros((count, int(ranks.max()) + 1), np.float32)
    np.add.at(weights, (vertices, ranks), lengths / lengths.max())
    # A community that has everyone says little about who belongs together.
    return alike_together(np.sqrt(weights / np.count_nonzero(weights, axis=0).astype(np.float32)))


def _label(
    axes: Axes,
    text: str,
    ink: str,
    spells: tuple[Floats, Floats, Ints],
    reach: tuple[float, float],
    taken: list[tuple[float, float]],
) -> None:
    """Put the label on the spell with most of the community around it, unless another is there."""
    left, right, rows = (side[:: len(side) // 300 + 1] for side in spells)
    middles = (left + right) / 2
    around = np.maximum(6 * reach[1] - abs(rows[:, None] - rows), 0)
    around *= (left <= middles[:, None]) & (middles[:, None] <= right)
    for at in np.argsort(-(around @ (right - left)), kind="stable")[:20]:
        x, y = float(middles[at]), float(rows[at])
        if right.max() - left.min() < reach[0] / 4:  # beside it, or the label would hide it
            x = left.min() - reach[0] / 2.6 if x > 0.06 else right.max() + reach[0] / 2.6
        x = float(np.clip(x, 0.02, 0.98))
        if all(abs(x - a) > reach[0] or abs(y - b) > reach[1] for a, b in taken):
            taken.append((x, y))
            label = axes.text(x, y, text, size=6.5, color=INK, ha="center", va="center", zorder=5)
            label.set_bbox({"boxstyle": "round,pad=0.15", "fc": "white", "ec": ink, "lw": 0.9})
            return
