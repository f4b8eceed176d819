"""How far a run has got, and what new edges leave to do again.

Edges that come or go can only change cliques whose links cover an instant near them. The cliques
that meet the instants from a to b are those that end at a or later and begin at b or earlier. That
pair of numbers, a `Gap`, also describes a search that is under way: progress just raises a.

Invariant: the store holds exactly the run's cliques that lie in no gap, plus those of the first gap
that come before the cursor.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from tcliques.graph.model import Model, Span
from tcliques.time.timeaxis import LIMIT

ALWAYS = 2 * LIMIT
# The release that last changed the order in which the engines list a stretch's cliques.
ORDER = "0.5.0"


class Gap(NamedTuple):
    ends_from: int
    begins_by: int


class Cursor(NamedTuple):
    """In the stretch up to `until`, `emitted` cliques from root `root` on are done."""

    until: int
    root: int
    emitted: int
    order: str  # the ORDER of the release that searched


@dataclass(frozen=True)
class Checkpoint:
    gaps: tuple[Gap, ...] = (Gap(-ALWAYS, ALWAYS),)
    cursor: Cursor | None = None
    span: Span | None = None  # the lifetime that the stored cliques were clipped to
    # The cliques were chosen by a filter, so no part of the run is done. Any gap then means that
    # the search behind them was stopped.
    excerpt: bool = False

    def reached(self, frontier: int) -> Checkpoint:
        """Return the checkpoint once every clique that ends before `frontier` is done."""
        passed = [gap for gap in self.gaps if gap.ends_from <= frontier]
        gaps = [Gap(frontier, passed[-1].begins_by), *self.gaps[len(passed) :]]
        return replace(self, gaps=tuple(gaps), cursor=None)

    def without_first_gap(self) -> Checkpoint:
        return replace(self, gaps=self.gaps[1:], cursor=None)

    def revised(
        self, changes: Iterable[tuple[int, int]], model: Model, span: Span, singles: bool
    ) -> Checkpoint:
        """Return the checkpoint once edges have come or gone in the time ranges of `changes`."""
        if self.excerpt:
            return Checkpoint(span=span)
        new = gaps_around(changes, model)
        if not new and not (self.cursor and self.cursor.order != ORDER):
            return replace(self, span=span)
        if singles:
            new.append(Gap(span.last, span.first))  # the cliques that span the whole lifetime
        if self.span and span.first != self.span.first:
            new.append(Gap(-ALWAYS, max(self.span.first, span.first)))
        if self.span and span.last != self.span.last:
            new.append(Gap(min(self.span.last, span.last), ALWAYS))
        new = [gap for gap in new if gap.ends_from <= span.last and gap.begins_by >= span.first]
        return Checkpoint(_staircase([*self.gaps, *new]), None, span)


def gaps_around(changes: Iterable[tuple[int, int]], model: Model) -> list[Gap]:
    """Return a gap for the cliques that an edge could change in each range of time."""
    return [Gap(first - model.lag, last + model.delta + model.lag) for first, last in changes]


def _staircase(gaps: list[Gap]) -> tuple[Gap, ...]:
    """Return gaps that hold the same cliques, and that rise in both numbers."""
    steps: list[Gap] = []
    for gap in sorted(gaps, key=lambda gap: (gap.ends_from, -gap.begins_by)):
        if steps and gap.begins_by <= steps[-1].begins_by:
            continue
        if steps and gap.ends_from <= steps[-1].begins_by:
            gap = Gap(steps.pop().ends_from, gap.begins_by)
        steps.append(gap)
    return tuple(steps)
