"""Reading the stored cliques that a filter chooses, in its order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from tcliques.core.batches import Batch, Namer, Page
from tcliques.core.packing import Packed
from tcliques.notices.observer import SILENT, Observer, Once
from tcliques.options.filters import Filter
from tcliques.search.criteria import ANY, Criteria
from tcliques.search.ranking import Ranked, Ranker, sort_key
from tcliques.store.cliques.tables import CliqueTables
from tcliques.store.runs import StoredRun, chosen_run
from tcliques.store.stored_graph import StoredGraph
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import Ints
from tcliques.tools.threads import prefetched

_COLUMNS = {"start": "start_step", "end": "end_step", "size": "size"}
_COLUMNS |= {"duration": "end_step - start_step", "id": "id"}
_KEYS = _COLUMNS | {
    "size": "-size",
    "duration": "start_step - end_step",
    "volume": "CAST(start_step - end_step AS DOUBLE) * (CAST(size AS BIGINT) * (size - 1) >> 1)",
}
# The orders, and whether they are reversed, in which a span never ranks above its interval.
_BOUNDED = {("duration", False), ("volume", False), ("start", False), ("end", True)}
_BOUNDED |= {(sort, reverse) for sort in ("id", "size") for reverse in (False, True)}
FIRST_BAND = 30_000  # rows that --distinct reads before it has kept any
_PAGE_ROWS = 1 << 16
_FEW_IDS = 1000


@dataclass(frozen=True, eq=False)
class Selection:
    """The cliques of one run that pass the `criteria`, and are among the `ids` if there are any.

    `wanted` gives their order and limit. A selection never changes: its methods make others.
    With --observed, the cliques' spans are worked out when first needed, and are joined to them.
    """

    graph: StoredGraph
    run: StoredRun
    criteria: Criteria
    wanted: Filter
    ids: Ints | None = None
    blocks: Ints | None = None  # in which to look for the wanted vertices, if they are listed
    # Each table of observed spans, with the ids that it was made for. Related selections share it.
    span_tables: list[tuple[Ints | None, str]] = field(default_factory=list)
    once: Once = field(default_factory=lambda: Once(SILENT))  # they share this too

    @staticmethod
    def of(graph: StoredGraph, wanted: Filter, observer: Observer = SILENT) -> Selection:
        outline = graph.outline.on_calendar(wanted, observer)
        run = chosen_run(graph.database, outline, wanted.run, wanted.delta)
        criteria = Criteria(wanted, graph, outline)
        ids = None if criteria.ids is None else np.array(criteria.ids, np.int64)
        blocks = graph.database.blocks_with(run.id, criteria.sets)
        selection = Selection(graph, run, criteria, wanted, ids, blocks, once=Once(observer))
        return selection if wanted.place is None else replace(selection, ids=selection._at_places())

    def _at_places(self) -> Ints:
        """Return the ids that also pass --place, which SQL knows nothing of."""
        ids: list[Ints] = [np.empty(0, np.int64)]
        _ = self.criteria.place_indexers  # an unknown place fails even with no clique
        for found in self._tables.read(self._candidates):
            ids.append(found.ids[self.criteria.at_places(found.batch(), found.size > 1)])
        return np.concatenate(ids)

    @cached_property
    def axis(self) -> TimeAxis:
        return self.criteria.shown_on(
            self.run.parameters.model.shown_on(self.criteria.outline.axis)
        )

    def ranked(self, **order: Any) -> Selection:
        """Return it with another `sort`, `reverse`, `limit` or `distinct`."""
        return replace(self, wanted=replace(self.wanted, **order))

    def among(self, ids: Ints) -> Selection:
        """Return only these of the cliques that pass the filters, with no limit."""
        return replace(self.ranked(limit=None, distinct=False), ids=ids)

    def settled(self) -> Selection:
        """Apply the limit and --distinct once, so that what remains can be put in other orders."""
        if self.wanted.distinct:
            ids = np.concatenate([np.empty(0, np.int64), *(ids for ids, _ in self._distinct())])
        elif self.wanted.limit is not None:
            query = f"SELECT id FROM {self._leading._in_order}"
            ids = self.graph.database.table(query)["id"].to_numpy()
        else:
            return self
        blocks = self.blocks if self.wanted.distinct else self._leading.blocks
        return replace(self.among(ids), blocks=blocks).ranked(sort=self.wanted.order)

    def count(self) -> int:
        if self.wanted.distinct:
            return sum(len(ids) for ids, _ in self._distinct())
        return self._leading._count()

    def _count(self) -> int:
        chosen = f"SELECT 1 FROM {self._source} {self._limit}"
        return int(self.graph.database.value(f"SELECT count(*) FROM ({chosen})"))

    def pages(self) -> Iterator[Page]:
        """Yield the cliques in order. If there are none, there is one empty page."""
        namer = Namer(self.graph.names, self.criteria.outline.name_type)
        found = self._distinct() if self.wanted.distinct else self._read(self._leading._in_order)
        pages = (Page(ids, batch, self.axis, namer) for ids, batch in found)
        yield next(pages, Page(0, Batch(), self.axis, namer))
        yield from pages

    def packed(self) -> Iterator[Packed]:
        """Yield all that pass the filters, in any order and whatever the limit."""
        return prefetched(self._tables.read(self._source), threads=2)

    def tally(self, *keys: str) -> pa.Table:
        """Count those that pass the filters, for each value of some SQL expressions."""
        columns = ", ".join(f"CAST({key} AS BIGINT) AS key{n}" for n, key in enumerate(keys))
        places = ", ".join(str(n + 1) for n in range(len(keys)))
        query = f"SELECT {columns}, count(*) AS cliques FROM {self._source} GROUP BY {places}"
        return self.graph.database.table(query)

    def extent(self) -> tuple[int, int] | None:
        """Return the earliest start and the latest end of those that pass the filters."""
        query = f"SELECT min(start_step), max(end_step) FROM {self._source}"
        [(first, last)] = self.graph.database.execute(query)
        return None if first is None else (first, last)

    @cached_property
    def _tables(self) -> CliqueTables:
        return CliqueTables(self.graph.database)

    @cached_property
    def _candidates(self) -> str:
        """Return SQL for the cliques whose stored intervals do not rule them out."""
        criteria, database = self.criteria, self.graph.database
        conditions = [f"run_id = {self.run.id}"]
        conditions += (
            f"{_COLUMNS[what]} >= {least}" for what, least in criteria.outer_least.items()
        )
        conditions += (f"{_COLUMNS[what]} <= {most}" for what, most in criteria.outer_most.items())
        if self.ids is not None:
            listed = database.numbers(self.ids)
            if len(self.ids) < _FEW_IDS:
                listed = ",".join(map(str, [0, *self.ids.tolist()]))
            conditions.append(f"id IN ({listed})")
        source = "_masks WHERE true"
        if criteria.sets:
            source = database.cliques_with(self.run.id, criteria.sets, self.blocks)
        return " AND ".join([source, *conditions])

    @cached_property
    def _source(self) -> str:
        """Return SQL for the cliques, which can follow FROM and ends in its conditions."""
        source, database = self._candidates, self.graph.database
        if self.wanted.observed:
            source = f"""(SELECT id, first_step AS start_step, last_step AS end_step, size,
                block, mask FROM (SELECT * FROM {source}) JOIN {self._span_table} USING (id))
                WHERE true"""
        if not self.wanted.clip:
            return source
        first, last = self.criteria.range
        times = ", ".join(
            f"{database.least}({database.greatest}({column}, {first}), {last}) AS {column}"
            for column in ("start_step", "end_step")
        )
        return f"(SELECT id, {times}, size, block, mask FROM {source}) WHERE true"

    def _spanned(self, source: str) -> Iterator[Ranked]:
        """Yield those of some candidates that pass by their observed spans, with those spans."""
        for ids, batch in prefetched(self._read(source), threads=2):
            rows, spanned = self.criteria.observed(batch)
            yield Ranked(ids[rows], spanned).take(
                np.flatnonzero(self.criteria.within_bounds(spanned))
            )

    @property
    def _span_table(self) -> str:
        for ids, name in self.span_tables:
            if ids is None or ids is self.ids:
                return name
        parts = ((ids, batch.start, batch.end) for ids, batch in self._spanned(self._candidates))
        name = self.graph.database.passing_table(("id", "first_step", "last_step"), parts)
        self.span_tables.append((self.ids, name))
        return name

    @cached_property
    def _leading(self) -> Selection:
        """Return a selection with the same rows up to the limit, which is quicker to read."""
        if not (limit := self.wanted.limit):
            return self
        return self._few_spans(limit) if self.wanted.observed else self._first_blocks(limit)

    def _first_blocks(self, limit: int) -> Selection:
        """Leave out the later blocks, if the first ones hold all the cliques that are wanted."""
        if self.blocks is None or not self._as_written:
            return self
        for count in (limit // 2 + 1, 2 * limit):  # a block tends to hold two or more of them
            if 2 * count > len(self.blocks):
                break
            some = replace(self, blocks=self.blocks[:count])
            if some._count() == limit:
                return some
        return self

    def _few_spans(self, limit: int) -> Selection:
        """Leave out cliques that cannot be among the first, so that few contacts are looked up.

        In some orders no clique ranks higher by its span than by its interval. So it goes down the
        order of the intervals, until the next can no longer beat the spans that it has.
        """
        wanted = self.wanted
        if (wanted.order, wanted.reverse) not in _BOUNDED:
            return self
        if wanted.clip:  # a clipped span can tie with one that is far down the order
            return self
        source, count = self._candidates, 2 * limit + 10
        while count < self.run.cliques // 4:
            rows = self.graph.database.table(
                f"SELECT id, start_step, end_step, size FROM {source} {self._order} LIMIT {count}"
            )
            ids, *columns = (column.to_numpy() for column in rows.columns)
            some = replace(self, ids=ids)
            if len(ids) < count:
                return some
            bar = self._sort_key(ids, *columns)[-1]
            ahead = 0
            for passing, batch in some._spanned(some._candidates):
                keys = self._sort_key(passing, batch.start, batch.end, np.diff(batch.offsets))
                ahead += int(np.sum(keys <= bar if wanted.order in ("id", "size") else keys < bar))
            if ahead >= limit:
                return some
            count *= 8
        return self

    def _sort_key(self, ids: Ints, start: Ints, end: Ints, size: Ints) -> Ints:
        key = sort_key(self.wanted.order, ids, start, end, size)
        return ~key if self.wanted.reverse else key

    @property
    def _limit(self) -> str:
        return "" if self.wanted.limit is None else f"LIMIT {min(int(self.wanted.limit), ANY)}"

    @property
    def _as_written(self) -> bool:
        """Say whether the wanted order is that in which the cliques were written."""
        return self.wanted.order == "id" and not self.wanted.reverse and self.run.in_id_order

    @property
    def _in_order(self) -> str:
        joined = self.criteria.sets or self.ids is not None or self.wanted.observed
        # A join keeps no order.
        order = self.graph.database.in_id_order if self._as_written and not joined else self._order
        return f"{self._source} {order} {self._limit}"

    @property
    def _order(self) -> str:
        sort, reverse = self.wanted.order, self.wanted.reverse
        # Given a plain column and a limit, DuckDB skips the row groups that cannot matter.
        keys = {"size": not reverse} if sort == "size" else {_KEYS[sort]: reverse}
        keys["id"] = reverse
        terms = (f"{key} DESC" if falling else key for key, falling in keys.items())
        return f"ORDER BY {', '.join(terms)}"

    def _read(self, source: str) -> Iterator[Ranked]:
        return (Ranked(packed.ids, packed.batch()) for packed in self._tables.read(source))

    def _distinct(self) -> Iterator[Ranked]:
        """Go down the order in bands. What the earlier bands cover need not be sorted."""
        ranker = Ranker(self.wanted)
        for band in self._bands():
            if ranker.full:
                break
            for packed in prefetched(self._tables.read(self._source + band), threads=2):
                ranker.offer_packed(packed)
            ids, batch = ranker.take()
            for first in range(0, len(ids), _PAGE_ROWS):
                stop = min(first + _PAGE_ROWS, len(ids))
                yield Ranked(ids[first:stop], batch.part(first, stop))
        self.remark_on(ranker)

    def remark_on(self, ranker: Ranker) -> None:
        """Say whom the user's --distinct has hidden. Pictures also apply it, later or unasked."""
        if self.criteria.wanted.distinct and self.once.is_new("ranked"):
            for text in ranker.remarks(self.graph.names):
                self.once.notice(text, text)

    def _bands(self) -> Iterator[str]:
        """Yield conditions that split the order into ever larger bands, going by a sample of it."""
        key, reverse = _KEYS[self.wanted.order], self.wanted.reverse
        every = max(1, FIRST_BAND // 16) | 1
        query = f"SELECT {key} FROM {self._source} AND id % {every} = 0"
        sample = sorted((row[0] for row in self.graph.database.execute(query)), reverse=reverse)
        limits = dict.fromkeys(sample[16 * 8**n] for n in range(20) if 16 * 8**n < len(sample))
        before, after = (">=", "<") if reverse else ("<=", ">")
        bounds = [max(-ANY, min(int(limit), ANY)) for limit in limits]
        for low, high in pairwise([None, *bounds, None]):
            sides = ((after, low), (before, high))
            yield "".join(
                f" AND {key} {sign} {limit}" for sign, limit in sides if limit is not None
            )
