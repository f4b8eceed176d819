"""A row for each set of members, and a bar for each time that it meets."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from tcliques.output.figures.canvas import BLUE, GREY, Sheet, boxes, shortened, totals_axis
from tcliques.output.figures.clock import Clock
from tcliques.output.figures.palette import Key, natural
from tcliques.output.figures.subjects import Attribute, Meetings, Members
from tcliques.output.figures.timescale import TimeScale

_HASH = re.compile("(?=.*[a-f])(?:[0-9a-f]{32}|[0-9a-f]{40}|[0-9a-f]{64})")  # MD5, SHA-1, SHA-256
_HALF_BAR = 0.34  # rows
_THINNEST_BAR = 0.004
_LETTER = 0.064  # inches, at 7.5 points


def draw(sheet: Sheet, clock: Clock, cliques: Meetings, attribute: Attribute | None) -> None:
    """Draw the rows in the order of their first cliques, within that of their values if any."""
    groups = cliques.groups()
    names = {name for members in groups for name in members}
    key = Key(attribute, names) if attribute else None
    rows = sorted(groups, key=lambda members: _mix_rank(members, key)) if key else list(groups)
    sheet.height = 0.9 + max(len(rows) * 0.3, 0.9)
    lines = 2 if (sheet.room - 0.7) / len(rows) > 0.25 else 1
    letters = int(0.36 * sheet.width / _LETTER)
    labels = [
        row_label([sheet.spell(word) for word in _words(m, key)], letters, lines) for m in rows
    ]
    if not any("\n" in label for label in labels):
        sheet.height = 0.9 + max(len(rows) * 0.23, 0.9)
    points = float(np.clip(62 * (sheet.room - 0.7) / len(rows), 3, 7.5))
    axes = sheet.figure.subplots()
    axes.set_yticks(range(len(rows)), labels, size=points, linespacing=1.05)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    for row in range(0, len(rows), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f6f6f6", linewidth=0, zorder=0)
    axes.grid(axis="x")
    axes.set_axisbelow(True)
    _heading(axes, "members", 0)
    scale = TimeScale(clock, cliques.start, cliques.end)
    left, right = scale.spans(cliques.start, cliques.end, _THINNEST_BAR)
    stripes = [
        (left[place], right[place], row + top, row + bottom, colour)
        for row, members in enumerate(rows)
        for top, bottom, colour in _stripes(members, key)
        for place in groups[members]
    ]
    *sides, colours = zip(*stripes, strict=True)
    axes.add_collection(boxes(*map(np.array, sides), facecolors=colours, gid="meetings"))
    if sheet.width >= 5:
        totals = [clock.length(cliques.time_in(groups[members])) for members in rows]
        totals_axis(axes, totals, points)
        _heading(axes, "time together", 1)
    if key:
        sheet.explain_key(key, map(key.class_of, names))
        sheet.explain(None, "A bar is a clique, striped by its members' shares.")
    else:
        sheet.explain(Patch(color=BLUE), "a time when these members are a clique")
    sheet.time_axis(scale, axes)


def _heading(axes: Axes, text: str, side: int) -> None:
    offset, towards = (4 if side else -4, 3), "left" if side else "right"
    label = axes.annotate(text, (side, 1), offset, "axes fraction", "offset points")
    label.set(ha=towards, size=8, color=GREY)


def _mix_rank(members: Members, key: Key) -> tuple[int, list[int]]:
    """Return a key that sorts groups by their commonest class, and then by the others."""
    counts = Counter(map(key.class_of, members))
    return min(counts, key=lambda number: (-counts[number], number)), sorted(counts)


def _words(members: Members, key: Key | None) -> list[str]:
    """Return each member with a separator. With a key, the first of each value says that value."""
    names = sorted(members, key=natural)
    if key is None:
        return [f"{_name(name)}," for name in names]
    words = []
    for value, run in groupby(sorted(names, key=key.rank), key.value_of):
        own = [f"{_name(name)}," for name in run]
        own[0] = f"{shortened(value, 14)}: {own[0]}"
        words += [*own[:-1], f"{own[-1][:-1]};"]
    return words


def _name(name: str) -> str:
    """Shorten a name, and a hash to its start. One that could be taken for two is put in quotes."""
    if _HASH.fullmatch(name):
        return f"{name[:8]}…"
    return f'"{shortened(name, 24)}"' if "," in name else shortened(name, 24)


def row_label(words: Sequence[str], letters: int, most_lines: int) -> str:
    r"""Return as many words as fit, and the number of the others.

    >>> row_label(["Ada,", "Bo;", "Cy,"], 8, 2), row_label("Ada, Bo, Cy, Di, Ed,".split(), 16, 1)
    ('Ada, Bo;\nCy', 'Ada, Bo, +3 more')
    """
    for shown in range(min(len(words), letters), 0, -1):
        more = [f"+{len(words) - shown} more,"] * (shown < len(words))
        lines = [words[0]]
        for word in [*words[1:shown], *more]:
            if len(lines[-1]) + len(word) <= letters:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        if len(lines) <= most_lines:
            return "\n".join(lines)[:-1]
    return shortened(words[0][:-1], max(letters - 4, 6)) + f" +{len(words) - 1}" * (len(words) > 1)


def _stripes(members: Members, key: Key | None) -> list[tuple[float, float, str]]:
    if key is None:
        return [(-_HALF_BAR, _HALF_BAR, BLUE)]
    counts = sorted(Counter(map(key.class_of, members)).items())
    edges = (2 * np.cumsum([0, *(count for _, count in counts)]) / len(members) - 1) * _HALF_BAR
    return [(edges[n], edges[n + 1], key.colours[number]) for n, (number, _) in enumerate(counts)]
