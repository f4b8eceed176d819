"""Tells the two hours apart that get one name when clocks go back, by the order of the rows.

Rows that are in order step back once within that hour, and those from there on are of the second.
"""

from __future__ import annotations

import numpy as np

from tcliques.tools.arrays import Ints, Mask

_JITTER = 300  # seconds by which a row of a log may be late. Such a step back tells nothing.
_MOST_DISORDER = 0.05  # the share of rows that step back, as where one animal follows another


class RepeatedHours:
    """Follows the times of one input from batch to batch.

    A batch may end within such an hour, before the step back. Its rows are then taken to be of the
    first, and are `unconfirmed` until the step comes.
    """

    def __init__(self) -> None:
        self._last: int | None = None
        self._steps: int | None = None  # back so far, if the last row was in a repeated hour

    @property
    def state(self) -> list[int | None]:
        """Return all that it knows, so that a stream can go on within such an hour."""
        return [self._last, self._steps]

    @state.setter
    def state(self, state: list[int | None]) -> None:
        self._last, self._steps = state

    @property
    def unconfirmed(self) -> bool:
        return self._steps == 0

    def settle(self, seconds: Ints, shifts: Ints) -> tuple[Mask, Mask]:
        """Mark the rows that are of the second hour, and those that are in doubt.

        `seconds` takes every time to be the first. Its shift is how much later the second is, or 0.
        """
        later, unsettled = np.zeros((2, len(seconds)), np.bool_)
        if not len(seconds):
            return later, unsettled
        last, carried = self._last, self._steps
        self._last, self._steps = int(seconds[-1]), None
        if carried is None and not shifts.any():
            return later, unsettled
        gaps = np.diff(seconds, prepend=seconds[0] if last is None else last)
        doubled, back = shifts > 0, gaps < -_JITTER
        after_one = np.append(carried is not None, doubled[:-1])
        goes_on = doubled & after_one & (np.abs(gaps) < shifts)
        in_order = np.count_nonzero(back & ~goes_on) <= _MOST_DISORDER * len(seconds)
        unsettled[0] = carried == 0 and not goes_on[0]
        breaks = np.append(np.flatnonzero(~goes_on), len(seconds))
        starts = np.flatnonzero(doubled & (~goes_on | (np.arange(len(seconds)) == 0)))
        for start in starts.tolist():
            stop = int(breaks[np.searchsorted(breaks, start, "right")])
            steps = np.cumsum(back[start:stop] & goes_on[start:stop])
            steps += (carried or 0) if goes_on[start] else 0
            entered = goes_on[start] or not back[start]
            if stop == len(seconds):
                settled = in_order and entered and steps[-1] <= 1
                self._steps = int(steps[-1]) if settled else 2
            else:
                settled = in_order and entered and steps[-1] == 1 and not back[stop]
            later[start:stop] = settled & (steps == 1)
            unsettled[start:stop] |= not settled
        return later, unsettled
