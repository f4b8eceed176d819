"""The rows of the table. A row without a bound is only a figure for the manual."""

from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.harness.jobs import Timing

HEADING = "| benchmark | what | measured | ratio | goal | |\n|---|---|---|---|---|---|"


class Goal(NamedTuple):
    what: str
    measured: str = ""
    ratio: float | None = None
    at_most: float | None = None
    at_least: float | None = None

    def row(self, benchmark: str, judged: bool) -> str:
        ratio = bound = verdict = ""
        if self.ratio is not None:
            ratio, met = f"{self.ratio:.2f}", True
            if self.at_most is not None:
                bound, met = f"≤ {self.at_most:g}", self.ratio <= self.at_most
            if self.at_least is not None:
                bound = f"{bound} ≥ {self.at_least:g}".strip()
                met = met and self.ratio >= self.at_least
            if bound and judged:
                verdict = "met" if met else "**missed**"
        return f"| {' | '.join((benchmark, self.what, self.measured, ratio, bound, verdict))} |"


Goals = Iterator[Goal]


def time_ratio(what: str, one: Timing, base: Timing, **bound: float) -> Goal:
    measured = f"{one.seconds:.2f} s, {base.seconds:.2f} s"
    return Goal(what, measured, one.seconds / base.seconds, **bound)


def size_ratio(what: str, megabytes: float, base: float, **bound: float) -> Goal:
    return Goal(what, f"{megabytes:,.0f} MB, {base:,.0f} MB", megabytes / base, **bound)
