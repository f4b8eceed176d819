"""Choosing stored cliques."""

from __future__ import annotations

from collections.abc import Generator
from pathlib import Path

import pyarrow as pa

from tcliques.answers.behind import behind_selection
from tcliques.answers.changes import changes_after
from tcliques.answers.choosing import remark_on_days, selected
from tcliques.answers.extras import Extras
from tcliques.answers.sums import summed
from tcliques.api.results import Cliques
from tcliques.core.batches import Attributes, Page, with_plain_names, with_typed_names
from tcliques.graph.outline import attributes_by_name
from tcliques.notices.errors import UsageError
from tcliques.options.filters import Filter
from tcliques.options.grouping import Summing
from tcliques.options.results import Naming, Tracing
from tcliques.store import opening
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.scratch import Scratch


def aggregate(path: Path, summing: Summing, wanted: Filter, naming: Naming) -> pa.Table:
    if summing.by is None:
        raise UsageError(
            "A sum needs `--by`.", "Give vertex, pair, group, place, size, time or mix."
        )
    with selected(path, wanted) as selection:
        table = with_plain_names(summed(selection, summing.by, summing.bin))
        columns = {"vertex": ["vertex"], "pair": ["u", "v"], "group": ["members"]}.get(
            summing.by, []
        )
        name_type = naming.typed_names and selection.graph.outline.name_type
        remark_on_days(table, selection)
        return with_typed_names(table, name_type, *columns)


def rows_behind(path: Path, wanted: Filter) -> pa.Table:
    wanted.check_for_rows()
    with selected(path, wanted) as selection:
        return behind_selection(selection)[0].table


class StoredCliques(Cliques):
    def __init__(self, path: Path, wanted: Filter) -> None:
        self._path, self._wanted = path, wanted

    def _pages(self) -> Generator[Page, None, None]:
        with selected(self._path, self._wanted) as selection:
            pages = map(Extras(selection.graph, selection.wanted).add, selection.pages())
            yield from selection.graph.database.at_leisure(pages)

    def _attributes(self, last: Page) -> Attributes:
        with Scratch() as scratch, opening.reading(self._path, scratch) as database:
            return attributes_by_name(StoredGraph(database))

    def count(self) -> int:
        with selected(self._path, self._wanted) as selection:
            return selection.count()

    def _first(self, n: int) -> Cliques:
        return StoredCliques(self._path, self._wanted.first(n))


class StoredChanges(Cliques):
    """What a reader must apply who has seen the ids up to `after_id`."""

    def __init__(self, path: Path, wanted: Filter, tracing: Tracing) -> None:
        if tracing.rows or wanted.order != "id" or wanted.reverse or wanted.distinct:
            raise UsageError(
                "`--changes` lists every change, in order of id.",
                "Drop `--sort`, `--reverse`, `--distinct` and `--rows`.",
            )
        self._path, self._wanted = path, wanted

    def _pages(self) -> Generator[Page, None, None]:
        with selected(self._path, self._wanted) as selection:
            newer = map(Extras(selection.graph, selection.wanted).add, selection.pages())
            pages = changes_after(selection.run, self._wanted.after_id or 0, newer)
            yield from selection.graph.database.at_leisure(pages)
