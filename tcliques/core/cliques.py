"""The plain values that the API returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal

Change = Literal["found", "withdrawn"]
Status = Literal["finished", "unfinished", "behind", "excerpt"]


@dataclass(frozen=True, slots=True)
class Clique:
    """A maximal Δ-clique. Both ends of its interval are included, and `members` is sorted.

    The type of its times follows the data: `int`, `Decimal`, `date` or `datetime`.
    """

    id: int
    start_time: Any
    end_time: Any
    members: tuple[str, ...]

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def duration(self) -> Any:
        """Return `end_time - start_time`, which for dates is a `timedelta`."""
        return self.end_time - self.start_time


@dataclass(frozen=True, slots=True)
class ChangedClique(Clique):
    """A clique that was either found or withdrawn.

    Of one that was withdrawn before it was asked for, only the id is left.
    """

    change: Change


@dataclass(frozen=True)
class Run:
    """A row of the `runs` view. `delta` is in the data's unit, or in seconds for dates.

    The view lacks `once_per`, and `options`, which has the flags that make this run. It also lacks
    `writer`, which is the id of the process that is writing the run now, or None, and two facts of
    the store: `last_row_at`, the real time at which it last gained a row, and its `newest` stamp.
    """

    id: int
    delta: int | Decimal
    time_model: str
    lifetime: str
    min_size: int
    gamma: str | None
    once_per: str | None = field(default=None, kw_only=True)
    engine: str
    pivot: str | None
    status: Status
    cliques: int
    calls: int
    seconds: float
    options: str = field(default="", compare=False)
    writer: int | None = field(default=None, compare=False)
    last_row_at: datetime | None = field(default=None, compare=False)
    newest: Any = field(default=None, compare=False)


def id_of(run: int | Run) -> int:
    return run.id if isinstance(run, Run) else run
