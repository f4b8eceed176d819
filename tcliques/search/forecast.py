"""What is left of a search that is under way: how many cliques, and how long they will take.

The stretch at hand is sampled if it turns out slow, and a survey covers what comes after it. Both
are paid for out of a small share of the time that the search has taken or promises to take.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from tcliques.core.batches import Batch
from tcliques.engines.compiled.threaded import kernel_is_built
from tcliques.engines.interface import Position, Search, Stretch
from tcliques.graph.outline import Graph
from tcliques.notices.observer import Observer
from tcliques.search.checkpoint import ALWAYS
from tcliques.search.request import Parameters

if TYPE_CHECKING:
    from tcliques.engines.compiled.sampling import RootSample
    from tcliques.search.survey import Survey, Work

# In seconds.
PATIENCE = 1.0  # a shorter search pays nothing
REFRESH = 0.2
LEAST_SAMPLE, LONGEST_PAUSE = 0.015, 0.25
SETTLED_AFTER = 4.0
SLOW_STRETCH, SLOW_PER_LINK = 0.25, 1e-6
STEP_SECONDS = 2e-7  # about what an edge or a call takes; the pace so far corrects it

SHARE = 0.02


class Place(NamedTuple):
    """Where a search stands. Its stretch starts at `since`, and `share` of the edges are done."""

    stretch: Stretch
    search: Search
    since: int
    position: Position
    share: float


class Estimate(NamedTuple):
    found: int
    to_come: float
    seconds_left: float
    settled: bool  # whether it has seen enough to be acted on


@dataclass
class Forecast:
    """The forecast for one search. Storing or printing a clique takes about `clique_seconds`."""

    graph: Graph
    parameters: Parameters
    memory: int
    observer: Observer
    clique_seconds: float = 0
    heed: Callable[[Estimate], None] = lambda estimate: None

    def __post_init__(self) -> None:
        self._can_sample = kernel_is_built()
        self.spent = 0.0  # on sampling
        self._began = self._entered = perf_counter()
        self._due = self._began + PATIENCE
        self._place: Place | None = None
        self._first_share = 0.0
        self._found = self._calls = 0
        self._sample: RootSample | None = None
        self._sampled_after = 0.0
        self._done: float | None = None
        self._seconds_left = 0.0

    @cached_property
    def _survey(self) -> Survey:
        from tcliques.search.survey import Survey

        return Survey(self.graph, self.graph.outline, self.parameters, self.memory // 1000)

    def note(self, batch: Batch, place: Place) -> float:
        """Take in the next batch, and say what share of the search's time is over."""
        now = perf_counter()
        if not self._place:
            self._first_share = place.share
        elif place.stretch is not self._place.stretch:
            self._entered, self._sample, self._sampled_after = now, None, 0
        self._place = place
        self._found, self._calls = self._found + batch.count, self._calls + batch.calls
        if now >= self._due and self._can_sample:
            self._look_ahead(place, now)
            self.heed(estimate := self._estimate(place))
            self.observer.expect(estimate.found + estimate.to_come, estimate.seconds_left)
            self.spent += perf_counter() - now
            self._due = perf_counter() + REFRESH
        return place.share if self._done is None else self._done

    def conclude(self, seconds: float) -> Estimate | None:
        """Return the best estimate that about so many seconds give, once a search has stopped."""
        if not (self._place and self._can_sample):
            return None
        self._sample_stretch(self._place, 0.1, seconds / 8)
        self._survey.run(seconds * 7 / 8, self._place.stretch.frontier)
        return self._estimate(self._place)

    def _look_ahead(self, place: Place, now: float) -> None:
        lasted = now - self._entered
        slow = max(SLOW_STRETCH, SLOW_PER_LINK * len(place.stretch.links), 4 * self._sampled_after)
        allowed = SHARE * (now - self._began + self._seconds_left / 4) - self.spent
        if lasted >= slow and (allowed >= LEAST_SAMPLE or lasted >= 2 * PATIENCE):
            seconds = min(max(SHARE * lasted, LEAST_SAMPLE), LONGEST_PAUSE)
            self._sample_stretch(place, SHARE / 2, seconds)
            self._sampled_after = lasted
        while (needed := self._survey.next_seconds(place.stretch.frontier)) is not None:
            paused = perf_counter() - now
            if paused + needed > allowed or paused > LONGEST_PAUSE:
                break
            self._survey.sample_next(allowed - paused)

    def _sample_stretch(self, place: Place, share: float, seconds: float) -> None:
        from tcliques.engines.compiled.sampling import sample_roots

        first = place.position.root
        self._sample = sample_roots(place.stretch, place.search, first, share, seconds, first)

    def _estimate(self, place: Place) -> Estimate:
        from tcliques.search.survey import Work

        edges, frontier = self.graph.outline.edges, place.stretch.frontier
        done = Work(self._found, self._calls, edges * (place.share - self._first_share))
        here = self._rest_of_stretch(place, done)
        later = self._survey.between(frontier, ALWAYS, done.plus(here))
        left, elapsed = here.plus(later), perf_counter() - self._began
        past, coming = self._cost(done), self._cost(left)
        self._seconds_left = coming * (elapsed - self.spent) / past if past else coming
        self._done = 1 - (1 - self._first_share) * coming / max(past + coming, 1e-9)
        surveyed = self._survey.next_seconds(frontier) is None
        settled = elapsed >= SETTLED_AFTER / (2 if surveyed else 1)
        return Estimate(self._found, left.cliques, self._seconds_left, settled)

    def _rest_of_stretch(self, place: Place, done: Work) -> Work:
        root, emitted = place.position
        whole = self._survey.between(place.since, place.stretch.frontier, done)
        rest = whole.times(max(0, 1 - root / max(place.search.roots, 1)))
        if not self._sample:
            return rest
        ahead = self._sample.roots >= root
        cliques, calls = float(self._sample.cliques @ ahead), float(self._sample.calls @ ahead)
        # The root at hand is partly done, and is not over just because its estimate was low.
        left = max(cliques - emitted, emitted / 10)
        return rest._replace(cliques=left, calls=calls * left / cliques if cliques else calls)

    def _cost(self, work: Work) -> float:
        return STEP_SECONDS * (work.edges + work.calls) + self.clique_seconds * work.cliques
