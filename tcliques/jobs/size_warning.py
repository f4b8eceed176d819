"""Telling the user early that a search will give more than they are likely to want."""

from __future__ import annotations

import math
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from tcliques.graph.outline import Graph
from tcliques.notices.number_text import sizes_apart
from tcliques.notices.observer import Observer
from tcliques.output.text.rounded import bytes_in_words, in_words, time_in_words
from tcliques.search.advance import Advance
from tcliques.search.forecast import Estimate, Forecast

if TYPE_CHECKING:
    from tcliques.store.databases.database import Database

HUGE = 5 * 10**7
MANY, LONG_SECONDS = 5 * 10**6, 600  # these two together are huge too
# About how many seconds and bytes a clique takes to store.
_DUCKDB, _SQLITE = (4e-7, 11), (3e-6, 60)
_REMEDY = (
    "find can search for just those that you need: add `--min-duration`, `--vertex`, `--at` or "
    "`--min-size`, or `--sort size` `--limit N`."
)
_STRICTER = " `--gamma` asks more of each pair."


def forecast_for(advance: Advance, graph: Graph, store: Database | None) -> Forecast:
    remedy = _REMEDY if graph.outline.lasting else _REMEDY + _STRICTER
    warning = _SizeWarning(advance.observer, remedy)
    seconds = 0 if advance.count_only else _DUCKDB[0]
    if store:
        in_sqlite = type(store.connection).__module__ == "sqlite3"
        seconds, warning.clique_bytes = _SQLITE if in_sqlite else _DUCKDB
        warning.store = store.path
    memory = advance.budget.memory
    return Forecast(graph, advance.parameters, memory, advance.observer, seconds, warning.heed)


@dataclass
class _SizeWarning:
    """It warns once, and once more only if the disk later turns out to be too small."""

    observer: Observer
    remedy: str
    store: Path | None = None
    clique_bytes: int = 0
    given: set[str] = field(default_factory=set)

    def heed(self, estimate: Estimate) -> None:
        if not estimate.settled or "disk" in self.given:
            return
        total, needed = estimate.found + estimate.to_come, estimate.to_come * self.clique_bytes
        slow = estimate.seconds_left >= LONG_SECONDS
        room = ""
        if self.store and needed > (free := _free_bytes(self.store)):
            wanted, left = bytes_in_words(needed), bytes_in_words(free)
            if wanted == left:
                wanted, left = sizes_apart(needed, free, 10**9, " GB")
            room = (
                f" They will not fit on the disk: they need about {wanted} more, "
                f"and {left} is free."
            )
            self.given.add("disk")
        elif self.given or total < (MANY if slow else HUGE):
            return
        elif self.store:
            room = f" They need about {bytes_in_words(needed)} more on the disk."
        self.given.add("size")
        self.observer.warning(
            f"This search will find about {in_words(total)} cliques, by an estimate, and take "
            f"about {time_in_words(estimate.seconds_left)} more.{room} {self.remedy}"
        )


def _free_bytes(store: Path) -> float:
    try:
        return shutil.disk_usage(store.resolve().parent).free
    except OSError:
        return math.inf
