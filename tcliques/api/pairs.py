"""Saying who was with whom, from the contacts themselves."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from itertools import chain

import pyarrow as pa

from tcliques.answers.pair_rows import PairRows
from tcliques.answers.result_files import Result, result_file
from tcliques.api.keywords import with_options
from tcliques.core.batches import with_typed_names
from tcliques.jobs.inputs import Input, graph_of
from tcliques.options.pairs import PairChoice
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Filing, Naming


@with_options
def pairs(
    edges: object,
    *,
    on_batch: Callable[[pa.RecordBatch], None] | None = None,
    choice: PairChoice,
    filing: Filing,
    naming: Naming,
    reading: ReadOptions,
    resources: Resources,
) -> pa.Table:
    """Say who was with whom in `edges`, and for how long. It needs no Δ, and nothing is stored.

    A row has a pair's `contacts`, the first and last of them, and the time that they stand for,
    as `recorded`. `occasions` counts the days, or what `per` says, on which it has a contact, and
    `either` those on which at least one of the two has a row. `association` is their ratio.

    For more pairs than fit in memory, give `on_batch`. It gets the rows in batches, and the table
    that is returned then has only their columns.

    >>> edges = [(1, "a", "b"), (2, "a", "b"), (15, "a", "c"), (25, "a", "b"), (35, "b", "c")]
    >>> pairs(edges, per=10, limit=1).select(["u", "v", "contacts", "association"]).to_pylist()
    [{'u': 'a', 'v': 'b', 'contacts': 3, 'association': 0.5}]
    """
    given = Input.of(edges, reading, resources)
    with (
        result_file(filing, given) as file,
        given.scratch() as scratch,
        graph_of(given, scratch) as graph,
    ):
        rows = PairRows(graph, choice, scratch, given.observer)
        count, name_type = rows.find(), naming.typed_names and graph.outline.name_type
        kept: list[pa.Table] = []

        def handed_on(batch: pa.RecordBatch) -> pa.RecordBatch:
            typed = with_typed_names(pa.table(batch), name_type, "u", "v")
            kept.append(typed.schema.empty_table() if on_batch else typed)
            if on_batch:
                columns = [column.combine_chunks() for column in typed.columns]
                on_batch(pa.record_batch(columns, schema=typed.schema))
            return batch

        batches = map(handed_on, rows.batches())
        if file:
            file.check_rows(count)
            first, notes = next(batches), file.provenance(rows.criteria, None) | rows.notes
            no_rows = first.schema.empty_table()
            result = Result(no_rows, ("pair", "pairs"), rows.criteria, notes, rows.columns)
            file.write(result, chain([first], batches))
        deque(batches, maxlen=0)
        return pa.concat_tables(kept)
