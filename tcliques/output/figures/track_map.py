"""A map with no tiles: the lines that cliques took, over the faint tracks of their members."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from tcliques.output.figures.canvas import GREY, INK, Sheet
from tcliques.output.figures.member_rows import row_label
from tcliques.output.figures.palette import FEW, OTHER, natural
from tcliques.output.figures.subjects import Members
from tcliques.output.lines import Lines
from tcliques.output.text.short_names import short_names
from tcliques.tools.arrays import Floats

_METRES_IN_A_DEGREE = 111_195.08
_TRACK = "#c8c8c8"
_COLOURS = FEW[:-1]  # the last is too pale for a line
_MOST_VECTOR_POINTS = 50_000


def draw(
    sheet: Sheet, cliques: Lines, members: Sequence[Members], tracks: Lines, degrees: bool
) -> None:
    """Give a colour to the sets of members that have the longest lines."""
    axes = sheet.figure.subplots()
    middle = _middle(tracks) if degrees else None
    faint, lines = ([_flat(line, middle) for line in each] for each in (tracks, cliques))
    many = len(tracks.x) > _MOST_VECTOR_POINTS
    axes.add_collection(LineCollection(faint, colors=_TRACK, lw=0.4, rasterized=many, gid="tracks"))
    points: Counter[Members] = Counter()
    for names, line in zip(members, lines, strict=True):
        points[names] += len(line)
    colours = dict(zip((names for names, _ in points.most_common()), _COLOURS, strict=False))
    # The rarer sets go on top of the commoner ones, and those without a colour beneath all.
    drawn = [(names, line) for names, line in zip(members, lines, strict=True) if len(line)]
    drawn.sort(key=lambda item: (item[0] in colours, -points[item[0]]))
    inks = [colours.get(names, OTHER) for names, _ in drawn]
    many = len(cliques.x) > _MOST_VECTOR_POINTS
    axes.add_collection(
        LineCollection(
            [line for _, line in drawn], colors=inks, lw=1.3, rasterized=many, gid="cliques"
        )
    )
    starts = np.array([line[0] for _, line in drawn]).reshape(-1, 2)
    axes.scatter(starts[:, 0], starts[:, 1], s=9, c=inks, linewidths=0, zorder=3, gid="starts")
    _frame(sheet, axes, np.concatenate(faint), middle)
    short = short_names({name for names in colours for name in names}, 16)
    for names, colour in colours.items():
        label = row_label([f"{short[name]}," for name in sorted(names, key=natural)], 40, 1)
        sheet.explain(Line2D([], [], color=colour, lw=2), label)
    if len(points) > len(colours):
        sheet.explain(Line2D([], [], color=OTHER, lw=2), "other members")
    sheet.explain(Line2D([], [], color=INK, marker="o", ms=3, lw=0), "where a clique starts")
    sheet.explain(Line2D([], [], color=_TRACK, lw=1), "each member's track")


def _middle(tracks: Lines) -> tuple[float, float]:
    lon = np.degrees(np.angle(np.exp(1j * np.radians(tracks.x)).mean()))
    return float(lon), float((tracks.y.min() + tracks.y.max()) / 2)


def _flat(line: Floats, middle: tuple[float, float] | None) -> Floats:
    """Return degrees as metres east and north of the middle, by their distance and bearing."""
    if middle is None:
        return line
    lon, lat = np.radians(line[:, 0] - middle[0]), np.radians(line[:, 1])
    lat0 = math.radians(middle[1])
    east = np.cos(lat) * np.sin(lon)
    north = math.cos(lat0) * np.sin(lat) - math.sin(lat0) * np.cos(lat) * np.cos(lon)
    up = math.sin(lat0) * np.sin(lat) + math.cos(lat0) * np.cos(lat) * np.cos(lon)
    angle = np.arctan2(np.hypot(east, north), up)
    stretch = math.degrees(_METRES_IN_A_DEGREE) / np.sinc(angle / np.pi).clip(1e-9)
    return np.column_stack([east * stretch, north * stretch])


def _frame(sheet: Sheet, axes: Axes, points: Floats, middle: tuple[float, float] | None) -> None:
    """Give both directions one scale, and add a scale bar beneath the tracks."""
    low, high = points.min(axis=0), points.max(axis=0)
    size = float((high - low).max()) or 1.0
    (x, y), (width, height) = (low + high) / 2, np.maximum(high - low, 0.35 * size) + 0.06 * size
    axes.set(xlim=(x - width / 2, x + width / 2), ylim=(y - 0.58 * height, y + height / 2))
    axes.set_aspect("equal")
    sheet.height = 0.6 + float(np.clip((sheet.width - 1) * 1.08 * height / width, 2.5, 7))
    if middle is None:
        axes.set(xlabel="x", ylabel="y")
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(nbins=5)
    else:
        lon, lat = middle
        where = (
            f"{abs(lat):.4f}° {'S' if lat < 0 else 'N'}, {abs(lon):.4f}° {'W' if lon < 0 else 'E'}"
        )
        axes.set(xticks=[], yticks=[], xlabel=f"around {where}, with north at the top")
    axes.spines[:].set(visible=True, color=GREY)
    power = 10 ** math.floor(math.log10(width / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 4)
    words = f"{length:,g} in the unit of x and y"
    if middle is not None:
        words = f"{length / 1000:,g} km" if length >= 1000 else f"{length:g} m"
    left, level = x - 0.47 * width, y - 0.545 * height
    axes.plot(
        [left, left + length], [level, level], color=INK, lw=2, solid_capstyle="butt", gid="scale"
    )
    axes.annotate(
        words, (left + length, level), (4, 0), textcoords="offset points", va="center", size=8
    )
