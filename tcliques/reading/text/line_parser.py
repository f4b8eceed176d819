"""Reads blocks of lines in a known layout, and accounts for each line by its number."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import Fault, faulty, quoted
from tcliques.reading.columns.by_header import words
from tcliques.reading.columns.roles import columns_flag
from tcliques.reading.columns.sample import SECTIONS, Sample
from tcliques.reading.rows import Rows
from tcliques.reading.session import Plan, Session, Settled
from tcliques.reading.sources.encodings import valid_utf8
from tcliques.reading.sources.signatures import line_too_long
from tcliques.reading.text.dialects import SPACES, SURE_COMMENT, Dialect, whole_records
from tcliques.reading.text.jsonlines import JsonLines
from tcliques.reading.text.layout import Layout
from tcliques.reading.text.scanner import Flag, Records, scan
from tcliques.reading.text.undecoded import check_header, doubting_the_encoding, undecoded_cells
from tcliques.reading.text.zeek import FIELDS, ZeekHeader, unescaped_cells
from tcliques.reading.times import patterns
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask

_SEPARATELY = "Give the joined files separately."
_SHEET_ERROR = r"^#(?:N/A|[A-Z/0]+[!?])$"


def plan_text(
    name: str,
    head: Sequence[str],
    layout: Layout,
    session: Session,
    whole_column: Callable[[int], Iterable[pa.Array]],
    growing: bool = False,
    form: str | None = None,
    known: Settled | None = None,
) -> Plan:
    check_header(name, layout.header, head)
    delimiter = layout.dialect.delimiter if isinstance(layout.dialect, Dialect) else None
    columns = list(zip(*layout.rows, strict=True))
    sample = Sample(
        name,
        layout.header,
        columns,
        whole_column,
        delimiter,
        growing=growing,
        sections=layout.sections,
        nests=delimiter is None and any(buffers.NESTED in column for column in columns),
    )
    if isinstance(layout.dialect, JsonLines):
        _check_named_keys(sample, layout.dialect, session)
    with doubting_the_encoding(head):
        plan = session.plan(
            sample, form or layout.dialect.form, sheet=form is not None, known=known
        )
    if layout.title:
        session.observer.notice(f"Passing over the title of {name}: {quoted(layout.title)}.")
    names = [columns[plan.roles[role]] for role in ("u", "v") if role in plan.roles]
    unsaid = not (layout.header or known) and session.options.header is None
    if unsaid and names and all(map(_word_above_numbers, names)):
        raise InputError(
            f"{name}, line {layout.skip + 1}: this could be an edge, but the other vertices are "
            "numbers.",
            "Add `--header` if it is a header or a title, and `--no-header` if it is an edge.",
        )
    return plan


def _check_named_keys(sample: Sample, dialect: JsonLines, session: Session) -> None:
    """Look through all the lines for each key that an option names and the sample lacks."""
    keys = dialect.keys or ()
    for column, key in enumerate(dialect.named, len(keys)):
        if any(sample.columns[column]):
            continue
        if any(buffers.lengths(cells).any() for cells in sample.scan(column)):
            continue
        if not sample.growing:
            raise InputError(
                f"No line of {sample.source} has a value named {quoted(key)}. Its first keys are "
                f"{quoted(', '.join(keys), 200)}.",
                "Correct that name. A nested value is named by its keys, as in user.id.",
            )
        session.observer.notice(f"No line of {sample.source} has a value named {quoted(key)} yet.")


def _word_above_numbers(cells: Sequence[str]) -> bool:
    return len(cells) > 3 and not cells[0].isdigit() and all(map(str.isdigit, cells[1:]))


class Origin(Protocol):
    """What some lines come from, as a `ByteStream` tells it."""

    @property
    def name(self) -> str: ...

    @property
    def form(self) -> str | None: ...

    def row_of(self, line: int) -> int: ...


class Splitter:
    """Scans successive blocks after the preamble, and knows which line each record is on."""

    def __init__(self, stream: Origin, layout: Layout, session: Session, done: int = 0) -> None:
        self.name, self.layout, self.session = stream.name, layout, session
        self._row_of = stream.row_of
        self._of_a_sheet = stream.form is not None
        self._block = self._held = b""
        self._first_line = self._next_line = done + 1

    @property
    def lines_done(self) -> int:
        return self._next_line - 1

    @property
    def holding(self) -> bool:
        """Says whether a quoted cell awaits its end."""
        return bool(self._held)

    @property
    def undecoded(self) -> bool:
        """Says whether some bytes of the last block did not decode."""
        mark = buffers.UNDECODED.encode()
        return mark[:1] in self._block and mark in self._block  # one byte is found much faster

    def place(self, line: int) -> str:
        return f"{self.name}, line {self._row_of(self._first_line + line)}"

    def numbers(self, records: Records) -> Ints:
        """Gives the number by which the user knows each record of the last block."""
        lines = self._first_line + records.lines.astype(np.int64)
        return np.array(list(map(self._row_of, lines.tolist()))) if self._of_a_sheet else lines

    def comments(self, records: Records) -> Iterator[tuple[int, str]]:
        """Gives the sure comments of the last block that was scanned, each with its line."""
        used = self._next_line - self._first_line
        if used == len(records) or not (b"#" in self._block or b"%" in self._block):
            return
        whole = buffers.strings(np.array([0, len(self._block)], np.int32), self._block)
        lines = pc.split_pattern(whole, "\n").values[:used]
        reached = 0  # the line after the last record that was looked into
        for n in np.flatnonzero(buffers.matches(lines, SURE_COMMENT)).tolist():
            above = records.lines[: np.searchsorted(records.lines, n)][-1:].tolist()
            if above and above[0] >= reached:
                record = next(whole_records(line.as_py() for line in lines[above[0] :]))
                reached = above[0] + len(record)
            if n >= reached:
                yield n, lines[n].as_py()

    def lines(self, records: Records) -> pa.StringArray:
        """Gives the first line of each record of the last block, to word a complaint with."""
        whole = buffers.strings(np.array([0, len(self._block)], np.int32), self._block)
        return buffers.pick(pc.split_pattern(whole, "\n").values, records.lines)

    def split(self, block: bytes, wanted: Sequence[int], final: bool) -> Records:
        block, layout = self._held + valid_utf8(block), self.layout
        if (preamble := layout.skip - layout.comments + 1 - self._next_line) > 0:
            *passed, block = block.split(b"\n", preamble)
            self._next_line += len(passed)
        records, used, count = scan(block, layout.dialect, layout.width, wanted, final)
        self._block, self._first_line = block, self._next_line
        self._held = block.split(b"\n", used)[-1] if used < count else b""
        self._next_line += used
        if not self.session.ledger.live and (long := records.having(Flag.TOO_LONG)).any():
            raise line_too_long(self.place(records.lines[long.argmax()]))
        return records


class LineParser:
    def __init__(self, splitter: Splitter, plan: Plan) -> None:
        self.splitter, self.plan = splitter, plan
        self.layout, self.session = splitter.layout, splitter.session
        first_cells = [row[0] for row in self.layout.rows]
        plain = [cell for cell in first_cells if not cell.startswith(("#", "%"))]
        self._numbered = bool(plain) and all(map(patterns.is_time, plain))
        self._hashtags = not self._numbered and plain != first_cells
        dialect = self.layout.dialect
        self._spaced = isinstance(dialect, Dialect) and dialect.delimiter == SPACES

    def parse(self, block: bytes, final: bool) -> Rows | None:
        records = self.splitter.split(block, sorted({0, *self.plan.columns.values()}), final)
        # Only a first cell of free text can start as a comment does.
        free_text = not self._numbered and not self._spaced and not self.layout.zeek
        if free_text:
            self._look_at_comments(records)
        if self.layout.zeek and (marked := records.having(Flag.MARKED)).any():
            self._check_fields(records.only(marked), self.layout.zeek)
            records = records.only(~marked)
        # Above or below numbers, #12 is a row that was commented out, not a name.
        if self._numbered and (comments := records.having(Flag.MARKED_NUMBER)).any():
            self._remark(comments, records, self._on_comment, self.session.observer.notice)
            records = records.only(~comments)
        if self.splitter.undecoded:
            records = self._decoded(records)
        if not len(records):
            return None
        usual = not records.flags.any() and (records.counts == self.layout.width).all()
        cells = {role: records.columns[n] for role, n in self.plan.columns.items()}
        if zeek := self.layout.zeek:
            for role, n in self.plan.columns.items():
                is_role = role in self.plan.roles  # --where sees a missing value as it is written
                cells[role] = (
                    zeek.values(cells[role], n) if is_role else unescaped_cells(cells[role])
                )
        rows, faults = self.session.convert(
            self.plan,
            cells,
            partial(self.splitter.numbers, records),
            [] if usual else self._shape_faults(records),
        )
        if self.layout.sections:
            faults = [f if f.fatal or f.of_input else replace(f, remedy=SECTIONS) for f in faults]
        if faults or not usual:
            bad, marked = faulty(faults, len(records)), records.having(Flag.MARKED)
            faults = faults and self._without_excused(faults, bad, marked, records)
            self._remark(marked & ~bad, records, self._on_marked, self.session.observer.notice)
            uneven = ~bad & self._uneven(records)
            self._remark(uneven, records, self._on_uneven, self.session.observer.warning)
        rows = self.session.accept(rows, faults, lambda n: self.splitter.place(records.lines[n]))
        return rows if len(rows) else None

    def _decoded(self, records: Records) -> Records:
        """Stops at a used cell that did not decode. A stream that has begun skips its row."""
        used = [records.columns[n] for n in sorted(set(self.plan.columns.values()))]
        comments = records.having(Flag.MARKED) & ~self._shaped_as_rows(records)
        faults = undecoded_cells(used, ~comments)
        self.session.ledger.settle(0, faults, lambda n: self.splitter.place(records.lines[n]))
        return records.only(~faulty(faults, len(records))) if faults else records

    def _look_at_comments(self, records: Records) -> None:
        """Makes a bad row of a comment with the shape of one, as a subject `# of guests` gives."""
        time, spelling = self.plan.roles["t"], self.plan.style.spelling
        found = []
        for n, line in self.splitter.comments(records):
            cells = next(self.layout.dialect.records(["-" + line], True))[0]
            if len(cells) >= self.layout.width and patterns.is_time(cells[time].strip(), spelling):
                found.append((n, line))
        if found:
            fault = Fault(
                np.ones(len(found), np.bool_),
                "{} starts as a comment does, but has the shape of a row",
                "Put its first cell in quotes if it is a row, and otherwise delete it.",
                buffers.texts([line for _, line in found]),
            )
            self.session.ledger.settle(0, [fault], lambda n: self.splitter.place(found[n][0]))

    def _check_fields(self, marked: Records, zeek: ZeekHeader) -> None:
        """Stops at the header of a log that was joined on, if it has other columns."""
        for n, line in zip(marked.lines, self.splitter.lines(marked).to_pylist(), strict=True):
            key, *fields = line.split(zeek.separator)
            if key == FIELDS and fields != zeek.fields:
                cause = f"{self.splitter.place(n)}: another log begins, which has other fields."
                raise InputError(cause, _SEPARATELY)

    def _uneven(self, records: Records) -> Mask:
        """Finds the rows in which a cell too few or too many may have shifted the others."""
        short: Mask = self._spaced & (records.counts < self.layout.width)
        return short | records.having(Flag.OVERFULL)

    def _shape_faults(self, records: Records) -> list[Fault]:
        needed = max(n for role, n in self.plan.roles.items() if not re.match(r"cc|.\.", role)) + 1
        width = self.layout.width
        faults = [
            Fault(records.having(Flag.TOO_LONG), "the line is longer than the limit of 1 MiB"),
            Fault(records.counts == 0, f"{self.layout.dialect.broken}: {{}}"),
            Fault(records.counts < needed, f"the row {{}} has fewer than {needed} cells"),
        ]
        if not self.session.request.positions:
            remedy = "Put quotes around a cell that holds the separator"
            if not faults[-1].rows.any():  # or else the short rows would still be bad
                remedy += f", or add {columns_flag(self.plan.roles)} to ignore further cells"
            cause = f"the row {{}} has more than {width} cells"
            faults.append(Fault(records.having(Flag.OVERFULL), cause, f"{remedy}."))
            if self._spaced:  # nothing shows which cell is missing
                cause = f"the row {{}} has fewer than the usual {width} cells"
                by_place = columns_flag(self.plan.roles)
                remedy = f"If only its last cells are missing, add {by_place}."
                faults.append(Fault(records.counts < width, cause, remedy))
        faults = [fault for fault in faults if fault.rows.any()]
        lines = self.splitter.lines(records) if faults else None
        return [replace(fault, cells=lines) for fault in faults]

    def _headers(self, records: Records, bad: Mask) -> tuple[Mask, Mask]:
        """Says which bad rows repeat the header, and which have its names in another order."""
        same, reordered = np.zeros((2, len(bad)), np.bool_)
        if self.layout.header and isinstance(self.layout.dialect, Dialect):
            header = _header_key(self.layout.header)
            times, places = buffers.distinct(
                buffers.pick(records.columns[self.plan.roles["t"]], bad)
            )
            named = np.array(
                [
                    set(_header_key([t])) <= set(header) and not t[:1].isdigit()
                    for t in times.to_pylist()
                ]
            )
            suspects = np.flatnonzero(bad)[named[places]]
            lines = buffers.pick(self.splitter.lines(records), suspects).to_pylist()
            for n, line in zip(suspects.tolist(), lines, strict=True):
                key = _header_key(next(self.layout.dialect.records([line], True))[0])
                same[n] = key == header
                reordered[n] = key != header and sorted(key) == sorted(header)
        return same, reordered

    def _without_excused(
        self, faults: list[Fault], bad: Mask, marked: Mask, records: Records
    ) -> list[Fault]:
        """What looked like bad rows may be comments, or the header of a file that was joined on."""
        same, reordered = self._headers(records, bad)
        excused = same | (marked & ~self._shaped_as_rows(records))
        if reordered.any():
            cause = "the header recurs with its columns in another order"
            faults = [Fault(reordered, cause, _SEPARATELY, fatal=True, ends_stream=True), *faults]
        faults = [f if f.ends_stream else replace(f, rows=f.rows & ~excused) for f in faults]
        return [fault for fault in faults if fault.rows.any()]

    def _shaped_as_rows(self, records: Records) -> Mask:
        """Says which records are no comments, even if they start as one does."""
        shaped: Mask = records.counts == self.layout.width
        if self._spaced and not self._hashtags:
            shaped &= buffers.matches(records.columns[0], _SHEET_ERROR)
        else:
            shaped &= ~buffers.matches(records.columns[0], r"\S\s+\S")
        return shaped

    def _remark(
        self, rows: Mask, records: Records, word: Callable[[str], str], say: Callable[[str], None]
    ) -> None:
        """Says something of the first of `rows`, once a source."""
        if rows.any() and self.session.ledger.first_time((word.__name__, self.splitter.name)):
            row = int(rows.argmax())
            line = self.splitter.lines(records)[row].as_py()
            say(f"{self.splitter.place(records.lines[row])}: {word(quoted(line))}")

    def _on_comment(self, line: str) -> str:
        return f"{line} and lines like it are taken for comments. Quotes make it a name."

    def _on_marked(self, line: str) -> str:
        return f"{line} is read as an edge. A comment needs a space after its mark."

    def _on_uneven(self, line: str) -> str:
        return (
            f"{line} does not have the usual {self.layout.width} cells. "
            "Such rows are read from the left."
        )


def _header_key(cells: list[str]) -> list[str]:
    return [key for cell in cells if (key := "".join(words(re.sub("^[#%]+", "", cell))))]
