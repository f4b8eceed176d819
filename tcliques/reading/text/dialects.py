"""Splits delimited text into cells. scanner_kernel.cpp follows the same rules."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from tcliques.notices.errors import UsageError
from tcliques.reading.sources.encodings import MAX_LINE
from tcliques.reading.times.patterns import MONTHS
from tcliques.tools import buffers

SPACES = " "  # as a delimiter, any run of spaces and tabs
NAMES = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", SPACES: "space"}
# A line that starts so is a comment, whatever follows. "#python" is not sure to be one.
SURE_COMMENT = r"^[ \t]*(?:[#%]+(?:[ \t]|$)|```)"
_COMMENT = re.compile(SURE_COMMENT)
_BLANK = re.compile('(?:[ \t\f\r,;|\xa0]|"")*')
_OPENING = re.compile(r'(?<![^,;|: \t])"(?:[^"]++|"")*+$')
_CLOSING = re.compile(r'(?:[^"]++|"")*+"(.*)')
_GAPS = " \t\v\f"
_MOST_LINES_IN_A_CELL = 1000
_MONTH = f"(?i:{'|'.join(MONTHS)})"
# Between spaces, the parts of a date and its time of day are still one cell.
_JOINS = (
    (rf"\b(\d\d?) ({_MONTH}) (\d{{4}})\b", r"\1-\2-\3"),
    (rf"\b({_MONTH}) (\d\d?),? (\d{{4}})\b", r"\1-\2-\3"),
    (r"(\w[-/.]\w{1,9}[-/.]\d{1,4}) +(\d\d?:\d\d)", r"\1T\2"),
    (r"(\d:\d\d(?:[.,]\d+)?) ([AaPp][Mm]|UTC|GMT|Z|[+-]\d\d:?\d\d)(\s|$)", r"\1\2\3"),
)


def has_spaced_times(lines: Sequence[str]) -> bool:
    """Says whether spaces part some date from its time of day, or most dates from their months."""
    if any(re.search(_JOINS[2][0], line[:1000]) for line in lines):
        return True
    spelled = re.compile(f"{_JOINS[0][0]}|{_JOINS[1][0]}")
    return 2 * sum(bool(spelled.search(n)) and len(n.split()) >= 5 for n in lines) >= len(lines)


def checked_delimiter(given: str | None) -> str | None:
    """
    >>> checked_delimiter("tab"), checked_delimiter(r"\\t"), checked_delimiter("::")
    ('\\t', '\\t', '::')
    """
    if given is None:
        return None
    known = {name: mark for mark, name in NAMES.items()} | {r"\t": "\t", "whitespace": SPACES}
    delimiter = known.get(given.lower(), given)
    if not 0 < len(delimiter) <= 4 or re.search('["\r\n\0\ud800-\udfff]', delimiter):
        raise UsageError(
            f"`--delimiter {given!r}` cannot separate cells.",
            f"Give the character itself, or one of {', '.join(NAMES.values())}.",
        )
    return delimiter


def whole_records(lines: Iterable[str], final: bool = True) -> Iterator[list[str]]:
    """Groups the lines that a quoted cell joins, going by quotes alone, whatever the delimiter.

    Unless `final`, a quoted cell that is still open at the end is left out.

    >>> list(whole_records(['1,"a', 'b",c', '2,5" disk,"d', '3,e']))
    [['1,"a', 'b",c'], ['2,5" disk,"d'], ['3,e']]
    """
    rest = iter(lines)
    ahead: deque[str] = deque()

    def following() -> str | None:
        return ahead.popleft() if ahead else next(rest, None)

    while (line := following()) is not None:
        record, is_open = [line], opens_a_cell(line)
        while is_open and len(record) < _MOST_LINES_IN_A_CELL:
            if (line := following()) is None:
                if not final:
                    return
                break
            record.append(line)
            if not (closing := _CLOSING.match(line)):
                continue
            if closing[1][:1].isalnum():  # this quote opens a cell, so the first was a stray one
                break
            is_open = opens_a_cell(closing[1])
        if is_open:
            ahead.extendleft(reversed(record[1:]))
        yield record[:1] if is_open else record


def opens_a_cell(line: str) -> bool:
    """Says whether the line seems to end inside a quoted cell."""
    return line.count('"') % 2 == 1 and not _COMMENT.match(line) and bool(_OPENING.search(line))


def is_idle(line: str) -> bool:
    """Says whether the line is blank, has only separators, or is surely a comment."""
    return bool(_BLANK.fullmatch(line) or _COMMENT.match(line))


@dataclass(frozen=True)
class Dialect:
    """How lines are split. If `verbatim`, as in a Zeek log, there are no quotes or comments."""

    delimiter: str
    join_times: bool = field(default=False, kw_only=True)
    verbatim: bool = field(default=False, kw_only=True)
    broken = f"a quote is not closed within the limit of {_MOST_LINES_IN_A_CELL:,} lines"

    @property
    def form(self) -> str:
        name = NAMES.get(self.delimiter, repr(self.delimiter))
        return f"{name}-separated text"

    def joined(self, block: bytes) -> bytes:
        """Makes each date and its time of day one cell, if that is called for."""
        if not (self.join_times and block):
            return block
        text = buffers.strings(np.array([0, len(block)], np.int32), block)
        for pattern, joined in _JOINS:
            text = pc.replace_substring_regex(text, pattern, joined)
        return bytes(buffers.content(text))

    def records(self, lines: list[str], final: bool) -> Iterator[tuple[list[str], int, int]]:
        """Gives each record's cells, its first line, and the line after it.

        A record that cannot be split has no cells. Unless `final`, a quoted cell that is still
        open at the end is left for later.
        """
        if self.join_times and lines:
            lines = self.joined("\n".join(lines).encode()).decode().split("\n")
        start = 0
        while start < len(lines):
            text, end = lines[start], start + 1
            is_comment = not self.verbatim and _COMMENT.match(text)
            cells = [text] if is_comment else self._cells(text)
            size = len(text)
            while cells is None and end - start < _MOST_LINES_IN_A_CELL and size < MAX_LINE:
                if end == len(lines):
                    if not final:
                        return
                    break
                line = lines[end]
                size, end = size + len(line) + 1, end + 1
                # Each line starts inside a quoted cell, so it alone says whether one is left open.
                if '"' in line and self._cells(f'"{line}', strict=True) is not None:
                    cells = self._cells("\n".join(lines[start:end]), strict=True)
            if not cells:
                cells, end = [], start + 1
            yield cells, start, end
            start = end

    @cached_property
    def _patterns(self) -> tuple[re.Pattern[str], re.Pattern[str]]:
        """Gives the patterns of a quoted cell, which may be unclosed, and of a cell's end."""
        spaces = self.delimiter == SPACES
        pad = "" if spaces else " *" if self.delimiter == "\t" else "[ \t]*"
        stop = rf"[{_GAPS}]+|\Z" if spaces else rf"{re.escape(self.delimiter)}|\Z"
        return re.compile(rf'{pad}"((?:[^"]++|"")*+)("{pad})?'), re.compile(stop)

    def _cells(self, text: str, strict: bool = False) -> list[str] | None:
        """Splits a record, or gives None if a quoted cell is still open at the end.

        A cell such as `"Weird" Al` is taken as it stands, unless `strict`, which gives no cells.
        """
        opening, stop = self._patterns
        if self.delimiter == SPACES:
            text = text.strip(_GAPS)
        if self.verbatim or '"' not in text:
            return (
                re.split(f"[{_GAPS}]+", text)
                if self.delimiter == SPACES
                else text.split(self.delimiter)
            )
        cells, at = [], 0
        while True:
            inside = opening.match(text, at)
            if inside and inside[2] is None:
                return None
            if inside and (end := stop.match(text, inside.end())):
                cells.append(inside[1].replace('""', '"'))
            elif inside and strict:
                return []
            else:
                end = stop.search(text, at)
                assert end
                cells.append(text[at : end.start()])
            if not end[0]:
                return cells
            at = end.end()
