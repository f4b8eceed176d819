"""Lets a reader look over a stream before it reads it. A plain file can be looked over whole."""

from __future__ import annotations

import io
import os
import tempfile
from collections.abc import Callable, Iterator
from typing import IO

from tcliques.notices.errors import InputError
from tcliques.reading.sources.byte_stream import ByteStream
from tcliques.reading.sources.descriptors import CHUNK

FIRST_LOOK = 32 * 2**20
MOST_IN_MEMORY = 256 * 2**20


class Lookahead:
    """The first `size` bytes of the stream are at hand. If `whole`, there are no others.

    They are kept in memory, and in the temporary folder only if a doubt makes us look very far.
    """

    def __init__(self, stream: ByteStream, tick: Callable[[], None]) -> None:
        self.stream, self._tick = stream, tick
        first = next(filter(None, self._arrivals()), b"")
        self.file: IO[bytes]
        if stream.in_place:
            self.file = os.fdopen(stream.descriptor, "rb", closefd=False)
            self.size, self.whole = stream.size or 0, True
        else:
            self.file = io.BytesIO()
            self.size, self.whole = 0, False
            self._keep(first)
            self.extend(float("inf") if stream.parquet else FIRST_LOOK)

    def close(self) -> None:
        self.file.close()

    def extend(self, size: float) -> None:
        while self.size < size and not self.whole:
            self._keep(self._next())

    def read_at(self, position: int, count: int) -> bytes:
        self.file.seek(position)
        return self.file.read(count)

    def chunks(self, size: int = CHUNK, keep: bool = False) -> Iterator[tuple[bytes, float | None]]:
        """Yields the whole stream, with the share that is done. Unless `keep`, it does so once."""
        position, total = 0, self.stream.size
        while data := self.read_at(position, size):
            position += len(data)
            ahead = 1 if self.whole else total and self.stream.taken / total
            yield data, ahead and min(1, position / self.size * ahead)
        if not keep:
            self.file.close()
        while not self.whole:
            data = self._next(size)
            if keep:
                self._keep(data)
            yield data, total and min(1, self.stream.taken / total)

    def _arrivals(self) -> Iterator[bytes]:
        for data in self.stream.chunks:
            self._tick()
            yield data

    def _next(self, size: int = CHUNK) -> bytes:
        """A pipe gives small pieces, which are worth joining."""
        parts, count = [], 0
        for data in self._arrivals():
            parts.append(data)
            if (count := count + len(data)) >= size * 3 // 4:
                break
        else:
            self.whole = True
        return b"".join(parts)

    def _keep(self, data: bytes) -> None:
        try:
            if isinstance(self.file, io.BytesIO) and self.size + len(data) > MOST_IN_MEMORY:
                held, self.file = self.file, tempfile.TemporaryFile()  # noqa: SIM115
                self.file.write(held.getbuffer())
            self.file.seek(self.size)
            self.size += self.file.write(data)
            self.file.flush()
        except OSError as error:
            raise InputError(
                f"Cannot keep {self.stream.name} in the temporary folder: {error.strerror}.",
                "Free some space, or set TMPDIR to a folder that has room.",
            ) from None
