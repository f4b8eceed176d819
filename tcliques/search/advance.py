"""The one operation behind batch runs, resuming, appending and following: advance a run."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace

import numpy as np

from tcliques.core.batches import Batch
from tcliques.core.links import NO_LINKS, Links
from tcliques.engines.interface import Engine, Position, Search, Stretch
from tcliques.engines.schedule import search_in_order
from tcliques.graph.model import Span
from tcliques.graph.outline import MARK_EVERY, EdgeSource, Outline
from tcliques.graph.sweep import STRETCH_EDGES, Sweep, clip, sweep_to
from tcliques.notices.observer import SILENT, Observer
from tcliques.search.checkpoint import ALWAYS, ORDER, Checkpoint, Cursor
from tcliques.search.forecast import Forecast, Place
from tcliques.search.request import Parameters
from tcliques.tools.scratch import Scratch
from tcliques.tools.threads import grouped_by, prefetched

PAGE_BYTES, PAGE_SECONDS = 4 * 10**6, 0.2  # how much is gathered for one page of results
Steps = Generator[tuple[Batch, Checkpoint], None, None]


@dataclass
class Limits:
    """Reasons to stop before the end."""

    cliques: int | None = None
    seconds: float | None = None
    interrupted: Callable[[], bool] = lambda: False
    _started: float = field(default_factory=time.monotonic)

    def expired(self) -> bool:
        late = self.seconds is not None and time.monotonic() - self._started >= self.seconds
        return late or self.interrupted()

    def check(self) -> None:
        if self.expired():
            raise _ExpiredError

    def give_up(self) -> None:
        self.seconds = 0


@dataclass(frozen=True, eq=False)
class _Leg:
    """A stretch, with the checkpoints on either side of it."""

    stretch: Stretch
    since: int
    until: int
    before: Checkpoint
    after: Checkpoint


class _ExpiredError(Exception):
    """The error that ends a long look back once the limits have expired."""


@dataclass
class Advance:
    """A search that fills a checkpoint's gaps. It keeps its sweep, so a later call can carry on."""

    parameters: Parameters
    engine: Engine
    budget: Scratch
    observer: Observer = SILENT
    count_only: bool = False
    prune: Callable[[Stretch], Stretch] = lambda stretch: stretch  # a goal's
    sweep: Sweep | None = None
    forecast: Forecast | None = None

    def steps(
        self,
        source: EdgeSource,
        outline: Outline,
        checkpoint: Checkpoint,
        limits: Limits,
        horizon: int = ALWAYS,
    ) -> Steps:
        """Yield each batch with the checkpoint that holds once it is stored.

        The edges from `horizon` on are taken to be incomplete, so the search stops short of them.
        """
        found = 0
        # A live stretch leaves out open links that it does not need, so it cannot be made again.
        order = ORDER if horizon == ALWAYS else "live"
        # While one stretch is searched, the next is prepared and the one after it is swept.
        coming = self._legs(source, outline, checkpoint, horizon, limits)
        swept = prefetched(coming, self.budget.threads, limits.give_up)
        prepared = prefetched(map(self._prepare, swept), self.budget.threads, limits.give_up)
        with suppress(_ExpiredError), closing(swept), closing(prepared):
            for leg, search in prepared:
                low, high = outline.share_before(leg.since), outline.share_before(leg.until)
                with closing(self._search(leg, search, outline)) as batches:
                    for batch, start, position, share in batches:
                        if limits.cliques is not None and found + batch.count > limits.cliques:
                            kept = limits.cliques - found
                            cursor = Cursor(leg.until, start.root, start.emitted + kept, order)
                            yield batch.part(0, kept), replace(leg.before, cursor=cursor)
                            return
                        found += batch.count
                        done = low + (high - low) * share
                        if self.forecast:
                            place = Place(leg.stretch, search, leg.since, position, done)
                            done = self.forecast.note(batch, place)
                        self.observer.progress(done, found)
                        yield batch, replace(leg.before, cursor=Cursor(leg.until, *position, order))
                        if limits.expired() and share < 1:
                            return
                yield Batch(), leg.after
                if limits.expired():
                    return

    def _legs(
        self,
        source: EdgeSource,
        outline: Outline,
        checkpoint: Checkpoint,
        horizon: int,
        limits: Limits,
    ) -> Iterator[_Leg]:
        model = self.parameters.model
        span = model.span(outline)
        finish = span.last + 1 + model.lag
        if horizon < ALWAYS and self.parameters.min_size == 1:
            horizon = min(horizon, finish - 1)  # single vertices wait for the last of them
        if span.first > span.last:
            if horizon == ALWAYS and checkpoint.gaps:
                yield self._leg(
                    NO_LINKS, span.first, finish, checkpoint, Checkpoint((), None, span)
                )
            return
        stride, longest = 0, min(STRETCH_EDGES, self.budget.memory // 2000)
        while checkpoint.gaps:
            gap, *later = checkpoint.gaps
            frontier = max(gap.ends_from, span.first)
            if later and later[0].ends_from <= frontier:
                checkpoint = replace(checkpoint, gaps=tuple(later))
                continue
            stop = min(horizon, later[0].ends_from + model.lag if later else finish, finish)
            if stop <= frontier + model.lag and not checkpoint.cursor:
                return
            if not self.sweep or self.sweep.frontier != frontier:
                self.sweep = sweep_to(frontier, source, outline, model, limits.check)
                stride = 0
            sweep, since = self.sweep, self.sweep.until
            # The work for a few new edges usually ends soon after them, so start with short steps.
            stride = longest if gap.begins_by == ALWAYS else min(longest, 2 * stride + MARK_EVERY)
            until = min(stop, sweep.stride(outline, self.engine.stretch_edges, stride))
            until = checkpoint.cursor.until if checkpoint.cursor else until
            links = clip(sweep.step(source, until, closing=until == finish), span)
            after = checkpoint.reached(sweep.frontier)
            if gap.begins_by < ALWAYS:
                links = links[links.begin <= gap.begins_by]
                done = until > gap.begins_by and sweep.earliest_open() > gap.begins_by
                if done and len(after.gaps) == len(checkpoint.gaps):
                    after = after.without_first_gap()
            if until == finish:
                after = Checkpoint((), None, span)
            yield self._leg(links, since, until, checkpoint, after)
            checkpoint = after

    def _leg(
        self, links: Links, since: int, until: int, before: Checkpoint, after: Checkpoint
    ) -> _Leg:
        model, min_size = self.parameters.model, self.parameters.min_size
        stretch = Stretch(links, until - model.lag, model.delta, min_size, self.count_only)
        return _Leg(stretch, since, until, before, after)

    def _prepare(self, leg: _Leg) -> tuple[_Leg, Search]:
        stretch = self.prune(leg.stretch)
        return replace(leg, stretch=stretch), self.engine.prepare(stretch)

    def _search(
        self, leg: _Leg, search: Search, outline: Outline
    ) -> Generator[tuple[Batch, Position, Position, float], None, None]:
        """Yield the leg's unstored batches, each between two positions, with the share done."""
        cursor = leg.before.cursor
        start = Position(cursor.root, cursor.emitted) if cursor else Position()
        skip = start.emitted
        with closing(self._all_batches(leg, search, outline, start.root)) as batches:
            for batch, position, share in batches:
                if skip and skip >= batch.count:
                    skip -= batch.count
                    yield Batch(), start, start, share
                    continue
                yield batch.part(skip, batch.count) if skip else batch, start, position, share
                start, skip = position, 0

    def _all_batches(
        self, leg: _Leg, search: Search, outline: Outline, first_root: int
    ) -> Generator[tuple[Batch, Position, float], None, None]:
        room = min(6 * 10**7, self.budget.memory // 20)
        with closing(search_in_order(self.engine, search, first_root, room)) as batches:
            for batch, position in batches:
                yield batch, position, position.root / search.roots
        span = self.parameters.model.span(outline)
        wanted = self.parameters.min_size == 1 and not leg.after.gaps and span.first <= span.last
        if wanted and first_root <= search.roots:
            yield singles(leg.stretch, outline.vertices, span), Position(search.roots + 1), 1


def singles(last: Stretch, vertices: int, span: Span) -> Batch:
    """Return the vertices that no link joins to another for the whole lifetime."""
    alone = np.ones(vertices, np.bool_)
    lifelong = last.links[(last.links.begin == span.first) & (last.links.end == span.last)]
    if last.frontier > span.last:
        alone[lifelong.u] = alone[lifelong.v] = False
    members = np.flatnonzero(alone).astype(np.int32)
    count = len(members)
    start, end = np.full(count, span.first - last.delta), np.full(count, span.last)
    return Batch(count, 0, start, end, np.arange(count + 1, dtype=np.int32), members)


def gathered(steps: Steps, most_bytes: int, seconds: float) -> Steps:
    """Yield the steps, joined until there are enough of them or they have waited long enough."""
    with closing(steps):
        for group in grouped_by(steps, lambda step: step[0].nbytes, most_bytes, seconds):
            yield Batch.join([batch for batch, _ in group]), group[-1][1]
