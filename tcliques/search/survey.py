"""An estimate of the cliques that end after some time, which improves for as long as it is given.

Time is split into *cells* of about equally many edges. They are sampled in turn, in an order that
is spread evenly, and the cells that have not had their turn are taken to be like those that have.
"""

from __future__ import annotations

import time
from typing import NamedTuple

import numpy as np

from tcliques.engines.compiled.sampling import Floats, RootSample, sample_roots
from tcliques.engines.interface import Stretch
from tcliques.graph import outline as outlines
from tcliques.graph.outline import EdgeSource, Outline
from tcliques.graph.sweep import Sweep, clip
from tcliques.search.request import Parameters
from tcliques.tools.arrays import Ints

CELLS, CELL_EDGES = 48, (1 << 12, 1 << 18)
# In windows. Links that began before the look back count as equally old, which loses a few cliques.
LOOK_BACK, LEAST_WIDTH = 3, 6
EDGE_SECONDS = 2e-7  # about what it takes to make an edge into a link that is ready for searching
SHARE, CELL_SECONDS = 0.01, (0.008, 0.25)
_GOLDEN = (5**0.5 - 1) / 2


class Work(NamedTuple):
    cliques: float = 0
    calls: float = 0
    edges: float = 0

    def plus(self, other: Work) -> Work:
        return Work(*(a + b for a, b in zip(self, other, strict=True)))

    def times(self, factor: float) -> Work:
        return Work(*(factor * amount for amount in self))


class Survey:
    def __init__(
        self,
        source: EdgeSource,
        outline: Outline,
        parameters: Parameters,
        most_edges: int,
        seed: int = 0,
    ) -> None:
        """Split time into cells, and leave out any that needs more than `most_edges` in memory."""
        self._source, self._outline, self._parameters = source, outline, parameters
        self._model, self._seed = parameters.model, seed
        self._span = self._model.span(outline)
        self._times = np.array([outline.first, *outline.marks, outline.latest + 1])
        self._counts = np.append(
            outlines.MARK_EVERY * np.arange(len(outline.marks) + 1), outline.edges
        )
        self._bounds = bounds = self._cell_bounds()
        # The links of the edges at t end at t + Δ or later.
        self._before = self._edges_before(bounds - self._model.delta)
        self._sampled = np.zeros(len(bounds) - 1, np.bool_)
        self._samples: list[RootSample] = []
        self._needed = self._edges_before(bounds[1:]) - self._edges_before(self._since(bounds[:-1]))
        # The ranks of multiples of the golden ratio: each cell lies far from those before it.
        spread = np.argsort(
            np.argsort((np.arange(len(self._sampled)) + 100 * seed + 1) * _GOLDEN % 1)
        )
        self._waiting = [int(c) for c in spread[::-1] if self._needed[c] <= most_edges]
        self._totals = np.zeros((len(self._sampled), 2))

    def _edges_before(self, times: Ints | Floats) -> Floats:
        return np.asarray(np.interp(times, self._times, self._counts))

    def _since(self, begin: Ints) -> Ints:
        """Return where to start reading for the cells that begin here."""
        first = self._outline.first
        reach = min(LOOK_BACK * (self._model.delta + 1), int(begin.max()) - first)
        return np.maximum(begin - reach, first)

    def _cell_bounds(self) -> Ints:
        outline, span, delta = self._outline, self._span, self._model.delta
        size = min(max(outline.edges // CELLS, CELL_EDGES[0]), CELL_EDGES[1])
        bounds, width = [span.first], LEAST_WIDTH * delta + 1
        even_times = np.interp(np.arange(size, outline.edges, size), self._counts, self._times)
        for even in even_times.tolist():
            if bounds[-1] + width <= int(even) + delta <= span.last + 1 - width:
                bounds.append(int(even) + delta)
        return np.array([*bounds, max(span.first, span.last + 1)])

    def next_seconds(self, since: int) -> float | None:
        """Return how long the next cell that reaches beyond `since` should take, if any does."""
        while self._waiting and self._bounds[self._waiting[-1] + 1] <= since:
            self._waiting.pop()
        return EDGE_SECONDS * float(self._needed[self._waiting[-1]]) if self._waiting else None

    def sample_next(self, spare: float) -> None:
        """Sample the next cell. There are `spare` seconds for all of the cells that wait."""
        seconds = min(max(spare / len(self._waiting), CELL_SECONDS[0]), CELL_SECONDS[1])
        cell, model = self._waiting.pop(), self._model
        begin, stop = self._bounds[cell : cell + 2].tolist()
        sweep = Sweep(model, min(int(self._since(self._bounds[cell : cell + 1])[0]), begin))
        links = clip(sweep.step(self._source, stop + model.lag), self._span)
        stretch = Stretch(links[links.end >= begin], stop, model.delta, self._parameters.min_size)
        sample = sample_roots(stretch, None, 0, SHARE, seconds, self._seed << 32 | cell)
        self._samples.append(sample)
        self._sampled[cell], self._totals[cell] = True, (sample.cliques.sum(), sample.calls.sum())

    def run(self, seconds: float, since: int) -> None:
        """Sample the cells beyond `since` for about so many seconds, and at least one in all."""
        deadline = time.perf_counter() + seconds
        while (needed := self.next_seconds(since)) is not None:
            if self._samples and time.perf_counter() + needed > deadline:
                return
            self.sample_next(deadline - time.perf_counter())

    def between(self, since: int, until: int, usual: Work) -> Work:
        """Estimate the work of the roots that end from `since` up to `until`.

        `usual` is work from elsewhere in the data. It counts as one more cell to go by.
        """
        # An open side is at the limit of 64 bits, so Δ would wrap it round in whole numbers.
        low, high = self._edges_before(np.array([since, until], np.float64) - self._model.delta)
        inside, sizes = np.diff(self._before.clip(low, high)), np.diff(self._before)
        weight = min(1, sizes.mean() / max(usual.edges, 1))
        known = weight * usual.edges + sizes[self._sampled].sum()
        rates = (self._totals.sum(axis=0) + weight * np.array(usual[:2])) / max(known, 1)
        cliques, calls = rates * inside[~self._sampled].sum()
        for sample in self._samples:
            chosen = (sample.ends >= since) & (sample.ends < until)
            cliques, calls = cliques + sample.cliques @ chosen, calls + sample.calls @ chosen
        return Work(float(cliques), float(calls), float(high - low))
