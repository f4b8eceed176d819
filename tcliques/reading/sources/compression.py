"""Unpacks gzip, bzip2, xz and zstd: every stream of a joined file, and nothing else after them."""

from __future__ import annotations

import re
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from tcliques.core.errors import InputError

_PIECE = 2**20


class _Gzip:
    """Gives zlib's decompressor the interface of the other three."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(wbits=31)
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, most: int) -> bytes:
        piece = self._zlib.decompress(self._zlib.unconsumed_tail + data, most)
        self.needs_input = len(piece) < most
        self.eof, self.unused_data = self._zlib.eof, self._zlib.unused_data
        return piece


def _gzip() -> tuple[Any, type[Exception]]:
    return _Gzip(), zlib.error


def _bzip2() -> tuple[Any, type[Exception]]:
    import bz2

    return bz2.BZ2Decompressor(), OSError


def _xz() -> tuple[Any, type[Exception]]:
    import lzma

    return lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError


def _zstd() -> tuple[Any, type[Exception]]:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    window = zstd.DecompressionParameter.window_log_max  # `zstd --long` goes past the default
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]}), zstd.ZstdError


class _Packing(NamedTuple):
    magic: bytes
    start: Callable[[], tuple[Any, type[Exception]]]
    padding: int = 0  # NULs may follow a stream in multiples of this


_PACKINGS = {
    "gzip": _Packing(rb"\x1f\x8b", _gzip, padding=1),
    "bzip2": _Packing(rb"BZh[1-9](1AY&SY|\x17rE8P)", _bzip2),
    "xz": _Packing(rb"\xfd7zXZ\x00", _xz, padding=4),
    "zstd": _Packing(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd),
}


def packing_of(head: bytes) -> str | None:
    return next((kind for kind, its in _PACKINGS.items() if re.match(its.magic, head)), None)


def unpacked(chunks: Iterator[bytes], kind: str, name: str) -> Iterator[bytes]:
    """What has arrived is unpacked at once. An empty chunk is passed on."""
    packing = _PACKINGS[kind]
    stream, failure = packing.start()
    streams, nuls = 1, 0

    def damaged() -> InputError:
        place = f": something is wrong after its stream {streams - 1}" if streams > 1 else ""
        return InputError(
            f"{name} is a damaged or incomplete {kind} file{place}.",
            "Download or compress it again.",
        )

    for data in chunks:
        if not data:
            yield data
        while data or not (stream.eof or stream.needs_input):
            if stream.eof:
                rest = data.lstrip(b"\0") if packing.padding else data
                nuls += len(data) - len(rest)
                if not (data := rest):
                    break
                stream, streams = packing.start()[0], streams + 1
                if nuls and nuls % packing.padding:
                    raise damaged()
            try:
                piece = stream.decompress(data, _PIECE)
            except failure:
                raise damaged() from None
            data = stream.unused_data if stream.eof else b""
            if piece:
                yield piece
    if not stream.eof or (nuls and nuls % packing.padding):
        raise damaged()
