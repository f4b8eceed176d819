"""Listing a vertex's Δ-neighborhood."""

from __future__ import annotations

import pyarrow as pa

from tcliques.analysis.neighbors import neighborhood
from tcliques.api.keywords import with_options
from tcliques.core.batches import with_typed_names
from tcliques.graph.model import Model
from tcliques.jobs.inputs import Input, graph_of
from tcliques.options.filters import TimeRange
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Naming
from tcliques.options.searching import ModelOptions


@with_options
def neighbors(
    edges: object,
    vertex: str | int,
    model: ModelOptions,
    *,
    times: TimeRange,
    naming: Naming,
    reading: ReadOptions,
    resources: Resources,
) -> pa.Table:
    """List who stays in touch with `vertex` in `edges`, and when. That is its Δ-neighborhood.

    Intervals are cut to `start` and `end`, and dropped if that leaves less than Δ.

    >>> neighbors([(2, "a", "b"), (3, "a", "b")], "a", delta=2).to_pylist()
    [{'vertex': 'b', 'start_time': 0, 'end_time': 5}]
    """
    given = Input.of(edges, reading, resources)
    with given.scratch() as scratch, graph_of(given, scratch) as graph:
        given.observer.phase("Building links")
        outline = graph.outline
        settled = Model.of(model, outline, given.observer)
        table = neighborhood(graph, settled, str(vertex), times.start, times.end)
        return with_typed_names(table, naming.typed_names and outline.name_type, "vertex")
