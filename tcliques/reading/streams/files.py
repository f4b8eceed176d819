"""Following a file by its name, or the files that match a pattern, through every rotation."""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from pathlib import Path

from tcliques.notices.errors import InputError
from tcliques.reading.rows import Rows
from tcliques.reading.session import Session
from tcliques.reading.sources.descriptors import display_name
from tcliques.reading.streams.bookmark import Bookmark, Spot, short_digest
from tcliques.reading.streams.feed import Arrival, Feed, Turn
from tcliques.reading.streams.known_layout import KnownLayout
from tcliques.reading.streams.live_text import LiveText
from tcliques.reading.streams.open_file import OpenFile, has_spot
from tcliques.reading.streams.rotation import Left, Source


def bookmark_for(source: Source, bookmarks: Sequence[Bookmark]) -> Bookmark | None:
    """Return the bookmark of a source, which may be named otherwise than it was before."""
    for bookmark in bookmarks:
        if bookmark.source == _digest_of(source):
            return bookmark
    named = source.named()
    return next((b for b in bookmarks if any(has_spot(path, b.spot) for path in named)), None)


def _digest_of(source: Source) -> str:
    return short_digest(os.fsencode(Path(source.text).absolute()))


class Files(Feed):
    """Reads each file to its end before the next, which it takes up once that is not empty.

    A file that is overwritten while it is read is looked for again by the bookmark, just as it is
    after a restart.
    """

    def __init__(
        self, source: Source, session: Session, watch: bool, bookmark: Bookmark | None
    ) -> None:
        super().__init__(session)
        self._source, self._watch = source, watch
        self._spot = bookmark.spot if bookmark else None
        self._known = KnownLayout.from_json(bookmark.layout, session) if bookmark else None
        self._file: OpenFile | None = None
        self._text: LiveText | None = None
        self._coming: OpenFile | None = None
        self._left: OpenFile | None = None  # it is watched, in case its writer has not left it
        self._lost: str | None = None
        self._turn: Turn | None = None
        self._looked = False  # for the next file, in this poll
        if bookmark:
            source.earlier = bookmark.earlier

    def poll(self, seconds: float) -> Rows | None:
        self._looked = False
        if self._file and self._text and (self._text.ended or self._file.displaced):
            self._leave(self._file)
        if not self._text and not self._take_up():
            time.sleep(seconds if self._watch else 0)
            self._end_unless(self._watch)
            return None
        assert self._file and self._text
        rows = self._text.poll(seconds)
        if known := self._text.known:
            self._known, self._spot = known, self._file.spot_after(self._text.lines_done)
        self._end_unless(not self._text.ended or self._coming is not None)
        return rows

    def _end_unless(self, goes_on: bool) -> None:
        if not goes_on:
            self.ended, self._turn = (
                True,
                self._turn or (Turn("", self._lost) if self._lost else None),
            )
            with self.session.report.doubting_any_guess():
                self.session.close()

    def arrival(self, rows: Rows | None) -> Arrival:
        bookmark, turn, self._turn = None, self._turn, None
        if self._spot and self._known and self._known.reading:
            layout = self._known.to_json(self.session)
            bookmark = Bookmark(_digest_of(self._source), self._spot, self._source.earlier, layout)
        return super().arrival(rows)._replace(bookmark=bookmark, turn=turn)

    def _waits(self) -> bool:
        """Say whether the present file may grow, or else get the next one ready if there is one."""
        file = self._file
        assert file
        if not (self._coming or self._looked):
            self._looked = True
            self._check_the_one_left()
            self._look_ahead(Left(file.modified, file.inode, file.path))
        if self._coming and self._spot and self._text and self._text.known:
            # An editor or rsync puts a longer file with the same rows in its place.
            file.displaced |= has_spot(self._coming.path, self._spot)
        if self._coming and file.rest and self._known:
            # When a log is copied and cut, half a line may go with the copy.
            line, ended = file.joined_to(self._coming)
            if not ended and self._watch and self._coming.path in self._source.named()[-1:]:
                return True
            file.begins_the_next = self._known.fits(line)
        return file.displaced or (self._watch and not self._coming)

    def _look_ahead(self, left: Left) -> None:
        if following := self._source.after(left):
            path, status = following.file
            try:
                file = OpenFile(path, self.session, self._waits)
            except InputError:
                if path.exists():
                    raise
                return
            # It may have been rotated again just now, or have too few bytes to tell its kind by.
            if file.inode != status.st_ino or (self._watch and not file.has_begun):
                file.close()
                return
            self._coming = file
            if following.packed and not self._lost:
                self._lost = (
                    f"{display_name(str(following.packed))} was compressed before it was read"
                )

    def _check_the_one_left(self) -> None:
        if self._left and (self._left.is_deleted or self._left.has_grown()):
            if self._left.has_grown():
                self.session.observer.warning(
                    f"The file that was {self._left.name} has grown since the next one began, and "
                    "its new rows are not read. Add them with `tcliques ingest FILE --append`."
                )
            self._left.close()
            self._left = None

    def _leave(self, file: OpenFile) -> None:
        if self._coming and file.begins_the_next:
            self._coming.begun_by = file.begun_by + file.rest
        if file.displaced and not self._spot:
            self._lost = f"{file.name} was overwritten before its first rows could be read"
        if self._left:
            self._left.close()
        if file.displaced:
            file.close()
        self._left = None if file.displaced else file
        self._file = self._text = None

    def _take_up(self) -> bool:
        """Turn to the file that is to be read now, and say whether there is one."""
        if not self._coming:
            self._find_again()
        file, self._coming = self._coming, None
        if not file:
            return False
        spot: Spot | None = self._spot if self._spot and has_spot(file.path, self._spot) else None
        self._file = file
        if not spot:
            self._source.turn_to(file.path)
        lines = file.begin(spot, self._watch)
        self._text = LiveText(lines, self.session, self._known, spot.lines if spot else 0)
        if not spot and (self._spot or self._lost):
            self._turn = Turn(file.name, self._lost)
        if spot and not self.session.report.sources:
            self.session.observer.notice(f"Carrying on in {file.name} after line {spot.lines:,}.")
        self._lost = None
        self.session.report.sources[:] = [file.name]
        return True

    def _find_again(self) -> None:
        source, spot = self._source, self._spot
        if spot is None:
            self._look_ahead(Left())
        elif not self._lost and (path := source.holder_of(spot)):
            self._coming = OpenFile(path, self.session, self._waits)
        else:
            self._lost = self._lost or (
                f"The file that was being read as {display_name(source.text)} has been cut short, "
                "compressed or deleted, and its folder has no copy of it"
            )
            self._look_ahead(Left(spot.modified))

    def close(self) -> None:
        for file in (self._file, self._coming, self._left):
            if file:
                file.close()
