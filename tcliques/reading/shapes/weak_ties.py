"""Watches for rows that make contacts of little worth: long lists, and dates with no time."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

import numpy as np

from tcliques.notices.observer import Observer, Once
from tcliques.reading.rows import LONG_LIST, Rows
from tcliques.reading.shapes.shaping import Shaping
from tcliques.reading.times.steps import StepAxis

_FEW_ROWS, _MANY_DATES = 0.2, 0.05
_ENOUGH_LIVE_ROWS = 200


class WeakTies:
    """Gives each notice once, at the end of the input or as soon as a stream has shown enough."""

    def __init__(self, timeline: StepAxis, observer: Observer, live: bool) -> None:
        self._timeline, self._once, self._live = timeline, Once(observer), live
        self._lengths: Counter[int] = Counter()  # the number of rows that list so many names
        self._groups = False

    def see(self, shaping: Shaping, rows: Rows) -> None:
        if shaping.list_sizes is None:
            self._lengths[1] += rows.read
        else:
            lengths, counts = np.unique(shaping.list_sizes, return_counts=True)
            self._lengths.update(dict(zip(lengths.tolist(), counts.tolist(), strict=True)))
        self._groups = rows.sizes is not None
        if self._live and self._lengths.total() >= _ENOUGH_LIVE_ROWS:
            self.conclude()

    def conclude(self) -> None:
        for topic, text in (("lists", self._of_lists()), ("dates", self._of_dates())):
            if text:
                self._once.notice(topic, text)

    def _of_lists(self) -> str:
        """Speak if few rows make most contacts, and offer the limit where lengths jump most."""
        made = {
            length: rows * (length * (length - 1) // 2 if self._groups else length)
            for length, rows in sorted(self._lengths.items(), reverse=True)
        }
        total, rows, contacts, limits = sum(made.values()), 0, 0, []
        for length, shorter in pairwise(made):
            rows, contacts = rows + self._lengths[length], contacts + made[length]
            if length < LONG_LIST or rows > _FEW_ROWS * self._lengths.total():
                break
            if 3 * contacts > total and shorter > self._groups:
                limits.append((length / shorter, length, shorter, rows, contacts))
        if not limits or 2 * limits[-1][-1] <= total:
            return ""
        _, length, shorter, rows, contacts = max(limits)
        return (
            f"A few long lists make {contacts / total:.0%} of the contacts: {rows:,} of the "
            f"{self._lengths.total():,} rows list {length:,} names or more. "
            f"`--max-recipients {shorter}` leaves those rows out."
        )

    def _of_dates(self) -> str:
        bare, timed = self._timeline.bare_dates, self._timeline.clock_times
        if not timed or bare < max(3, _MANY_DATES * timed) or self._timeline.in_days:
            return ""
        return (
            f"{bare:,} of the {bare + timed:,} rows have a date but no clock time. They are taken "
            "to be at midnight, so those of one day seem simultaneous. `--resolution 1d` treats "
            "all rows alike."
        )
