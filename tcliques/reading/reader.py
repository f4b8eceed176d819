"""Reads finished sources of every kind as batches of rows."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from tcliques.notices.errors import InputError
from tcliques.notices.observer import SILENT, Observer
from tcliques.options.reading import ReadOptions
from tcliques.reading.columns.roles import Undecided
from tcliques.reading.habits import NO_HABITS, Habits
from tcliques.reading.rows import ReadReport, Rows
from tcliques.reading.session import Session
from tcliques.reading.sources.byte_stream import ByteStream, archive_and_member
from tcliques.reading.sources.descriptors import display_name
from tcliques.reading.sources.lookahead import Lookahead
from tcliques.reading.sources.parquet import read_parquet
from tcliques.reading.sources.tables import as_table, read_table, read_tuples
from tcliques.reading.text.textfile import read_text
from tcliques.tools.system import NOTHING_TO_READ

if TYPE_CHECKING:
    from tcliques.reading.sources.archives import Member


@dataclass(frozen=True, eq=False)
class _Source:
    """`read` gives each batch with the share of the source that is done."""

    name: str
    read: Callable[[], Iterator[tuple[Rows | None, float | None]]]
    repeatable: bool


def read_rows(
    sources: Sequence[object],
    options: ReadOptions,
    report: ReadReport,
    observer: Observer = SILENT,
    habits: Habits = NO_HABITS,
) -> Generator[Rows, None, None]:
    """Yields the good rows of paths ("-" is standard input), tables and iterables of tuples.

    No batch is empty. A file that cannot settle its own columns or order of day and month is put
    off until the others are read, and then takes their reading if that is one of its own.

    >>> (rows,) = read_rows([[(2, "a", 7)]], ReadOptions(), ReadReport())
    >>> rows.t.tolist(), rows.u.to_pylist(), rows.v.to_pylist()
    ([2], ['a'], ['7'])
    """
    with report.doubting_any_guess():
        yield from _read_all(sources, Session(options, report, observer, habits))


def _read_all(sources: Sequence[object], session: Session) -> Iterator[Rows]:
    report = session.report
    names: list[str] = []
    empty: list[str] = []
    with ExitStack() as kept:
        postponed = []
        inputs = [each for given in sources for each in _expanded(given, kept)]
        for given, member in inputs:
            with ExitStack() as cleanup:
                source = _open(given, member, session, cleanup)
                names.append(source.name)
                report.sources.append(source.name)
                try:
                    yield from _read(source, session, empty)
                except Undecided:
                    if len(inputs) == 1 or not source.repeatable:
                        raise
                    postponed.append(source)
                    kept.enter_context(cleanup.pop_all())
        session.spellings.follow_precedent = True
        for source in postponed:
            yield from _read(source, session, empty)
    session.close()
    # A day on which a store's own limit leaves out every row is no mistake.
    if not report.contacts and not (report.crowded and session.habits.max_recipients):
        raise _no_edges(names, report)
    for name in empty:
        session.observer.warning(f"{name} has no edges.")


def _expanded(given: object, cleanup: ExitStack) -> list[tuple[object, Member | None]]:
    """Returns the source itself, or for ARCHIVE.zip:*.csv the archive with each match."""
    if not isinstance(given, str | os.PathLike):
        return [(given, None)]
    path, wanted = archive_and_member(os.fsdecode(given))
    if wanted is None or not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return [(given, None)]
    import zipfile

    from tcliques.reading.sources import archives

    if not zipfile.is_zipfile(path):  # opening it will say what it is
        return [(given, None)]
    with archives.reading_zip(name := display_name(path)):
        archive = cleanup.enter_context(zipfile.ZipFile(path))
    return [(path, member) for member in archives.members(archive, name, wanted)]


def _open(given: object, member: Member | None, session: Session, cleanup: ExitStack) -> _Source:
    observer = session.observer
    session.report.other_readings = None
    if isinstance(given, str | os.PathLike):
        path = os.fsdecode(given)
        observer.phase(f"Reading {display_name(path)}", "rows")
        tick = partial(observer.progress, None, session.report.rows)
        sheet = session.options.sheet
        stream = ByteStream(path, session.encoding, sheet=sheet, member=member, one_of_many=True)
        cleanup.callback(stream.close)
        ahead = cleanup.enter_context(closing(Lookahead(stream, tick)))
        if stream.parquet:
            return _Source(
                stream.name, partial(read_parquet, stream.name, ahead.file, session), True
            )
        return _Source(stream.name, partial(read_text, ahead, session), True)
    observer.phase("Reading the edges", "rows")
    if table := as_table(given):
        return _Source(table.name, partial(read_table, table, session), True)
    return _Source("the given rows", partial(read_tuples, given, session), False)


def _read(source: _Source, session: Session, empty: list[str]) -> Iterator[Rows]:
    report = session.report
    before = report.seen
    for rows, fraction in source.read():
        session.observer.progress(fraction, report.rows)
        if rows:
            yield rows
    session.observer.progress(1.0, report.rows)
    if report.seen == before:
        empty.append(source.name)


def _no_edges(names: list[str], report: ReadReport) -> InputError:
    where = names[0] if len(names) == 1 else "the input"
    if report.filtered and not report.rows + report.skipped + report.placeless:
        return InputError(
            f"No row of {where} passes `--where`.", "Check its values. Letter case counts."
        )
    if report.false_fixes and not report.rows + report.skipped:
        return InputError(
            f"Every fix of {where} is at 0, 0, is marked as an outlier or has no animal.",
            "Check `--columns`.",
        )
    if report.unfixed and not report.rows + report.skipped:
        return InputError(f"No row of {where} has a position.", "Check `--columns`.")
    if report.crowded and not report.rows:
        return InputError(
            f"Every row of {where} that is left lists too many names.", "Raise `--max-recipients`."
        )
    if report.rows or (report.placeless and not report.skipped):
        lacking = "names two vertices" if report.rows else "has a place"
        return InputError(f"No row of {where} {lacking}.", "Check `--columns` and `--split`.")
    if report.skipped:
        return InputError(
            f"Every row of {where} is bad, so there are no edges.",
            "Check the reading above, and correct it with `--columns` or `--time-format`.",
        )
    remedy = "Give rows that each hold a time and two vertices."
    if names == [display_name("-")]:
        remedy += f" If you meant the edges in the store, add < {NOTHING_TO_READ}."
    return InputError(f"There are no edges in {where}.", remedy)
