"""Byte streams: opening them, waiting on them without blocking, and unpacking them."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import os
import re
import select
import stat
import sys
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import pyarrow as pa

from tcliques.errors import InputError

CHUNK = 2**20
_PATIENCE = 0.1
_UNPACKERS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
    "zstd": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", lambda f: pa.input_stream(f, "zstd")),
}


def display_name(source: str) -> str:
    if source == "-":
        return "standard input"
    return source if source.isprintable() and source else repr(source)


def open_descriptor(source: str) -> int:
    """A descriptor for the caller to close. Opening never waits, even for a pipe's writer."""
    # Opening /dev/fd/N anew would miss the end of a named pipe whose writer has gone.
    inherited = re.fullmatch(r"/dev/fd/(\d{1,9})", source)
    try:
        if source in ("-", "/dev/stdin"):
            descriptor = os.dup(sys.stdin.fileno())
        elif inherited:
            descriptor = os.dup(int(inherited[1]))
        else:
            descriptor = os.open(source, os.O_RDONLY | os.O_NONBLOCK)
    except (OSError, ValueError, AttributeError) as error:
        reason = getattr(error, "strerror", None) or "it cannot be opened"
        raise InputError(
            f"Cannot read {display_name(source)}: {reason.lower()}.",
            "Check the path and its permissions.",
        ) from None
    if stat.S_ISDIR(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        raise InputError(f"{display_name(source)} is a folder.", "Name the files in it.")
    return descriptor


def read_ready(descriptor: int, seconds: float, name: str) -> bytes | None:
    """Some bytes: none at the end of the input, and None if nothing came in time."""
    poller = select.poll()
    poller.register(descriptor, select.POLLIN)
    try:
        return os.read(descriptor, CHUNK) if poller.poll(max(0.0, seconds) * 1000) else None
    except BlockingIOError:
        return None
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None


def chunks_of(descriptor: int, name: str, tick: Callable[[], None]) -> Iterator[bytes]:
    """The whole stream. `tick` is called often, also while the writer is silent."""
    while (data := read_ready(descriptor, _PATIENCE, name)) != b"":
        tick()
        if data:
            yield data


def peek(chunks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """The first `size` bytes, and the stream with them put back."""
    head = b""
    while len(head) < size and (data := next(chunks, b"")):
        head += data
    return head[:size], chain([head] if head else [], chunks)


def packing_of(head: bytes) -> str | None:
    return next((kind for kind, (magic, _) in _UNPACKERS.items() if re.match(magic, head)), None)


def unpacked(chunks: Iterator[bytes], packing: str, name: str) -> Iterator[bytes]:
    try:
        stream = _UNPACKERS[packing][1](_ChunkFile(chunks))
        read = stream.read if packing == "zstd" else stream.read1
        yield from iter(lambda: read(CHUNK), b"")
    except (OSError, EOFError, zlib.error, lzma.LZMAError, pa.ArrowException):
        raise InputError(
            f"{name} is a damaged or incomplete {packing} file.", "Download or compress it again."
        ) from None


class _ChunkFile(io.RawIOBase):
    """Chunks as a file. A read gives what has arrived, but gzip needs its magic in one piece."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._current = chunks, io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._current.read(len(buffer))
        while len(data) < min(2, len(buffer)) and (more := next(self._chunks, b"")):
            self._current = io.BytesIO(more)
            data += self._current.read(len(buffer) - len(data))
        buffer[: len(data)] = data
        return len(data)
