"""A row for each group, a column for each occasion, and a mark where the group meets."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from tcliques.output.figures.canvas import BLUE, GREY, Sheet, boxes
from tcliques.output.figures.member_rows import member_axes, stripes, write_totals
from tcliques.output.figures.palette import Key
from tcliques.output.figures.subjects import Attribute, Members
from tcliques.output.text.short_names import short_names
from tcliques.tools.arrays import Ints

_SHARE = 0.5  # about how much of the sheet's width the columns get
_WIDEST_MARK = 0.3  # inches
_PALEST = 0.2  # the opacity of a meeting that needs the largest Δ
_LETTER, _LINE = 0.066, 0.14  # inches, at 8 points


@dataclass(frozen=True, eq=False)
class Register:
    """Which groups meet on which occasions. The `noun`, such as day, says what an occasion is.

    `deltas` has each group's number of occasions at each Δ, from the smallest Δ up. Each meeting
    has the `row` of its group, the `column` of its occasion, and as its `level` the first Δ at
    which it holds. `totals` has the contacts of each group.
    """

    members: Sequence[Members]
    occasions: Sequence[str]
    noun: str
    caption: str
    deltas: Mapping[str, Ints]
    row: Ints
    column: Ints
    level: Ints
    totals: Ints


def draw(sheet: Sheet, register: Register, attribute: Attribute | None) -> None:
    names = {name for members in register.members for name in members}
    key = Key(attribute, names) if attribute else None
    axes, points = member_axes(sheet, register.members, key)
    inches = _SHARE * sheet.width / len(register.occasions)  # of one column
    half = min(0.42, _WIDEST_MARK / inches / 2)
    if inches < 0.02:  # a mark must show, even if it then covers its neighbours
        half = 0.01 / inches
    shades = np.linspace(1, _PALEST, len(register.deltas)).tolist()
    cells = zip(
        *(each.tolist() for each in (register.row, register.column, register.level)), strict=True
    )
    marks = [
        (column - half, column + half, row + top, row + bottom, to_rgba(colour, shades[level]))
        for row, column, level in cells
        for top, bottom, colour in stripes(register.members[row], key)
    ]
    left, right, top, bottom, colours = map(np.array, zip(*marks, strict=True))
    axes.add_collection(boxes(left, right, top, bottom, facecolors=colours, gid="meetings"))
    _occasion_axis(sheet, axes, register, inches)
    several = len(register.deltas) > 1
    totals = {
        f"at {delta}" if several else f"{register.noun}s": counts
        for delta, counts in register.deltas.items()
    }
    totals["contacts"] = register.totals
    write_totals(
        axes, {name: [f"{n:,}" for n in counts] for name, counts in totals.items()}, points
    )
    for level, (delta, shade) in enumerate(zip(register.deltas, shades, strict=True)):
        words = f"only from Δ = {delta}" if level else f"the group meets at Δ = {delta}"
        mark = Patch(color=GREY if key else BLUE, alpha=shade, linewidth=0)
        sheet.explain(mark, words if several else "the group meets")
    if key:
        sheet.explain_key(key, map(key.class_of, names))
        sheet.explain(None, "A mark is striped by its members' shares.")


def _occasion_axis(sheet: Sheet, axes: Axes, register: Register, inches: float) -> None:
    """Label the columns, on their side if need be, and only some if they are very narrow."""
    labels = list(register.occasions)
    if register.noun == "place":
        short = short_names(labels, 16)
        labels = [sheet.spell(short[name]) for name in labels]
    longest, every = max(map(len, labels)), math.ceil(_LINE / inches)
    upright = longest * _LETTER < inches
    axes.set_xticks(
        range(0, len(labels), every), labels[::every], size=8, rotation=0 if upright else 90
    )
    if not upright:
        sheet.height += longest * _LETTER
    axes.set_xlim(-0.5, len(labels) - 0.5)
    axes.set_xlabel(textwrap.fill(register.caption, int(sheet.width / 0.13)))
    if every == 1:
        axes.tick_params(axis="x", length=0)
        axes.vlines(
            np.arange(1, len(labels)) - 0.5, -0.5, len(register.members) - 0.5, "#dddddd", lw=0.5
        )
