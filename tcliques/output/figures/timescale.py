"""Times on a horizontal axis that runs from 0 to 1, with long idle gaps folded."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from tcliques.output.figures.clock import Clock, Tick
from tcliques.time.time_text import WEEKDAYS
from tcliques.tools.arrays import Floats, Ints

# Shares of the axis.
_FOLD = 0.017
_ALL_FOLDS = 0.2
_MARGIN = 0.008
# A gap is long if it is this share of all that stays unfolded.
_LONG = 0.12
_MOST_FOLDS = 14
_MOST_REGULAR_FOLDS = 40
_LETTER = 0.068  # inches
Placed = tuple[float, Tick]


@dataclass(frozen=True)
class Fold:
    left: float
    right: float
    length: str


class TimeScale:
    """A scale for things that last from `starts` to `ends`. It folds only time with none."""

    def __init__(self, clock: Clock, starts: Ints, ends: Ints) -> None:
        self.clock = clock
        self.first, self.last = int(starts.min()), int(ends.max())
        starts, ends = np.sort(starts), np.sort(ends)
        idle = np.flatnonzero(starts[1:] > ends[:-1])
        idle = idle[_long_gaps(starts[idle + 1] - ends[idle], self.last - self.first)]
        lows = [self.first, *starts[idle + 1].tolist()]
        highs = [*ends[idle].tolist(), self.last]
        self._stretches = list(zip(lows, highs, strict=True))
        # Offsets from the first time, since floats cannot tell large stamps apart.
        knots = (np.array(self._stretches) - self.first).astype(np.float64)
        lengths = knots[:, 1] - knots[:, 0]
        fold = min(_FOLD, _ALL_FOLDS / max(len(idle), 1))
        margin = _MARGIN * fold / _FOLD
        room = 1 - len(idle) * (fold + 2 * margin)
        if not lengths.any():  # only instants, which get equal room
            margin, room = margin + room / len(lengths) / 2, 0
        self._per_step = room / (lengths.sum() or 1)
        widths = lengths * self._per_step
        lefts = np.cumsum([0, *(widths[:-1] + fold + 2 * margin)])
        if not room:
            lefts = lefts + margin - _MARGIN
        self._offsets, self._lefts = knots[:, 0], lefts
        self.folds = [
            Fold(left - margin - fold, left - margin, clock.length(low - high, 1 + (len(idle) < 8)))
            for left, low, high in zip(lefts[1:].tolist(), lows[1:], highs, strict=False)
        ]

    @property
    def stretches(self) -> list[list[float]]:
        """Return the ends of each stretch between folds, since the first time and as places."""
        offsets = np.array(self._stretches) - self.first
        rights = self._lefts + (offsets[:, 1] - offsets[:, 0]) * self._per_step
        return list(np.column_stack([offsets, self._lefts, rights]).tolist())

    def positions(self, steps: Ints) -> Floats:
        return self._placed((steps - self.first).astype(np.float64))

    def _placed(self, offsets: Floats) -> Floats:
        stretch = np.maximum(np.searchsorted(self._offsets, offsets, side="right") - 1, 0)
        places: Floats = self._lefts[stretch] + (offsets - self._offsets[stretch]) * self._per_step
        return places

    def spans(self, starts: Ints, ends: Ints, thinnest: float) -> tuple[Floats, Floats]:
        """Return the left and right ends, at least `thinnest` apart so that an instant shows."""
        left, right = self.positions(starts), self.positions(ends)
        missing = np.maximum(thinnest - (right - left), 0) / 2
        return left - missing, right + missing

    @property
    def caption(self) -> str:
        return self.clock.caption(self.first, self.last)

    def ticks(self, inches: float) -> list[Placed]:
        """Return as many ticks as fit on an axis that long, with their positions."""
        apart = 0.55
        for _ in range(4):
            found = self._round_times(apart / inches / (self._per_step or 1))
            needed = _LETTER * (max((len(tick.label) for tick in found), default=0) + 3)
            if needed <= apart:
                break
            apart = min(needed, 1.5 * apart)
        places = self._placed(np.array([float(tick.steps - self.first) for tick in found]))
        placed = list(zip(places.tolist(), found, strict=True))
        # A day without its label would read as the day before, so fewer or briefer ones are better.
        middles = [run[len(run) // 2] for run in _by_context(placed)]
        choices = [placed, middles, _briefer(placed, 2), _briefer(middles, 2)]
        choices.append([(place, tick._replace(label="")) for place, tick in _briefer(middles, 1)])
        fitting = [_fitting(choice, inches) for choice in choices]
        return max(fitting, key=lambda ticks: len(_by_context(ticks)))

    def _round_times(self, least: float) -> list[Tick]:
        """Return round times, with one in each stretch between folds even if it is less round."""
        found = []
        for low, high in self._stretches:
            ticks, finer = self.clock.ticks(low, high, least), least
            wanted = max(1 if self.folds else 2, int((high - low) / least / 2.2))
            while len(ticks) < wanted and finer > 1:
                finer /= 1.5
                ticks = self.clock.ticks(low, high, finer)
            found += ticks
        return found


def _by_context(ticks: list[Placed]) -> list[list[Placed]]:
    return [list(run) for _, run in groupby(ticks, lambda placed: placed[1].context)]


def _briefer(ticks: list[Placed], words: int) -> list[Placed]:
    """Shorten each context such as Tue 3 Dec to its first words."""
    return [
        (place, tick._replace(context=" ".join(tick.context.split()[:words])))
        if tick.context[:3] in WEEKDAYS
        else (place, tick)
        for place, tick in ticks
    ]


def _fitting(ticks: list[Placed], inches: float) -> list[Placed]:
    """Leave out each tick that would overprint the one before it."""
    kept: list[Placed] = []
    label_end = context_end = -math.inf
    for place, tick in ticks:
        at, half = place * inches, _LETTER * (len(tick.label) + 1) / 2
        opens = tick.context != (kept[-1][1].context if kept else "")
        context_half = _LETTER * (len(tick.context) + 1) / 2
        if at - half >= label_end and not (opens and at - context_half < context_end):
            kept.append((place, tick))
            label_end = at + half
            context_end = at + context_half if opens else context_end
    return kept


def _long_gaps(gaps: Ints, span: int) -> Ints:
    """Return the gaps to fold, in order: a few that dwarf the rest, or many alike, as nights are.

    >>> _long_gaps(np.array([1, 50, 2, 40]), 120).tolist(), _long_gaps(np.array([5, 4]), 120).size
    ([1, 3], 0)
    """
    order = np.argsort(-gaps, kind="stable")[: _MOST_REGULAR_FOLDS + 1]
    longest = gaps[order].astype(np.float64)
    following, folded = np.append(longest[1:], 0), np.cumsum(longest)
    number = np.arange(1, len(order) + 1)
    few = (number <= _MOST_FOLDS) & (longest > _LONG * (span - folded)) & (folded > 0.25 * span)
    alike = (number <= _MOST_REGULAR_FOLDS) & (longest > 3 * following) & (folded > 0.4 * span)
    alike &= longest > _FOLD * (span - folded)
    # Of equal gaps, all are folded or none.
    fits = (few | alike) & (longest > following) & (longest > 4)
    return np.sort(order[: number[fits].max(initial=0)])


def peaks(starts: Floats, ends: Floats, counts: tuple[Ints, Ints], bounds: Floats) -> Ints:
    """Return the most intervals that share an instant, between each of `bounds` and the next.

    `counts` says how many start at each of `starts`, and how many end at each of `ends`.

    >>> one = np.ones(3, int)
    >>> peaks(np.array([0, 2, 3]), np.array([1, 3, 7]), (one, one), np.array([0, 4, 8, 9])).tolist()
    [2, 1, 0]
    """

    def running(times: Floats, weights: Ints) -> tuple[Floats, Ints]:
        order = np.argsort(times)
        return times[order], np.append(0, np.cumsum(weights[order]))

    (starts, begun), (ends, ended) = running(starts, counts[0]), running(ends, counts[1])

    def alive(at: Floats) -> Ints:
        return begun[np.searchsorted(starts, at, "right")] - ended[np.searchsorted(ends, at)]

    most = alive(bounds[:-1])
    columns = (np.searchsorted(bounds, starts, "right") - 1).clip(0, len(most) - 1)
    np.maximum.at(most, columns, alive(starts))
    return most
