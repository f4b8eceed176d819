"""The rows of `pairs`: what its options mean, and their order and columns."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.analysis.pairs.presence import PresentRuns
from tcliques.analysis.pairs.tally import Numbering, PairTally, Scope, at_places, in_bins
from tcliques.answers.glossary import LENGTH, Column, Glossary
from tcliques.graph.names import name_ranks
from tcliques.graph.outline import Graph
from tcliques.graph.pairing_rule import AtOnePlace, WithinRadius
from tcliques.graph.sampled_runs import grid_of
from tcliques.notices.errors import UsageError
from tcliques.notices.observer import Observer
from tcliques.options.declaring import listed
from tcliques.options.pairs import PairChoice
from tcliques.search.criteria import ANY, Criteria, place_number
from tcliques.time.bins import Bins, days_of
from tcliques.time.time_text import UNIT_NAMES
from tcliques.time.timeaxis import LIMIT
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.scratch import Scratch

BATCH_ROWS = 1 << 18
_PART_BYTES = 10**8  # of the budget, for each batch whose column `either` is held
_KEYS = {"start": "first_step", "end": "last_step", "association": "-occasions / either"}


class PairRows:
    """The pairs of a graph that are wanted. Whatever makes no sense is refused before any work."""

    def __init__(
        self, graph: Graph, choice: PairChoice, scratch: Scratch, observer: Observer
    ) -> None:
        self._graph, self._choice, self._scratch, self._observer = graph, choice, scratch, observer
        self.criteria = criteria = Criteria(choice.as_filter(), graph)
        criteria.check()
        outline, (first, last) = graph.outline, criteria.range
        self._first, self._last = max(first, -LIMIT), min(last, LIMIT)
        self._axis = outline.axis
        self._least = 0
        if choice.min_recorded is not None:
            least = self._axis.length(choice.min_recorded, "--min-recorded", outline.magnitude)
            self._least = min(math.ceil(least), ANY)
        self._occasions = self._numbering()
        self._axis = self._axis.hearing(choice.min_recorded, None if self._by_place else choice.per)
        if outline.lasting:  # a contact is cut at the ends of the range
            self._axis = self._axis.showing(*(end for end in (first, last) if abs(end) < ANY))
        self._grid = None if outline.lasting else grid_of(graph)
        self._check()

    @property
    def _by_place(self) -> bool:
        return self._choice.per == "place"

    @property
    def _is_recorded(self) -> bool:
        return self._graph.outline.lasting or self._grid is not None

    def _check(self) -> None:
        choice = self._choice
        if not self._is_recorded and (choice.min_recorded is not None or choice.sort == "recorded"):
            raise UsageError(
                "These contacts neither last nor come in runs on a grid, so they stand for no "
                "recorded time.",
                "Go by their number, with `--sort contacts`.",
            )
        if self._occasions is None and choice.sort in ("occasions", "association"):
            raise UsageError(
                f"`--sort {choice.sort}` counts days, and a day is no known number of steps.",
                "Add `--per` with a length in the data's unit, or `--time-unit`.",
            )

    def _numbering(self) -> Numbering | None:
        outline, per = self._graph.outline, self._choice.per
        if self._by_place and not outline.placed:
            raise UsageError(
                "`--per place` counts places, and these contacts have none.",
                "Give a length, as in `--per 1d`, or load sightings with the role place.",
            )
        if self._by_place:
            return at_places
        if per is None:
            bins = days_of(outline.axis, outline.first, outline.last)
        else:
            width = outline.axis.whole_length(per, "--per", outline.magnitude)
            bins = Bins(outline.axis, width)
        if bins is None:
            return None
        first, last = (min(max(t, outline.first), outline.last) for t in (self._first, self._last))
        bins.check(first, last, "--per", ranged=True)
        return in_bins(bins)

    def _marks(self, vertices: list[int]) -> Mask:
        marks = np.zeros(len(self._graph.names), np.bool_)
        marks[vertices] = True
        return marks

    @cached_property
    def _named(self) -> Mask:
        """Mark the vertices that can be u."""
        if self._choice.vertex is None:
            return ~self._marks([])
        return self._marks(self.criteria.sets[0] if listed(self._choice.vertex) else [])

    @cached_property
    def _having(self) -> list[Mask]:
        return list(map(self._marks, self.criteria.sets[bool(listed(self._choice.vertex)) :]))

    def _wanted(self, u: Ints, v: Ints) -> Mask:
        named_u, named_v = self._named[u], self._named[v]
        wanted: Mask = named_u | named_v
        for has in self._having:
            wanted &= (named_u & has[v]) | (named_v & has[u])
        return wanted

    def find(self) -> int:
        """Sum up the contacts and put the pairs in order. Return their number."""
        choice, graph, duckdb = self._choice, self._graph, self._scratch.duckdb
        places = None
        if choice.place is not None:
            places = [place_number(name, graph.unpaired) for name in listed(choice.place)]
        last = self._first - 1 if places == [] else self._last
        scope = Scope(self._first, last, places, self._wanted, self._occasions, self._by_place)
        tally = PairTally(graph, scope, self._scratch)
        tally.fill(self._observer)
        self._remark()
        self._observer.phase("Sorting")
        # The named vertex comes first, and otherwise the one whose name does.
        ranks = name_ranks(graph.names)
        people = {
            "vertex": np.arange(len(ranks)),
            "rank": ranks,
            "turn": ranks - len(ranks) * self._named,
        }
        duckdb.from_arrow(pa.table(people)).create("people")
        recorded = "covered" if graph.outline.lasting else f"contacts * {self._grid or 'NULL'}"
        rows = f"""SELECT if(a.turn < b.turn, u, v) AS u, if(a.turn < b.turn, v, u) AS v,
                if(a.turn < b.turn, a.rank, b.rank) AS u_rank,
                if(a.turn < b.turn, b.rank, a.rank) AS v_rank,
                contacts, first_step, last_step, CAST({recorded} AS BIGINT) AS recorded, occasions
            FROM ({{}}) JOIN people AS a ON a.vertex = u JOIN people AS b ON b.vertex = v"""
        if choice.min_recorded is not None:
            rows = f"SELECT * FROM ({rows}) WHERE recorded >= {self._least}"
        for number, sums in enumerate(tally.sums()):
            into = "INSERT INTO unordered" if number else "CREATE TABLE unordered AS"
            duckdb.execute(f"{into} {rows.format(sums)}")
        table = self._with_either() if choice.sort == "association" else "unordered"
        duckdb.execute(f"CREATE TABLE listed AS SELECT * FROM {table} {self._order}")
        return self._count("listed")

    @property
    def _sort(self) -> str:
        return self._choice.sort or ("recorded" if self._is_recorded else "contacts")

    @property
    def _order(self) -> str:
        choice, sort = self._choice, self._sort
        keys = _KEYS.get(sort, f"-{sort}"), "u_rank", "v_rank"
        order = ", ".join(f"{key} DESC" if choice.reverse else key for key in keys)
        limit = "" if choice.limit is None else f"LIMIT {min(int(choice.limit), LIMIT)}"
        return f"ORDER BY {order} {limit}"

    def _with_either(self) -> str:
        """Work that column out for every pair, and return the table that has it."""
        duckdb = self._scratch.duckdb
        duckdb.execute(
            "CREATE TABLE scored AS SELECT *, 0::BIGINT AS either FROM unordered LIMIT 0"
        )
        for part in self._parts("unordered"):
            duckdb.from_arrow(part).insert_into("scored")
        return "scored"

    def _count(self, table: str) -> int:
        [(count,)] = self._scratch.duckdb.execute(f"SELECT count(*) FROM {table}").fetchall()
        return int(count)

    def _parts(self, table: str) -> Iterator[pa.Table]:
        """Yield a table's rows with `either`. That is worked out for many parts at once."""
        total, at_once = (
            self._count(table),
            BATCH_ROWS * max(1, self._scratch.memory // _PART_BYTES),
        )
        is_scored = table == "listed" and self._choice.sort == "association"
        for start in range(0, max(1, total), at_once):
            either = None if is_scored else self._either(table, start, at_once)
            for first in range(start, min(start + at_once, max(1, total)), BATCH_ROWS):
                part = self._read("*", table, first, BATCH_ROWS)
                if either is not None:
                    part = part.append_column("either", either.slice(first - start, len(part)))
                yield part

    def _read(self, columns: str, table: str, first: int, count: int) -> pa.Table:
        rows = f"rowid BETWEEN {first} AND {first + count - 1} ORDER BY rowid"
        return self._scratch.duckdb.sql(
            f"SELECT {columns} FROM {table} WHERE {rows}"
        ).to_arrow_table()

    @cached_property
    def _presence(self) -> PresentRuns:
        return PresentRuns(self._scratch, len(self._graph.names))

    def _either(self, table: str, first: int, count: int) -> pa.Array:
        pairs = self._read("u, v", table, first, count)
        if self._occasions is None or not len(pairs):
            return pa.nulls(len(pairs), pa.int64())
        return pa.array(self._presence.either(pairs["u"].to_numpy(), pairs["v"].to_numpy()))

    def batches(self) -> Iterator[pa.RecordBatch]:
        """Yield the rows that `find` has put in order. With none, there is one empty batch."""
        names, axis = self._graph.names, self._axis
        for part in self._parts("listed"):
            u, v, contacts, first, last = (
                part[name].to_numpy() for name in ("u", "v", "contacts", "first_step", "last_step")
            )
            recorded = pa.nulls(len(part), axis.amounts(contacts[:0]).type)
            if self._is_recorded:
                recorded = axis.amounts(part["recorded"].to_numpy())
            occasions, either = (part[name].combine_chunks() for name in ("occasions", "either"))
            columns = {
                "u": names.take(u),
                "v": names.take(v),
                "contacts": contacts,
                "first_contact": axis.column(first),
                "last_contact": axis.column(last),
                "recorded": recorded,
                "occasions": occasions,
                "either": either,
                "association": pc.divide(occasions.cast(pa.float64()), either),
            }
            for name, values in self.criteria.attributes.items():
                columns |= {f"u.{name}": values.take(u), f"v.{name}": values.take(v)}
            yield pa.record_batch(columns, metadata=axis.metadata)

    def _remark(self) -> None:
        outline, axis, notice = self._graph.outline, self._axis, self._observer.notice
        if self._first > outline.last or self._last < outline.first:
            notice(
                "Nothing matches: the time asked for lies outside the contacts, which run from "
                f"{axis.text(outline.first)} to {axis.text(outline.last)}."
            )
        if self._grid is not None:
            notice(self._recorded_in_words)
        per = self._choice.per or "1d"
        if self._occasions is None:
            notice("A day is no known number of steps, so occasions are not counted. Give `--per`.")
        elif not self._by_place and not axis.shown_as_dates and axis.hearing(per).spoken:
            notice(
                f"To count occasions of {per}, the times are taken for "
                f"{UNIT_NAMES[axis.unit or 's']} since a midnight. If they are not, give "
                "`--time-unit` or `--origin`."
            )

    @property
    def _recorded_in_words(self) -> str:
        if self._grid is not None:
            return (
                f"The contacts are sampled every {self._axis.length_text(self._grid)}, so each "
                "adds that much to the column recorded."
            )
        if self._is_recorded:
            return "The column recorded is the time that the pair's contacts cover."
        return "The contacts neither last nor come in runs on a grid, so recorded is empty."

    @property
    def notes(self) -> dict[str, str]:
        """Say what the rows are."""
        text = "A row sums up all of a pair's contacts in the range of time."
        if (least := self._choice.min_recorded) is not None:
            text += f" Only the pairs with at least {least} recorded are listed."
        if (limit := self._choice.limit) is not None:
            end = "last" if self._choice.reverse else "first"
            text += f" Only the {end} {limit:,} by {self._sort} are listed."
        return {"Pairs": text, "Recorded": self._recorded_in_words}

    @property
    def columns(self) -> Glossary:
        unit = "places" if self._by_place else f"periods of {self._choice.per or '1d'}"
        pairing = self._graph.outline.pairing
        row = "a contact with anyone"
        if isinstance(pairing, AtOnePlace | WithinRadius):
            row = f"a {self._graph.outline.row_noun}"
        return {
            "contacts": Column("The number of the pair's contacts.", "contacts"),
            "recorded": Column("The time that those contacts stand for.", LENGTH),
            "occasions": Column("The occasions on which the pair has a contact.", unit),
            "either": Column(f"Those on which at least one of the two has {row}.", unit),
            "association": Column("occasions / either, the simple ratio index.", "from 0 to 1"),
        }
