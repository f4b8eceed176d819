"""What time a stream has reached, when no single stamp is believed.

The **trusted time** rises to the lowest of the last `WITNESSES` stamps, so a wrong clock among good
ones cannot move it. It also rises towards the highest stamp as fast as real time passes, which is
no faster than a right clock would. Only a stream's first `WITNESSES` rows can lower it.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from tcliques.time.timeaxis import LIMIT
from tcliques.tools.arrays import Ints, Mask

WITNESSES = 100


@dataclass
class TrustedTime:
    """Times are steps. Until there is a stamp, `trusted` is None."""

    trusted: int | None = None
    believed: int = -LIMIT  # the highest stamp that was within reach of the trusted time
    highest: int = -LIMIT
    recent: list[int] = field(default_factory=list)  # the last stamps
    at: float = 0  # the real time, in seconds, up to which it has risen
    on_probation: bool = False  # whether it is of no use for expiry until it has all its witnesses

    def pass_time(self, now: float, steps_a_second: float) -> None:
        if self.trusted is None or now < self.at or not steps_a_second:
            self.at = now
        elif (steps := int((now - self.at) * steps_a_second)) < self.highest - self.trusted:
            self.trusted, self.at = self.trusted + steps, self.at + steps / steps_a_second
        else:
            self.trusted, self.at = self.highest, now

    def see(self, stamps: Ints, reach: int) -> Mask:
        """Take in some stamps, and mark those that lie more than `reach` beyond the trusted time.

        >>> time = TrustedTime()
        >>> time.see(np.array([5, 9, 9000, 7]), 300).tolist(), time.trusted, time.believed
        ([False, False, True, False], 5, 9)
        """
        early = stamps[: WITNESSES - len(self.recent)]
        if len(early) and (self.trusted is None or early.min() < self.trusted):
            self.trusted = lowest = int(early.min())
            self.believed = max([lowest, *(t for t in self.recent if t - lowest <= reach)])
        assert self.trusted is not None
        before = np.array([*[-LIMIT] * WITNESSES, *self.recent][1 - WITNESSES :], np.int64)
        trusted = np.maximum.accumulate(_lowest_in_each_window(np.concatenate([before, stamps])))
        trusted = np.maximum(trusted, self.trusted)
        ahead: Mask = stamps - trusted > reach
        self.trusted = int(trusted[-1])
        self.believed = max(self.believed, int(stamps[~ahead].max(initial=self.trusted)))
        self.highest = max(self.highest, int(stamps.max()))
        self.recent = [*self.recent, *stamps[-WITNESSES:].tolist()][-WITNESSES:]
        self.on_probation &= len(self.recent) < WITNESSES
        return ahead

    def begin_a_stream(self, among_other_rows: bool) -> None:
        """Let the next rows lower it. A first one, by itself, must not make the others expire."""
        self.on_probation |= among_other_rows and self.trusted is None
        self.recent = []

    def limit_to(self, newest: int) -> None:
        """Forget the stamps above some time, as their rows have been removed."""
        if self.trusted is not None:
            self.trusted, self.believed = min(self.trusted, newest), min(self.believed, newest)
            self.highest = min(self.highest, newest)
            self.recent = [min(stamp, newest) for stamp in self.recent]


def _lowest_in_each_window(stamps: Ints) -> Ints:
    """Return the lowest of every `WITNESSES` stamps in a row. The windows double at each pass."""
    width = 1
    while width < WITNESSES:
        shift = min(width, WITNESSES - width)
        stamps, width = np.minimum(stamps[:-shift], stamps[shift:]), width + shift
    return stamps
