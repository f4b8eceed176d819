"""The work of following a stream: append a little, advance the run, repeat."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tcliques.contacts.account import Account
from tcliques.contacts.intake import has_contacts, outline_with_first
from tcliques.contacts.remembered import habits_of
from tcliques.core.batches import Namer, Page
from tcliques.core.timed import Timed
from tcliques.graph.model import Model
from tcliques.graph.names import look_up
from tcliques.jobs.inputs import Input
from tcliques.jobs.searching import Job, Tools, opened
from tcliques.notices.errors import InputError, SkippedRowsError, UsageError
from tcliques.options.declaring import listed
from tcliques.options.filters import Filter
from tcliques.options.reading import Mode
from tcliques.options.upkeep import Streaming
from tcliques.reading.live_reader import LiveReader
from tcliques.reading.live_values import LiveValues
from tcliques.reading.rows import Rows
from tcliques.search.advance import Advance
from tcliques.search.checkpoint import ALWAYS
from tcliques.search.criteria import Criteria, check_places
from tcliques.search.request import Parameters
from tcliques.store import opening, scrubbing
from tcliques.store.databases.database import Database
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.streams.growing_graph import GrowingGraph
from tcliques.store.streams.live_run import LiveRun, News
from tcliques.store.streams.reopened import id_ranges
from tcliques.store.streams.retention import retention_of
from tcliques.tools.scratch import Scratch

TICK = 0.25  # seconds for which rows gather before they are committed


@dataclass(frozen=True, eq=False)
class Stream:
    """A job on a stream. Once it is `interrupted`, what has been read is committed."""

    job: Job
    streaming: Streaming
    mode: Mode
    interrupted: Callable[[], bool]


def followed(
    job: Job, streaming: Streaming, mode: Mode, stop: Callable[[], bool]
) -> Generator[Page, None, None]:
    if len(job.given.sources) != 1:
        raise UsageError("follow reads one stream.", "Give one pipe, file or iterable.")
    if job.model.delta == "all":
        raise UsageError(
            "`--delta all` is the span of the data, and a stream has none yet.",
            "Give a length, such as 1d.",
        )
    return _pages(Stream(job, streaming, mode, stop))


@dataclass(frozen=True, eq=False)
class _Target:
    """The store that a stream goes to. It is not made until it is first opened."""

    path: Path
    open: Callable[[], Database]


@contextmanager
def _target_of(given: Input, scratch: Scratch) -> Iterator[_Target]:
    path = given.store
    if path == Path():  # a late row is repaired from the edges before it
        path = scratch.folder / "stream.sqlite"
    with opening.writing(path, "follow", scratch) as open_database:
        yield _Target(path, open_database)


def _reader(
    stream: Stream, account: Account, target: _Target, scratch: Scratch
) -> LiveReader | LiveValues:
    given = stream.job.given
    [source] = given.sources
    held = None if stream.mode == "replace" else opening.outline_at(target.path, scratch)
    habits = habits_of(held)
    if isinstance(source, str | os.PathLike):
        name, watch = os.fsdecode(source), stream.streaming.watch
        return LiveReader(name, given.options, account, given.observer, watch, habits)
    return LiveValues(source, given.options, account, given.observer, habits)


def _pages(stream: Stream) -> Generator[Page, None, None]:
    given, account = stream.job.given, Account()
    observer = given.observer
    with (
        opened(stream.job, _target_of) as (tools, target),
        closing(_reader(stream, account, target, tools.scratch)) as reader,
    ):
        follower = None
        observer.status("Waiting for the first row")
        while not reader.ended:
            stopping = stream.interrupted()
            rows = reader.drain() if stopping else reader.poll(TICK)
            if rows and (follower or has_contacts(rows)):
                follower = follower or Follower(stream, rows, account, target, tools)
                yield from follower.take(rows)
            elif rows:
                account.self_loops += rows.contacts
            if stopping:
                break
        if follower:
            yield from follower.finish()
        elif not stream.interrupted():
            with account.doubting_any_guess():
                raise InputError("The stream ended before its first edge.", "Check its source.")
    observer.notice(str(account))
    if account.skipped and not (given.options.skip_bad or stream.interrupted()):
        raise SkippedRowsError(
            f"Bad rows were skipped: {account.skipped:,}.", "The rest were searched."
        )


class Follower:
    """Keeps a growing graph and its live run in step, once the stream's first rows have come."""

    def __init__(
        self,
        stream: Stream,
        rows: Rows,
        account: Account,
        target: _Target,
        tools: Tools,
    ) -> None:
        self._stream, job, given = stream, stream.job, stream.job.given
        # A mistake in the options must show before a store is made, or anything is replaced.
        if not opening.exists(target.path):
            first = outline_with_first(rows, given.options, None)
            retention_of(stream.streaming, first, Model.of(job.model, first))
            check_places(job.wanted, first)
        self._graph = graph = StoredGraph(target.open())
        graph.database.keep_waiting = _patience(stream)
        self._growing = GrowingGraph(
            graph, rows, given.options, stream.mode, account, given.observer
        )
        outline = self._growing.first
        parameters = Parameters.of(job.search, Model.of(job.model, outline))
        lateness = outline.axis.length(stream.streaming.lateness, "--lateness", outline.magnitude)
        Criteria(job.wanted, graph, outline)
        advance = Advance(parameters, tools.engine, tools.scratch)
        self._run = LiveRun(graph, advance, int(lateness), stream.interrupted, given.observer)
        self._retention = retention_of(stream.streaming, outline, parameters.model)
        if self._retention and stream.mode != "replace" and graph.has_rows:
            self._growing.expiry = graph.newest - self._retention.length
        self._threads, self._begun = tools.scratch.threads, False
        self._namer: Namer | None = None  # until more edges bring more names

    def take(self, rows: Rows) -> Iterator[Page]:
        if len(numbered := self._growing.numbered(rows)):
            yield from self._add(numbered)
            self._expire()
        self._graph.database.release()

    def finish(self) -> Iterator[Page]:
        if not self._stream.interrupted():
            self._graph.outline.check_contacts()
            if self._graph.outline.weighted:
                yield from self._add(None)
            yield from self._pages(self._run.advance_to(ALWAYS))
        yield from self._pages(self._run.close())
        scrubbing.scrub(self._graph.database, self._stream.job.given.observer)

    def _add(self, rows: Timed | None) -> Iterator[Page]:
        graph, self._namer = self._graph, None
        with graph.database.transaction():
            new = self._growing.store(rows, self._run.model.by_place)
            self._run.catch_up()
        if not self._begun:  # the first rows may have replaced others
            scrubbing.scrub(graph.database, self._stream.job.given.observer)
            self._begun = True
        if graph.outline.edges:
            yield from self._pages(self._run.receive(new, self._growing.seen_until))

    def _expire(self) -> None:
        """Remove the rows that are too old, if a step is due and nothing is under way."""
        retention, growing, graph = self._retention, self._growing, self._graph
        if retention is None:
            return
        newest = max(graph.outline.latest, growing.seen_until)
        growing.expiry = max(growing.expiry, newest - retention.length)
        busy = growing.holds_back or not self._run.is_settled or self._stream.interrupted()
        observer = self._stream.job.given.observer
        if not busy and retention.expire(graph, growing.expiry, self._threads, observer):
            growing.after_removal()
            self._run.after_removal()
            self._namer = None

    def _pages(self, news: Iterator[News]) -> Iterator[Page]:
        graph, given, shown = self._graph, self._stream.job.given, self._stream.streaming.changes
        for numbers, batch, change in news:
            self._namer = self._namer or Namer(graph.names, graph.outline.name_type)
            axis = self._run.model.shown_on(graph.outline.axis)
            page = Page(numbers, batch, axis, self._namer, attributes=self._growing.attributes)
            if change == "withdrawn" and not shown:
                which = "Clique {} is" if batch.count == 1 else "Cliques {} are"
                which = which.format(id_ranges(page.ids.tolist()))
                given.observer.warning(f"{which} superseded, and no longer stored.")
                continue
            if shown:
                page = replace(page, change=change)
            page = _alerts(page, self._stream.job.wanted, graph)
            graph.database.release()  # whoever reads the output may be slow
            yield page


