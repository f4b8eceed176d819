"""A temporal graph as the search sees it, whether it lies in a store or not."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
import pyarrow as pa

from tcliques.core.batches import Attributes, by_name
from tcliques.core.edges import Edges
from tcliques.core.kept import KeptSource
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Unpaired
from tcliques.graph.pairing_rule import AtOnePlace, PairingRule
from tcliques.graph.spill import Block, parts_between
from tcliques.notices.errors import StoreError, UsageError
from tcliques.notices.observer import Observer
from tcliques.options.reading import Calendar
from tcliques.reading.times.typed_instants import placed
from tcliques.time.timeaxis import LIMIT, TimeAxis
from tcliques.tools.arrays import Ints

MARK_EVERY = 1 << 16


@dataclass(frozen=True)
class Outline:
    """What is known of a graph without reading its edges. Times are steps."""

    axis: TimeAxis
    weighted: bool = False
    lasting: bool = False
    vertices: int = 0
    edges: int = 0
    first: int = LIMIT
    latest: int = -LIMIT  # the last time at which a contact starts
    last: int = -LIMIT  # the last time at which one ends
    name_type: str | None = None  # the Arrow type of the names, if they all came as numbers
    marks: tuple[int, ...] = ()  # the time of every MARK_EVERY-th edge, to make even stretches
    pairing: PairingRule | None = None  # if it takes two rows to make a contact
    rounding: str | None = None  # --round, if --resolution rounded the times
    # Later input is read with these options too.
    accepted: tuple[str, ...] = ()  # the words of --accept
    max_recipients: int | None = None
    timing_given: bool = False  # whether --together was given, even as 0

    @property
    def placed(self) -> bool:
        """Say whether the contacts are at places."""
        return isinstance(self.pairing, AtOnePlace)

    @property
    def row_noun(self) -> str:
        """Return the word for one of the rows that the graph is made from."""
        return self.pairing.noun(self.lasting) if self.pairing else "contact"

    @property
    def together_steps(self) -> int:
        """Return how far apart in time the two rows of a contact may be."""
        return self.pairing.steps(self.axis) if self.pairing else 0

    def check_contacts(self) -> None:
        """Refuse a graph with no edges, which rows that are paired or a removal can leave."""
        if self.pairing and not self.edges:
            raise self.pairing.no_contacts(self.axis)
        if not self.edges:
            raise StoreError("The store holds no edges.", "Load some with `tcliques ingest FILE`.")

    def emptied(self) -> Outline:
        """Return the outline of a graph of the same kind with no edges."""
        return replace(self, vertices=0, edges=0, first=LIMIT, latest=-LIMIT, last=-LIMIT, marks=())

    @property
    def magnitude(self) -> int:
        return max(abs(self.first), abs(self.last)) if self.edges else 0

    @property
    def length(self) -> int:
        """Return the time from the first contact to the last."""
        return max(0, self.last - self.first)

    def on_calendar(self, given: Calendar, observer: Observer) -> Outline:
        """Return it with what --time-unit, --origin and --zone say of the stored times."""
        held, unit = self.axis, given.time_unit
        axis = placed(replace(held, unit=unit or held.unit), given.origin, given.zone)
        if held.unit not in (None, axis.unit):
            observer.warning(
                f"The store's times count {held.unit}. `--time-unit {unit}` overrides that just "
                "this once; to change it, load the edges again with `--replace`."
            )
        if (
            self.edges
            and axis.origin
            and not axis.bounds[0] <= self.first <= self.last <= axis.bounds[1]
        ):
            raise UsageError(
                "With that origin the times lie beyond the calendar.", "Check `--time-unit`."
            )
        return replace(self, axis=axis)

    def including(self, edges: Timed) -> Outline:
        if not len(edges):
            return self
        marks = edges.t[-(self.edges + 1) % MARK_EVERY :: MARK_EVERY].tolist()
        return replace(
            self,
            edges=self.edges + len(edges),
            first=min(self.first, int(edges.t.min())),
            latest=max(self.latest, int(edges.t.max())),
            last=max(self.last, int(edges.last.max())),
            marks=tuple(sorted([*self.marks, *marks])),
        )

    def excluding(self, edges: Edges) -> Outline:
        """Return it with fewer edges and marks. The first and last times are left as they were."""
        left, marks = self.edges - len(edges), list(self.marks)
        for time in np.sort(edges.t)[::MARK_EVERY][: len(marks) - left // MARK_EVERY].tolist():
            del marks[min(bisect_left(marks, time), len(marks) - 1)]
        return replace(self, edges=left, marks=tuple(marks))

    def time_after(self, since: int, edges: int) -> int:
        """Return a time after `since` with about that many edges between them."""
        at = bisect_left(self.marks, since) + edges // MARK_EVERY
        return self.marks[at] + 1 if at < len(self.marks) else 2 * LIMIT

    def share_before(self, time: int) -> float:
        """Return roughly the share of the edges that come before `time`."""
        if not self.edges:
            return 1
        points = [self.first, *self.marks, self.latest + 1]
        counts = [*range(0, MARK_EVERY * (len(self.marks) + 1), MARK_EVERY), self.edges]
        return float(np.interp(time, points, counts)) / self.edges


class EdgeSource(Protocol):
    def between(self, since: int, until: int, ongoing: bool = False, placed: bool = False) -> Edges:
        """Return the edges with `since` ≤ t < `until`, and if `ongoing` those lasting into it.

        If `placed`, an edge comes once for each of its places.
        """


class UnpairedSource(Protocol):
    """The rows that were paired into a graph's contacts. Their names are numbered as *labels*."""

    @property
    def names(self) -> pa.StringArray: ...

    @property
    def attributes(self) -> dict[str, pa.StringArray]:
        """Return each attribute's value for each label, or null."""

    def count(self) -> int: ...

    def is_place(self, label: int) -> bool: ...

    def places(self) -> Ints:
        """Return the labels that are places."""

    def labels_of_vertices(self) -> Ints:
        """Return the label of each vertex."""

    def within(self, first: int, last: int, vertices: Ints | None = None) -> Unpaired:
        """Return the rows that meet the time from `first` to `last`, of all labels or of some."""

    def contacts(
        self,
        since: int,
        until: int,
        ongoing: bool = False,
        among: Ints | None = None,
        place: int | None = None,
    ) -> Edges:
        """Return the edges of a range with their places, among some vertices or at one place."""


