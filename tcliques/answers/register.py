"""Gathering what the picture of groups shows."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from tcliques.analysis.groups.sets import Groups
from tcliques.answers.recurring import GroupSearch
from tcliques.output.figures.attendance import Register
from tcliques.output.figures.clock import Clock
from tcliques.time.time_text import DAY
from tcliques.tools.arrays import Ints, numbered

_MOST_PERIODS = 500  # of which empty ones still get a column


def register_of(search: GroupSearch, groups: Groups, clock: Clock) -> Register:
    """Return when the groups meet. Of places, only those at which one of them meets are listed."""
    totals, rows = search.contacts.of(groups)
    names = search.graph.names.take(groups.members).to_pylist()
    members = [tuple(sorted(names[a:b])) for a, b in pairwise(groups.offsets.tolist())]
    deltas, row, occasion, level = _meetings(search, groups)
    if (bounds := search.pairs.bounds) is None:
        by_visit = [*rows.sorted_by(rows.group, rows.first).occasion.tolist(), *occasion.tolist()]
        columns = {place: column for column, place in enumerate(dict.fromkeys(by_visit))}
        labels = search.occasion_names(np.array(list(columns))).to_pylist()
        column = np.array([columns[place] for place in occasion.tolist()])
        marks = row, column, level
        return Register(members, labels, "place", "place", deltas, *marks, totals.contacts)
    width = search.occasions.width
    starts, whole = _periods(search, bounds[np.union1d(search.held_occasions(), occasion)])
    noun = "day" if width * (clock.axis.seconds or 0) == DAY else "period"
    caption = "day" if noun == "day" else f"period of {clock.length(width)}"
    if clock.axis.shown_as_dates:
        days = dict.fromkeys(clock.day(int(start)) for start in starts[[0, -1]])
        caption += f", {' to '.join(days)}"
    notes = [clock.axis.zone, clock.assumed, "" if whole else "those with no meeting are left out"]
    if any(notes):
        caption += f" ({'; '.join(filter(None, notes))})"
    labels = [clock.period(start, width) for start in starts.tolist()]
    column = np.searchsorted(starts, bounds[occasion])
    return Register(members, labels, noun, caption, deltas, row, column, level, totals.contacts)


def _meetings(search: GroupSearch, groups: Groups) -> tuple[dict[str, Ints], Ints, Ints, Ints]:
    """Return the `deltas` of a register, and the row, the occasion and the level of each mark."""
    deltas: dict[str, Ints] = {}
    parts = []
    rising = sorted(search.models.items(), key=lambda named: named[1].delta)
    for level, (name, model) in enumerate(rising):
        row, occasion = np.hstack([np.stack(part) for part in search.meetings(groups, model)])
        deltas[name] = np.bincount(row, minlength=len(groups))
        parts.append([row, occasion, np.full(len(row), level)])
    rows, occasions, levels = np.hstack(parts)
    _, firsts = numbered(rows, occasions)
    return deltas, rows[firsts], occasions[firsts], levels[firsts]


def _periods(search: GroupSearch, held: Ints) -> tuple[Ints, bool]:
    """Return the starts of the periods to draw, and whether they include the empty ones."""
    first, last, bins = int(held[0]), int(held[-1]), search.occasions.bins
    assert bins
    if (last - first) // search.occasions.width > max(_MOST_PERIODS, 2 * len(held)):
        return held, False
    return bins.bounds(first, last)[:-1], True
