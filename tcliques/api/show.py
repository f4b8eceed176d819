"""Explaining one stored clique."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from tcliques.answers.behind import behind_selection
from tcliques.answers.choosing import selected
from tcliques.answers.evidence import evidence
from tcliques.core.batches import with_typed_names
from tcliques.notices.errors import StoreError
from tcliques.options.filters import Filter
from tcliques.options.results import Naming, Tracing


def show(path: Path, number: int, wanted: Filter, tracing: Tracing, naming: Naming) -> pa.Table:
    with selected(path, replace(wanted, id=(number,))) as selection:
        graph, run = selection.graph, selection.run
        [clique] = selection.pages()
        if not clique.batch.count:
            raise StoreError(
                f"Run {run.id} has no clique {number}.", "`tcliques query` lists the ids."
            )
        if tracing.rows:
            wanted.check_for_rows()
            return behind_selection(selection)[0].table
        pairs = evidence(graph, run.parameters.model, clique)
        for name, values in selection.criteria.attributes.items():
            for end in "uv":
                of_end = values.take(pc.index_in(pairs[end], graph.names))
                pairs = pairs.append_column(f"{end}.{name}", of_end)
        return with_typed_names(pairs, naming.typed_names and graph.outline.name_type, "u", "v")
