"""The sweep, which builds links going forward in time and holds only those still open."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from tcliques.core.edges import Edges
from tcliques.core.intervals import Keyed, joined
from tcliques.core.links import NO_LINKS, Links
from tcliques.graph.model import Model, Span
from tcliques.graph.outline import EdgeSource, Outline
from tcliques.graph.thresholds import threshold_links
from tcliques.time.timeaxis import LIMIT

STRETCH_EDGES = 1 << 20


class OpenLinks(Protocol):
    """The links that a later edge may still extend."""

    def __len__(self) -> int: ...

    def all(self) -> Links: ...

    def take(self, pieces: Links, frontier: int) -> Links:
        """Return some open links.

        They include those that `pieces` extend, and those of cliques that end by `frontier`.
        """

    def put(self, links: Links) -> None:
        """Replace what was last taken."""


class OpenLinkColumns:
    """Open links in plain columns. They suit long strides, which touch most of them anyway."""

    def __init__(self) -> None:
        self._links = NO_LINKS

    def __len__(self) -> int:
        return len(self._links)

    def all(self) -> Links:
        return self._links

    def take(self, pieces: Links, frontier: int) -> Links:
        return self._links

    def put(self, links: Links) -> None:
        self._links = links


class Sweep:
    """A sweep past the edges before `until`. The links that end before `frontier` are final."""

    def __init__(self, model: Model, since: int) -> None:
        self.model = model
        self.until = since
        self.open: OpenLinks = OpenLinkColumns()
        self._window: list[Edges] = []  # what a threshold still counts
        self._fresh = True

    @property
    def frontier(self) -> int:
        return self.until - self.model.lag

    def stride(self, outline: Outline, least: int, most: int) -> int:
        """Return where to step next.

        Short steps stay in the cache, but each goes over all that is held.
        """
        held = len(self.open) + sum(map(len, self._window))
        return outline.time_after(self.until, max(min(max(least, 4 * held), most), held // 2))

    def step(self, source: EdgeSource, until: int, closing: bool = False) -> Links:
        """Move on, and return the links that became final and the open ones around them.

        They are in order of their begin. If `closing`, every open link is among them.
        """
        edges = source.between(self.until, until, self._fresh, self.model.by_place)
        pieces = self._pieces(edges, until)
        self.until, self._fresh = until, False
        held = self.open.take(pieces, 2 * LIMIT if closing else self.frontier)
        links = joined(Links.join([held, pieces]), self.model.slack)
        self.open.put(links[links.end >= self.frontier])
        return links

    def _pieces(self, edges: Edges, until: int) -> Links:
        """Return the instants from the frontier on that are now known to be covered."""
        model = self.model
        if model.gamma is None:
            return Links(edges.u, edges.v, edges.t, edges.last + model.delta)
        edges = Edges.join([*self._window, edges])
        self._window = [edges[edges.t + model.delta >= until - model.lag]]
        # A negative weight that is still to come could undo anything from `until` on.
        known = Span(self.frontier, until - 1 if model.weighted else LIMIT)
        return clip(threshold_links(Links, (edges.u, edges.v), edges, model), known)

    def earliest_open(self) -> int:
        return int(self.open.all().begin.min(initial=2 * LIMIT))


def clip(links: Keyed, span: Span) -> Keyed:
    if not len(links) or (links.begin.min() >= span.first and links.end.max() <= span.last):
        return links
    links = links.at_times(np.maximum(links.begin, span.first), np.minimum(links.end, span.last))
    return links[links.begin <= links.end]


def sweep_to(
    frontier: int, source: EdgeSource, outline: Outline, model: Model, tick: Callable[[], None]
) -> Sweep:
    """Return a sweep that stands at `frontier`. It reads back only as far as open links reach."""
    until = frontier + model.lag
    needed = model.span(outline).first  # earlier begins are clipped anyway
    reach = 4 * (model.delta + 2)
    while True:
        since = max(until - reach, min(outline.first, until))
        sweep = Sweep(model, since)
        while sweep.until < until:
            sweep.step(source, min(until, sweep.stride(outline, STRETCH_EDGES, STRETCH_EDGES)))
            tick()
        certain = since + model.delta + 1
        if since <= outline.first or certain < max(sweep.earliest_open(), needed):
            return sweep
        reach *= 8


def all_links(source: EdgeSource, outline: Outline, model: Model) -> Iterator[tuple[Links, int]]:
    """Yield each stretch's links within the lifetime, and the frontier that makes them final."""
    span = model.span(outline)
    stop = span.last + 1 + model.lag
    sweep = Sweep(model, min(outline.first, stop - 1))
    while sweep.until < stop:
        links = sweep.step(source, min(stop, sweep.stride(outline, STRETCH_EDGES, STRETCH_EDGES)))
        yield clip(links, span), sweep.frontier
