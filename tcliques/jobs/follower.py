"""Keeps a store's graph, its time and its run in step with a stream."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from tcliques.contacts.account import Account
from tcliques.contacts.intake import has_contacts
from tcliques.core.batches import Page
from tcliques.graph.model import Model
from tcliques.graph.outline import Outline
from tcliques.jobs.alerts import Alerts
from tcliques.jobs.searching import Job, Tools
from tcliques.options.reading import Mode
from tcliques.options.upkeep import Streaming
from tcliques.reading.streams.feed import Arrival
from tcliques.search.advance import Advance
from tcliques.search.checkpoint import ALWAYS
from tcliques.search.criteria import Criteria
from tcliques.search.request import Parameters
from tcliques.store import scrubbing
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.stream_state import StreamPlace, StreamState
from tcliques.store.streams.admission import Admission
from tcliques.store.streams.growing_graph import GrowingGraph
from tcliques.store.streams.live_run import LiveRun
from tcliques.store.streams.retention import retention_of
from tcliques.store.streams.timekeeper import Timekeeper
from tcliques.time.timeaxis import LIMIT

QUIET_SECONDS = 1.0  # between two commits that only a silence brings


@dataclass(frozen=True, eq=False)
class Stream:
    """A job on a stream. Once it is `interrupted`, what has been read is committed."""

    job: Job
    streaming: Streaming
    mode: Mode
    interrupted: Callable[[], bool]


def at_a_usual_time(outline: Outline, stamps: list[int]) -> Outline:
    """Return an outline to check the options against, in which no odd stamp has a say."""
    if not (outline.edges and stamps):
        return outline
    usual = statistics.median_low(stamps)
    return replace(outline, first=usual, latest=usual, last=usual)


class Follower:
    """The options are settled against `outline`. A stream that goes on has a `place`."""

    def __init__(
        self,
        stream: Stream,
        graph: StoredGraph,
        outline: Outline,
        place: StreamPlace | None,
        account: Account,
        tools: Tools,
    ) -> None:
        job, streaming, self._observer = stream.job, stream.streaming, stream.job.given.observer
        self._stream, self._graph, self._account = stream, graph, account
        if stream.mode == "replace":
            graph.stream = StreamState()
        model = Model.of(job.model, outline)
        lateness = outline.axis.length(streaming.lateness, "--lateness", outline.magnitude)
        Criteria(job.wanted, graph, outline)
        advance = Advance(Parameters.of(job.search, model), tools.engine, tools.scratch)
        self._run = LiveRun(graph, advance, int(lateness), stream.interrupted, self._observer)
        self._keeper = Timekeeper(
            graph.stream.time, outline, streaming, model.spoken, self._observer
        )
        self._admission = Admission(graph, model.delta, account, self._observer)
        self._growing = GrowingGraph(
            graph, job.given.options, stream.mode, place, self._admission, account, self._observer
        )
        self._retention = retention_of(streaming, outline, model)
        if self._retention and stream.mode != "replace" and graph.has_rows:
            self._admission.doubtful = graph.newest - self._retention.length
        self._alerts = Alerts(graph, model, job.wanted, streaming.changes, self._observer)
        self._threads, self._goes_on = tools.scratch.threads, False
        self._has_a_place, self._new_file = place is not None, False
        self._quiet_until = 0.0

    def go_on(self) -> Iterator[Page]:
        """Bring the run up to date before any row has come."""
        self._goes_on = True
        with self._graph.database.transaction():
            self._run.catch_up(None)
        yield from self._search()
        self._graph.database.release()

    def take(self, arrival: Arrival) -> Iterator[Page]:
        if arrival.turn:
            self._keeper.note(arrival.turn)
            self._new_file = True
        if arrival.rows or arrival.stamps is not None:
            self._store(arrival)
            yield from self._search()
        else:
            self._keeper.wait()
            if time.monotonic() >= self._quiet_until and self._run.is_short_of(self._keeper.final):
                self._quiet_until = time.monotonic() + QUIET_SECONDS
                yield from self._search()
        yield from self._expire()
        self._graph.database.release()

    def finish(self) -> Iterator[Page]:
        graph = self._graph
        self._keeper.report_any_gap()
        if not self._stream.interrupted():
            if not self._goes_on and not self._account.removed:
                graph.outline.check_contacts()
            if self._growing.holds_back:
                with graph.database.transaction():
                    self._run.catch_up(self._growing.add_the_rest(self._run.model.by_place))
                    graph.save()
            yield from self._alerts.pages(self._run.advance_to(ALWAYS), self._growing.attributes)
        scrubbing.scrub(graph.database, self._observer)

    def _store(self, arrival: Arrival) -> None:
        graph, growing, keeper = self._graph, self._growing, self._keeper
        rows, new, begins = arrival.rows, None, False
        if rows and not has_contacts(rows):
            self._account.self_loops += rows.contacts
            rows = None
        with graph.database.transaction():
            if rows and (begins := not growing.has_begun):
                growing.begin(rows)
                if not self._has_a_place:
                    self._run.expect_any_time()
            reached, expiring = keeper.time.believed, keeper.expiring
            if arrival.stamps:
                keeper.hear(arrival.stamps)
            # Rows are not too old for a time that they themselves bring, or show to be wrong.
            self._admission.expiry = self._expiry(min(expiring, keeper.expiring))
            if rows and self._new_file:
                self._admission.look_at_a_new_file(growing.first_part(rows), reached)
                self._new_file = False
            if rows:
                new = growing.add(rows, self._run.model.by_place)
            if arrival.bookmark:
                growing.mark(arrival.bookmark)
            graph.save()
            self._run.catch_up(new)
        if begins:  # they may have replaced others
            scrubbing.scrub(graph.database, self._observer)

    def _search(self) -> Iterator[Page]:
        return self._alerts.pages(self._run.reach(self._keeper.final), self._growing.attributes)

    def _expiry(self, now: int) -> int:
        return max(-LIMIT, now - self._retention.length) if self._retention else -LIMIT

    def _expire(self) -> Iterator[Page]:
        """Remove the rows that are too old, if a step is due and nothing is under way."""
        retention, graph = self._retention, self._graph
        if not retention or self._growing.holds_back or self._stream.interrupted():
            return
        before = self._expiry(self._keeper.expiring)
        if before > -LIMIT and retention.expire(graph, before, self._threads, self._observer):
            self._growing.after_removal()
            yield from self._alerts.pages(self._run.after_removal(), self._growing.attributes)
