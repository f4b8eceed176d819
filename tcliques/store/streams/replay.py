"""Recognising the part of a stream that the store has seen before, where there is no bookmark."""

from __future__ import annotations

import numpy as np

from tcliques.contacts.account import Account
from tcliques.core.edges import Edges
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Unpaired
from tcliques.notices.errors import StoreError
from tcliques.notices.observer import Observer
from tcliques.store.ingest import other_data
from tcliques.store.overlap import StreamOverlap
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.stream_state import StreamPlace
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.digests import digest


class Replay:
    """A stream that has the `start` of the last one is taken to be that stream again.

    Its known part is checked against the store, apart from the rows that may have been removed.
    A stream that goes on from a `place` has no such part. It counts *parts*, which are the edges
    or unpaired rows of the input, whether they are stored or not.
    """

    def __init__(
        self,
        graph: StoredGraph,
        start: int,
        place: StreamPlace | None,
        may_add: bool,
        account: Account,
        observer: Observer,
    ) -> None:
        self._graph, self._may_add, origins = graph, may_add, graph.origins
        self.start, self.seen = (place.start, place.parts) if place else (start, 0)
        self.again = place is not None or origins.stream_start == start
        self._expected = origins.stream_edges if self.again and not place else 0
        self._fingerprint, self._whole = 0, place is None and not origins.removed
        origins.remember(origins.whole)
        self._earlier = origins.inputs
        # If the store has gained nothing since, what follows the known part is sure to be new.
        alone = self.again and graph.stream.additions == origins.additions
        checks = graph.outline.weighted and not (place or alone)
        self._overlap = StreamOverlap(graph, account, observer) if checks else None

    def count(self, parts: Ints) -> Mask:
        """Count the parts of some rows, and mark the rows that the stream has brought before."""
        replayed: Mask = self.seen + np.cumsum(parts) <= self._expected
        self.seen += int(parts.sum())
        return replayed

    def unseen(self, rows: Timed, replayed: int, last: bool = False) -> Timed:
        """Return the rows to store, of which the first are `replayed`.

        With the `last` come any that were held back.
        """
        graph, origins = self._graph, self._graph.origins
        old = replayed if self.again or self._may_add else len(rows)
        if old and not graph.holds_rows(rows[:old]).all():
            if not self._may_add:
                raise other_data(graph)
            if graph.outline.weighted:
                raise StoreError(
                    "This stream starts like the last one and then differs, so it is not clear "
                    "which of its weights the store has counted.",
                    "Follow only the new rows, or add them with `tcliques ingest --append`.",
                )
            old = self._expected = 0
        self._fingerprint = self._digest(rows, self._fingerprint)
        new, waiting = rows[old:], rows[:0]
        if self._overlap:
            assert isinstance(new, Edges)
            new = self._overlap.unseen(new)
            new = Edges.join([new, *self._overlap.rest()]) if last else new
            waiting = self._overlap.waiting or waiting
        if len(new):
            origins.stream_start, origins.stream_edges = self.start, self.seen - len(waiting)
            if self._whole and not origins.removed:
                whole = (self._fingerprint - self._digest(waiting)) % 2**64
                origins.inputs = [*self._earlier, whole]
        return new

    def rest(self) -> Timed:
        """Return those of the rows held back that are to be stored, once the stream ends."""
        assert self._overlap and self._overlap.waiting
        return self.unseen(self._overlap.waiting[:0], 0, last=True)

    @property
    def holds_back(self) -> bool:
        return self._overlap is not None and self._overlap.waiting is not None

    @property
    def is_level(self) -> bool:
        """Say whether the store is this stream's, and has got exactly as far as it has."""
        ours = self.again or self._may_add
        return ours and self.seen >= self._expected and not self.holds_back

    def after_removal(self) -> None:
        if self._overlap:
            self._overlap.mark_anew()

    def _digest(self, rows: Timed, onto: int = 0) -> int:
        if isinstance(rows, Unpaired):
            return self._graph.unpaired.digest(rows, onto)
        return digest(rows.columns, onto)
