"""Which file of a stream comes next, and where one has gone that was renamed or copied."""

from __future__ import annotations

import glob
import os
import re
import stat
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tcliques.notices.errors import InputError
from tcliques.notices.observer import Observer
from tcliques.reading.sources import descriptors
from tcliques.reading.sources.byte_stream import archive_and_member
from tcliques.reading.streams.bookmark import Spot
from tcliques.reading.streams.open_file import has_spot

_PACKED = r"\.(gz|bz2|xz|zst|zip)"
_MOST_GENERATIONS = 10**6  # a higher number in a name is a date


class Left(NamedTuple):
    """The file that was read last. If it has gone, only the time of its last change is known."""

    modified: int = -1
    inode: int | None = None
    path: Path | None = None  # which it had when it was opened


class Found(NamedTuple):
    path: Path
    status: os.stat_result


class Next(NamedTuple):
    """The file to read next, and one before it that has been compressed and cannot be followed."""

    file: Found
    packed: Path | None = None


def _files(paths: Iterable[Path]) -> Iterator[Found]:
    for path in paths:
        with suppress(OSError):  # it may just have been renamed
            if stat.S_ISREG((status := path.stat()).st_mode):
                yield Found(path, status)


class Source(ABC):
    """The files of a stream. `ours` are those of the store, which must never be opened here.

    Closing a file would drop the locks that this process has on it.
    """

    earlier = 0  # how many files come before the present one, if they have an order of their own

    def __init__(self, text: str, ours: Collection[Path], observer: Observer) -> None:
        self.text, self._observer = text, observer
        self._ours, self._our_names = ours, {path.name for path in ours}

    def _is_ours(self, path: Path) -> bool:
        may_be = path.name in self._our_names or os.path.islink(path)  # noqa: PTH114
        return may_be and Path(os.path.realpath(path)) in self._ours

    @property
    def may_be_files(self) -> bool:
        """Say whether the words name no pipe, device, descriptor or member of an archive."""
        if descriptors.is_inherited(self.text) or archive_and_member(self.text)[1]:
            return False
        return os.path.isfile(self.text) or not os.path.exists(self.text)  # noqa: PTH110, PTH113

    @abstractmethod
    def check_start(self, watch: bool) -> None:
        """Refuse to start a new stream from nothing, which is likely to be a slip."""

    @abstractmethod
    def named(self) -> list[Path]:
        """Return the paths that the user's words stand for now."""

    @abstractmethod
    def after(self, left: Left) -> Next | None:
        """Return the file to read next, if there is one that is not empty."""

    def turn_to(self, path: Path) -> None:  # noqa: B027
        """Note that a file is about to be read from its start."""

    def _neighbors(self) -> list[Found]:
        named = [*self.named(), Path(self.text)]
        paths: list[Path] = []
        for folder in dict.fromkeys(path.parent for path in (*named, named[0].resolve())):
            with suppress(OSError):
                paths += sorted(folder.iterdir())
        return list(_files(path for path in paths if not self._is_ours(path)))

    def holder_of(self, spot: Spot) -> Path | None:
        """Find a file that was read up to a spot: the very one, or else its longest copy."""
        files = [file for file in self._neighbors() if file.status.st_size >= spot.offset]
        files.sort(key=lambda file: (file.status.st_ino != spot.inode, -file.status.st_size))
        return next((path for path, _ in files if has_spot(path, spot)), None)


class Name(Source):
    """One name, whose file is replaced now and then. An older file is a **generation** of it."""

    def check_start(self, watch: bool) -> None:
        os.close(descriptors.open_descriptor(self.text))

    def named(self) -> list[Path]:
        return [Path(self.text)]

    def after(self, left: Left) -> Next | None:
        present = next(_files(self.named()), None)
        if present and present.status.st_ino == left.inode:
            return None
        packed = None
        for file in self._generations_after(left, present) if left.modified >= 0 else ():
            if not re.search(f"{_PACKED}$", file.path.name):
                return Next(file, packed)
            packed = file.path
        return Next(present, packed) if present and present.status.st_size else None

    def _generations_after(self, left: Left, present: Found | None) -> list[Found]:
        """Return those that came and went since, as they do while nothing is following."""
        files, name = self._neighbors(), Path(self.text).name
        own = next((file for file in files if file.status.st_ino == left.inode), None)
        spelling = rf"{re.escape(name)}[._-]\d[\d._:T-]*"
        if own:
            spelling += "|" + re.sub(r"\d+", r"\\d+", re.escape(own.path.name))
        others = {left.inode, present and present.status.st_ino}
        since = _age(own) if own else (left.modified, float("inf"))
        later = [
            file
            for file in files
            if re.fullmatch(f"({spelling})({_PACKED})?", file.path.name)
            and file.status.st_ino not in others
            and file.status.st_size
            and _age(file) > since
        ]
        return sorted(later, key=_age)


def _age(file: Found) -> tuple[int, int]:
    """Order generations by their last change. Of two that tie, log.2 comes before log.1."""
    number = int("".join(re.findall(r"\d", file.path.suffix or file.path.name)) or 0)
    return file.status.st_mtime_ns, -number if number < _MOST_GENERATIONS else number


class Pattern(Source):
    """The files that match a pattern, in order of name."""

    def check_start(self, watch: bool) -> None:
        if self.named():
            return
        cause = f"No file matches {descriptors.display_name(self.text)}"
        if not watch:
            raise InputError(f"{cause}.", "Check the pattern, or wait for one with `--watch`.")
        self._observer.warning(f"{cause} yet.")

    def named(self) -> list[Path]:
        paths = map(Path, sorted(glob.glob(self.text)))  # noqa: PTH207 (it may be absolute)
        return [path for path in paths if not self._is_ours(path)]

    def after(self, left: Left) -> Next | None:
        paths = self.named()
        if (at := self._place_of(left, paths)) is None:
            start = self._first_newer(left, paths)
        else:
            self._count_earlier(at, paths[at])
            start = at + 1
        later = (file for file in _files(paths[start:]) if file.status.st_size)
        return Next(file) if (file := next(later, None)) else None

    def turn_to(self, path: Path) -> None:
        self.earlier = sum(str(other) < str(path) for other in self.named())

    def _place_of(self, left: Left, paths: list[Path]) -> int | None:
        likely = [left.path] if left.path in paths else []
        for path, status in _files([*likely, *paths] if left.inode is not None else ()):
            if status.st_ino == left.inode:
                return paths.index(path)
        return None

    def _first_newer(self, left: Left, paths: list[Path]) -> int:
        """Return the place from which all the files were changed after one that has gone."""
        older = [file for file in _files(paths) if file.status.st_mtime_ns <= left.modified]
        return paths.index(older[-1].path) + 1 if older else 0

    def _count_earlier(self, count: int, present: Path) -> None:
        if count > self.earlier:
            self._observer.warning(
                f"A new file matches {self.text}, but its name comes before {present.name}, so it "
                "is not read. Give it a later name, or add it with `tcliques ingest FILE --append`."
            )
        self.earlier = count


def source_of(text: str, ours: Collection[Path], observer: Observer) -> Source:
    is_pattern = re.search(r"[*?[]", text) and not os.path.lexists(text)
    return (Pattern if is_pattern else Name)(text, ours, observer)
