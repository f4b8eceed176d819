"""`Store`. A method loads the file of its command when it is called, which spares start-up time."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from tcliques.api.keywords import with_options
from tcliques.api.results import Cliques, Following
from tcliques.core.cliques import Run, id_of
from tcliques.jobs.inputs import Input, StoreFile
from tcliques.jobs.searching import Job
from tcliques.notices.errors import UsageError
from tcliques.options.exporting import Drawing, Exporting
from tcliques.options.filters import Filter, OneRun, StreamFilter
from tcliques.options.grouping import Summing
from tcliques.options.reading import ReadOptions, Resources, TableReading, Writing
from tcliques.options.results import Naming, Tracing
from tcliques.options.searching import ModelOptions, SearchOptions, StreamSearch
from tcliques.options.upkeep import Annotating, Polling, Removing, Streaming
from tcliques.reading.sources.snapshots import snapshot

if TYPE_CHECKING:
    from matplotlib.figure import Figure
else:
    Figure = Any  # matplotlib is an extra


class Store(StoreFile):
    """One temporal graph and its runs, in a DuckDB or SQLite file at `path`.

    The file is open only while a call or a result uses it. A new one is SQLite if its name ends in
    .sqlite, .sqlite3 or .db.
    """

    def __init__(self, path: str | os.PathLike[str] = "tcliques.duckdb") -> None:
        self.path = Path(path)

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    @with_options
    def ingest(
        self, edges: object, *, writing: Writing, reading: ReadOptions, resources: Resources
    ) -> None:
        """Load all of the `edges` or none. They are given as for `tcliques.find`.

        A store that holds other data needs `append` or `replace`.
        """
        from tcliques.jobs.loading import stored_graph

        given = Input.of(edges, reading, resources, self.path)
        with given.scratch() as scratch, stored_graph(given, scratch, writing.mode, "ingest"):
            pass

    @with_options
    def find(
        self,
        edges: object = None,
        *,
        model: ModelOptions,
        on_batch: Callable[[pa.RecordBatch], None] | None = None,
        writing: Writing,
        search: SearchOptions,
        reading: ReadOptions,
        resources: Resources,
    ) -> Run:
        """Ingest `edges` if given, then start, resume or update the run with these parameters.

        `on_batch` gets all of the run's cliques as they are stored, as in `Cliques.batches`.
        """
        from tcliques.jobs.stored_search import update_run

        if edges is None and writing.given():
            raise UsageError("`--append` and `--replace` need input.", "Give some, or drop them.")
        if on_batch is not None and not callable(on_batch):
            raise TypeError("on_batch must be callable")
        given = (
            Input.of(self, reading, resources)
            if edges is None
            else Input.of(edges, reading, resources, self.path)
        )
        return update_run(Job(given, model, search, Filter()), writing.mode, on_batch)

    @with_options
    def follow(
        self,
        rows: object,
        model: ModelOptions,
        *,
        stop: Callable[[], bool] = lambda: False,
        streaming: Streaming,
        writing: Writing,
        wanted: StreamFilter,
        search: StreamSearch,
        reading: ReadOptions,
        resources: Resources,
    ) -> Following:
        """Follow `rows` as `tcliques.follow` does, and store the edges and cliques on the way.

        Once `stop` returns true, what has been read is committed and the result ends.
        """
        from tcliques.jobs.following import followed

        job = Job(Input.of(snapshot(rows), reading, resources, self.path), model, search, wanted)
        return Following(followed(job, streaming, writing.mode, stop), streaming.changes)

    @with_options
    def query(self, *, wanted: Filter, tracing: Tracing, polling: Polling) -> Cliques | pa.Table:
        """Return the stored cliques that pass every filter.

        With `rows` it returns a table of the rows of input behind them, in order of time.
        """
        from tcliques.api.query import StoredChanges, StoredCliques, rows_behind

        if polling.changes:
            return StoredChanges(self.path, wanted, tracing)
        return rows_behind(self.path, wanted) if tracing.rows else StoredCliques(self.path, wanted)

    @with_options
    def aggregate(self, summing: Summing, *, wanted: Filter, naming: Naming) -> pa.Table:
        """Sum up the chosen cliques. `sort` and `limit` apply to the rows of the sum."""
        from tcliques.api.query import aggregate

        return aggregate(self.path, summing, wanted, naming)

    @with_options
    def show(self, id: int, *, wanted: OneRun, tracing: Tracing, naming: Naming) -> pa.Table:
        """Explain the clique with this `id`, in a row for each pair with the times of its contacts.

        `fixes_start` and `fixes_end` mark the pairs that are out of touch just beyond the clique.
        An `attribute` such as role adds the columns `u.role` and `v.role`.
        """
        from tcliques.api.show import show

        return show(self.path, id, wanted, tracing, naming)

    def sql(self, text: str) -> pa.Table:
        """Run `text`, which is one SELECT on the public views, and return its result."""
        return pa.Table.from_batches(self.sql_batches(text))

    def sql_batches(self, text: str) -> Iterator[pa.RecordBatch]:
        """Run `text` as `sql` does, and yield a result that may not fit in memory in batches."""
        from tcliques.api.sql import sql_batches

        return sql_batches(self.path, text)

    @with_options
    def export(
        self,
        path: str | os.PathLike[str],
        *,
        exporting: Exporting,
        summing: Summing,
        tracing: Tracing,
        wanted: Filter,
    ) -> int:
        """Write the chosen cliques to `path`, whole or not at all, and return their number.

        `by` writes the rows of `aggregate` instead, and `rows` the rows of input behind them. The
        file holds only what was asked for, but a store with no filter is a whole copy.
        """
        from tcliques.api.export import Export

        return Export(self.path, wanted, Path(path), exporting, summing, tracing.rows).write()

    @with_options
    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        drawing: Drawing,
        wanted: Filter,
    ) -> Figure:
        """Draw the chosen cliques, save the picture if there is a `path`, and return the figure.

        A `path` that ends in .html gets a page to explore, and the figure shows its first rows.
        """
        from tcliques.api.plot import plot

        return plot(self.path, wanted, Path(path) if path else None, drawing)

    @with_options
    def annotate(self, table: object, *, annotating: Annotating, reading: TableReading) -> None:
        """Give vertices attributes from `table`, whose first column is the vertex.

        It is a file, a frame or an iterable of rows. Its header names the attributes.
        """
        from tcliques.api.annotate import annotate

        annotate(self.path, table, annotating.columns, reading)

    @with_options
    def remove(self, *, removing: Removing) -> int:
        """Remove the rows that meet all of the conditions, without asking, and return their number.

        Afterwards every answer is that of a new store of the other rows, ids apart. The runs are
        repaired, and a clique that is unchanged keeps its id.
        """
        from tcliques.api.remove import remove

        return remove(self.path, removing)

    def runs(self) -> list[Run]:
        """Return the stored runs, by id."""
        from tcliques.api.runs import listed_runs

        return listed_runs(self.path)

    def delete_run(self, run: int | Run) -> None:
        """Delete a `run`, which may be given by its id, and its cliques."""
        from tcliques.api.runs import delete_run

        delete_run(self.path, id_of(run))

    def migrate(self) -> None:
        """Bring a store of an earlier release to the present format, as any write does."""
        from tcliques.api.migrate import migrate

        migrate(self.path)
