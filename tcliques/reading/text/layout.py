"""Works out the layout of a text from some of its lines: the dialect, the header and the title."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice, takewhile

from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.columns.by_header import Header, find_columns, find_name
from tcliques.reading.columns.roles import Request, Undecided
from tcliques.reading.columns.sample import MEMBERS, check_width
from tcliques.reading.columns.value_profile import Profile, thinned
from tcliques.reading.session import Session
from tcliques.reading.text.dialects import (
    NAMES,
    SPACES,
    SURE_COMMENT,
    Dialect,
    has_spaced_times,
    opens_a_cell,
    whole_records,
)
from tcliques.reading.text.jsonlines import JsonLines, nested_value, parse_line
from tcliques.reading.text.zeek import ZeekHeader, is_zeek_line, unescaped, zeek_header
from tcliques.reading.times import patterns
from tcliques.tools import buffers

Row = list[str]
LONGEST_TITLE = 50
_COMMENT = re.compile(SURE_COMMENT)


@dataclass(frozen=True)
class Layout:
    """The data begins after `skip` lines. `rows` are a sample of it, padded to `width` cells."""

    dialect: Dialect | JsonLines
    header: Row | None
    skip: int
    width: int
    rows: list[Row]
    title: str = ""
    comments: int = 0  # how many of the last skipped lines are comments, which could be rows
    zeek: ZeekHeader | None = None
    sections: bool = False  # whether it has blank lines, and rows of other widths than the sample


def is_content(line: str) -> bool:
    return bool(line.strip(" \t,;|")) and not _COMMENT.match(line)


def sniff(
    name: str, head: list[str], others: list[str], session: Session, delimiter: str | None = None
) -> Layout | None:
    """Gives the layout, or None if there is no data. `others` are lines from further on."""
    if session.options.header is not False and (zeek := zeek_header(head)):
        return _zeek_layout(name, zeek, head[zeek.lines :] + others)
    content = [line for line in head if is_content(line)]
    if not content or (head[0].startswith("#separator ") and all(map(is_zeek_line, content))):
        return None
    delimiter = delimiter or session.delimiter
    if delimiter is None and (layout := _json_layout(name, content, others, session)):
        return layout
    if hint := re.fullmatch(r'"?sep=([^"])"?[,;\t]*', head[0], re.IGNORECASE):
        delimiter, head, content = delimiter or hint[1], ["", *head[1:]], content[1:]
        if not content:
            return None
    records = ["\n".join(lines) for lines in whole_records(head) if is_content(lines[0])]
    probes = list(thinned(records, 60))
    # Where cells run over several lines, a line from further on may be from inside one.
    if not any(line.count('"') % 2 for line in (*head, *others)):
        probes += thinned([line for line in others if is_content(line)], 60)
    delimiter = delimiter or _best_delimiter(probes, session)
    if delimiter == SPACES and has_spaced_times(probes):
        joined = _Sniffer(name, Dialect(SPACES, join_times=True), head, others, session).layout()
        if not (joined and joined.header and joined.rows and not any(r[-1] for r in joined.rows)):
            return joined
    return _Sniffer(name, Dialect(delimiter), head, others, session).layout()


def _split(dialect: Dialect | JsonLines, lines: Sequence[str]) -> list[tuple[int, Row]]:
    """Gives each record's line and trimmed cells, less the empty ones at its end."""
    found = []
    for cells, line, _ in dialect.records(list(lines), final=True):
        row = list(map(str.strip, cells))
        while row and not row[-1]:
            row.pop()
        found.append((line, row))
    return found


def _padded(rows: list[Row], width: int) -> list[Row]:
    return [row if len(row) == width else (row + [""] * width)[:width] for row in rows]


def _at(row: Row, columns: list[int]) -> Row:
    return [row[n] for n in columns if n < len(row)]


def _usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(map(len, rows))
    return max(widths, key=lambda width: (width >= 3, widths[width], -width), default=0)


