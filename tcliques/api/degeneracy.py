"""Computing the Δ-slice degeneracy."""

from __future__ import annotations

from collections.abc import Iterable

import pyarrow as pa

from tcliques.analysis.degeneracy import degeneracy_rows
from tcliques.api.keywords import with_options
from tcliques.core.batches import with_typed_names
from tcliques.graph.model import Model
from tcliques.jobs.inputs import Input, graph_of
from tcliques.notices.errors import UsageError
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Naming
from tcliques.options.searching import AnyDelta
from tcliques.time.time_text import Duration


@with_options
def degeneracy(
    edges: object,
    delta: Duration | Iterable[Duration],
    *,
    model: AnyDelta,
    naming: Naming,
    reading: ReadOptions,
    resources: Resources,
) -> pa.Table:
    """Compute the Δ-slice degeneracy of `edges`, in a row for each value of `delta`.

    It is the largest k such that in some window, each vertex of some `core` has contacts with k
    others of it. It bounds the size of cliques.

    >>> degeneracy([(1, "a", "b"), (2, "b", "c"), (3, "a", "c")], [0, 2])["degeneracy"].to_pylist()
    [1, 2]
    """
    given = Input.of(edges, reading, resources)
    if not (wanted := model.at_each(delta)):
        raise UsageError("There is no Δ.", "Give `--delta` one value or more.")
    with given.scratch() as scratch, graph_of(given, scratch) as graph:
        models = [Model.of(each, graph.outline, given.observer) for each in wanted]
        table = pa.Table.from_batches(degeneracy_rows(graph, models, given.observer))
        return with_typed_names(table, naming.typed_names and graph.outline.name_type, "core")
