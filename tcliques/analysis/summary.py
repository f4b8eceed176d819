"""A result at a glance: how many cliques of each size, the largest and the longest."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from tcliques.engines.interface import Batch
from tcliques.results import Page
from tcliques.store.groupings import grouped
from tcliques.store.queries import Selection, Sort


@dataclass
class Tally:
    """Counts cliques as they pass. Of equals, the first is kept."""

    sizes: Counter[int] = field(default_factory=Counter)
    largest: Batch | None = None
    longest: Batch | None = None
    largest_at: int = 0  # their places among all the cliques
    longest_at: int = 0

    @property
    def count(self) -> int:
        return self.sizes.total()

    @property
    def longest_duration(self) -> int | None:
        return int(self.longest.end[0] - self.longest.start[0]) if self.longest else None

    def add(self, batch: Batch) -> None:
        if not batch.count:
            return
        sizes, durations = np.diff(batch.offsets), batch.end - batch.start
        best = int(sizes.argmax())
        if sizes[best] > max(self.sizes, default=0):
            self.largest, self.largest_at = batch.part(best, best + 1), self.count + best
        best = int(durations.argmax())
        if self.longest_duration is None or durations[best] > self.longest_duration:
            self.longest, self.longest_at = batch.part(best, best + 1), self.count + best
        self.sizes.update({size: n for size, n in enumerate(np.bincount(sizes).tolist()) if n})


@dataclass(frozen=True)
class Summary:
    """`largest` and `longest` hold one clique each, or none."""

    sizes: dict[int, int]
    largest: Page
    longest: Page


def tallied(tally: Tally, page: Page) -> Summary:
    """`page` is any of the pages that were tallied."""
    return Summary(
        dict(sorted(tally.sizes.items())),
        replace(page, numbers=tally.largest_at + 1, batch=tally.largest or Batch()),
        replace(page, numbers=tally.longest_at + 1, batch=tally.longest or Batch()),
    )


def stored(selection: Selection) -> Summary:
    def first(sort: Sort) -> Page:
        [page] = Selection(selection.graph, replace(selection.wanted, sort=sort, limit=1)).pages()
        return page

    sizes = dict(zip(*grouped(selection, "size").to_pydict().values(), strict=True))
    return Summary(sizes, first("size"), first("duration"))
