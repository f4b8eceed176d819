"""Where a live text gets its lines from."""

from __future__ import annotations

from typing import Protocol

from tcliques.notices.errors import InputError
from tcliques.reading.sources.byte_stream import ByteStream
from tcliques.reading.sources.encodings import LineBuffer
from tcliques.reading.text.line_parser import Origin


class LineSource(Origin, Protocol):
    @property
    def delimiter(self) -> str | None: ...

    def read(self, seconds: float) -> tuple[bytes | None, bool]:
        """Give the lines that one read completes, and whether they are the last.

        There may be none. None itself says that it is no use to read again.
        """


class StreamedLines(ByteStream):
    """The lines of a pipe, or of a file that can only be read from its start."""

    _lines: LineBuffer | None = None

    def read(self, seconds: float) -> tuple[bytes, bool]:
        self._lines, self.patience = self._lines or LineBuffer(), seconds
        data = next(self.chunks, None)
        if self.parquet:
            raise InputError(
                f"{self.name} is a Parquet file, which cannot be read as it is written.",
                "Give it to find or ingest instead.",
            )
        return self._lines.feed(data or b"", data is None), data is None