def _widened(
    width: int, request: Request, dialect: Dialect | JsonLines, lines: list[str], rows: list[Row]
) -> int:
    """Take in the columns that have a role, even if they are empty in most rows or in all."""
    if request.last_position <= width:
        return width
    untrimmed = (cells for cells, _, _ in dialect.records(lines, final=True))
    present = any(len(row) >= request.last_position for row in chain(rows, untrimmed))
    return request.last_position if present else width


def _zeek_layout(name: str, zeek: ZeekHeader, lines: list[str]) -> Layout | None:
    width = len(zeek.fields)
    check_width(name, width)
    data = (line.split(zeek.separator) for line in lines if line and not line.startswith("#"))
    rows = [["" if cell in zeek.nothing else unescaped(cell) for cell in row] for row in data]
    if not rows:
        return None
    dialect = Dialect(zeek.separator, verbatim=True)
    return Layout(dialect, zeek.fields, zeek.lines, width, _padded(rows, width), zeek=zeek)


def _json_layout(
    name: str, content: list[str], others: list[str], session: Session
) -> Layout | None:
    first, request = content[0].strip(), session.request
    if not first.startswith(("{", "[")):
        return None
    values = [parse_line(line) for line in content + others]
    objects = [value for value in values if isinstance(value, dict)]
    is_row = isinstance(values[0], list) and (
        all(isinstance(v, str | None) for v in values[0]) or _has_names_and_lists(values[0])
    )
    if first.startswith("{") and 2 * len(objects) >= len(values):
        keys = tuple(dict.fromkeys(key for value in objects for key in value))
    elif is_row:
        keys = None
    elif re.match(r'[\[{]\s*($|[\[{]|"[^"]*"\s*:)', first):
        raise _json_document(name)
    else:
        return None
    named = _further_keys(session.named_columns, keys, objects) if keys else ()
    keys = keys and tuple(key for key in keys if key not in named)
    dialect, keys = JsonLines(keys, named), None if keys is None else keys + named
    rows = [row for _, row in _split(dialect, content + others) if row]
    width = len(keys) if keys else _widened(_usual_width(rows), request, dialect, content, rows)
    check_width(name, width)
    flat = any(cell and buffers.UNKNOWN not in cell for row in rows for cell in row)
    if not flat or (width < request.least_width and not Header(keys or ()).called(*MEMBERS)):
        raise _json_document(name)
    return Layout(dialect, list(keys) if keys else None, 0, width, _padded(rows, width))


def _further_keys(
    names: list[str], keys: tuple[str, ...], objects: list[dict[str, object]]
) -> tuple[str, ...]:
    """Return the names that are nested in the sample's objects, or are not in them at all."""

    def is_further(name: str) -> bool:
        nested = any(name not in each and nested_value(each, name) is not None for each in objects)
        return nested or not (name in keys or name.isdigit() or find_name(keys, name))

    parts = (
        part.strip() for name in names for part in ([name] if name in keys else name.split("+"))
    )
    return tuple(filter(is_further, dict.fromkeys(parts)))


def _has_names_and_lists(row: list[object]) -> bool:
    return str in map(type, row) and dict not in map(type, row)


def _json_document(name: str) -> InputError:
    return InputError(
        f"{name} is JSON, but not JSON Lines with a time and two vertices on each line.",
        "Write one edge a line. An array of edges becomes that with jq -c '.[]'.",
    )


def _has_headers(row: Row, request: Request) -> bool | None:
    """Says whether the row has the headers that --columns names, if it names any."""
    wanted = [name for name in request.names.values() if not re.fullmatch(r"[0-9+ ]+", name)]
    return all(all(find_columns(row, name, len(row))) for name in wanted) if wanted else None


def _best_delimiter(lines: list[str], session: Session) -> str:
    """Picks the one under which most lines have three cells or more, one of them a time."""
    present = [mark for mark in NAMES if mark == SPACES or any(mark in line for line in lines)]
    return max(present, key=lambda delimiter: _merit(delimiter, lines, session))


