"""Tells from a stream's stamps and the machine's clock what is final, and what may expire."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tcliques.graph.outline import Outline
from tcliques.notices.errors import UsageError
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer
from tcliques.options.upkeep import Streaming
from tcliques.reading.rows import Stamps
from tcliques.reading.streams.feed import Turn
from tcliques.time.time_text import DAY, HOUR
from tcliques.time.timeaxis import LIMIT, TimeAxis
from tcliques.time.trusted import TrustedTime
from tcliques.tools import clock
from tcliques.tools.arrays import Ints

REACH_DAYS = 300  # a wrong year lies further ahead than this
_EARLIEST_ZONE = 14 * HOUR


def steps_on(axis: TimeAxis, stamps: Stamps) -> Ints:
    """Return the stamps rounded down to the steps of an axis, within its bounds."""
    ratio = Fraction(stamps.axis.step) / Fraction(axis.step)
    if ratio == 1:
        return stamps.t
    reach = LIMIT // ratio.numerator
    steps = np.clip(stamps.t, -reach, reach) * ratio.numerator // ratio.denominator
    return np.clip(steps, *axis.bounds)


class Timekeeper:
    """The stream's `time` is of the `outline`'s axis. If `spoken`, plain stamps count seconds."""

    def __init__(
        self,
        time: TrustedTime,
        outline: Outline,
        streaming: Streaming,
        spoken: bool,
        observer: Observer,
    ) -> None:
        self.time, self._observer = time, observer
        axis = outline.axis.hearing(streaming.lateness, streaming.retain, streaming.idle)
        if axis.seconds is None and (axis.spoken or spoken):
            axis = replace(axis, unit="s")
        self._axis = axis
        self._rate = float(1 / axis.seconds) if axis.seconds else 0  # steps in a second
        self._reach = min(int(REACH_DAYS * DAY * self._rate) or 2 * LIMIT, 2 * LIMIT)
        self._idle_after = math.inf  # seconds
        if streaming.idle is not None:
            steps = outline.axis.length(streaming.idle, "--idle", outline.magnitude)
            if not axis.seconds:
                raise UsageError(
                    "`--idle` goes by the machine's clock, so it needs the unit of the stamps.",
                    "Add `--time-unit`, or give a length such as 10m if they count seconds.",
                )
            self._idle_after = float(steps * axis.seconds)
        time.pass_time(clock.now(), self._rate)
        self._heard_at, self._trusted_then = clock.now(), time.trusted
        self._idled = 0  # steps by which the silence has moved time on
        self._gap: tuple[str, int | None] | None = None

    @property
    def final(self) -> int:
        """Return the time that the stream has reached, as far as cliques go."""
        time = self.time
        if time.trusted is None:
            return -LIMIT
        return min(LIMIT, max(time.trusted, time.believed + self._idled))

    @property
    def expiring(self) -> int:
        """Return the time from which the age of a row is counted."""
        time, axis = self.time, self._axis
        if time.trusted is None or time.on_probation:
            return -LIMIT
        now = time.trusted
        if self._idled and self._trusted_then is not None:
            now = max(now, self._trusted_then + self._idled)
        if axis.shown_as_dates:
            seconds = clock.now() - float(axis.origin or 0) + _EARLIEST_ZONE * (not axis.in_a_zone)
            now = min(now, math.floor(seconds * self._rate))
        return now

    def hear(self, stamps: Stamps) -> None:
        self.time.pass_time(now := clock.now(), self._rate)
        steps, text = steps_on(self._axis, stamps), self._axis.text
        self.report_any_gap(int(steps[0]))
        ahead = np.flatnonzero(self.time.see(steps, self._reach))
        self._heard_at, self._trusted_then, self._idled = now, self.time.trusted, 0
        if len(ahead):
            place, stamp = stamps.place(int(stamps.rows[ahead[0]])), text(int(steps[ahead[0]]))
            more = f", as {counted(len(ahead) - 1, 'more stamp is', 'more stamps are')}"
            self._observer.warning(
                f"{place}: the stamp {stamp} is more than {REACH_DAYS} days ahead of the stream"
                f"{more if len(ahead) > 1 else ''}. Such a row is stored, but its time is not "
                "believed. `tcliques remove` takes it out."
            )

    def wait(self) -> None:
        """Note that a look at the stream has brought no stamp."""
        self.time.pass_time(now := clock.now(), self._rate)
        if now - self._heard_at >= self._idle_after:
            self._idled = int((now - self._heard_at) * self._rate)

    def note(self, turn: Turn) -> None:
        if turn.lost and not self._gap:
            self._gap = turn.lost, self.time.recent[-1] if self.time.recent else None

    def report_any_gap(self, next_stamp: int | None = None) -> None:
        if self._gap:
            (cause, last), self._gap = self._gap, None
            ends = {"after": last, "before": next_stamp}
            times = [f"{word} {self._axis.text(t)}" for word, t in ends.items() if t is not None]
            if last is not None and next_stamp is not None:
                times = [f"between {self._axis.text(last)} and {self._axis.text(next_stamp)}"]
            self._observer.warning(f"{cause}. Rows may be missing {''.join(times)}".strip() + ".")
