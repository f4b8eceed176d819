"""Summing up each pair's contacts and occasions, in tables that spill to disk.

The contacts pass by a stretch of time at a time. Occasions are numbered, and are held as *runs*
from `low` up to `high`, which is not included. So a contact that lasts for years is still one row.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from tcliques.core.edges import Edges
from tcliques.core.intervals import Intervals, merge
from tcliques.core.links import Links
from tcliques.core.spells import Spells
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Sightings
from tcliques.graph.outline import Graph
from tcliques.graph.pairing_rule import AtOnePlace, WithinRadius
from tcliques.notices.observer import Observer
from tcliques.time.bins import Bins
from tcliques.tools.arrays import Ints, Mask, int64s
from tcliques.tools.scratch import Scratch

STRETCH_ROWS = 1 << 19
ROW_BYTES = 1000  # of the budget, for each row of the tables that is summed up at once
# It gives the run of occasions of each row.
Numbering = Callable[[Timed], tuple[Ints, Ints]]

_TABLES = (
    "totals (u INTEGER, v INTEGER, contacts BIGINT, first_step BIGINT, last_step BIGINT)",
    "met (u INTEGER, v INTEGER, low BIGINT, high BIGINT)",
    "covered (u INTEGER, v INTEGER, low BIGINT, high BIGINT)",
    "present (vertex INTEGER, low BIGINT, high BIGINT)",
)
# The length of the union of a pair's runs. Each adds what lies beyond all of those before it.
_UNION = """SELECT u, v, CAST(sum(greatest(0, high - greatest(low, reach))) AS BIGINT) AS length
    FROM (SELECT *, max(high) OVER (PARTITION BY u, v ORDER BY low, high
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS reach FROM {}) GROUP BY u, v"""
_SUMS = f"""SELECT u, v, contacts, first_step, last_step, covered.length AS covered,
        met.length AS occasions
    FROM (SELECT u, v, CAST(sum(contacts) AS BIGINT) AS contacts, min(first_step) AS first_step,
        max(last_step) AS last_step FROM totals WHERE {{0}} GROUP BY u, v)
    LEFT JOIN ({_UNION.format("covered WHERE {0}")}) AS covered USING (u, v)
    LEFT JOIN ({_UNION.format("met WHERE {0}")}) AS met USING (u, v)"""


@dataclass(frozen=True, eq=False)
class Scope:
    """What counts: the time from `first` to `last`, at some `places` or else anywhere.

    `wanted` marks the pairs to sum up. `occasions` numbers those of rows, which must have their
    places if it goes `by_place`.
    """

    first: int
    last: int
    places: Sequence[int] | None
    wanted: Callable[[Ints, Ints], Mask]
    occasions: Numbering | None
    by_place: bool


class PairTally:
    """It fills the tables that `sums` reads, and `present`, with each vertex's occasions."""

    def __init__(self, graph: Graph, scope: Scope, scratch: Scratch) -> None:
        self._graph, self._scope, self._duckdb = graph, scope, scratch.duckdb
        self._memory = scratch.memory
        self._is_sighted = isinstance(graph.outline.pairing, AtOnePlace | WithinRadius)

    def fill(self, observer: Observer) -> None:
        observer.phase("Summing up", "contacts")
        for table in _TABLES:
            self._duckdb.execute(f"CREATE TABLE {table}")
        done = 0
        for since, until in self._stretches():
            edges = self._edges(since, until)
            self._add_contacts(edges)
            if self._is_sighted and self._scope.occasions:
                self._add_sightings(since, until, self._scope.occasions)
            done += len(edges)
            observer.progress(self._graph.outline.share_before(until), done)

    def sums(self) -> list[str]:
        """Return queries that each give a row for some of the pairs.

        DuckDB cannot spill all of a query with several joins and windows, so each is kept small.
        """
        counts = (f"(SELECT count(*) FROM {table})" for table in ("totals", "met", "covered"))
        [(rows,)] = self._duckdb.execute(f"SELECT {' + '.join(counts)}").fetchall()
        parts = rows * ROW_BYTES // self._memory + 1
        return [_SUMS.format(f"hash(u, v) % {parts} = {part}") for part in range(parts)]

    def _stretches(self) -> Iterator[tuple[int, int]]:
        outline, first, stop = self._graph.outline, self._scope.first, self._scope.last + 1
        cuts = [since := first]
        while since < stop:
            cuts.append(since := outline.time_after(since, STRETCH_ROWS))
        if self._is_sighted:  # there may be far more of those rows than of contacts
            parts = self._graph.unpaired.count() // STRETCH_ROWS + 1
            cuts += (outline.first + outline.length * n // parts for n in range(1, parts))
        return pairwise(sorted({min(max(cut, first), stop) for cut in cuts}))

    def _edges(self, since: int, until: int) -> Edges:
        """Return those that start in a stretch. The first also has those that last into it."""
        graph, scope = self._graph, self._scope
        ongoing = since == scope.first
        if scope.places is None:
            return graph.between(since, until, ongoing, placed=scope.by_place)
        at_each = (graph.unpaired.contacts(since, until, ongoing, place=n) for n in scope.places)
        return Edges.join(list(at_each))

    def _cut(self, rows: Timed) -> Timed:
        if not rows.lasting:
            return rows
        first, last = self._scope.first, self._scope.last
        return rows.at_times(rows.t.clip(first, last), rows.last.clip(first, last))

    def _add_contacts(self, edges: Edges) -> None:
        if not len(edges):
            return
        scope = self._scope
        if scope.occasions:
            met = merge(Links(edges.u, edges.v, *scope.occasions(self._cut(edges))))
            self._insert("met", met[scope.wanted(met.u, met.v)])
            if not self._is_sighted:
                times = np.tile(met.begin, 2), np.tile(met.end, 2)
                self._insert("present", merge(Spells(np.append(met.u, met.v), *times)))
        edges = edges[scope.wanted(edges.u, edges.v)]
        if edges.place is not None:  # a contact at two places is still one
            edges = replace(edges, place=None).distinct()
        cut = self._cut(edges)
        rows = self._duckdb.from_arrow(
            pa.table({"u": edges.u, "v": edges.v, "since": cut.t, "until": cut.last})
        )
        rows.aggregate("u, v, count(*), min(since), max(until)", "u, v").insert_into("totals")
        if edges.lasting:
            self._insert("covered", merge(Links(edges.u, edges.v, cut.t, cut.last)))

    def _add_sightings(self, since: int, until: int, occasions: Numbering) -> None:
        unpaired = self._graph.unpaired
        rows = unpaired.within(since, until - 1)
        if self._scope.places is not None:
            assert isinstance(rows, Sightings)
            rows = rows[np.isin(rows.place, self._scope.places)]
        vertices = np.full(len(unpaired.names), -1, np.int32)
        vertices[unpaired.labels_of_vertices()] = np.arange(len(self._graph.names))
        if len(rows := rows[vertices[rows.vertex] >= 0]):
            runs = Spells(vertices[rows.vertex], *occasions(self._cut(rows)))
            self._insert("present", merge(runs))

    def _insert(self, table: str, runs: Intervals) -> None:
        self._duckdb.from_arrow(pa.table(runs.columns)).insert_into(table)


def at_places(rows: Timed) -> tuple[Ints, Ints]:
    """Number the occasions by place."""
    assert isinstance(rows, Edges | Sightings) and rows.place is not None
    return int64s(rows.place), int64s(rows.place) + 1


def in_bins(bins: Bins) -> Numbering:
    """Number the occasions by bins of time."""

    def runs(rows: Timed) -> tuple[Ints, Ints]:
        if not rows.lasting:
            return (numbers := bins.of(rows.t)), numbers + 1
        return bins.counted(rows.t), bins.counted(rows.last) + 1

    return runs
