"""Unpacks gzip, bzip2, xz and zstd: every stream of a joined file, and nothing else after them.

The standard library's decompressors do the work. Its file objects, such as `bz2.open`, would not
serve: they block on a silent pipe, and those of bzip2 and xz pass over a damaged second stream.
Arrow's also hold rows back until their buffer is full, and it has none for xz.
"""

from __future__ import annotations

import re
import sys
import zlib
from collections.abc import Iterator
from typing import Any

from tcliques.notices.errors import InputError

_PIECE = 2**20
_MAGIC = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
_PADDING = {"gzip": 1, "xz": 4}  # NULs may follow a stream in multiples of this


def packing_of(head: bytes) -> str | None:
    return next((kind for kind, magic in _MAGIC.items() if re.match(magic, head)), None)


def unpacked(chunks: Iterator[bytes], kind: str, name: str) -> Iterator[bytes]:
    """What has arrived is unpacked at once. An empty chunk is passed on."""
    stream, failure = _decompressor(kind)
    streams, nuls, padding = 1, 0, _PADDING.get(kind, 0)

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
                rest = data.lstrip(b"\0") if padding else data
                nuls += len(data) - len(rest)
                if not (data := rest):
                    break
                stream, streams = _decompressor(kind)[0], streams + 1
                if nuls and nuls % padding:
                    raise damaged()
            try:
                piece = stream.decompress(data, _PIECE)
            except failure:
                raise damaged() from None
            data = stream.unused_data if stream.eof else b""
            if piece:
                yield piece
    if not stream.eof or (nuls and nuls % padding):
        raise damaged()


def _decompressor(kind: str) -> tuple[Any, type[Exception]]:
    """Returns it with what it raises. A Python may be built without some of these modules."""
    if kind == "gzip":
        return _Gzip(), zlib.error
    if kind == "bzip2":
        import bz2

        return bz2.BZ2Decompressor(), OSError
    if kind == "xz":
        import lzma

        return lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    window = zstd.DecompressionParameter.window_log_max  # `zstd --long` goes past the default
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]}), zstd.ZstdError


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
