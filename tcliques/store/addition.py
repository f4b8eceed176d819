"""Adding edges or sightings to a stored graph, for `ingest` and `follow` alike."""

from __future__ import annotations

from collections.abc import Iterator

from tcliques.core.edges import Edges, distinct
from tcliques.graph.names import Numbering
from tcliques.store.runs import Ranges, all_runs, time_ranges
from tcliques.store.stored_graph import StoredGraph


class Addition:
    """What joins a graph in one transaction. `paired` counts the contacts that sightings gave."""

    def __init__(self, graph: StoredGraph, numbers: Numbering) -> None:
        self._graph, self.numbers = graph, numbers
        self._runs = all_runs(graph.database)
        self._changes: Ranges = []
        self.paired = 0

    def add_edges(self, edges: Edges) -> Edges:
        """Store those of some distinct edges that are new, and return them."""
        new = self._graph.add_edges(edges)
        self._changes += time_ranges(new) if self._runs else []
        return new

    def add_sightings(self, seen: Edges) -> Iterator[Edges]:
        """Store the sightings, pair them with all that are stored, and yield the new edges."""
        for contacts in self._graph.sightings.add(seen, self.numbers):
            self.paired += len(contacts)
            yield self.add_edges(distinct(contacts))

    def close(self) -> None:
        """Store the new vertices, and leave every run a note of the times that have changed."""
        self._graph.add_vertices(self.numbers)
        for run in self._runs if self._changes else ():
            run.note(self._changes)
