"""Comparing values of Δ."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace

import pyarrow as pa

from tcliques.analysis.scan import chosen_models, scan_rows
from tcliques.answers.result_files import picture_file
from tcliques.api.keywords import with_options
from tcliques.graph.model import Model
from tcliques.jobs.inputs import Input, graph_of
from tcliques.options.grouping import Scanning
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Plotting
from tcliques.options.searching import AnyDelta, MinSize, seconds_of
from tcliques.time.time_text import Duration

COLUMNS = (
    "For each Δ, cliques counts the maximal cliques, largest_size and longest_duration are the "
    "most members and the longest interval that one has, degeneracy is the largest k such that in "
    "one window each member of some group meets k others of it, and complete says whether "
    "`--budget` was enough."
)


@with_options
def scan(
    edges: object,
    deltas: Duration | Iterable[Duration] | None = None,
    *,
    on_batch: Callable[[pa.RecordBatch], None] | None = None,
    scanning: Scanning,
    search: MinSize,
    model: AnyDelta,
    reading: ReadOptions,
    resources: Resources,
) -> pa.Table:
    """Compare the cliques of `edges` at several values of Δ, in a row for each.

    With no `deltas`, they range from the commonest step between stamps to a tenth of the data.
    Each gets `budget` of time; a row that ran out has `complete` false, and its counts are lower
    bounds. `estimated_cliques` then estimates the full number from a sample, and is otherwise null.
    `plot` draws the table in a file, and `on_batch` gets each row as it is done.

    >>> scan([(1, "a", "b"), (2, "b", "c"), (3, "a", "c")], [0, 2])["largest_size"].to_pylist()
    [2, 3]
    """
    given = Input.of(edges, reading, resources)
    wanted = [] if deltas is None else model.at_each(deltas)
    search = replace(search, timeout=seconds_of(scanning.budget, "--budget"))
    with ExitStack() as stack:
        picture = stack.enter_context(picture_file(Plotting(scanning.plot), scanning.force, given))
        scratch = stack.enter_context(given.scratch())
        graph = stack.enter_context(graph_of(given, scratch))
        models = [Model.of(each, graph.outline, given.observer) for each in wanted]
        models = models or chosen_models(graph, model)
        rows = []
        for row in scan_rows(graph, models, search, scratch, given.observer):
            rows.append(row)
            if on_batch:
                on_batch(row)
        table = pa.Table.from_batches(rows)
        if picture:
            from tcliques.output.figures.scan import draw_scan

            unit = (table.schema.metadata or {}).get(b"unit", b"the data's unit").decode()
            draw_scan(picture.paper, table, unit, "Maximal Δ-cliques by Δ")
            picture.shows = "the scan"
        given.observer.notice(COLUMNS)
    return table
