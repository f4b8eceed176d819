"""Zip archives: the one data file in them, or those that are named as in ARCHIVE.zip:NAME."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from tcliques.notices.errors import InputError
from tcliques.notices.mentions import for_typing
from tcliques.notices.number_text import sizes_apart
from tcliques.reading.bad_rows import quoted
from tcliques.reading.sources.descriptors import CHUNK

MOST_UNPACKED = 4 * 2**30
_LISTED = 20
# citation_edges.txt and license_plates.csv are data, but CITATION.cff and LICENSE-MIT are not.
_PAPERS = re.compile(
    r"(?i)read[ _-]?me(?![a-z]).*|.*\.(md|pdf|html?|docx?|png|jpe?g)|thumbs\.db"
    r"|(licen[cs]e|copying|citation|changelog)(\.(txt|rst|rtf|cff|bib|ris))?"
    r"|((?-i:LICEN[CS]E|COPYING|CITATION|CHANGELOG)(?![a-z])|licen[cs]e[ _.-](cc|mit|gpl)(?![a-z]))"
    r"(?!.*\.(csv|tsv|jsonl|parquet|xlsx|ods|gz)$).*"
)


@dataclass(frozen=True)
class Member:
    archive: zipfile.ZipFile
    entry: zipfile.ZipInfo


@contextmanager
def reading_zip(name: str) -> Iterator[None]:
    from lzma import LZMAError

    try:
        yield
    except (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, OSError, ValueError):
        raise InputError(
            f"{name} is a damaged or incomplete zip file.", "Download or save it again."
        ) from None
    except RuntimeError:
        raise InputError(
            f"{name} is encrypted, or packed in a way that cannot be read.", "Unpack it first."
        ) from None


def members(archive: zipfile.ZipFile, name: str, wanted: str | None) -> list[Member]:
    """Returns the files that a name or a pattern stands for, or with neither the data files.

    A pattern passes over a README and the like. There is at least one, and they are in name order.
    """
    files = [entry for entry in archive.infolist() if not entry.is_dir() and _is_shown(entry)]
    files.sort(key=lambda entry: entry.filename)
    data = [entry for entry in files if not _PAPERS.fullmatch(PurePosixPath(entry.filename).name)]
    found = data
    if wanted is not None:
        found = [entry for entry in files if entry.filename == wanted]
        found = found or [e for e in files if PurePosixPath(e.filename).name == wanted]
        if len(found) > 1:
            raise several_files([Member(archive, entry) for entry in found], name)
        found = found or [entry for entry in data if _fits(entry.filename, wanted)]
    if found:
        return [Member(archive, entry) for entry in found]
    if not data:
        raise InputError(f"{name} holds no data file.", "Check that it is the right archive.")
    names = [entry.filename for entry in data]
    raise InputError(
        f"{name} holds no file {quoted(wanted or '')}, but it holds: {_listed(names)}.",
        _name_one(name, names),
    )


def several_files(found: list[Member], name: str, offer_all: bool = False) -> InputError:
    names = [member.entry.filename for member in found]
    remedy = _name_one(name, names)
    if offer_all and _can_name_members(name) and (pattern := _series(names)):
        remedy += f" To read its numbered files as one, give {for_typing(f'{name}:{pattern}')}."
    return InputError(f"{name} holds several files: {_listed(names)}.", remedy)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(quoted(name, 200) for name in names[:_LISTED]) + more


def _name_one(archive: str, names: list[str]) -> str:
    if not _can_name_members(archive):
        return "Unpack the archive, and name the files to read."
    example = next(filter(str.isprintable, names), "NAME")
    return f"Name one, as in {for_typing(f'{archive}:{example}')}, or unpack the archive."


def _can_name_members(archive: str) -> bool:
    return archive.lower().endswith(".zip") and ".zip:" not in archive.lower()


def _fits(path: str, pattern: str) -> bool:
    return fnmatchcase(path, pattern) or fnmatchcase(PurePosixPath(path).name, pattern)


def _series(names: list[str]) -> str | None:
    """Returns a pattern for the files whose names differ only in their numbers, if most do."""
    shapes = {name: re.sub(r"\d(?:[\d_-]*\d)?", "*", name) for name in names}
    ((shape, count),) = Counter(shapes.values()).most_common(1)
    if 2 * count <= len(names) or not shape.isprintable():
        return None
    series = [name for name in names if shapes[name] == shape]
    for pattern in (f"*{PurePosixPath(shape).suffix}", shape):
        if [name for name in names if _fits(name, pattern)] == series:
            return pattern
    return None


def _is_shown(entry: zipfile.ZipInfo) -> bool:
    parts = PurePosixPath(entry.filename).parts
    return not any(part == "__MACOSX" or (part.startswith(".") and part != "..") for part in parts)


def unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> Iterator[bytes]:
    """Yields the bytes of a file, which are never more than the archive declares."""
    if entry.file_size > MOST_UNPACKED:
        size, limit = sizes_apart(entry.file_size, MOST_UNPACKED, 2**30, " GiB")
        raise InputError(
            f"{name} unpacks to {size}, and the limit is {limit}.",
            "Unpack it, or pipe in the output of unzip -p.",
        )
    with reading_zip(name), archive.open(entry) as file:
        while data := file.read(CHUNK):
            yield data