def _merit(delimiter: str, lines: list[str], session: Session) -> tuple[bool, float, float]:
    """Says if the delimiter brings out a known header, and counts its edges and split lines."""
    rows = [row for _, row in _split(Dialect(delimiter), lines)]
    spelling, least = session.spelling, session.request.least_width
    wide = [row for row in rows if len(row) >= least]
    timed = [row for row in wide if any(patterns.is_time(cell, spelling) for cell in row[:50])]
    if delimiter == "\t" and timed and _tabs_mix_with_spaces(timed):
        return False, 0, 0
    named = any(Header(row[:200]).known() >= 3 for row in wide[:3] if row not in timed)
    if least < 3:  # a list may well have more separators than its row
        named = any(_has_headers(row, session.request) for row in wide[:3])
    elif delimiter != SPACES and len(rows) > 1 and all(len(row) == 2 for row in rows):
        named = not re.search(r"\b\d", lines[0])  # a header of two columns, and rows to match
    if delimiter != SPACES:
        # A header above rows that are all as wide speaks for it, even if they show no time.
        table = len(wide) == len(rows) > 1 and len(set(map(len, rows))) == 1
        headed = table and not re.search(r"\b\d", lines[0])
        return named, max(len(timed), 0.6 * len(rows) * headed), sum(len(row) > 1 for row in rows)
    # Spaces occur inside cells too, and after other delimiters, so they must show more.
    padding = any(cell.endswith((",", ";", "|")) for row in timed[:5] for cell in row)
    return named and bool(timed), len(timed) * (0.5 if padding else 0.95), 0.5


def _tabs_mix_with_spaces(rows: list[Row]) -> bool:
    """Says whether tabs leave numbers together in a cell, or come in runs to align the columns."""
    together = all(any(re.fullmatch(r"[\d.]+( +[\d.]+)+", c) for c in row[:3]) for row in rows)
    filled = {sum(map(bool, row)) for row in rows}
    aligned = len(filled) == 1 and len(set(map(len, rows))) > 1
    return together or (aligned and not any(" " in cell for row in rows for cell in row))


