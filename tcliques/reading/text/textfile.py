"""Reads a finished text: samples it, settles its layout, then scans it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain

import pyarrow as pa

from tcliques.notices.errors import InputError
from tcliques.reading.columns.roles import Undecided
from tcliques.reading.rows import Rows
from tcliques.reading.session import Session
from tcliques.reading.sources import lookahead
from tcliques.reading.sources.encodings import MAX_LINE, LineBuffer, text_lines
from tcliques.reading.sources.lookahead import Lookahead
from tcliques.reading.sources.signatures import line_too_long
from tcliques.reading.text.dialects import whole_records
from tcliques.reading.text.layout import Layout, is_content, sniff
from tcliques.reading.text.line_parser import LineParser, Splitter, plan_text

BLOCK = 2 * 2**20
HEAD_ROWS = 400
_HEAD_BYTES = 2**18
_SPOTS, _SPOT_BYTES, _SPOT_LINES = 40, 2**13, 25


def read_text(text: Lookahead, session: Session) -> Iterator[tuple[Rows | None, float | None]]:
    """Gives each batch of rows, with the share of the text that is done."""
    try:
        if parser := _settled(text, session):
            for block, final, share in _blocks(text, BLOCK, keep=False):
                yield parser.parse(block, final), share
    except OSError as error:
        raise InputError(f"Cannot read {text.stream.name}: {error.strerror}.") from None


def _settled(text: Lookahead, session: Session) -> LineParser | None:
    while True:
        try:
            return _parser(text, session)
        except Undecided:
            if text.whole or 4 * text.size > lookahead.MOST_IN_MEMORY:
                raise
            text.extend(4 * text.size)


def _parser(text: Lookahead, session: Session) -> LineParser | None:
    name = text.stream.name
    head, complete = _head(text)
    others = [] if complete else _spots(text, sum(len(n.encode()) + 1 for n in head))
    layout = sniff(name, head, others, session, text.stream.delimiter)
    if layout is None:
        if not complete:
            raise InputError(
                f"{name}: found no edges in the first {len(head):,} lines.",
                "Remove what stands above them, or give `--delimiter` and `--columns`.",
            )
        return None
    whole_column = partial(_column, text, layout, session)
    plan = plan_text(name, head, layout, session, whole_column, form=text.stream.form)
    return LineParser(Splitter(text.stream, layout, session), plan)


def _column(text: Lookahead, layout: Layout, session: Session, column: int) -> Iterator[pa.Array]:
    splitter = Splitter(text.stream, layout, session)
    for block, final, _ in _blocks(text, BLOCK, keep=True):
        session.observer.progress(None, session.report.rows)
        yield splitter.split(block, [column], final).columns[column]


def _blocks(text: Lookahead, size: int, keep: bool) -> Iterator[tuple[bytes, bool, float | None]]:
    """Gives runs of whole lines, whether each is the last, and the share that is done."""
    buffer = LineBuffer()
    for data, share in text.chunks(size, keep):
        yield buffer.feed(data), False, share
    yield buffer.feed(b"", final=True), True, 1.0


def _head(text: Lookahead) -> tuple[list[str], bool]:
    """Gives the lines of up to `HEAD_ROWS` rows, with any comments, and whether that is all."""
    lines: list[str] = []
    rows = size = 0
    for record in whole_records(_lines(text)):
        if rows >= HEAD_ROWS or (size > _HEAD_BYTES and rows >= 10):
            return lines, False
        lines += record
        if is_content(record[0]):
            rows, size = rows + 1, size + sum(map(len, record))
    return lines, True


def _lines(text: Lookahead) -> Iterator[str]:
    blocks = (text_lines(block) for block, _, _ in _blocks(text, 2**16, keep=True))
    for number, line in enumerate(chain.from_iterable(blocks), 1):
        if len(line) > MAX_LINE:
            raise line_too_long(f"{text.stream.name}, line {number}")
        yield line


def _spots(text: Lookahead, start: int) -> list[str]:
    """Takes lines from all over what is at hand, as a sorted file's head is no fair sample."""
    lines: list[bytes] = []
    stride = max(256, (text.size - start) // _SPOTS)
    for position in range(start, text.size, stride):
        data = text.read_at(position, min(stride, _SPOT_BYTES))
        lines += re.split(rb"[\r\n]+", data, maxsplit=_SPOT_LINES)[1:-1]
    return text_lines(b"".join(line + b"\n" for line in lines))
