"""Bytes to UTF-8 text in whole lines, each ended by a line feed."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from tcliques.notices.errors import UsageError
from tcliques.tools.buffers import UNDECODED

MAX_LINE = 2**20
_ERRORS = "tcliques.undecoded"
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


def _mark(error: UnicodeError) -> tuple[str, int]:
    """Stands in for a bad byte, which is a fault only in a header or a cell that is used.

    The letter after the mark keeps different names apart while the columns are chosen.
    """
    assert isinstance(error, UnicodeDecodeError)
    return UNDECODED + chr(0x100 + error.object[error.start]), error.end


codecs.register_error(_ERRORS, _mark)


def checked_encoding(name: str | None) -> str | None:
    if name is None:
        return None
    try:
        b"a\n\0\0".decode(name, _ERRORS)
        return codecs.lookup(name).name.removesuffix("-sig")
    except (LookupError, ValueError):
        raise UsageError(
            f"`--encoding {name!r}` is not a text encoding.",
            "Give one such as utf-8, utf-16, cp1252, cp1251, cp932 or gbk.",
        ) from None


def encoding_of(head: bytes, given: str | None) -> str:
    """Returns what a byte-order mark says, or else the user, or else UTF-8."""
    for mark, encoding in _BOMS:
        if head.startswith(mark):
            return encoding
    # Python's decoders of these two insist on a mark.
    return f"{given}-le" if given in ("utf-16", "utf-32") else given or "utf-8"


def recoded(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """Yields each chunk as UTF-8. Unlike `codecs.iterdecode`, it passes on an empty one."""
    decode = codecs.getincrementaldecoder(encoding)(_ERRORS).decode
    for data in chunks:
        yield decode(data).encode(errors="replace")
    yield decode(b"", True).encode(errors="replace")


def valid_utf8(lines: bytes) -> bytes:
    """Returns the lines with their bad bytes marked. Good lines are not copied."""
    if lines.isascii():
        return lines
    text = lines.decode(errors=_ERRORS)
    return text.encode() if UNDECODED in text else lines


def text_lines(lines: bytes) -> list[str]:
    return lines.decode(errors=_ERRORS).split("\n")[:-1]


class LineBuffer:
    """Gives back whole lines from arbitrary pieces. LF, CRLF and CR all end a line.

    A line over `MAX_LINE` is given back at once, cut short but still over the limit, and the rest
    of it is dropped.
    """

    def __init__(self) -> None:
        self._partial = b""
        self._after_cr = False
        self._dropping = False

    def feed(self, data: bytes, final: bool = False) -> bytes:
        if data:
            ended_in_cr, self._after_cr = self._after_cr, data.endswith(b"\r")
            data = data.removeprefix(b"\n") if ended_in_cr else data
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if self._dropping:
            _, end, data = data.partition(b"\n")
            self._dropping = not end
        if stop := data.rfind(b"\n") + 1:
            lines, self._partial = self._partial + memoryview(data)[:stop], data[stop:]
        else:
            lines, self._partial = b"", self._partial + data
        if final:
            self._partial = self._partial.rstrip(b"\x1a")  # DOS's end-of-file mark
        if self._partial and (final or len(self._partial) > MAX_LINE):
            lines += self._partial + b"\n"
            self._partial, self._dropping = b"", True
        # Files that were joined each bring their own mark.
        marked = b"\xef" in lines and codecs.BOM_UTF8 in lines
        return re.sub(rb"(?m)^\xef\xbb\xbf", b"", lines) if marked else lines
