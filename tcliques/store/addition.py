"""Adding edges or unpaired rows to a stored graph, for `ingest` and `follow` alike."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from tcliques.core.edges import Edges
from tcliques.core.time_ranges import Ranges, time_ranges
from tcliques.core.unpaired import Unpaired
from tcliques.graph.names import Numbering
from tcliques.store.runs import all_runs
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools import clock


class Addition:
    """What joins a graph in one transaction. `paired` counts the contacts that pairing gave."""

    def __init__(self, graph: StoredGraph, numbers: Numbering) -> None:
        self._graph, self.numbers = graph, numbers
        self._runs = all_runs(graph.database)
        self._changes: Ranges = []
        self._at_places: Ranges = []  # an old edge at a new place matters to some models
        self.paired = 0
        self._before = graph.origins.whole

    def add_edges(self, edges: Edges) -> Edges:
        """Store those of some distinct edges that are new, and return them."""
        new = self._graph.add_edges(edges)
        self._changes += time_ranges(new) if self._runs else []
        return new

    def add_unpaired(self, rows: Unpaired) -> Iterator[tuple[Edges, Edges]]:
        """Store the rows and pair them with all that are stored.

        Yield their contacts with the places, and the edges among those that are new.
        """
        for contacts in self._graph.unpaired.add(rows, self.numbers):
            self.paired += len(contacts)
            self._at_places += time_ranges(contacts) if self._runs else []
            yield contacts, self.add_edges(replace(contacts, place=None).distinct())

    def add_vertices(self) -> None:
        self._graph.add_vertices(self.numbers)

    def close(self) -> None:
        """Store the new vertices, and leave every run a note of the times that have changed."""
        self.add_vertices()
        if (origins := self._graph.origins).whole != self._before:
            origins.additions, origins.last_row_at = origins.additions + 1, clock.now()
        for run in self._runs:
            if changes := self._at_places if run.parameters.model.by_place else self._changes:
                run.note(changes)