def _alerts(page: Page, wanted: Filter, graph: StoredGraph) -> Page:
    """Keep the rows that pass the filter. A vertex or place in it need not have come yet."""
    if not wanted.given():
        return page
    every, some = listed(wanted.vertex), listed(wanted.any_vertex)
    met = {name for name in (*every, *some) if look_up(name, graph.names) >= 0}
    places = [look_up(name, graph.unpaired.names) for name in listed(wanted.place)]
    visited = all(label >= 0 and graph.unpaired.is_place(label) for label in places)
    known = replace(
        wanted,
        vertex=wanted.vertex if met.issuperset(every) and visited else (),
        place=wanted.place if visited else None,
        any_vertex=None if wanted.any_vertex is None else tuple(met.intersection(some)),
    )
    rows = np.flatnonzero(Criteria(known, graph).passes(page.batch))
    return replace(page, numbers=page.ids[rows], batch=page.batch.take(rows))


def _patience(stream: Stream) -> Callable[[], bool]:
    """Return what the database asks while it is locked: wait until interrupted, and say so."""
    given, warned_at = stream.job.given, float("-inf")

    def keep_waiting() -> bool:
        nonlocal warned_at
        if time.monotonic() - warned_at > 60:
            warned_at = time.monotonic()
            given.observer.warning(f"Waiting for another program to close {given.store}.")
        return not stream.interrupted()

    return keep_waiting
