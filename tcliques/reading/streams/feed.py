"""What `follow` asks of its input, whatever kind that is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from tcliques.reading.rows import Rows, Stamps
from tcliques.reading.session import Session
from tcliques.reading.streams.bookmark import Bookmark


class Turn(NamedTuple):
    """The stream has turned to the start of another file. `lost` says why rows may be missing."""

    name: str
    lost: str | None


class Arrival(NamedTuple):
    """What one look at a stream brought. The `bookmark` lies just after these rows."""

    rows: Rows | None = None
    stamps: Stamps | None = None
    bookmark: Bookmark | None = None
    turn: Turn | None = None


class Feed(ABC):
    """A stream of rows. Bad ones are reported and skipped."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.ended = False  # the last rows come from the `poll` that finds this out

    @abstractmethod
    def poll(self, seconds: float) -> Rows | None:
        """Give the good rows that arrive within `seconds`, or None if there are none."""

    def drain(self) -> Rows | None:
        """Give the rows that were read and would be lost by stopping now. It never waits."""
        return None

    def arrival(self, rows: Rows | None) -> Arrival:
        """Return the rows that were given last, with all else that is known of them."""
        stamps, self.session.stamps = self.session.stamps, None
        return Arrival(rows or None, stamps)

    @abstractmethod
    def close(self) -> None: ...