class _Sniffer:
    def __init__(
        self, name: str, dialect: Dialect, head: list[str], others: list[str], session: Session
    ) -> None:
        self.name, self.dialect, self.head, self.session = name, dialect, head, session
        self.records = [(n, row) for n, row in _split(dialect, head) if is_content(head[n])]
        self.others = self._whole_rows(others)
        rows = [row for _, row in self.records] + self.others
        check_width(name, max(map(len, rows[:LONGEST_TITLE]), default=0))
        self.rows = [row for row in rows if self._has_time(row)] or rows
        self.width = _usual_width(self.rows)
        # Two columns are too few for contacts, but the stop should show them as they are.
        self.least = min(session.request.least_width, max(2, self.width))
        self.profiles = [
            Profile(column, session.spelling)
            for column in zip(*_padded(self.rows, self.width), strict=True)
        ]

    def _whole_rows(self, lines: list[str]) -> list[Row]:
        """Splits lines from further on, less those that seem to be from inside a quoted cell."""
        closed = [line + '"' if opens_a_cell(line) else line for line in lines if is_content(line)]
        rows = [row for _, row in _split(self.dialect, closed) if row]
        top = [row for _, row in self.records if row]
        width = _usual_width(top)
        quotes = any(line.count('"') % 2 for line in (*self.head, *lines))
        if not rows or (not quotes and _usual_width(rows) == width):
            return rows
        spelling = self.session.spelling
        profiles = [Profile(column, spelling) for column in zip(*_padded(top, width), strict=True)]
        if dated := [n for n, profile in enumerate(profiles) if profile.dated]:
            return [r for r in rows if any(patterns.match_date(c, spelling) for c in _at(r, dated))]
        timed = [n for n, profile in enumerate(profiles) if profile.timelike]
        widths = set(map(len, top)) if quotes else set(map(len, rows))
        return [
            r for r in rows if len(r) in widths and (not timed or self._has_time(_at(r, timed)))
        ]

    def _has_time(self, row: Row) -> bool:
        spelling = self.session.spelling
        return any(patterns.is_time(cell, spelling) or cell.startswith("<[") for cell in row)

    def _is_data(self, row: Row) -> bool:
        """Says whether the row has times or numbers where the others have them."""
        columns = [n for n, profile in enumerate(self.profiles[: len(row)]) if profile.timelike]
        columns += [n for n, cell in enumerate(row) if cell.startswith("<[")]  # a timeset
        if "t" in (positions := self.session.request.positions):
            columns = [n for n in columns if n == positions["t"]] or columns
        return len(row) >= self.least and self._has_time([row[n] for n in columns])

    def _names_columns(self, row: Row) -> bool:
        if (found := _has_headers(row, self.session.request)) is not None:
            return found
        return len(row) >= 3 and not self._is_data(row) and Header(row).known() >= 3

    def _is_stray(self, row: Row) -> bool:
        """Says whether a row above the data is a damaged edge rather than a header or a title."""
        if row[:1] and row[0].startswith(("#", "%")) and len(row) != self.width:
            return False
        shared = [
            cell in profile.distinct or (bool(profile.numbers) and self._has_time([cell]))
            for cell, profile in zip(row, self.profiles, strict=False)
            if cell
        ]
        return len(row) > 1 and any(shared) and any(map(self._has_time, self.rows[:1]))

    def _is_numbered_header(self, row: Row) -> bool:
        """pandas calls unnamed columns 0, 1, 2, which passes for an edge."""
        labels = row[1:] if row[:1] == [""] else row
        if len(labels) < 3 or labels != [str(n) for n in range(len(labels))]:
            return False
        below = zip(*_padded(self.rows[1:], self.width), strict=True)
        return not row[0] or any(
            p.values and (not p.numbers or p.epoch) for p in map(Profile, below)
        )

    def _find_header(self) -> tuple[int | None, int]:
        """Finds the record that is the header, if any, and the first record of the data."""
        top = [row for _, row in self.records[:LONGEST_TITLE]]
        wanted = self.session.options.header
        first = next((n for n, row in enumerate(top) if self._is_data(row)), len(top))
        if wanted is not False:
            # A title may hold a date or a number, so look a little beyond what seems data.
            for n, row in enumerate(top[: first + 6]):
                alike = sum(len(above) == len(row) and self._is_data(above) for above in top[:n])
                if not alike and self._names_columns(row):
                    return n, n + 1
        start = next((n for n, row in enumerate(top[:first]) if self._is_stray(row)), first)
        wide = [
            n for n, row in enumerate(top[:start]) if len(row) >= max(self.least, self.width - 1)
        ]
        if first == len(top):
            start, wide = (wide[0] + 1, wide[:1]) if wide else (0, [])
        if wanted is False:
            return None, wide[0] if wide else start
        if wide and (self.dialect.delimiter != SPACES or len(top[wide[-1]]) <= self.width):
            return wide[-1], wide[-1] + 1
        if start < len(top) and (wanted or self._is_numbered_header(top[start])):
            return start, start + 1
        return None, start

    def _commented_header(self, before: int) -> Row | None:
        """Finds a header in the comments above the data, such as `# source target time`."""
        comments = (line for line in reversed(self.head[:before]) if _COMMENT.match(line))
        for line in islice(comments, 10):
            text = re.sub(r"(?i)^[\s#%]+((columns|fields|format): *)?", "", line)
            for delimiter in (self.dialect.delimiter, "\t", ",", SPACES):
                row = _split(Dialect(delimiter), [text])[0][1]
                if len(row) == self.width - 1 and self.profiles[0].counter:
                    row = ["", *row]  # the mark heads a column of row numbers
                if len(row) == self.width and self._names_columns(row):
                    return row
        return None

    def _ends_open(self, record: int) -> bool:
        """Says whether a record's line ends with a separator, other than a space."""
        lines = [self.head[n] for n, _ in self.records[record : record + 1]]
        return "".join(lines).rstrip(" ").endswith(self.dialect.delimiter)

    def layout(self) -> Layout | None:
        if not self.records:
            return None
        at, start = self._find_header()
        header = None if at is None else list(self.records[at][1])
        rows = [row for _, row in self.records[start:] if row] + self.others
        if not rows:
            return None
        skip = self.records[start][0] if start < len(self.records) else len(self.head)
        if header:
            header[0] = header[0].lstrip("#% ") if header[0].strip("#% ") else header[0]
        elif self.session.options.header is not False:
            header = self._commented_header(skip)
        unmarked = [row for row in rows if not row[0].startswith(("#", "%")) or self._is_data(row)]
        rows = [row for row in unmarked if row != header] or rows
        width = _usual_width(rows)
        if header and len(header) == width - 1 and Profile([row[0] for row in rows]).counter:
            # R leaves its row names out of the header. A last separator shows another gap.
            gap_at_end = at is not None and self._ends_open(at) and not self._ends_open(start)
            header = [*header, ""] if gap_at_end else ["", *header]
        width = self._checked_width(header, width, rows)
        fitting = [row for row in rows if self.least <= len(row) <= width] or rows
        titles = [self.head[n] for n, _ in self.records[: start if at is None else at]]
        above = takewhile(
            lambda line: _COMMENT.match(line) and '"' not in line, self.head[:skip][::-1]
        )
        sample, title = _padded(fitting, width), "".join(titles[:1])
        comments, body = len(list(above)), self.head[self.records[0][0] : self.records[-1][0]]
        sections = len(fitting) < len(rows) and not all(line.strip() for line in body)
        if at is not None and (other := self._another_header(at)) is not None:
            self._refuse_sections(self.records[at][0], other)
            sections = True
        return Layout(self.dialect, header, skip, width, sample, title, comments, sections=sections)

    def _another_header(self, at: int) -> int | None:
        """Find a line of other words than the header's, after a blank one and above more rows."""
        for n, row in self.records[at + 2 : -1]:
            wordy = len(row) > 1 and not re.search(r"^\s*[#%]|\d", self.head[n])
            other = sorted(row[1:]) != sorted(self.records[at][1][1:])
            if wordy and other and not self.head[n - 1].strip(" \t,;"):
                return n
        return None

    def _refuse_sections(self, *lines: int) -> None:
        """Stop, unless the user has a way to pass over the other section's rows."""
        if not (self.session.options.skip_bad or self.session.conditions):
            first, second = (f"{quoted(self.head[n])} at line {n + 1}" for n in lines)
            raise InputError(
                f"{self.name} has sections with different columns: {first}, and {second}.",
                "Keep only one section, or pass over the lines that cannot be read with "
                "`--skip-bad`.",
            )

    def _checked_width(self, header: Row | None, width: int, rows: list[Row]) -> int:
        if header:
            # A last column may have values but no name.
            named = len(header)
            at = next((n for n, row in self.records if row[1:] == header[1:]), None)
            if at is not None and self.dialect.delimiter != SPACES:
                named = len(next(self.dialect.records([self.head[at]], True))[0])
            width = max(len(header), min(width, named))
        width = _widened(width, self.session.request, self.dialect, self.head, rows)
        if width < 2:
            line = next((self.head[n] for n, row in self.records if row == rows[0]), self.head[0])
            raise Undecided(
                f"{self.name}: rows such as {quoted(line)} have only one column, but an edge "
                "needs a time and two vertices.",
                "If the file has them all, give the separator with `--delimiter`."
                + (" If it looks garbled, check `--encoding`." if self.session.encoding else ""),
            )
        return width
