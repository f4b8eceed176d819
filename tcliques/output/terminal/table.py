"""The table for people: streamed, and wrapped to the terminal.

Widths come from the first rows. When later rows need others, the header is printed again.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import BinaryIO

import pyarrow as pa
from pyarrow import types

from tcliques.output.terminal.column_widths import (
    BREAK,
    GAP,
    INDENT,
    RowLayout,
    pad,
    plan,
    width_of,
    wrap,
)
from tcliques.output.text.escapes import AMBIGUOUS_CELL, AMBIGUOUS_MEMBER, printable, quoted
from tcliques.output.text.jsontext import json_text
from tcliques.output.text.rows import Memo, concatenate
from tcliques.output.text.strings import rewrite
from tcliques.output.text.value_text import (
    is_fixed_form,
    is_list,
    is_number,
    is_string,
    value_text,
    value_type,
)
from tcliques.output.text.writer import Writer, slices

_BOLD, _DIM = "1", "2"


def terminal_width(stream: BinaryIO) -> int:
    """Return `COLUMNS`, or else the width of the terminal that `stream` is, or else 80."""
    with suppress(ValueError):
        if (width := int(os.environ.get("COLUMNS", ""))) > 0:
            return width
    with suppress(OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or 80
    return 80


class _Column:
    def __init__(self, field: pa.Field) -> None:
        kind = value_type(field.type)
        self.title = printable(field.name)
        amount = b"amount" in (field.metadata or {})  # text of ours that stands for a number
        self.right = amount or is_number(kind)
        self.wraps = not (amount or is_fixed_form(kind))
        # Rows that come one by one can ask for room ahead, which keeps the header from recurring.
        self.need = max(width_of(self.title), 1, int((field.metadata or {}).get(b"width", 0)))
        self.name = 0  # the width of the longest member, with its comma
        self._of_names = is_list(field.type) and is_string(value_type(kind.value_type))
        self._spell = Memo(_member_text if self._of_names else _cell_text)

    def measure(self, column: pa.Array) -> list[str]:
        """Return the cells of `column`, and raise this column's need to cover them."""
        if self._of_names:
            texts = concatenate(self._spell.lists(column, f",{BREAK}"), len(column))
        else:
            texts = self._spell(column)
        cells: list[str] = texts.fill_null("").to_pylist()
        self.need = max(self.need, *map(width_of if self.wraps else len, cells))
        if self._of_names:
            names = set(BREAK.join(cells).split(BREAK))
            self.name = max(self.name, *map(width_of, names))
        return cells


def _member_text(names: pa.Array) -> pa.Array:
    return rewrite(value_text(names), AMBIGUOUS_MEMBER, quoted).fill_null("")


def _cell_text(column: pa.Array) -> pa.Array:
    if types.is_nested(column.type):
        return json_text(column)
    texts = value_text(column)
    return texts if is_fixed_form(column.type) else rewrite(texts, AMBIGUOUS_CELL, quoted)


def _side_by_side(
    cells: Sequence[str], columns: Sequence[_Column], widths: Sequence[int]
) -> list[str]:
    """Return the lines of as many of the first cells as there are widths."""
    stacks = [
        [pad(line, width, column.right) for line in wrap(cell, width)]
        for cell, width, column in zip(cells, widths, columns, strict=False)
    ]
    return [
        GAP.join(part or " " * width for part, width in zip(parts, widths, strict=True)).rstrip(" ")
        for parts in zip_longest(*stacks)
    ]


class TableWriter(Writer):
    """A writer of tables. A null is blank, quoted text has escapes, and other text is literal."""

    def __init__(self, schema: pa.Schema, stream: BinaryIO) -> None:
        super().__init__(stream)
        self._columns = [_Column(field) for field in schema]
        self._width = terminal_width(stream)
        self._layout: RowLayout | None = None
        self._most_rows = 0  # of any batch
        plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        self._styled = self._terminal and not plain

    def _parts(self, batch: pa.RecordBatch) -> Iterable[pa.RecordBatch]:
        return slices(batch)

    def _body(self, batch: pa.RecordBatch) -> bytes:
        cells = [
            column.measure(data) for column, data in zip(self._columns, batch.columns, strict=True)
        ]
        self._most_rows = max(self._most_rows, len(batch))
        layout = self._plan()
        lines = []
        if layout != self._layout:
            lines += [""] if self.rows else []
            lines += self._heading(layout) if layout.bands else []
            self._layout = layout
        for number, row in enumerate(zip(*cells, strict=True), self.rows + 1):
            lines += self._row(row, layout) if layout.bands else self._record(row, number)
        return ("\n".join(lines) + "\n").encode()

    def _footer(self) -> str:
        if self.rows or not self._columns:
            return ""
        layout = self._plan()
        if layout.bands:
            return "\n".join(self._heading(layout)) + "\n"
        titles = wrap(f",{BREAK}".join(column.title for column in self._columns), self._width)
        return "".join(f"{self._style(line, _BOLD)}\n" for line in titles)

    def _plan(self) -> RowLayout:
        columns = self._columns
        needs, wraps = [column.need for column in columns], [column.wraps for column in columns]
        return plan(needs, wraps, self._width, columns[-1].name, lone=self._most_rows == 1)

    def _style(self, text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if self._styled else text

    def _heading(self, layout: RowLayout) -> list[str]:
        titles = self._row([column.title for column in self._columns], layout)
        rule = "─" * self._width
        if len(layout.bands) == 1:
            pairs = zip(self._columns, layout.bands[0], strict=True)
            rule = GAP.join("─" * min(column.need, width) for column, width in pairs)
        return [*(self._style(line, _BOLD) for line in titles), self._style(rule, _DIM)]

    def _row(self, cells: Sequence[str], layout: RowLayout) -> list[str]:
        widths, *others = layout.bands
        lines, first = _side_by_side(cells, self._columns, widths), len(widths)
        for widths in others:
            beneath = _side_by_side(cells[first:], self._columns[first:], widths)
            lines += [INDENT + line for line in beneath if line]
            first += len(widths)
        return lines

    def _record(self, cells: Sequence[str], number: int) -> Iterator[str]:
        if number > 1:
            yield self._style("─" * self._width, _DIM)
        left = max(
            min(max(width_of(column.title) for column in self._columns), self._width // 2), 2
        )
        right = max(self._width - left - len(GAP), 2)
        for column, cell in zip(self._columns, cells, strict=True):
            names, texts = wrap(column.title, left), wrap(cell, right)
            for name, text in zip_longest(names, texts, fillvalue=""):
                yield f"{self._style(pad(name, left, False), _BOLD)}{GAP}{text}".rstrip(" ")
