"""What `follow` prints of the changes to its run."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tcliques.core.batches import Attributes, Namer, Page
from tcliques.graph.model import Model
from tcliques.graph.names import look_up
from tcliques.notices.observer import Observer
from tcliques.options.declaring import listed
from tcliques.options.filters import Filter
from tcliques.search.criteria import Criteria
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.streams.live_run import News
from tcliques.tools.arrays import Ints


class Alerts:
    """Only with `changes` is a withdrawal a row. Otherwise it is a warning."""

    def __init__(
        self, graph: StoredGraph, model: Model, wanted: Filter, changes: bool, observer: Observer
    ) -> None:
        self._graph, self._model, self._wanted = graph, model, wanted
        self._changes, self._observer = changes, observer
        self._named: tuple[pa.StringArray, Namer] | None = None

    def pages(self, news: Iterator[News], attributes: Attributes) -> Iterator[Page]:
        graph = self._graph
        for numbers, batch, change in news:
            if not self._named or self._named[0] is not graph.names:
                self._named = graph.names, Namer(graph.names, graph.outline.name_type)
            axis = self._model.shown_on(graph.outline.axis)
            page = Page(numbers, batch, axis, self._named[1], attributes=attributes)
            if change == "withdrawn" and not self._changes:
                which = "Clique {} is" if batch.count == 1 else "Cliques {} are"
                which = which.format(_in_ranges(page.ids))
                self._observer.warning(f"{which} superseded, and no longer stored.")
                continue
            page = passing(
                replace(page, change=change if self._changes else None), self._wanted, graph
            )
            graph.database.release()  # whoever reads the output may be slow
            yield page


def passing(page: Page, wanted: Filter, graph: StoredGraph) -> Page:
    """Keep the rows that pass the filter. A vertex or place in it need not have come yet."""
    if page.bare or not wanted.given():
        return page
    every, some = listed(wanted.vertex), listed(wanted.any_vertex)
    met = {name for name in (*every, *some) if look_up(name, graph.names) >= 0}
    places = [look_up(name, graph.unpaired.names) for name in listed(wanted.place)]
    visited = all(label >= 0 and graph.unpaired.is_place(label) for label in places)
    known = replace(
        wanted,
        vertex=wanted.vertex if met.issuperset(every) and visited else (),
        place=wanted.place if visited else None,
        any_vertex=None if wanted.any_vertex is None else tuple(met.intersection(some)),
    )
    rows = np.flatnonzero(Criteria(known, graph).passes(page.batch))
    return replace(page, numbers=page.ids[rows], batch=page.batch.take(rows))


def _in_ranges(ids: Ints) -> str:
    """Spell rising ids as ranges.

    >>> _in_ranges(np.array([3, 4, 5, 9]))
    '3-5, 9'
    """
    runs = np.split(ids, np.flatnonzero(np.diff(ids) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
