"""One file of a stream, which can say where its reading has got to, and go on from there."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tcliques.notices.errors import InputError
from tcliques.reading.session import Session
from tcliques.reading.sources import compression, descriptors, signatures
from tcliques.reading.sources.byte_stream import HEAD, PAUSE, tells_its_kind
from tcliques.reading.sources.encodings import MAX_LINE, LineBuffer, encoding_of, recoded
from tcliques.reading.streams.bookmark import CHECKED, Spot, short_digest
from tcliques.reading.streams.lines import LineSource, StreamedLines

_HOLE = bytes(8)  # a file starts so if it was cut, and its writer went on at its old place


def _read_at(descriptor: int, offset: int, size: int) -> bytes:
    os.lseek(descriptor, offset, os.SEEK_SET)
    return os.read(descriptor, size)


def _before(descriptor: int, offset: int) -> bytes:
    return _read_at(descriptor, max(0, offset - CHECKED), min(offset, CHECKED))


def has_spot(path: Path, spot: Spot) -> bool:
    """Say whether a file has the bytes that were read last, in the same place."""
    try:
        descriptor = descriptors.open_descriptor(str(path))
    except InputError:  # it has gone, or is someone else's
        return False
    try:
        return short_digest(_before(descriptor, spot.offset)) == spot.digest
    finally:
        os.close(descriptor)


class OpenFile:
    """At the end of its bytes, it asks `waits` whether more may come.

    It is `displaced` once its lines are no longer to be had here, as when it has been cut short.
    """

    def __init__(self, path: Path, session: Session, waits: Callable[[], bool]) -> None:
        self.path, self.name = path, descriptors.display_name(str(path))
        self._session, self._waits = session, waits
        self._descriptor = descriptors.open_descriptor(str(path))
        status = os.fstat(self._descriptor)
        self.inode, self.modified = status.st_ino, status.st_mtime_ns
        self.form: str | None = None
        self.delimiter: str | None = None
        self.displaced = False
        self.begins_the_next = False  # whether the next file will end the last line
        self.rest = b""  # the start of a line that has not been ended yet
        self.begun_by = b""  # the same, of the file before this one
        self._offset, self._last, self._lines = 0, b"", 0
        self._skipping, self._in_a_line, self._in_a_hole = 0, False, False
        self._spots: list[Spot] = []
        self._buffer, self._encoding = LineBuffer(), "utf-8"
        self._packed: StreamedLines | None = None

    @property
    def has_begun(self) -> bool:
        """Say whether there are enough bytes to tell what kind of file it is."""
        return tells_its_kind(_read_at(self._descriptor, 0, HEAD))

    def begin(self, spot: Spot | None, watch: bool) -> LineSource:
        """Get ready to read from the start, or from a spot."""
        session, head = self._session, _read_at(self._descriptor, 0, HEAD)
        if watch and signatures.is_zip(head):
            raise InputError(f"{self.name} is a zip file, which cannot grow.", "Drop `--watch`.")
        packed = compression.packing_of(head) or signatures.is_zip(head)
        if packed or signatures.is_parquet(head) or session.options.sheet is not None:
            self._packed = StreamedLines(
                str(self.path),
                session.encoding,
                live=True,
                waits=self._waits,
                sheet=session.options.sheet,
            )
        else:
            self._encoding = encoding_of(head, session.encoding)
            self._in_a_hole = head.startswith(_HOLE)
            if not self._in_a_hole:
                signatures.refuse_foreign(self.name, head, self._encoding)
        if spot:
            self._go_to(spot)
        self._note_the_spot()
        return self

    def _go_to(self, spot: Spot) -> None:
        self._offset = spot.offset
        self._last = _before(self._descriptor, spot.offset)
        self._lines, self._skipping = spot.lines_before, spot.lines - spot.lines_before
        if not self._packed:  # the buffer must know if it stopped within a line or a CRLF
            end = self._decoded(self._last[-len("\n".encode(self._encoding)) :])[-1:]
            self._buffer.feed(end, final=True)
            self._in_a_line = end not in b"\r\n"

    def row_of(self, line: int) -> int:
        return self._packed.row_of(line) if self._packed else line

    def read(self, seconds: float) -> tuple[bytes | None, bool]:
        if self.displaced:
            return None, False
        try:
            lines, ended = self._read_packed(seconds) if self._packed else self._read(seconds)
        except OSError as error:
            raise InputError(f"Cannot read {self.name}: {error.strerror}.") from None
        if self._skipping:
            *passed, lines = lines.split(b"\n", self._skipping)
            self._skipping -= len(passed)
        return lines, ended

    def _read_packed(self, seconds: float) -> tuple[bytes, bool]:
        assert self._packed
        if self._more(0) is None:
            return b"", False
        lines, ended = self._packed.read(seconds)
        self.name, self.form = self._packed.name, self._packed.form
        self.delimiter = self._packed.delimiter
        self._offset = os.fstat(self._descriptor).st_size
        self._last, self._spots = _before(self._descriptor, self._offset), []
        self._note_the_spot()
        return lines, ended

    def _read(self, seconds: float) -> tuple[bytes, bool]:
        data, ending = self._more(descriptors.CHUNK), False
        if data is not None and not self._whole(data):
            self.rest = data
            if ending := not self._waits():
                data = self._more(descriptors.CHUNK)  # rows may have come while it asked
        if data is None or self.displaced:
            return b"", False
        whole = self._whole(data)
        self.rest = data[whole:]
        if whole:
            return self._take(data[:whole]), False
        if ending:
            return self._take(self.rest, final=True), True
        time.sleep(max(0, min(seconds, PAUSE)))
        return b"", False

    def _more(self, size: int) -> bytes | None:
        """Return the next bytes, unless those before them have changed."""
        modified = os.fstat(self._descriptor).st_mtime_ns
        data = _read_at(self._descriptor, self._offset - len(self._last), len(self._last) + size)
        if not data.startswith(self._last):
            self.displaced = True
            return None
        self.modified = modified
        return data[len(self._last) :]

    def _whole(self, data: bytes) -> int:
        """Return how many of the bytes make whole lines. An endless line goes as it is."""
        ends = [0]
        for mark in (end.encode(self._encoding) for end in "\n\r"):
            at = data.rfind(mark, max(ends))
            while at > 0 and at % len(mark):  # it is made of the halves of two letters
                at = data.rfind(mark, 0, at + len(mark) - 1)
            ends += [at + len(mark)] * (at >= 0)
        return max(ends) or len(data) * (len(data) == descriptors.CHUNK)

    def _take(self, data: bytes, final: bool = False) -> bytes:
        if final and self.begins_the_next:
            return b""
        self._offset += len(data)
        self._last = (self._last + data[-CHECKED:])[-CHECKED:]
        if self._in_a_hole:
            data = data.lstrip(b"\0")
            self._in_a_hole = not data
        text = self._decoded(self.begun_by + data) if data else b""
        self.begun_by = b"" if data else self.begun_by
        if self._in_a_line and text[:1] not in b"\r\n":
            self._session.observer.warning(
                f"{self.name}, line {self._lines}: only a part of it had been written when it was "
                "read. Check the row that it gave, and follow a growing file with `--watch`."
            )
        self._in_a_line &= not text
        lines = self._buffer.feed(text, final)
        self._lines += lines.count(b"\n")
        self._note_the_spot()
        return lines

    def _decoded(self, data: bytes) -> bytes:
        if self._encoding == "utf-8":
            return data
        return b"".join(recoded(iter([data]), self._encoding))

    def _note_the_spot(self) -> None:
        digest = short_digest(self._last)
        self._spots.append(Spot(self.inode, 0, self._offset, digest, self._lines, 0))

    def spot_after(self, lines: int) -> Spot:
        """Return where to go on once so many lines are done. No earlier spot is kept."""
        while self._spots[1:] and self._spots[1].lines_before <= lines:
            del self._spots[0]
        return replace(self._spots[0], modified=self.modified, lines=lines)

    def joined_to(self, following: OpenFile) -> tuple[str, bool]:
        """Return the last line as the next file would go on with it, and whether that ends it."""
        head = _read_at(following._descriptor, 0, MAX_LINE)
        text = self._decoded(self.begun_by + self.rest + head).decode(errors="replace")
        line, *others = re.split("[\r\n]", text, maxsplit=1)
        return line, bool(others)

    def has_grown(self) -> bool:
        return os.fstat(self._descriptor).st_size > self._offset + len(self.rest)

    @property
    def is_deleted(self) -> bool:
        return not os.fstat(self._descriptor).st_nlink

    def close(self) -> None:
        if self._packed:
            self._packed.close()
        os.close(self._descriptor)
