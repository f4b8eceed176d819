"""The work of following a stream: find where it had got to, and hand on its rows as they come."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from tcliques.answers.changes import changes_after
from tcliques.contacts.account import Account
from tcliques.contacts.intake import has_contacts, outline_with_first
from tcliques.contacts.remembered import habits_of
from tcliques.core.batches import Page
from tcliques.graph.model import Model
from tcliques.graph.outline import Outline
from tcliques.jobs.alerts import passing
from tcliques.jobs.follower import Follower, Stream, at_a_usual_time
from tcliques.jobs.inputs import Input
from tcliques.jobs.searching import Job, Tools, opened
from tcliques.notices.errors import InputError, SkippedRowsError, StoreError, UsageError
from tcliques.notices.observer import SILENT
from tcliques.options.filters import Filter
from tcliques.options.reading import Mode
from tcliques.options.upkeep import Streaming
from tcliques.reading.rows import Rows, Stamps
from tcliques.reading.session import Session
from tcliques.reading.streams.bookmark import Bookmark
from tcliques.reading.streams.feed import Feed
from tcliques.reading.streams.files import Files, bookmark_for
from tcliques.reading.streams.live_values import LiveValues
from tcliques.reading.streams.pipes import Pipe
from tcliques.reading.streams.rotation import source_of
from tcliques.search.criteria import check_places
from tcliques.search.request import Parameters
from tcliques.store import opening
from tcliques.store.cliques.selection import Selection
from tcliques.store.databases.database import Database
from tcliques.store.runs import StoredRun, all_runs
from tcliques.store.stored_graph import StoredGraph
from tcliques.store.stream_state import StreamPlace
from tcliques.store.streams.growing_graph import outline_for
from tcliques.store.streams.retention import retention_of
from tcliques.store.streams.timekeeper import Timekeeper, steps_on
from tcliques.time.trusted import WITNESSES, TrustedTime
from tcliques.tools.scratch import Scratch

TICK = 0.25  # seconds for which rows gather before they are committed


def followed(
    job: Job, streaming: Streaming, mode: Mode, stop: Callable[[], bool]
) -> Generator[Page, None, None]:
    if len(job.given.sources) != 1:
        raise UsageError(
            "follow reads one stream.",
            "Give one pipe, file or iterable, or a pattern in quotes, as in 'logs/*.csv'.",
        )
    if job.model.delta == "all":
        raise UsageError(
            "`--delta all` is the span of the data, and a stream has none yet.",
            "Give a length, such as 1d.",
        )
    if streaming.after_id and mode == "replace":
        raise UsageError(
            f"`--after-id {streaming.after_id}` is for a stored run that goes on.",
            "Drop it, as this stream starts afresh.",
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


def _pages(stream: Stream) -> Generator[Page, None, None]:
    given, account = stream.job.given, Account()
    with opened(stream.job, _target_of) as (tools, target):
        yield from _Following(stream, target, account, tools).pages()
    given.observer.notice(str(account))
    if account.skipped and not (given.options.skip_bad or stream.interrupted()):
        raise SkippedRowsError(
            f"Bad rows were skipped: {account.skipped:,}.", "The rest were searched."
        )


class _Following:
    """One sitting of `follow`, from finding its place to the end of the input or a signal."""

    def __init__(self, stream: Stream, target: _Target, account: Account, tools: Tools) -> None:
        self._stream, self._target, self._account, self._tools = stream, target, account, tools
        self._given = stream.job.given
        self._goes_on = stream.mode != "replace" and opening.exists(target.path)
        self._place: StreamPlace | None = None

    @cached_property
    def _graph(self) -> StoredGraph:
        graph = StoredGraph(self._target.open())
        graph.database.keep_waiting = _patience(self._stream)
        return graph

    def pages(self) -> Iterator[Page]:
        stream, observer = self._stream, self._given.observer
        held = self._graph.outline if self._goes_on and not self._graph.empty else None
        with closing(self._feed(held)) as feed:
            follower = None
            run = self._stored_run(held) if held else None
            if stream.streaming.after_id is not None:
                yield from self._missed(run, stream.streaming.after_id)
            if held and (self._place or (run and stream.mode == "append")):
                follower = self._follower(self._as_asked(held))
                yield from follower.go_on()
            else:
                observer.status("Waiting for the first row")
            if self._goes_on:
                self._graph.database.release()
            while not feed.ended:
                stopping = stream.interrupted()
                arrival = feed.arrival(feed.drain() if stopping else feed.poll(TICK))
                if not follower and arrival.rows and has_contacts(arrival.rows):
                    follower = self._follower(self._first_outline(arrival.rows))
                if follower:
                    yield from follower.take(arrival)
                elif arrival.rows:
                    self._account.self_loops += arrival.rows.contacts
                if stopping:
                    break
        if follower:
            yield from follower.finish()
        elif not stream.interrupted():
            with self._account.doubting_any_guess():
                raise InputError("The stream ended before its first edge.", "Check its source.")

    def _feed(self, held: Outline | None) -> Feed:
        given, watch = self._given, self._stream.streaming.watch
        session = Session(given.options, self._account, given.observer, habits_of(held), live=True)
        [source] = given.sources
        if not isinstance(source, str | os.PathLike):
            return LiveValues(source, session)
        name = os.fsdecode(source)
        files = source_of(name, opening.files_of_stores(self._target.path), given.observer)
        if not files.may_be_files:
            return Pipe(name, session, watch)
        places = self._graph.stream.places if held else []
        bookmarks = [Bookmark.from_json(place.bookmark) for place in places]
        if bookmark := bookmark_for(files, bookmarks):
            self._place = places[bookmarks.index(bookmark)]
            session.go_on_among(self._graph.names)
        else:
            files.check_start(watch)
        return Files(files, session, watch, bookmark)

    def _as_asked(self, held: Outline) -> Outline:
        outline = held.on_calendar(self._given.options, SILENT)
        return at_a_usual_time(outline, self._graph.stream.time.recent)

    def _stored_run(self, held: Outline) -> StoredRun | None:
        job = self._stream.job
        try:
            parameters = Parameters.of(job.search, Model.of(job.model, self._as_asked(held)))
        except UsageError:  # the first rows will show if it is the options or the store
            return None
        runs = all_runs(self._graph.database)
        return next((run for run in runs if run.parameters == parameters), None)

    def _missed(self, run: StoredRun | None, seen: int) -> Iterator[Page]:
        """Yield the changes that were made before this sitting, since a reader saw an id."""
        if run is None and seen:
            raise StoreError(
                f"{self._target.path} has no such run, so no clique has had the id {seen}.",
                "Drop the cliques that you hold, and start from `--after-id 0`.",
            )
        if run:
            graph = self._graph
            newer = Selection.of(graph, Filter(run=run.id, after_id=seen)).pages()
            for page in changes_after(run, seen, newer):
                yield passing(page, self._stream.job.wanted, graph)

    def _first_outline(self, rows: Rows) -> Outline:
        stream, options = self._stream, self._given.options
        stamps = rows.t[:WITNESSES]
        # A mistake in the options must show before a store is made, or anything is replaced.
        if not opening.exists(self._target.path):
            first = at_a_usual_time(outline_with_first(rows, options, None), stamps.tolist())
            model = Model.of(stream.job.model, first)
            retention_of(stream.streaming, first, model)
            Timekeeper(TrustedTime(), first, stream.streaming, model.spoken, SILENT)
            check_places(stream.job.wanted, first)
        outline = outline_for(self._graph, rows, options, stream.mode)
        steps = steps_on(outline.axis, Stamps(rows.axis, stamps, stamps))
        return at_a_usual_time(outline, steps.tolist())

    def _follower(self, outline: Outline) -> Follower:
        return Follower(self._stream, self._graph, outline, self._place, self._account, self._tools)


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
