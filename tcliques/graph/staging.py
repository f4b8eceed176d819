"""Input that has been read in full but not yet stored, which makes ingest all or nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.arrays import group_starts, is_sorted
from tcliques.edges import Edges, distinct
from tcliques.errors import InputError
from tcliques.graph import intake
from tcliques.graph.names import Numbering, numbering
from tcliques.graph.source import GraphInMemory, Outline
from tcliques.observer import Observer
from tcliques.reading.batch import read_rows
from tcliques.reading.rows import ReadOptions, Rows
from tcliques.scratch import Scratch
from tcliques.timeaxis import TimeAxis

CHUNK = 1 << 19
SHARE_OF_MEMORY = 0.1  # sorting the edges takes about three times their size


class Staged:
    """Holds edges in memory while they fit their share of the budget, and in DuckDB beyond that."""

    outline: Outline  # its count of edges includes repeats

    def __init__(
        self, sources: Sequence[object], options: ReadOptions, scratch: Scratch, observer: Observer
    ) -> None:
        self.account = intake.Account()
        self.own_step = options.resolution is not None
        self.spilled = False
        self._scratch = scratch
        self._parts: list[Edges] = []
        numbers = numbering()
        with closing(read_rows(sources, options, scratch, self.account, observer)) as batches:
            for index, rows in enumerate(batches):
                if index == 0:
                    self.outline = intake.outline_of(rows)
                self._add(rows, numbers)
        if not len(numbers):
            raise InputError(
                f"There are no edges in {', '.join(self.account.sources)}: every row is a "
                "self-loop or was skipped.",
                "Check which columns hold the two vertices, and name them with --columns.",
            )
        if self.spilled:
            self._spill()
        names = numbers.names(0)
        self._by_name = pc.sort_indices(names).to_numpy()
        self.names: pa.StringArray = names.take(self._by_name)
        self.outline = replace(self.outline, vertices=len(names))

    def _add(self, rows: Rows, numbers: Numbering) -> None:
        if rows.axis.step < self.outline.axis.step and self.outline.edges:
            self._refine(rows.axis)
        axis = rows.axis if rows.axis.step < self.outline.axis.step else self.outline.axis
        kind = rows.axis.kind if self.outline.axis.kind == "date" else self.outline.axis.kind
        axis = replace(axis, kind=kind, time_format=rows.axis.time_format or axis.time_format)
        edges = intake.rescaled(intake.to_edges(rows, numbers), rows.axis, axis)
        self.account.self_loops += len(rows) - len(edges)
        self.outline = replace(self.outline, axis=axis).including(edges)
        self._parts.append(edges)
        held = sum(column.nbytes for part in self._parts for _, column in part.present())
        if self.spilled or held > self._scratch.memory * SHARE_OF_MEMORY:
            self._spill()

    def _refine(self, axis: TimeAxis) -> None:
        """Move what has been read to the finer step that later rows need."""
        old = self.outline
        for time in (old.first, old.last):
            intake.check_fits(time, old.axis, axis)
        factor = int(old.axis.step / axis.step)
        self._parts = [intake.rescaled(part, old.axis, axis) for part in self._parts]
        if self.spilled:
            ends = f", until = until * {factor}" if old.lasting else ""
            self._scratch.duckdb.execute(f"UPDATE staging.edges SET t = t * {factor}{ends}")
        times = {name: getattr(old, name) * factor for name in ("first", "latest", "last")}
        self.outline = replace(old, **times)

    def _spill(self) -> None:
        duckdb = self._scratch.duckdb
        while self._parts:
            duckdb.register("part", pa.table(dict(self._parts.pop(0).present())))
            if not self.spilled:
                duckdb.execute("ATTACH ':memory:' AS staging")
                duckdb.execute("CREATE TABLE staging.edges AS FROM part LIMIT 0")
                self.spilled = True
            duckdb.execute("INSERT INTO staging.edges FROM part")
            duckdb.unregister("part")

    def chunks(self, numbers: Numbering, axis: TimeAxis) -> Iterator[Edges]:
        """The distinct edges in time order, on `axis` and with their vertices in `numbers`.

        New vertices are numbered in order of name, so nothing depends on the order of the rows.
        """
        renumber = np.empty(len(self.names), np.int32)
        renumber[self._by_name] = numbers.number(self.names)
        self.account.repeats = 0
        for raw in self._from_disk() if self.spilled else self._from_memory():
            edges = intake.oriented(replace(raw, u=renumber[raw.u], v=renumber[raw.v]))
            edges = distinct(intake.rescaled(edges, self.outline.axis, axis))
            self.account.repeats += len(raw) - len(edges)
            yield edges

    def _from_memory(self) -> Iterator[Edges]:
        self._parts = [Edges.join(self._parts)]
        edges = self._parts[0]
        if not is_sorted(edges.t):
            edges = self._parts[0] = edges.sorted_by(edges.t)
        start = 0
        while start < len(edges):
            # Repeats share their time, so none is parted from its twin.
            stop = int(np.searchsorted(edges.t, edges.t[start : start + CHUNK][-1], "right"))
            yield edges[start:stop]
            start = stop

    def _from_disk(self) -> Iterator[Edges]:
        held: list[Edges] = []
        with self._scratch.duckdb.cursor() as cursor:
            for batch in cursor.sql("FROM staging.edges ORDER BY ALL").to_arrow_reader(CHUNK):
                edges = Edges.join([*held, Edges.from_arrow(batch)])
                # The last row's repeats may run on into the next batch.
                last = np.flatnonzero(group_starts(edges.t, edges.u, edges.v))[-1]
                held = [edges[last:]]
                if last:
                    yield edges[:last]
        yield from held

    def in_memory(self) -> GraphInMemory:
        """Hand the edges over as a graph. They must not have spilled."""
        chunks = list(self.chunks(numbering(), self.outline.axis))
        self._parts = []
        outline = replace(self.outline, edges=0, marks=())
        for chunk in chunks:
            outline = outline.including(chunk)
        return GraphInMemory(outline, self.names, chunks)