class Graph(EdgeSource, Protocol):
    @property
    def outline(self) -> Outline: ...

    @property
    def names(self) -> pa.StringArray: ...

    @property
    def attributes(self) -> dict[str, pa.StringArray]:
        """Return each attribute's value for each vertex number, or null."""

    @property
    def unpaired(self) -> UnpairedSource: ...

    @property
    def kept(self) -> KeptSource | None:
        """Return the rows whose cells were kept, if there are any."""

    def among(self, vertices: Ints, first: int, last: int) -> Edges:
        """Return the edges among these vertices that meet the time from `first` to `last`."""


@dataclass(frozen=True, eq=False)
class GraphInBlocks:
    outline: Outline
    names: pa.StringArray
    blocks: list[Block[Edges]]  # at least one, in time order
    attributes: dict[str, pa.StringArray] = field(default_factory=dict)
    unpaired_rows: UnpairedSource | None = None
    kept: KeptSource | None = None

    @property
    def unpaired(self) -> UnpairedSource:
        assert self.unpaired_rows
        return self.unpaired_rows

    def between(self, since: int, until: int, ongoing: bool = False, placed: bool = False) -> Edges:
        if placed and self.unpaired_rows:  # or else the blocks have the places
            return self.unpaired_rows.contacts(since, until, ongoing)
        return Edges.join(list(parts_between(self.blocks, since, until, ongoing)))

    def among(self, vertices: Ints, first: int, last: int) -> Edges:
        wanted = np.zeros(len(self.names), np.bool_)
        wanted[vertices] = True
        parts = parts_between(self.blocks, first, last + 1, ongoing=True)
        return Edges.join([part[wanted.take(part.u) & wanted.take(part.v)] for part in parts])


def attributes_by_name(graph: Graph) -> Attributes:
    return {name: by_name(graph.names, values) for name, values in graph.attributes.items()}


def in_chunks(graph: Graph, edges: int = 1 << 19) -> Iterator[Edges]:
    """Yield all of the edges, in stretches of time that follow on from each other."""
    since = graph.outline.first
    while since <= graph.outline.latest:
        until = graph.outline.time_after(since, edges)
        yield graph.between(since, until)
        since = until
