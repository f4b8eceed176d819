"""Opens a path or a pipe as a plain file of UTF-8 text or Parquet, copying it only if need be."""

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
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from tcliques.errors import InputError
from tcliques.reading.decoding import MAX_LINE, Recoder, encoding_of
from tcliques.scratch import Scratch

HEAD = 4096
_CHUNK = 2**20
_DEEPEST_PACKING = 3
_UNPACKERS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
    "zstd": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", lambda f: pa.input_stream(f, "zstd")),
}
_AS_CSV = "Save or export the edges as CSV."
_FOREIGN = (
    (rb"PK\x03\x04.*(\[Content_Types\]|xl/|_rels/|docProps/)", "an Excel workbook", _AS_CSV),
    (rb"PK\x03\x04.*opendocument", "an OpenDocument workbook", _AS_CSV),
    (rb"PK(\x03\x04|\x05\x06)", "a zip archive", "Unpack it, or pipe in the output of unzip -p."),
    (rb"\xd0\xcf\x11\xe0", "an old Excel workbook or other Office file", _AS_CSV),
    (rb".{257}ustar(\x00|  \x00)", "a tar archive", "Unpack it, or pipe in the output of tar -xO."),
    (rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18", "a 7z, RAR or LZ4 archive", "Unpack it first."),
    (rb"SQLite format 3\x00|.{8}DUCK.\x00", "a database", f"Give a store with --db. {_AS_CSV}"),
    (rb"ARROW1\x00|FEA1\x00", "an Arrow (Feather) file", "Save it as Parquet or CSV."),
    (rb"%PDF-\d", "a PDF document", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image", "Give a file of edges."),
    (rb"\x89HDF|\x93NUMPY|MATLAB \d\.\d MAT", "an HDF5, NumPy or MATLAB file", _AS_CSV),
    (rb"(?i)\s*<(!doctype html|html)", "a web page", "Download the data file that it links to."),
    (rb"\s*<(\?xml|gexf|graphml)", "an XML file", _AS_CSV),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the data with git lfs pull."),
)


@dataclass(frozen=True)
class Opened:
    """`known_encoding` is whether the text is sure to be UTF-8, rather than presumed to be."""

    name: str
    path: Path
    parquet: bool
    known_encoding: bool


def display_name(source: str) -> str:
    if source == "-":
        return "standard input"
    return source if source.isprintable() and source else repr(source)


def open_descriptor(source: str) -> int:
    """A descriptor for the caller to close. Opening never waits, even for a pipe's writer."""
    try:
        if source == "-":
            return os.dup(sys.stdin.fileno())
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


def read_ready(descriptor: int, size: int, seconds: float, name: str) -> bytes | None:
    """Up to `size` bytes: none at the end of the input, and None if nothing came in time."""
    poller = select.poll()
    poller.register(descriptor, select.POLLIN)
    try:
        return os.read(descriptor, size) if poller.poll(max(0.0, seconds) * 1000) else None
    except BlockingIOError:
        return None
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None


def packing_of(head: bytes) -> str | None:
    return next((kind for kind, (magic, _) in _UNPACKERS.items() if re.match(magic, head)), None)


def is_parquet(head: bytes) -> bool:
    return head.startswith((b"PAR1\x15", b"PAR1\x00"))


def refuse_foreign(name: str, head: bytes, encoding: str | None) -> None:
    for magic, what, remedy in _FOREIGN:
        if re.match(magic, head, re.DOTALL):
            raise InputError(f"{name} is {what}, not a list of edges.", remedy)
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", head))
    if controls > 4 + len(head) / 20 and not (encoding or "").startswith(("utf-16", "utf-32")):
        raise InputError(
            f"{name} is a binary file, not a list of edges.",
            "Give delimited text, JSON Lines or Parquet. If it is text, add --encoding.",
        )


def line_too_long(place: str) -> InputError:
    return InputError(
        f"{place}: a line is longer than the limit of {MAX_LINE // 2**20} MiB.",
        "Give one edge a line. A JSON array becomes JSON Lines with jq -c '.[]'.",
    )


class _Waiting(io.RawIOBase):
    """A descriptor that calls `tick` with the share read, also while its writer is silent."""

    def __init__(self, descriptor: int, name: str, tick: Callable[[float | None], None]) -> None:
        self._descriptor, self._name, self._tick = descriptor, name, tick
        status = os.fstat(descriptor)
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else 0
        self._done = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = None
        while data is None:
            self._tick(min(1.0, self._done / self.size) if self.size else None)
            data = read_ready(self._descriptor, len(buffer), 0.1, self._name)
        buffer[: len(data)] = data
        self._done += len(data)
        return len(data)


class _Rewound(io.RawIOBase):
    """A stream with the `head` that was read from it put back."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def open_source(
    source: str, given_encoding: str | None, scratch: Scratch, tick: Callable[[float | None], None]
) -> Iterator[Opened]:
    """Pipes, compressed files and other encodings are spooled to the scratch folder."""
    name, packing = display_name(source), None
    with ExitStack() as cleanup:
        descriptor = open_descriptor(source)
        with ExitStack() as reading:
            reading.callback(os.close, descriptor)
            raw = _Waiting(descriptor, name, tick)
            stream: IO[bytes] = io.BufferedReader(raw, 2**16)
            try:
                head = stream.read(HEAD)
                for _ in range(_DEEPEST_PACKING):
                    if kind := packing_of(head):
                        packing, rewound = kind, io.BufferedReader(_Rewound(head, stream))
                        stream = _UNPACKERS[kind][1](rewound)
                        head = stream.read(HEAD)
                parquet = is_parquet(head)
                encoding = None if parquet else encoding_of(head, given_encoding)
                if not parquet:
                    refuse_foreign(name, head, encoding)
                path = Path(source)
                in_place = raw.size and source != "-" and not source.startswith("/dev/")
                if packing or encoding not in (None, "utf-8") or not in_place:
                    chunks = _chunks(head, stream, encoding)
                    path = _spool(chunks if parquet else _limited(chunks, name), scratch, cleanup)
            except (OSError, EOFError, zlib.error, lzma.LZMAError, pa.ArrowException):
                raise InputError(
                    f"{name} is a damaged or incomplete {packing or 'input'} file.",
                    "Download or compress it again.",
                ) from None
        yield Opened(name, path, parquet, encoding is not None)


def _chunks(head: bytes, stream: IO[bytes], encoding: str | None) -> Iterator[bytes]:
    recoder = Recoder(encoding) if encoding and encoding != "utf-8" else None
    data = head
    while data:
        yield recoder.feed(data) if recoder else data
        data = stream.read(_CHUNK)
    if recoder:
        yield recoder.feed(b"", final=True)


def _limited(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Refuses an endless line before it fills the disk."""
    unbroken = 0
    for chunk in chunks:
        unbroken = 0 if b"\n" in chunk or b"\r" in chunk else unbroken + len(chunk)
        if unbroken > MAX_LINE:
            raise line_too_long(name)
        yield chunk


def _spool(chunks: Iterator[bytes], scratch: Scratch, cleanup: ExitStack) -> Path:
    with _writing():
        descriptor, name = tempfile.mkstemp(prefix="input-", dir=scratch.folder)
    cleanup.callback(Path(name).unlink, missing_ok=True)
    try:
        for chunk in chunks:
            with _writing():
                rest = memoryview(chunk)
                while rest:
                    rest = rest[os.write(descriptor, rest) :]
    finally:
        os.close(descriptor)
    return Path(name)


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot keep a working copy of the input in the temporary folder: {error.strerror}.",
            "Free some space, or set TMPDIR to a folder that has room.",
        ) from None
