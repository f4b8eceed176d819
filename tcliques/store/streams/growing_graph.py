"""Putting the rows of a stream into a store, a few at a time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tcliques.contacts.account import Account
from tcliques.contacts.attribute_values import AttributeValues
from tcliques.contacts.fix_timing import FixTiming
from tcliques.contacts.intake import FirstPart, Intake, first_part, kept_parts, outline_with_first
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
from tcliques.notices.observer import Observer
from tcliques.options.reading import Mode, ReadOptions
from tcliques.reading.rows import Rows
from tcliques.reading.streams.bookmark import Bookmark
from tcliques.store.addition import Addition
from tcliques.store.endless import refuse_a_stream
from tcliques.store.ingest import (
    DROPPED_CELLS,
    lost_attributes,
    other_data,
    outline_with,
    warn_of_lost_attributes,
)
from tcliques.store.origins import row_by_name
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.stream_state import StreamPlace
from tcliques.store.streams.admission import Admission
from tcliques.store.streams.replay import Replay


def outline_for(graph: StoredGraph, rows: Rows, options: ReadOptions, mode: Mode) -> Outline:
    """Return a graph's outline once a stream with these first rows joins or replaces it."""
    if graph.empty or mode == "replace":
        return outline_with_first(rows, options, None)
    new = outline_with_first(rows, options, graph.outline)
    try:
        refuse_a_stream(graph)
        return outline_with(graph, new, options.resolution is not None)
    except InputError:
        if mode == "append":
            raise
        raise other_data(graph) from None


