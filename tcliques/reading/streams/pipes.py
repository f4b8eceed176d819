"""Following a pipe, or anything else that has no place to come back to."""

from __future__ import annotations

import os
import stat

from tcliques.notices.errors import InputError
from tcliques.reading.rows import Rows
from tcliques.reading.session import Session
from tcliques.reading.streams.feed import Feed
from tcliques.reading.streams.lines import StreamedLines
from tcliques.reading.streams.live_text import LiveText


class Pipe(Feed):
    def __init__(self, source: str, session: Session, watch: bool = False) -> None:
        super().__init__(session)
        self._lines = StreamedLines(
            source,
            session.encoding,
            live=True,
            waits=lambda: watch and self._waits(),
            sheet=session.options.sheet,
        )
        self._text = LiveText(self._lines, session)
        session.report.sources.append(self._lines.name)

    def _waits(self) -> bool:
        """Say whether the end is only a pause, as it is for a file behind standard input."""
        status = os.fstat(self._lines.descriptor)
        if stat.S_ISREG(status.st_mode) and status.st_size < self._lines.taken:
            raise InputError(
                f"{self._lines.name} was cut short while it was watched. The rows before that "
                "were taken.",
                "Give `follow` the name of the file, so that it can follow rotations.",
            )
        return stat.S_ISREG(status.st_mode)

    def poll(self, seconds: float) -> Rows | None:
        if self.ended:
            return None
        rows, self.ended = self._text.poll(seconds), self._text.ended
        if self.ended:
            with self.session.report.doubting_any_guess():
                self.session.close()
        return rows

    def drain(self) -> Rows | None:
        return self._text.drain()

    def close(self) -> None:
        self._lines.close()
