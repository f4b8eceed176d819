"""How the library tells its caller what is going on."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from tcliques.notices.mentions import for_python

if TYPE_CHECKING:
    from tcliques.core.summary import Summary
    from tcliques.time.timeaxis import TimeAxis


class Observer:
    """Ignores everything. The command line overrides these methods to draw on stderr."""

    wants_summary = False
    summary: Summary | None = None  # a search leaves it here, if it is wanted

    def notice(self, text: str) -> None:
        """Something worth knowing, such as how a file was read."""

    def warning(self, text: str) -> None:
        """Something that changes how far the result can be trusted."""

    def confirm(self, text: str) -> None:
        """Something is about to be lost for good. Raising an error prevents that."""
        self.notice(text)

    def span(self, axis: TimeAxis, first: int, last: int) -> None:
        """The data that is being asked about has these times."""

    def phase(self, title: str, unit: str = "") -> None:
        """A long step begins, and the one before it ends. It counts in `unit`s, such as rows."""

    def progress(self, fraction: float | None, count: int = 0) -> None:
        """The current phase is `fraction` done (None if unknown) and has made `count` units."""

    def expect(self, count: float, seconds: float) -> None:
        """The current phase should make about `count` units in all, and end in `seconds`."""

    def status(self, text: str) -> None:
        """How things stand, in work that has no end."""

    def stop(self) -> None:
        """The current phase or status is over."""


SILENT = Observer()


class Once:
    """Tells an observer of each topic only the first time that it comes up."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self._topics: set[object] = set()

    def __contains__(self, topic: object) -> bool:
        return topic in self._topics

    def is_new(self, topic: object) -> bool:
        """Say whether the topic is new, which from now on it is not."""
        new = topic not in self._topics
        self._topics.add(topic)
        return new

    def notice(self, topic: object, text: str) -> None:
        if self.is_new(topic):
            self._observer.notice(text)

    def warning(self, topic: object, text: str) -> None:
        if self.is_new(topic):
            self._observer.warning(text)


class Logger(Observer):
    def notice(self, text: str) -> None:
        logging.getLogger("tcliques").info("%s", for_python(text))

    def warning(self, text: str) -> None:
        warnings.warn(for_python(text), stacklevel=2)


_current: ContextVar[Observer | None] = ContextVar("observer", default=None)


def current() -> Observer:
    """Who hears from the public API: `logging` and `warnings`, unless someone is `observing`."""
    return _current.get() or Logger()


@contextmanager
def observing(observer: Observer) -> Iterator[None]:
    token = _current.set(observer)
    try:
        yield
    finally:
        _current.reset(token)
