"""Recognising the part of a followed stream that the store has seen before."""

from __future__ import annotations

from tcliques.contacts.account import Account
from tcliques.core.edges import Edges
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Unpaired
from tcliques.graph.names import Numbering
from tcliques.notices.errors import StoreError
from tcliques.notices.observer import Observer
from tcliques.store.ingest import other_data
from tcliques.store.origins import row_by_name
from tcliques.store.overlap import StreamOverlap
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.digests import digest


class Replay:
    """A stream that starts like the last one is taken to be that stream again, from its start.

    That lets the same command carry on after a crash. Every row of the replayed part is still
    checked against the store, unless it may have been removed. Only an append brings those back.
    The rows are edges or unpaired ones, as the store has them, and `names` has their names.
    """

    def __init__(
        self,
        graph: StoredGraph,
        first: Timed,
        names: Numbering,
        may_add: bool,
        account: Account,
        observer: Observer,
    ) -> None:
        self._graph, self._may_add = graph, may_add
        self._start, self._none = row_by_name(first[:1], names.names(0)), first[:0]
        self._again = graph.origins.stream_start == self._start
        self._expected = graph.origins.stream_edges if self._again else 0
        self._seen = self._fingerprint = 0
        graph.origins.remember(graph.origins.whole)
        self._earlier = graph.origins.inputs
        self._overlap = StreamOverlap(graph, account, observer) if graph.outline.weighted else None

    def rest(self) -> Timed:
        """Return the rows that were held back and are to be stored, once the stream ends."""
        return self.unseen(self._none, last=True)

    def unseen(self, rows: Timed, last: bool = False) -> Timed:
        """Return the rows to be stored. With the `last` come any that were held back."""
        graph, origins = self._graph, self._graph.origins
        old = max(0, self._expected - self._seen) if self._again or self._may_add else len(rows)
        lacking = rows[:old][~graph.holds_rows(rows[:old])] if old and len(rows) else self._none
        if len(lacking) and not (self._again and origins.may_be_removed(lacking.t).all()):
            if not self._may_add:
                raise other_data(graph)
            if graph.outline.weighted:
                raise StoreError(
                    "This stream starts like the last one and then differs, so it is not clear "
                    "which of its weights the store has counted.",
                    "Follow only the new rows, or add them with `tcliques ingest --append`.",
                )
            old, self._expected, lacking = 0, 0, self._none
        self._seen += len(rows)
        self._fingerprint = self._digest(rows, self._fingerprint)
        new, waiting = rows[old:], rows[:0]
        if self._overlap:
            assert isinstance(new, Edges)
            new = self._overlap.unseen(new)
            new = Edges.join([new, *self._overlap.rest()]) if last else new
            waiting = self._overlap.waiting or waiting
        if len(new):
            origins.stream_start, origins.stream_edges = self._start, self._seen - len(waiting)
            if not origins.removed:
                whole = (self._fingerprint - self._digest(waiting)) % 2**64
                origins.inputs = [*self._earlier, whole]
        return Timed.join([lacking, new]) if self._may_add else new

    @property
    def holds_back(self) -> bool:
        return self._overlap is not None and self._overlap.waiting is not None

    def after_removal(self) -> None:
        if self._overlap:
            self._overlap.mark_anew()

    def _digest(self, rows: Timed, onto: int = 0) -> int:
        if isinstance(rows, Unpaired):
            return self._graph.unpaired.digest(rows, onto)
        return digest(rows.columns, onto)
