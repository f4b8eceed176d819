"""One vertex's Δ-neighborhood."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from tcliques.core.edges import Edges
from tcliques.core.links import Links
from tcliques.engines.reference.neighborhoods import NeighborhoodIndex
from tcliques.graph.model import Model
from tcliques.graph.names import number_of
from tcliques.graph.outline import Graph
from tcliques.graph.sweep import all_links
from tcliques.notices.errors import UsageError
from tcliques.reading.times.typed_instants import parse_end, parse_instant
from tcliques.time.timeaxis import Instant


@dataclass(frozen=True)
class _Around:
    """The edges of a graph that are at one vertex."""

    graph: Graph
    vertex: int

    def between(self, since: int, until: int, ongoing: bool = False, placed: bool = False) -> Edges:
        edges = self.graph.between(since, until, ongoing, placed)
        return edges[(edges.u == self.vertex) | (edges.v == self.vertex)]


def neighborhood(
    graph: Graph, model: Model, name: str, start: Instant | None, end: Instant | None
) -> pa.Table:
    """Return N^Δ(v, I), by name and then time. An end of I that is not given is the lifetime's."""
    outline, vertex = graph.outline, number_of(name, graph.names)
    span = model.span(outline)
    first, last = span.first - model.delta, span.last
    a = first if start is None else parse_instant(start, outline.axis, "--from", outline.magnitude)
    b = last if end is None else parse_end(end, outline.axis, "--to", outline.magnitude)
    if a > b and start is not None and end is not None:
        raise UsageError(f"`--from {start}` is after `--to {end}`.", "Swap them.")
    first, last = max(first, math.ceil(a)), min(last, math.floor(b))
    stretches = all_links(_Around(graph, vertex), outline, model)
    links = Links.join([links[links.end < frontier] for links, frontier in stretches])
    links = links.sorted_by(links.u, links.v, links.begin)
    index = NeighborhoodIndex(links, model.delta)
    pairs = index.neighborhood(vertex, first, last) if last - first >= model.delta else []
    others, starts, ends = np.array(pairs, np.int64).reshape(-1, 3).T
    axis = model.shown_on(outline.axis).showing(first, last)
    table = pa.table(
        {
            "vertex": graph.names.take(others),
            "start_time": axis.column(starts),
            "end_time": axis.column(ends),
        }
    )
    return table.sort_by([("vertex", "ascending"), ("start_time", "ascending")])
