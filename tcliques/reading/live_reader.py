"""Reads a stream while it is being written."""

from __future__ import annotations

import time
from collections.abc import Iterator
from itertools import chain, islice

import pyarrow as pa

from tcliques.notices.errors import InputError
from tcliques.notices.observer import SILENT, Observer
from tcliques.options.reading import ReadOptions
from tcliques.reading.columns.roles import Undecided
from tcliques.reading.columns.value_profile import thinned
from tcliques.reading.habits import NO_HABITS, Habits
from tcliques.reading.rows import ReadReport, Rows
from tcliques.reading.session import Session
from tcliques.reading.sources.byte_stream import ByteStream
from tcliques.reading.sources.encodings import MAX_LINE, LineBuffer, text_lines
from tcliques.reading.text.dialects import whole_records
from tcliques.reading.text.layout import Layout, is_content, sniff
from tcliques.reading.text.line_parser import LineParser, Splitter, plan_text
from tcliques.reading.text.textfile import HEAD_ROWS
from tcliques.reading.text.zeek import zeek_header

_MOST_LINES = 200_000
_MOST_BYTES = 32 * 2**20
_MOST_PREAMBLE = 10
# Rows written together may arrive apart. This much waiting still lets a clique out within a second.
GRACE = 0.5


class LiveReader:
    """Bad rows are reported and skipped. The layout is settled from the first rows.

    Where those allow several readings, they are held for as long as time stands still under each,
    since no clique can be final until it moves. Then, after `GRACE`, the doubt is an `InputError`.
    """

    def __init__(
        self,
        source: str,
        options: ReadOptions,
        report: ReadReport,
        observer: Observer = SILENT,
        watch: bool = False,
        habits: Habits = NO_HABITS,
    ) -> None:
        self._session = Session(options, report, observer, habits, live=True)
        self._stream = ByteStream(
            source, self._session.encoding, live=True, watch=watch, sheet=options.sheet
        )
        self._lines = LineBuffer()
        self.ended = False  # the last rows come from the `poll` that finds this out
        report.sources.append(self._stream.name)
        self._parser: LineParser | None = None
        self._held = b""
        self._deadline: float | None = None  # for the doubt, or for a quoted cell to end

    def poll(self, seconds: float) -> Rows | None:
        """Gives the good rows that arrive within `seconds`, or None if there are none."""
        if self.ended:
            return None
        block = self._gather(seconds)
        overdue = self._deadline is not None and time.monotonic() >= self._deadline
        with self._session.report.doubting_any_guess():
            rows = self._parse(block, final=self.ended or overdue)
            if self.ended:
                self._session.close()
        return rows

    def drain(self) -> Rows | None:
        """Gives the rows of lines that were held back. It reads nothing and never waits."""
        return self._parse(b"", final=True)

    def close(self) -> None:
        self._stream.close()

    def _gather(self, seconds: float) -> bytes:
        until = min(time.monotonic() + seconds, self._deadline or float("inf"))
        blocks, lines, size = [], 0, 0
        while not self.ended and lines < _MOST_LINES and size < _MOST_BYTES:
            if block := self._read(until - time.monotonic()):
                blocks.append(block)
                lines, size = lines + block.count(b"\n"), size + len(block)
            if time.monotonic() >= until:
                break
        return b"".join(blocks)

    def _read(self, seconds: float) -> bytes:
        """Gives the lines that one read completes, which may be none."""
        self._stream.patience = seconds
        data = next(self._stream.chunks, None)
        if self._stream.parquet:
            raise InputError(
                f"{self._stream.name} is a Parquet file, which cannot be read as it is written.",
                "Give it to find or ingest instead.",
            )
        self.ended = data is None
        return self._lines.feed(data or b"", self.ended)

    def _parse(self, block: bytes, final: bool) -> Rows | None:
        if self._parser is None:
            self._held += block
            if block or final:
                self._parser = self._settle(final)
            if self._parser is None:
                return None
            block, self._held, self._deadline = self._held, b"", None
        if not block and not self._parser.splitter.holding:
            return None
        rows = self._parser.parse(block, final)
        if rows or not self._parser.splitter.holding:
            self._deadline = None
        if self._parser.splitter.holding:
            self._deadline = self._deadline or time.monotonic() + GRACE
        return rows

    def _settle(self, final: bool) -> LineParser | None:
        name = self._stream.name
        lines = [line if len(line) <= MAX_LINE else "" for line in text_lines(self._held)]
        quotes = b'"' in self._held and not zeek_header(lines)
        records = list(whole_records(lines, final) if quotes else zip(lines))
        found = (n for n, record in enumerate(records) if is_content(record[0]))
        content = list(islice(found, HEAD_ROWS + 1))
        head_end = content[HEAD_ROWS] if len(content) > HEAD_ROWS else len(records)
        layout = None

        def scan(column: int) -> Iterator[pa.Array]:
            assert layout
            splitter = Splitter(self._stream, layout, self._session)
            yield splitter.split(self._held, [column], True).columns[column]

        try:
            layout = sniff(
                name,
                list(chain.from_iterable(records[:head_end])),
                list(thinned([record[0] for record in records[head_end:]], 500)),
                self._session,
                self._stream.delimiter,
            )
            if layout is None:
                quote_is_open = sum(map(len, records)) < len(lines)
                self._deadline = (
                    (self._deadline or time.monotonic() + GRACE) if quote_is_open else None
                )
                self._check_patience(len(lines))
                return None
            plan = plan_text(
                name, lines, layout, self._session, scan, not self.ended, self._stream.form
            )
        except Undecided as doubt:
            if final or len(lines) >= _MOST_LINES or len(self._held) >= _MOST_BYTES:
                raise
            self._hold(doubt, _has_moved(doubt, layout, len(content)))
            return None
        return LineParser(Splitter(self._stream, layout, self._session), plan)

    def _check_patience(self, lines: int) -> None:
        if lines >= _MOST_LINES or len(self._held) >= _MOST_BYTES:
            raise InputError(
                f"{self._stream.name}: found no edges in the first {lines:,} lines.",
                "Give rows that each hold a time and two vertices.",
            )

    def _hold(self, doubt: Undecided, moved: bool) -> None:
        if moved:
            self._deadline = self._deadline or time.monotonic() + GRACE
        elif doubt.time_columns and self._session.ledger.first_time("holding"):
            cause = doubt.marked[0].partition("\n")[0]  # without the table of the columns
            self._session.observer.notice(f"Waiting for more rows. {cause}")


def _has_moved(doubt: Undecided, layout: Layout | None, lines: int) -> bool:
    """Says whether a clique could be final under one of the readings."""
    if layout is None or not doubt.time_columns:
        return lines > _MOST_PREAMBLE
    return any(len({row[n] for row in layout.rows}) > 1 for n in doubt.time_columns)