class GrowingGraph:
    """A stored graph that a stream adds to, from a `place` if it has one.

    Changes must be made inside a transaction. The first is `begin`.
    """

    def __init__(
        self,
        graph: StoredGraph,
        options: ReadOptions,
        mode: Mode,
        place: StreamPlace | None,
        admission: Admission,
        account: Account,
        observer: Observer,
    ) -> None:
        self._graph, self._options, self._place = graph, options, place
        self._admission, self._account, self._observer = admission, account, observer
        self._mode: Mode = "replace" if graph.empty else "append" if place else mode
        if self._mode == "refuse" and not graph.has_rows and graph.origins.stream_start is None:
            self._mode = "append"
        self._numbers, self._labels, self._attributes = numbering(), Labels(), AttributeValues()
        if self._mode != "replace":
            self._load_names()
            self._start_intake(graph.outline)  # so that the reader knows the names
        self._replay: Replay | None = None
        if place:
            # Other input may have brought the rows that follow the bookmark.
            overtaken = place.additions != graph.origins.additions and graph.has_rows
            admission.repeats_until = graph.newest if overtaken else place.repeats_until

    def _load_names(self) -> None:
        graph = self._graph
        self._numbers, self._attributes = numbering(graph.names), graph.attribute_values()
        self._labels = graph.unpaired.labels if graph.outline.pairing else Labels()

    def _start_intake(self, outline: Outline) -> None:
        names: Numbering = self._labels.numbers if outline.pairing else self._numbers
        self._stored_values = self._attributes.count
        self._intake = Intake(outline, names, self._attributes, self._account)

    @property
    def attributes(self) -> Attributes:
        return self._attributes.values

    @property
    def has_begun(self) -> bool:
        return self._replay is not None

    @property
    def holds_back(self) -> bool:
        """Say whether some rows are neither stored nor passed over yet."""
        return self._replay is not None and self._replay.holds_back

    def after_removal(self) -> None:
        """Take up the store's names again, whose numbers a removal may have changed."""
        self._load_names()
        self._start_intake(self._graph.outline)
        if self._replay:
            self._replay.after_removal()

    def begin(self, rows: Rows) -> None:
        """Make the store ready for a stream whose first rows these are."""
        graph, stream = self._graph, self._graph.stream
        outline = outline_for(graph, rows, self._options, self._mode)
        if self._mode == "replace":
            warn_of_lost_attributes(lost_attributes(graph, rows.attributes), self._observer)
            if graph.kept and not self._options.keep:
                self._observer.warning(DROPPED_CELLS)
            graph.start(outline)
            graph.stream, graph.unpaired.labels = stream, self._labels
        self._start_intake(outline)
        self._timing = FixTiming(outline)
        self._timing.watching &= self._place is None
        first = self.first_part(rows)
        start, may_add = row_by_name(first.part, first.names), self._mode != "refuse"
        self._replay = Replay(graph, start, self._place, may_add, self._account, self._observer)
        if not self._replay.again or stream.time.trusted is None:
            stream.time.begin_a_stream(graph.has_rows)
        if not self._replay.again:
            stream.disown_removals()

    def first_part(self, rows: Rows) -> FirstPart:
        return first_part(rows, self._intake.axis)

    def add(self, rows: Rows, placed: bool) -> Edges:
        """Return the edges that are new or, if `placed`, the new contacts with their places."""
        assert self._replay
        graph, intake, admission = self._graph, self._intake, self._admission
        rows, replayed = admission.sifted(rows, intake.times_of(rows), self._replay)
        taken = list(intake.take(rows)) if len(rows) else []
        graph.outline = intake.describing(graph.outline)
        if not taken:
            return no_contacts(graph.outline, placed)
        parts = Timed.join([each.rows for each in taken])
        self._timing.gather(parts, intake.axis, len(self._labels.numbers))
        parts, kept = intake.with_ends(parts), kept_parts(rows, taken)
        kept = kept and replace(kept, parts=parts)
        if (repeats := admission.repeats(parts)).any():
            self._account.repeats += 0 if graph.outline.pairing else int(repeats.sum())
            parts, kept = parts[~repeats], kept and kept.take(np.flatnonzero(~repeats))
        return self._store(self._replay.unseen(parts, replayed), len(parts), kept, placed)

    def add_the_rest(self, placed: bool) -> Edges:
        """End the stream, and release any edges that were held back."""
        assert self._replay
        return self._store(self._replay.rest(), 0, None, placed)

    def _store(self, unseen: Timed, read: int, kept: KeptParts | None, placed: bool) -> Edges:
        graph, account = self._graph, self._account
        addition, vertices = Addition(graph, self._numbers), graph.outline.vertices
        if isinstance(unseen, Unpaired):
            new = self._pair(unseen, addition, placed)
        else:
            assert isinstance(unseen, Edges)
            new = addition.add_edges(unseen.distinct())
            account.repeats += read - len(new)
        graph.origins.credit(account, self._options)
        if self._admission.forgetting.names:
            graph.origins.blank_out(self._admission.forgetting.blanked)
        addition.close()
        if len(unseen):
            graph.stream.additions = graph.origins.additions
        if kept:
            graph.kept_table.add(kept)
        if self._attributes.count > self._stored_values or graph.outline.vertices > vertices:
            graph.put_attribute_values(self._attributes)
            self._stored_values = self._attributes.count
        return new

    def _pair(self, rows: Unpaired, addition: Addition, placed: bool) -> Edges:
        parts, account, outline = (
            list(addition.add_unpaired(rows)),
            self._account,
            self._graph.outline,
        )
        account.paired = (account.paired or 0) + addition.paired
        account.repeats += addition.paired - sum(len(new) for _, new in parts)
        account.noun = outline.row_noun
        wanted = (contacts if placed else new for contacts, new in parts)
        return Edges.join([no_contacts(outline, placed), *wanted])

    def mark(self, bookmark: Bookmark) -> None:
        """Keep a bookmark, if the store has just the rows before it."""
        replay, place, graph = self._replay, self._place, self._graph
        if replay and replay.is_level:
            start, parts = replay.start, replay.seen
        elif place and not replay:
            start, parts = place.start, place.parts
        else:
            return
        repeats_until = self._admission.repeats_until
        self._place = StreamPlace(
            bookmark.to_json(), graph.origins.additions, start, parts, repeats_until
        )
        graph.stream.put(self._place, instead_of=place)
