"""Recognising the part of a followed stream that the store has seen before."""

from __future__ import annotations

from tcliques.core.edges import Edges, digest
from tcliques.core.errors import StoreError
from tcliques.core.observer import Observer
from tcliques.store.ingest import other_data
from tcliques.store.overlap import StreamOverlap
from tcliques.store.stored_graph import StoredGraph


class Replay:
    """A stream that starts like the last one is taken to be that stream again, from its start.

    That lets the same command carry on after a crash. Every edge of the replayed part is still
    checked against the store. For a store of sightings, the edges here are those.
    """

    def __init__(self, graph: StoredGraph, first: Edges, may_add: bool, observer: Observer) -> None:
        self._graph, self._may_add = graph, may_add
        self._start, self._none = digest(first[:1]), first[:0]
        self._again = self._start == graph.origins.stream_start
        self._expected = graph.origins.stream_edges if self._again else 0
        self._seen = self._fingerprint = 0
        graph.origins.remember(graph.origins.whole)
        self._earlier = graph.origins.inputs
        self._overlap = StreamOverlap(graph, observer) if graph.outline.weighted else None

    def rest(self) -> Edges:
        """Return the edges that were held back and are to be stored, once the stream ends."""
        return self.unseen(self._none, last=True)

    def unseen(self, edges: Edges, last: bool = False) -> Edges:
        """Return the edges to be stored. With the `last` come any that were held back."""
        graph, origins = self._graph, self._graph.origins
        old = max(0, self._expected - self._seen) if self._again or self._may_add else len(edges)
        holds = graph.holds if graph.outline.together is None else graph.sightings.holds
        if old and len(edges) and not holds(edges[:old]).all():
            if not self._may_add:
                raise other_data(graph)
            if graph.outline.weighted:
                raise StoreError(
                    "This stream starts like the last one and then differs, so it is not clear "
                    "which of its weights the store has counted.",
                    "Follow only the new rows, or add them with `tcliques ingest --append`.",
                )
            old = self._expected = 0
        self._seen += len(edges)
        self._fingerprint = digest(edges, self._fingerprint)
        new, waiting = edges[old:], edges[:0]
        if self._overlap:
            new = self._overlap.unseen(new)
            new = Edges.join([new, *self._overlap.rest()]) if last else new
            waiting = self._overlap.waiting or waiting
        if len(new):
            origins.stream_start, origins.stream_edges = self._start, self._seen - len(waiting)
            origins.inputs = [*self._earlier, (self._fingerprint - digest(waiting)) % 2**64]
        return new
