"""The columns that --attribute and --contacts add to a list of cliques."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tcliques.answers.whereabouts import Whereabouts
from tcliques.core.batches import Page
from tcliques.core.column_names import with_attributes
from tcliques.graph.contact_index import Indexer
from tcliques.graph.observed import observe_cliques, places_of
from tcliques.graph.outline import Graph
from tcliques.graph.pairing_rule import WithinRadius
from tcliques.options.filters import Filter
from tcliques.output.lines import Lines
from tcliques.search.criteria import attributes_asked


class Extras:
    def __init__(self, graph: Graph, wanted: Filter) -> None:
        self._graph, self._wanted = graph, wanted
        self._attributes = attributes_asked(wanted, graph)
        self._contacts, self._places = Indexer(graph), Indexer(graph, placed=True)

    def add(self, page: Page) -> Page:
        extras = self._observed(page) if self._wanted.contacts else {}
        values = page.namer.each_of(page.batch.offsets, page.batch.members, self._attributes)
        extras = with_attributes({}, values, extras)
        return replace(page, extras=extras) if extras else page

    def lines(self, page: Page) -> Lines:
        return Whereabouts(self._graph, self._contacts.of(page.batch), page.batch).lines()

    def _observed(self, page: Page) -> dict[str, pa.Array]:
        batch, index = page.batch, self._contacts.of(page.batch)
        observed, fewest = observe_cliques(index, batch)
        columns = {**observed.span(page.axis), "contacts": pa.array(observed.contacts)}
        columns["fewest_contacts"] = pa.array(fewest, mask=np.diff(batch.offsets) < 2)
        if self._graph.outline.placed:
            places = places_of(self._places.of(batch), batch)
            columns["places"] = places.lists(batch.count, self._graph.unpaired.names)
        if isinstance(self._graph.outline.pairing, WithinRadius):
            columns |= Whereabouts(self._graph, index, batch).centres()
        return columns
