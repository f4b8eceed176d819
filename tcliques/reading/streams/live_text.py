"""Reads the lines of one pipe or file while they are being written."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

import pyarrow as pa

from tcliques.notices.errors import InputError
from tcliques.reading.columns.roles import Undecided
from tcliques.reading.columns.value_profile import thinned
from tcliques.reading.rows import Rows
from tcliques.reading.session import Session, Settled
from tcliques.reading.sources.encodings import MAX_LINE, text_lines
from tcliques.reading.streams.known_layout import KnownLayout
from tcliques.reading.streams.lines import LineSource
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


class LiveText:
    """The layout is settled from the first rows, unless it is `known` from an earlier file or line.

    Where those allow several readings, they are held for as long as time stands still under each,
    since no clique can be final until it moves. Then, after `GRACE`, the doubt is an `InputError`.
    """

    def __init__(
        self, lines: LineSource, session: Session, known: KnownLayout | None = None, done: int = 0
    ) -> None:
        self._stream, self._session, self._earlier, self._done = lines, session, known, done
        self.known: KnownLayout | None = None  # once it is settled
        self.ended = False
        self._parser: LineParser | None = None
        self._held = b""
        self._deadline: float | None = None  # for the doubt, or for a quoted cell to end

    @property
    def lines_done(self) -> int:
        """Count the lines whose rows have been given."""
        assert self._parser
        return self._parser.splitter.lines_done

    def poll(self, seconds: float) -> Rows | None:
        block = self._gather(seconds)
        overdue = self._deadline is not None and time.monotonic() >= self._deadline
        with self._session.report.doubting_any_guess():
            return self._parse(block, final=self.ended or overdue)

    def drain(self) -> Rows | None:
        return self._parse(b"", final=True)

    def _gather(self, seconds: float) -> bytes:
        until = min(time.monotonic() + seconds, self._deadline or float("inf"))
        blocks, lines, size = [], 0, 0
        while not self.ended and lines < _MOST_LINES and size < _MOST_BYTES:
            block, self.ended = self._stream.read(until - time.monotonic())
            if block is None:
                break
            blocks.append(block)
            lines, size = lines + block.count(b"\n"), size + len(block)
            if time.monotonic() >= until:
                break
        return b"".join(blocks)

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
        head = list(chain.from_iterable(records[:head_end]))
        others = list(thinned([record[0] for record in records[head_end:]], 500))
        layout = None

        def scan(column: int) -> Iterator[pa.Array]:
            assert layout
            splitter = Splitter(self._stream, layout, self._session, self._done)
            yield splitter.split(self._held, [column], True).columns[column]

        try:
            layout, reading = self._layout(head, others)
            if layout is None:
                quote_is_open = sum(map(len, records)) < len(lines)
                self._deadline = (
                    (self._deadline or time.monotonic() + GRACE) if quote_is_open else None
                )
                self._check_patience(len(lines))
                return None
            growing, form = not self.ended, self._stream.form
            plan = plan_text(name, lines, layout, self._session, scan, growing, form, reading)
        except Undecided as doubt:
            if final or len(lines) >= _MOST_LINES or len(self._held) >= _MOST_BYTES:
                raise
            self._hold(doubt, _has_moved(doubt, layout, len(content)))
            return None
        self.known = KnownLayout.of(layout, plan.reading)
        return LineParser(Splitter(self._stream, layout, self._session, self._done), plan)

    def _layout(self, head: list[str], others: list[str]) -> tuple[Layout | None, Settled | None]:
        """Return the layout of these first lines, and their reading if that is settled already."""
        stream, earlier, new = self._stream, self._earlier, None
        if earlier is None:
            return sniff(stream.name, head, others, self._session, stream.delimiter), None
        if not self._done:
            with suppress(InputError):  # a file with no header may well start with a bad row
                new = sniff(stream.name, head, others, self._session, stream.delimiter)
                if new is None:
                    return None, None
        if new and earlier.has_the_header_of(new):
            return new, earlier.reading
        if new and earlier.gives_way_to(new):
            return new, None
        return earlier.sampling(head), earlier.reading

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
