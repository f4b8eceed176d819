"""CSV and TSV, quoted as in RFC 4180, with lines that end in a line feed."""

from __future__ import annotations

from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from tcliques.notices.observer import Observer
from tcliques.output.text.escapes import UNSAFE, printable
from tcliques.output.text.jsontext import JsonColumn, json_text
from tcliques.output.text.rows import TEXT, Memo, Pieces, or_else
from tcliques.output.text.strings import change_where, holds, matching, rewrite, surround
from tcliques.output.text.value_text import is_fixed_form, is_list, value_piece, value_text
from tcliques.output.text.writer import Writer

_FORMULA_SIGNS = r"=+\-@\t\r"
# Text that merely looks guarded is guarded too, so removing one apostrophe is always right.
_FORMULA = f"^'*[{_FORMULA_SIGNS}]"
_GUARDED = f"^\"?'+[{_FORMULA_SIGNS}]"
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


class DelimitedWriter(Writer):
    """A writer of CSV or TSV.

    A null is an empty cell, an empty text is `""`, and a list or struct is JSON.
    """

    def __init__(
        self,
        schema: pa.Schema,
        stream: BinaryIO,
        delimiter: str,
        guard_formulas: bool,
        observer: Observer,
    ) -> None:
        super().__init__(stream)
        self._names = schema.names
        self._delimiter = delimiter
        self._guard_formulas = guard_formulas
        self._observer = observer
        self._seen_formula = self._told = False
        # JSON holds no raw tab and an array starts with no quote, so TSV can leave it bare.
        self._list_quote = "" if delimiter == "\t" else '"'
        self._lists = [JsonColumn(doubled=bool(self._list_quote)) for _ in schema]
        self._texts = [Memo(self._text_cells) for _ in schema]
        # Readers skip a blank line.
        self._null = '""' if len(schema) == 1 else ""

    def _header(self) -> str:
        cells = self._text_cells(pa.array(self._names, TEXT))
        self._tell_if_guarded(cells)
        return self._delimiter.join(cells.to_pylist()) + "\n"

    def _body(self, batch: pa.RecordBatch) -> Pieces:
        pieces: Pieces = []
        for index, column in enumerate(batch.columns):
            pieces += [*or_else(self._cells(index, column), self._null), self._delimiter]
        return [*pieces[:-1], "\n"]

    def _cells(self, index: int, column: pa.Array) -> Pieces:
        if is_fixed_form(column.type):
            return [value_piece(column)]
        if is_list(column.type):
            return [self._list_quote, *self._lists[index].pieces(column), self._list_quote]
        cells = self._texts[index](column)
        self._tell_if_guarded(cells)
        return [cells]

    def _text_cells(self, column: pa.Array) -> pa.Array:
        texts = json_text(column) if types.is_nested(column.type) else value_text(column)
        if self._guard_formulas and holds(texts, _FORMULA_SIGNS):
            formulas = pc.and_not(matching(texts, _FORMULA), matching(texts, _NUMBER))
            self._seen_formula |= bool(formulas.true_count)
            texts = change_where(texts, formulas, lambda cells: surround("'", cells))
        if self._terminal:
            texts = rewrite(texts, f"[{UNSAFE}]", printable)
        special = f'{self._delimiter}"\r\n\ufeff'
        if holds(texts, f"{special} ") or pc.min(pc.binary_length(texts)).as_py() == 0:
            texts = change_where(texts, matching(texts, f"[{special}]|^ | $|^$"), _quote)
        return texts

    def _tell_if_guarded(self, cells: pa.Array) -> None:
        """Say once that formulas were guarded. One in a dictionary counts only if a row uses it."""
        if self._told or not self._seen_formula:
            return
        # A terminal shows a leading tab or carriage return as an escape.
        pattern = f"{_GUARDED}|^\"?'+\\\\[tr]" if self._terminal else _GUARDED
        if matching(cells, pattern).true_count:
            self._told = True
            self._observer.notice(
                "Cells that a spreadsheet would run as formulas start with an added apostrophe. "
                "`--raw-cells` turns that off."
            )


def _quote(texts: pa.Array) -> pa.Array:
    return surround('"', pc.replace_substring(texts, '"', '""'), '"')
