"""A path or a pipe as chunks of UTF-8, or of Parquet, whatever it was packed or encoded in."""

from __future__ import annotations

import os
import re
import stat
import tempfile
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from itertools import chain
from typing import IO, TYPE_CHECKING

from tcliques.notices.errors import InputError
from tcliques.reading.sources import compression, descriptors
from tcliques.reading.sources.encodings import encoding_of, recoded
from tcliques.reading.sources.signatures import is_parquet, is_zip, refuse_foreign

if TYPE_CHECKING:
    from tcliques.reading.sources.archives import Member
    from tcliques.reading.sources.workbooks import Worksheet

HEAD = 4096
PAUSE = 0.05  # seconds between two looks at the end of a file
_MAGIC = 10  # enough bytes to know every kind of compression by
_DEEPEST_PACKING = 3
_ZIP_IN_MEMORY = 64 * 2**20


def archive_and_member(source: str) -> tuple[str, str | None]:
    """Returns the two halves of ARCHIVE.zip:NAME, unless a file has that very name."""
    within = re.fullmatch(r"(?is)(.+?\.zip):(.+)", source)
    return (within[1], within[2]) if within and not os.path.lexists(source) else (source, None)


def tells_its_kind(head: bytes) -> bool:
    """Says whether these first bytes are enough to know text from what is packed."""
    return len(head) >= _MAGIC or head[3:].endswith((b"\n", b"\r"))


class ByteStream:
    """An empty chunk means that nothing came within `patience` seconds.

    The other attributes are settled by the first chunk that is not empty. A `live` stream gives
    that out as soon as it can. The end of a file is only a pause for as long as it `waits`.

    `member` is a file of the archive `source` that has been looked up already. `one_of_many` says
    that the caller could read several, so that a stop may offer a pattern for them.
    """

    def __init__(
        self,
        source: str,
        encoding: str | None,
        live: bool = False,
        waits: Callable[[], bool] = lambda: False,
        sheet: str | int | None = None,
        member: Member | None = None,
        one_of_many: bool = False,
    ) -> None:
        source, self._member_name = archive_and_member(source)
        self._sheet_name, self._member, self._one_of_many = sheet, member, one_of_many
        self._encoding = encoding
        self._sheet: Worksheet | None = None
        self._opened = ExitStack()
        self.form: str | None = None  # what the text was made from, if it was a workbook
        self.delimiter: str | None = None
        self.name = descriptors.display_name(source)
        self.descriptor = descriptors.open_descriptor(source)
        self.parquet = False
        self.patience = 0.1
        status = os.fstat(self.descriptor)
        regular = stat.S_ISREG(status.st_mode) and status.st_size > 0
        self.size = status.st_size if regular else None
        self.taken = 0
        # Whether the chunks are simply the bytes of a file, which can be read in any order.
        self.in_place = regular and not os.lseek(self.descriptor, 0, os.SEEK_CUR)
        self._live, self._waits = live, waits
        self.chunks = self._decoded()

    def close(self) -> None:
        self.chunks.close()
        self._opened.close()
        os.close(self.descriptor)

    def row_of(self, line: int) -> int:
        """Returns the number by which the user knows a line.

        A row of a sheet may take several lines.
        """
        return self._sheet.row_of(line) if self._sheet else line

    def _raw(self) -> Iterator[bytes]:
        while True:
            data = descriptors.read_ready(self.descriptor, self.patience, self.name)
            if data == b"":
                if not self._waits():
                    return
                time.sleep(max(0, min(self.patience, PAUSE)))
            self.taken += len(data or b"")
            yield data or b""

    def _decoded(self) -> Generator[bytes, None, None]:
        chunks = self._unpacked(self._member) if self._member else self._raw()
        head, chunks = yield from self._peek(chunks)
        for _ in range(_DEEPEST_PACKING):
            if packing := compression.packing_of(head):
                self.in_place = False
                head, chunks = yield from self._peek(
                    compression.unpacked(chunks, packing, self.name)
                )
            elif is_zip(head):
                chunks = yield from self._unzipped(chunks)
                head, chunks = yield from self._peek(chunks)
        if self._member_name is not None:
            raise InputError(f"{self.name} is not a zip archive.", "Give its name alone.")
        if self._sheet_name is not None and not self.form:
            raise InputError(
                f"{self.name} is not a workbook, so it has no sheets.", "Drop `--sheet`."
            )
        self.parquet = is_parquet(head)
        if not self.parquet:
            encoding = "utf-8" if self._sheet else encoding_of(head, self._encoding)
            refuse_foreign(self.name, head, encoding)
            if encoding != "utf-8":
                self.in_place, chunks = False, recoded(chunks, encoding)
        yield from chunks

    def _unzipped(self, chunks: Iterator[bytes]) -> Generator[bytes, None, Iterator[bytes]]:
        import zipfile

        from tcliques.reading.sources import archives, workbooks

        file = yield from self._seekable(chunks)
        with archives.reading_zip(self.name):
            archive = self._opened.enter_context(zipfile.ZipFile(file))
        if workbooks.is_workbook(archive):
            self._sheet = sheet = workbooks.Worksheet(archive, file, self.name, self._sheet_name)
            self.form, self.delimiter = f"the sheet {sheet.name!r}", ","
            self.in_place, self.size = False, None
            return sheet.text()
        found = archives.members(archive, self.name, self._member_name)
        if len(found) > 1:
            raise archives.several_files(found, self.name, self._one_of_many)
        return self._unpacked(found[0])

    def _unpacked(self, member: Member) -> Iterator[bytes]:
        from tcliques.reading.sources import archives

        self.name = descriptors.display_name(f"{self.name}:{member.entry.filename}")
        self.size, self.taken = member.entry.file_size or None, 0
        self.in_place, self._member_name = False, None
        return map(self._counted, archives.unpacked(member.archive, member.entry, self.name))

    def _counted(self, data: bytes) -> bytes:
        self.taken += len(data)
        return data

    def _seekable(self, chunks: Iterator[bytes]) -> Generator[bytes, None, IO[bytes]]:
        """A zip file has its table of contents at its end."""
        if self.in_place:
            return self._opened.enter_context(os.fdopen(self.descriptor, "rb", closefd=False))
        file = self._opened.enter_context(tempfile.SpooledTemporaryFile(_ZIP_IN_MEMORY))  # noqa: SIM115
        for data in chunks:
            try:
                file.write(data)
            except OSError as error:
                raise InputError(
                    f"Cannot keep {self.name} in the temporary folder: {error.strerror}.",
                    "Unpack it first, or set TMPDIR to a folder that has room.",
                ) from None
            yield b""
        return file

    def _peek(
        self, chunks: Iterator[bytes]
    ) -> Generator[bytes, None, tuple[bytes, Iterator[bytes]]]:
        """Returns the first bytes, and the stream with them put back."""
        head = b""
        for data in chunks:
            head += data
            if len(head) >= HEAD or (self._live and tells_its_kind(head)):
                break
            yield b""
        return head[:HEAD], chain([head], chunks)
