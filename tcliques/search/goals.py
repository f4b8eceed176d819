"""A search that does only the work which a filter needs.

Each filter prunes the links of every stretch, or raises the bar that the engine goes by. Pruning
keeps every clique that is wanted, with its true interval. It may make up others, so the filter is
applied to what is found as well.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from tcliques.core.batches import Batch
from tcliques.core.set_hashes import set_hashes
from tcliques.engines.interface import Bar, Stretch
from tcliques.graph.pruning import around
from tcliques.graph.sweep import all_links
from tcliques.search.advance import PAGE_BYTES, PAGE_SECONDS, Advance, Limits, gathered, singles
from tcliques.search.checkpoint import ALWAYS, Checkpoint, Gap
from tcliques.search.criteria import Criteria
from tcliques.search.ranking import Ranked, Ranker
from tcliques.tools.arrays import Ints
from tcliques.tools.row_index import RowIndex

POOL = 1 << 18  # the rows that one pass of --distinct goes down, at the most
PATIENCE = (200, 5000, 0)  # of each pass; the last has no end
# The options whose pruning makes up no cliques, or which choose none. Others need the rows checked.
_COUNTABLE = {"vertex", "at", "on", "start", "end", "covering", "min_duration"}
_COUNTABLE |= {"sort", "reverse", "clip", "contacts", "attribute"}


class Goal:
    """A filtered search. `complete` is false once the `limits` have stopped it."""

    def __init__(self, criteria: Criteria, advance: Advance, limits: Limits) -> None:
        self._criteria, self._advance, self._limits = criteria, advance, limits
        self._model, self._wanted = advance.parameters.model, criteria.wanted
        self._bar = Bar()
        self.complete = True

    def count(self) -> int:
        """Count without making the cliques, if pruning is known to leave no others."""
        if self._wanted.given().keys() <= _COUNTABLE and "size" not in self._criteria.most:
            return sum(batch.count for batch in self._found(count_only=True))
        return sum(batch.count for batch in self.batches())

    def batches(self) -> Iterator[Batch]:
        """Yield the rows that are wanted, in order."""
        wanted = self._wanted
        ranker = Ranker(wanted, by_members=wanted.order in ("size", "duration"))
        yield from self._ranked(ranker)
        for text in ranker.remarks(self._criteria.graph.names):
            self._advance.observer.notice(text)

    def _ranked(self, ranker: Ranker) -> Iterator[Batch]:
        wanted = self._wanted
        if ranker.full:
            return
        if wanted.order == "id" and not wanted.reverse:
            with closing(self._numbered(PAGE_SECONDS)) as found:
                for cliques in found:
                    ranker.offer(cliques)
                    yield ranker.take().batch
                    if ranker.full:
                        break
            return
        # Each round takes the leading rows of those that the rows kept so far do not cover.
        room = wanted.limit and (min(POOL, 16 * wanted.limit) if self._rises else POOL)
        while True:
            held = self._round(ranker, room)
            yield ranker.take().batch
            if not wanted.distinct or room is None or held < room:
                return  # the round held all that may be wanted
            if ranker.full or not self.complete:
                return
            room = min(POOL, 16 * room)

    @property
    def _rises(self) -> bool:
        """Say whether the rows that lead so far set a bar that the engine can prune by."""
        wanted = self._wanted
        return wanted.order in ("size", "duration") and not wanted.reverse and bool(wanted.limit)

    def _round(self, ranker: Ranker, room: int | None) -> int:
        """Offer the ranker all that is found, and return how many rows it holds.

        A search for the largest can stick in a crowd while its bar is still low. So the first
        passes give up on stubborn roots, and each starts from the bar of the last.
        """
        wanted, bar, before = self._wanted, self._bar, Ranked.join([])
        bar.least = (0, 0, 0)
        for patience in PATIENCE if self._rises and wanted.order == "size" else (0,):
            bar.least, bar.patience, bar.gave_up = (bar.least[0], 0, ALWAYS), patience, False
            ranker.begin(room)
            for cliques in self._numbered(seconds=0):
                ranker.offer(cliques)
                if self._rises and ranker.last:
                    best, end = -ranker.last[0], ranker.last[1]
                    if wanted.clip or wanted.observed:  # the engine knows only the interval's end
                        end = ALWAYS
                    bar.least = (best, 0, end) if wanted.order == "size" else (0, best, end)
            if not self.complete and before.batch.count:
                held = RowIndex(_identities(ranker.leading().batch))
                ranker.offer(before, ~held.has(_identities(before.batch)))
            before = ranker.leading()
            if not (self.complete and bar.gave_up):
                break
        return before.batch.count

    def _numbered(self, seconds: float) -> Generator[Ranked, None, None]:
        seen = 0
        with closing(self._found(seconds=seconds)) as batches:
            for batch in batches:
                yield Ranked(np.arange(seen, seen := seen + batch.count), batch)

    def _found(
        self, count_only: bool = False, seconds: float = PAGE_SECONDS
    ) -> Generator[Batch, None, None]:
        """Yield what passes the filters, in the order in which it is found."""
        criteria, model, graph = self._criteria, self._model, self._criteria.graph
        least, most, span = criteria.outer_least, criteria.outer_most, model.span(graph.outline)
        self._bar.most_members = max(0, min(most.get("size", 2**31 - 1), 2**31 - 1))
        parameters = self._advance.parameters
        pairs_up = replace(parameters, min_size=max(2, parameters.min_size))
        advance = replace(
            self._advance, parameters=pairs_up, count_only=count_only, prune=self._pruned
        )
        last_end = min(span.last, most.get("end", ALWAYS))
        gap = Gap(least.get("end", -ALWAYS), min(ALWAYS, most.get("start", ALWAYS) + model.delta))
        if max(gap.ends_from, span.first) <= last_end and gap.begins_by >= span.first:
            horizon = ALWAYS if last_end == span.last else last_end + 1 + model.lag
            reached = Checkpoint((gap,))
            steps = advance.steps(graph, graph.outline, reached, self._limits, horizon)
            with closing(gathered(steps, PAGE_BYTES, seconds)) as batches:
                for batch, reached in batches:  # noqa: B007 (it is looked at afterwards)
                    yield batch if count_only else self._passing(batch)
            self.complete = not reached.gaps or reached.gaps[0].ends_from > last_end
        if parameters.min_size == 1 and self.complete and span.first <= span.last:
            [(links, frontier)] = deque(all_links(graph, graph.outline, model), maxlen=1)
            last = Stretch(links, frontier, model.delta)
            yield self._passing(singles(last, graph.outline.vertices, span))

    def _passing(self, batch: Batch) -> Batch:
        if self._wanted.observed:
            _, batch = self._criteria.observed(batch)
        passes = self._criteria.passes(batch)
        return self._criteria.clipped(batch if passes.all() else batch.take(np.flatnonzero(passes)))

    def _pruned(self, stretch: Stretch) -> Stretch:
        links, least = stretch.links, self._criteria.outer_least
        if "start" in least:  # cliques that start too early need not be told apart
            begin = np.maximum(links.begin, min(ALWAYS, least["start"] + stretch.delta - 1))
            links = replace(links, begin=begin)[begin <= links.end]
        for centers in self._criteria.sets:
            links = around(links, centers)
        # A link that begins this much later holds just the cliques that last long enough.
        extra = max(0, least.get("duration", 0) - stretch.delta)
        if extra:
            links = links[links.end - links.begin >= extra]
            links = replace(links, begin=links.begin + extra)
        delta = stretch.delta + (extra if len(links) else 0)
        min_size = max(stretch.min_size, self._bar.least[0])
        return replace(stretch, links=links, delta=delta, min_size=min_size, bar=self._bar)


def _identities(batch: Batch) -> list[Ints]:
    return [*set_hashes(batch.offsets, batch.members), batch.start, batch.end]
