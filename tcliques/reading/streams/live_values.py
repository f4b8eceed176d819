"""Reads Python values as a stream: a table, a list, or an iterator that may wait between rows."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sized
from typing import Any

from tcliques.reading.rows import Rows
from tcliques.reading.session import Session
from tcliques.reading.sources import tables
from tcliques.reading.streams.feed import Feed

_READ_AHEAD = 16  # at most this share of the rows so far is taken before they are searched


class LiveValues(Feed):
    """An iterator is read on a thread, as its next row may come late."""

    def __init__(self, source: Any, session: Session) -> None:
        super().__init__(session)
        self._batches: Iterator[tuple[Rows, float | None]] | None = None
        self._changed = threading.Condition()
        self._items: list[Any] = []
        self._taken = self._wanted = 0
        self._exhausted = False
        self._failure: BaseException | None = None
        self._reader = tables.TupleReader(session)
        if table := tables.as_table(source):
            self._batches = tables.read_table(table, session)
        elif isinstance(source, Sized):
            self._batches = tables.read_tuples(source, session)
        else:
            rows = tables.row_iterator(source)
            threading.Thread(target=self._pump, args=[rows], daemon=True).start()

    def _pump(self, rows: Iterator[Any]) -> None:
        try:
            while self._is_wanted():
                item = next(rows)
                with self._changed:
                    self._items.append(item)
                    self._taken += 1
                    if self._taken >= self._wanted:
                        self._changed.notify_all()
        except BaseException as failure:
            with self._changed:
                self._exhausted = True
                self._failure = None if isinstance(failure, StopIteration) else failure
                self._changed.notify_all()

    def _is_wanted(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._taken < self._wanted or self.ended)
            return not self.ended

    def poll(self, seconds: float) -> Rows | None:
        if self._batches:
            rows, _ = next(self._batches, (None, None))
            if rows is None:
                self.ended = True
                self.session.close()
            return rows
        with self._changed:
            self._wanted = self._taken + min(max(1, self._taken // _READ_AHEAD), tables.PYTHON_ROWS)
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._taken >= self._wanted or self._exhausted, seconds)
            if self._exhausted and not self._items:
                self.ended = True
                if self._failure:
                    raise self._failure
                self.session.close()
        return self.drain()

    def drain(self) -> Rows | None:
        with self._changed:
            items, self._items = self._items, []
        return self._reader.read(items) if items else None

    def close(self) -> None:
        with self._changed:
            self.ended = True
            self._changed.notify_all()
