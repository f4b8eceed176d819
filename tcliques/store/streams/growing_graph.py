"""Putting the rows of a stream into a store, a few at a time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tcliques.contacts.account import Account
from tcliques.contacts.attribute_values import AttributeValues
from tcliques.contacts.fix_timing import FixTiming
from tcliques.contacts.intake import Intake, kept_parts, outline_with_first
from tcliques.contacts.labels import Labels
from tcliques.contacts.pairing import no_contacts
from tcliques.core.batches import Attributes
from tcliques.core.edges import Edges
from tcliques.core.kept import KeptParts
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Unpaired
from tcliques.graph.names import Numbering, numbering
from tcliques.graph.outline import Outline
from tcliques.notices.errors import InputError
from tcliques.notices.observer import Observer, Once
from tcliques.options.reading import Mode, ReadOptions
from tcliques.reading.rows import Rows
from tcliques.store.addition import Addition
from tcliques.store.endless import refuse_a_stream
from tcliques.store.ingest import (
    DROPPED_CELLS,
    lost_attributes,
    other_data,
    outline_with,
    warn_of_lost_attributes,
)
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.streams.replay import Replay
from tcliques.time.timeaxis import LIMIT


class GrowingGraph:
    """A stored graph that a stream adds to. Nothing is written until the first `store`.

    `first` is its outline as the stream begins, and `seen_until` the time of the last unpaired row.
    Rows that end before `expiry` are left out.
    """

    def __init__(
        self,
        graph: StoredGraph,
        rows: Rows,
        options: ReadOptions,
        mode: Mode,
        account: Account,
        observer: Observer,
    ) -> None:
        self._graph, self._options = graph, options
        self._account, self._observer, self._once = account, observer, Once(observer)
        fresh = graph.empty or mode == "replace"
        self._mode: Mode = "replace" if fresh else mode
        if self._mode == "refuse" and not graph.has_rows and graph.origins.stream_start is None:
            self._mode = "append"
        self.first = outline_with_first(rows, options, None) if fresh else self._joined(rows)
        self._numbers, self._labels, self._attributes = numbering(), Labels(), AttributeValues()
        if not fresh:
            self._load_names()
        self._start_intake(self.first)
        self._timing = FixTiming(self.first)
        self._replay: Replay | None = None
        self._known = 0  # how many names there were before the last rows were numbered
        self._kept: KeptParts | None = None  # of the rows that were numbered last
        self.seen_until = self.expiry = -LIMIT

    def _load_names(self) -> None:
        graph = self._graph
        self._numbers, self._attributes = numbering(graph.names), graph.attribute_values()
        self._labels = graph.unpaired.labels if self.first.pairing else Labels()

    def _start_intake(self, outline: Outline) -> None:
        self._stored_values = self._attributes.count
        self._intake = Intake(outline, self._names, self._attributes, self._account)

    @property
    def _names(self) -> Numbering:
        """Return the numbering of the rows as they come."""
        return self._labels.numbers if self.first.pairing else self._numbers

    @property
    def attributes(self) -> Attributes:
        return self._attributes.values

    @property
    def holds_back(self) -> bool:
        """Say whether some rows are neither stored nor passed over yet."""
        return self._replay is not None and self._replay.holds_back

    def after_removal(self) -> None:
        """Take up the store's names again, whose numbers a removal may have changed."""
        assert self._replay
        self._replay.after_removal()
        self._load_names()
        self._start_intake(self._graph.outline)

    def _without_unused_names(self, rows: Timed, known: int) -> Timed:
        """Number the names anew, less those from `known` on that only rows left out have."""
        graph, names = self._graph, self._names.names(0)
        used = np.unique(np.concatenate([getattr(rows, name) for name in rows.NAMES]))
        if len(unused := np.setdiff1d(np.arange(known, len(names)), used)) == 0:
            return rows
        given = self._attributes.without(set(names.take(unused).to_pylist()))
        graph.forget_names()
        self._load_names()
        self._start_intake(self._intake.describing(graph.outline))
        for attribute, values in given.values.items():
            for vertex, value in values.items():
                self._attributes.add(attribute, vertex, value)
        numbers = np.append(np.arange(known), np.full(len(names) - known, -1)).astype(np.int32)
        numbers[used] = self._names.number(names.take(used))
        if self._kept:
            parts = self._kept.parts
            named = np.all([numbers[getattr(parts, name)] >= 0 for name in parts.NAMES], axis=0)
            kept = self._kept.take(np.flatnonzero(named))
            self._kept = replace(kept, parts=kept.parts.renumbered(numbers))
        return rows.renumbered(numbers)

    def _only_stored_parts(self, kept: KeptParts) -> KeptParts:
        """Return the parts of the rows that the store has, as removed ones may have come again."""
        graph, parts = self._graph, kept.parts
        doubtful = np.flatnonzero(
            graph.origins.may_be_removed(parts.t) | (parts.last < self.expiry)
        )
        if not len(doubtful):
            return kept
        lacking = kept.origin[doubtful[~graph.holds_rows(parts[doubtful])]]
        return kept.take(np.flatnonzero(~np.isin(kept.origin, lacking)))

    def _joined(self, rows: Rows) -> Outline:
        graph, new = self._graph, outline_with_first(rows, self._options, self._graph.outline)
        try:
            refuse_a_stream(graph)
            return outline_with(graph, new, self._options.resolution is not None)
        except InputError:
            if self._mode == "append":
                raise
            raise other_data(graph) from None

    def numbered(self, rows: Rows) -> Timed:
        """Return the rows in the store's numbers and steps."""
        self._known = len(self._names)
        parts = list(self._intake.take(rows))
        taken = Timed.join([part.rows for part in parts])
        if kept := kept_parts(rows, parts):
            self._kept = replace(kept, parts=self._intake.with_ends(kept.parts))
        self._timing.gather(taken, self._intake.axis, len(self._labels.numbers))
        return self._intake.with_ends(taken)

    def store(self, rows: Timed | None, placed: bool) -> Edges:
        """Return the edges that are new or, if `placed`, the new contacts with their places.

        None ends the stream, and releases any edges that were held back.
        """
        graph, account = self._graph, self._account
        if rows is None:
            assert self._replay
            unseen = rows = self._replay.rest()
            account.repeats -= len(rows)
        else:
            self._replay = self._replay or self._begin(rows)
            graph.outline = self._intake.describing(graph.outline)
            unseen = self._replay.unseen(rows)
        if graph.origins.removed or self.expiry > -LIMIT:
            fresh = unseen.last >= self.expiry
            if not fresh.all():
                self._once.warning("expired", "Rows that are older than `--retain` are left out.")
            unseen = (
                unseen[fresh]
                if self.holds_back
                else self._without_unused_names(unseen[fresh], self._known)
            )
        addition, vertices = Addition(graph, self._numbers), graph.outline.vertices
        if isinstance(unseen, Unpaired):
            new = self._pair(unseen, addition, placed)
            self.seen_until = max(self.seen_until, int(rows.t.max()))
        else:
            assert isinstance(unseen, Edges)
            new = addition.add_edges(unseen.distinct())
            account.repeats += len(rows) - len(new)
        graph.origins.credit(account, self._options)
        addition.close()
        if self._kept:
            graph.kept_table.add(self._only_stored_parts(self._kept))
            self._kept = None
        if self._attributes.count > self._stored_values or graph.outline.vertices > vertices:
            graph.put_attribute_values(self._attributes)
            self._stored_values = self._attributes.count
        graph.save()
        return new

    def _pair(self, rows: Unpaired, addition: Addition, placed: bool) -> Edges:
        parts, account = list(addition.add_unpaired(rows)), self._account
        account.paired = (account.paired or 0) + addition.paired
        account.repeats += addition.paired - sum(len(new) for _, new in parts)
        account.noun = self.first.row_noun
        wanted = (contacts if placed else new for contacts, new in parts)
        return Edges.join([no_contacts(self.first, placed), *wanted])

    def _begin(self, rows: Timed) -> Replay:
        graph = self._graph
        if self._mode == "replace":
            warn_of_lost_attributes(lost_attributes(graph, self._attributes.values), self._observer)
            if graph.kept and not self._options.keep:
                self._observer.warning(DROPPED_CELLS)
            graph.start(self._intake.describing(self.first))
            graph.unpaired.labels = self._labels
        return Replay(
            graph, rows, self._names, self._mode != "refuse", self._account, self._observer
        )
