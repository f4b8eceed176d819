"""How fast a phase is going, and how to say so in a few words."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field

from tcliques.time.time_text import stopwatch

# Rates look this many seconds back, because a search is far faster in some stretches than others.
_MEMORY = 30.0
_SHORTEST_SPAN = 0.3


@dataclass
class Phase:
    """A step of the work. `reached` is one tuple, so that any thread can set it without a lock."""

    title: str
    unit: str
    began: float
    reached: tuple[float | None, int] = (None, 0)
    expected: tuple[float, float] | None = None  # the final count, and the seconds left
    _samples: deque[tuple[float, float | None, int]] = field(default_factory=deque)

    def sample(self, now: float) -> None:
        fraction, count = self.reached
        # A resumed run starts part of the way through, so measure from the first report.
        if fraction is not None or count:
            self._samples.append((now, fraction, count))
        while len(self._samples) > 2 and self._samples[1][0] <= now - _MEMORY:
            self._samples.popleft()

    def figures(self, now: float) -> list[str]:
        """Return those known of the share done, count, rate, and time left or else spent."""
        fraction, count = self.reached
        rate, left = self._forecast()
        made = f"{count:,}"
        if self.expected:  # it knows what lies ahead, where the pace knows only what lies behind
            total, left = self.expected
            made += f" of ~{compact(max(total, count))}"
        parts = [
            "" if fraction is None else f"{int(100 * min(max(fraction, 0), 1))}%",
            f"{made} {self.unit}".rstrip() if count else "",
            f"{compact(rate)}/s" if rate > 0 else "",
            f"{stopwatch(now - self.began)} so far" if left is None else f"{stopwatch(left)} left",
        ]
        return [part for part in parts if part]

    def _forecast(self) -> tuple[float, float | None]:
        if not self._samples:
            return 0, None
        then, old_fraction, old_count = self._samples[0]
        now, fraction, count = self._samples[-1]
        span = now - then
        if span < _SHORTEST_SPAN:
            return 0, None
        rate = (count - old_count) / span
        if fraction is None or old_fraction is None or not old_fraction < fraction < 1:
            return rate, None
        return rate, span * (1 - fraction) / (fraction - old_fraction)


def compact(number: float) -> str:
    """Spell a number in about four characters.

    >>> compact(0.52), compact(999_900), compact(12_345), compact(3.2e18)
    ('0.5', '1.0M', '12k', '3e+18')
    """
    for power, suffix in enumerate(("", "k", "M", "G", "T")):
        if (scaled := number / 1000**power) < 999.5:
            return f"{scaled:.{1 if scaled < 9.95 else 0}f}{suffix}"
    return f"{number:.0e}"
