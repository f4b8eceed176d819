"""A filter settled against one graph, in steps and vertex numbers, for SQL and columns alike."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.batches import Batch
from tcliques.graph.contact_index import Indexer
from tcliques.graph.model import Model
from tcliques.graph.names import as_typed, look_up, number_of, unknown_name
from tcliques.graph.outline import Graph, Outline, UnpairedSource
from tcliques.notices.errors import Error, UsageError
from tcliques.notices.observer import Observer
from tcliques.options.declaring import listed
from tcliques.options.filters import Filter
from tcliques.reading.times.typed_instants import parse_day, parse_end, parse_instant
from tcliques.search.ranking import Ranked, Ranker
from tcliques.time.timeaxis import LIMIT, Instant, TimeAxis
from tcliques.tools.arrays import Ints, Mask

ANY = 2 * LIMIT


class Criteria:
    """A filter's bounds and sets of vertices, for one graph.

    `least` and `most` bound a clique's start, end, duration, size and id, where they name them.
    With --observed they bound its observed span. That lies inside its interval, which must then
    keep to the looser `outer_least` and `outer_most`.
    """

    def __init__(self, wanted: Filter, graph: Graph, outline: Outline | None = None) -> None:
        self.wanted, self.graph, self.outline = wanted, graph, outline or graph.outline
        check_places(wanted, self.outline)
        self.least: dict[str, int] = {}
        self.most: dict[str, int] = {}
        self.at = self._instant(wanted.at, "--at")
        self.start = self._instant(wanted.start, "--from")
        self.end = None
        if wanted.end is not None:
            self.end = parse_end(wanted.end, self.outline.axis, "--to", self.outline.magnitude)
        if wanted.on is not None:
            self.start, self.end = parse_day(wanted.on, self.outline.axis, self.outline.magnitude)
        if self.start is not None and self.end is not None and self.start > self.end:
            raise UsageError(f"`--from {wanted.start}` is after `--to {wanted.end}`.", "Swap them.")
        self._bound("end", self.at, None)
        self._bound("start", None, self.at)
        self._bound("end", self.start, self.end if wanted.within else None)
        self._bound("start", self.start if wanted.within else None, self.end)
        if wanted.covering:
            self._bound("start", None, self.start)
            self._bound("end", self.end, None)
        if wanted.after_id is not None:
            self._bound("id", wanted.after_id + 1, None)
        self._bound("size", wanted.min_size, wanted.max_size)
        if self._impossible:
            self._bound("size", None, 0)
        if wanted.min_duration is not None:
            axis, magnitude = self.outline.axis, self.outline.magnitude
            self._bound(
                "duration", axis.length(wanted.min_duration, "--min-duration", magnitude), None
            )
        self.outer_least, self.outer_most = dict(self.least), dict(self.most)
        if wanted.observed:
            self.outer_least.pop("start", None)
            self.outer_most.pop("end", None)
        self._contacts = Indexer(graph)

    @property
    def _impossible(self) -> str | None:
        """Say why nothing can match, whatever the cliques are."""
        wanted = self.wanted
        if () in (wanted.vertex, wanted.any_vertex):
            return "the list of vertices is empty"
        if wanted.place == ():
            return "the list of places is empty"
        if wanted.clip and self.range[0] > self.range[1]:
            return "`--clip` leaves nothing of a range that lies between two steps of time"
        return None

    def _instant(self, value: Instant | None, flag: str) -> Fraction | None:
        if value is None:
            return None
        return parse_instant(value, self.outline.axis, flag, self.outline.magnitude)

    def _bound(self, what: str, least: Fraction | int | None, most: Fraction | int | None) -> None:
        if least is not None:
            self.least[what] = max(self.least.get(what, -ANY), min(math.ceil(least), ANY))
        if most is not None:
            self.most[what] = min(self.most.get(what, ANY), max(math.floor(most), -ANY))

    @cached_property
    def ids(self) -> list[int] | None:
        given = self.wanted.id
        return None if given is None else [max(0, min(int(n), ANY)) for n in listed(given)]

    @cached_property
    def sets(self) -> list[list[int]]:
        """Return the sets of vertices that a clique must each have a member of."""
        wanted = self.wanted
        sets = [[number_of(name, self.graph.names)] for name in listed(wanted.vertex)]
        if some := listed(wanted.any_vertex):
            sets.append([number_of(name, self.graph.names) for name in some])
        return [*sets, *(self._having(name, value) for name, value in self._demands())]

    @cached_property
    def place_indexers(self) -> list[Indexer]:
        """Return the contacts at each place that a clique must have a contact at."""
        graph, places = self.graph, listed(self.wanted.place)
        numbers = (place_number(name, graph.unpaired) for name in places)
        return [Indexer(graph, placed=True, place=number) for number in numbers]

    def at_places(self, batch: Batch, among: Mask) -> Mask:
        """Mark those of some cliques that have a contact at each of the places."""
        for contacts in self.place_indexers:
            if len(rows := np.flatnonzero(among)):
                some, among = batch.take(rows), np.zeros(batch.count, np.bool_)
                index = contacts.of(some)
                for spells in index.spells_of(some):
                    among[rows[spells.row[index.observed(spells)[0] > 0]]] = True
        return among

    def _demands(self) -> Iterator[tuple[str, str]]:
        for demand in listed(self.wanted.has):
            name, sign, value = demand.partition("=")
            if not sign:
                raise UsageError(f"`--has {demand!r}` names no value.", "Write it like role=NUR.")
            yield name.strip(), value

    def _having(self, name: str, value: str) -> list[int]:
        values = attribute_values(self.graph, name)
        text = as_typed(value)
        if not (found := pc.indices_nonzero(pc.equal(values, text).fill_null(False)).to_pylist()):
            known = sorted(values.unique().drop_null().to_pylist())
            shown = ", ".join(map(repr, known[:12])) + (", …" if len(known) > 12 else "")
            raise Error(f"No vertex has the {name} {text!r}.", f"The values are {shown}.")
        return list(found)

    def check(self) -> None:
        """Fail now if a vertex, a value or the order is unknown."""
        _ = self.sets, self.place_indexers, self.wanted.order, self.attributes

    @cached_property
    def attributes(self) -> dict[str, pa.StringArray]:
        """Return the values of the attributes that were asked for, by name and vertex number."""
        return attributes_asked(self.wanted, self.graph)

    def one_attribute(self, user: str) -> str | None:
        """Return the attribute's name, if any, for a `user` such as "A picture" that takes one."""
        if len(self.attributes) > 1:
            raise UsageError(
                f"{user} goes by one attribute, and not by {', '.join(self.attributes)}.",
                "Give one `--attribute NAME`.",
            )
        return next(iter(self.attributes), None)

    def shown_on(self, axis: TimeAxis) -> TimeAxis:
        return axis.showing(*(end for end in self.range if self.wanted.clip and abs(end) < ANY))

    @property
    def range(self) -> tuple[int, int]:
        """Return the range that --clip keeps intervals within."""
        first = -ANY if self.start is None else max(-ANY, min(math.ceil(self.start), ANY))
        return first, ANY if self.end is None else max(-ANY, min(math.floor(self.end), ANY))

    def observed(self, batch: Batch) -> tuple[Ints, Batch]:
        """Return the rows of the cliques that have a contact, and those with their spans."""
        if not batch.count:
            return np.empty(0, np.int64), batch
        first, last = self._contacts.of(batch).observed_spans(batch)
        rows, spanned = np.flatnonzero(first <= last), replace(batch, start=first, end=last)
        return rows, spanned if len(rows) == batch.count else spanned.take(rows)

    def within_bounds(self, batch: Batch) -> Mask:
        columns = {"start": batch.start, "end": batch.end, "size": np.diff(batch.offsets)}
        columns["duration"] = batch.end - batch.start
        kept = np.ones(batch.count, np.bool_)
        for what, column in columns.items():
            kept &= (column >= self.least.get(what, -ANY)) & (column <= self.most.get(what, ANY))
        return kept

    def passes(self, batch: Batch) -> Mask:
        """Mark the cliques that pass every filter but --id."""
        kept = self.within_bounds(batch)
        for vertices in self.sets if batch.count else ():
            kept &= np.logical_or.reduceat(np.isin(batch.members, vertices), batch.offsets[:-1])
        return self.at_places(batch, kept)

    def clipped(self, batch: Batch) -> Batch:
        if not self.wanted.clip:
            return batch
        return replace(batch, start=batch.start.clip(*self.range), end=batch.end.clip(*self.range))

    def chosen(self, ids: Ints, batch: Batch, observer: Observer) -> Ints:
        """Return the rows that are wanted, in order, of rows that come in order of id."""
        ranker = Ranker(self.wanted)
        passing = self.passes(batch) & (ids >= self.least.get("id", 0))
        if self.ids is not None:
            passing &= np.isin(ids, self.ids)
        ranker.offer(Ranked(np.arange(batch.count), self.clipped(batch)), passing)
        rows = ranker.take().ids
        for text in ranker.remarks(self.graph.names):
            observer.notice(text)
        return rows

    def hints(self, model: Model, min_size: int, owner: str = "") -> Iterator[str]:
        """Say why a result must be empty, or may be smaller than was meant.

        Its cliques are of this `model`, and `owner` says whose `min_size` they have.
        """
        wanted, outline, axis = self.wanted, self.outline, self.outline.axis
        span = model.span(outline)
        first, last = span.first - model.delta, span.last
        if wanted.observed:
            first, last = outline.first, outline.last
        if self._impossible:
            yield f"Nothing matches: {self._impossible}."
        if not outline.edges:
            yield "Nothing matches: there are no contacts."
        elif self.least.get("end", first) > last or self.most.get("start", last) < first:
            yield (
                "Nothing matches: the time asked for lies outside the data, which runs from "
                f"{axis.text(outline.first)} to {axis.text(outline.last)}."
            )
        least = max(min_size, wanted.min_size or 0)
        if wanted.max_size is not None and wanted.max_size < least:
            whose = owner if least == min_size else ""
            yield (
                f"Nothing matches: `--max-size {wanted.max_size}` is below "
                f"{whose}`--min-size {least}`."
            )


def place_number(name: object, sightings: UnpairedSource) -> int:
    """Return the label of a place. The labels include the vertices, which are no places."""
    label = look_up(name, sightings.names)
    if label < 0 or not sightings.is_place(label):
        raise unknown_name(name, sightings.names.take(sightings.places()), "place")
    return label


def check_places(wanted: Filter, outline: Outline) -> None:
    if wanted.place is not None and not outline.placed:
        raise UsageError(
            "`--place` chooses by place, and these contacts have none.",
            "Drop it, or load sightings with the role place.",
        )


def attributes_asked(wanted: Filter, graph: Graph) -> dict[str, pa.StringArray]:
    asked = listed(wanted.attribute)
    names = [name for each in asked for name in (graph.attributes if each == "all" else [each])]
    return {name: attribute_values(graph, name) for name in names}


def attribute_values(graph: Graph, name: str) -> pa.StringArray:
    """Return the attribute's value for each vertex number, or null."""
    attributes = graph.attributes
    if name not in attributes:
        raise Error(
            f"There is no attribute {name!r}.",
            f"There is {', '.join(map(repr, attributes))}."
            if attributes
            else "Add some with `tcliques annotate FILE`, or with u.role in `--columns`.",
        )
    return attributes[name]
