"""Rows as an Excel workbook, with real dates and with text that stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from tcliques.core.batches import places_column
from tcliques.notices.errors import Error
from tcliques.output.text.escapes import member_list
from tcliques.output.text.value_text import is_list, is_number, is_time
from tcliques.time.arrow_times import on_the_clocks

MOST_ROWS = 1_048_575  # beneath the header
_ROWS_AT_ONCE = 10_000
_MOST_LETTERS = 32_767
# A workbook spells these as codes like _x0001_, and so also the _ of whatever looks like a code.
_CODED = re.compile(r"_(?=x[0-9a-fA-F]{4})|[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_FIRST_DAY = date(1900, 3, 1)  # Excel has no earlier years, and takes 1900 for a leap year
_OTHER_FORMATS = "write .csv or .parquet, which have no such limit"


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise Error(
            f"A sheet of Excel holds {MOST_ROWS:,} rows, and these are {rows:,}.",
            f"Keep fewer with `--min-size`, `--distinct` or `--limit`, or {_OTHER_FORMATS}.",
        )


def write_xlsx(
    stream: BinaryIO,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    scratch: Path,
    about: Sequence[tuple[str, str, str]],
    behind: pa.Table | None,
) -> None:
    """Write a workbook, with sheets for what it is `about` and for any rows `behind` it.

    The rows wait in the folder `scratch` until it is zipped.
    """
    book = Workbook(stream, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
    try:
        _add_sheets(book, schema, batches, about, behind)
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None
    finally:
        # Windows could not remove `scratch` while a file in it is open.
        for sheet in book.worksheets():
            with suppress(OSError):  # the disk is full, which is being reported already
                sheet.row_data_fh.close()


def _add_sheets(
    book: Workbook,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    about: Sequence[tuple[str, str, str]],
    behind: pa.Table | None,
) -> None:
    sheet = _Worksheet(book, schema, "tcliques")
    for batch in batches:
        check_rows(sheet.rows + len(batch))
        sheet.add(batch)
    sheet.finish()
    if about:
        topics, texts, units = zip(*about, strict=True)
        units_given = pa.array([unit or None for unit in units], pa.string())
        notes = pa.record_batch({"topic": topics, "note": texts, "unit": units_given})
        _Worksheet(book, notes.schema, "about").add(notes)
    if behind is not None:
        check_rows(len(behind))
        sheet = _Worksheet(book, behind.schema, "rows")
        for batch in behind.to_batches(_ROWS_AT_ONCE):
            sheet.add(batch)
        sheet.finish()


class _Verbatim(Worksheet):  # type: ignore[misc]
    """A sheet for text that is coded already. XlsxWriter's own coding misses codes that overlap."""

    @staticmethod
    def _escape_control_characters(data: str) -> str:
        return data


class _Worksheet:
    def __init__(self, book: Workbook, schema: pa.Schema, name: str) -> None:
        self._sheet, self.rows, self._schema = book.add_worksheet(name, _Verbatim), 0, schema
        self._unasked = schema.names[0] if name == "rows" else places_column(schema)
        self._plain = book.add_format()
        # The format of text keeps a name from becoming a formula even if its cell is edited.
        self._formats = [book.add_format({"num_format": _format(field.type)}) for field in schema]
        bold = book.add_format({"bold": True, "bottom": 1})
        for column, field in enumerate(schema):
            zone = getattr(field.type, "tz", None)  # Excel's dates have none
            title = f"{field.name} ({zone})" if zone else field.name
            short = is_number(field.type) and not field.name.endswith(("_time", "_contact"))
            width = 60 if is_list(field.type) else 10 if short else 22
            width = (32, 120, 28)[column] if name == "about" else width
            self._sheet.set_column(column, column, max(width, len(title) + 4))
            self._text(column, title, bold)
        self._sheet.freeze_panes(1, 0)

    def add(self, batch: pa.RecordBatch) -> None:
        columns = list(map(_values, batch.columns))
        if (name := self._unasked) is not None:
            columns[batch.schema.names.index(name)] = list(map(_fitting, batch[name].to_pylist()))
        for row in zip(*columns, strict=True):
            self.rows += 1
            for column, value in enumerate(row):
                if value is not None:
                    self._cell(column, value, self._formats[column])

    def finish(self) -> None:
        self._sheet.autofilter(0, 0, self.rows, len(self._schema) - 1)

    def _cell(self, column: int, value: Any, format: object) -> None:
        """Write a cell. What Excel would round, or cannot hold as a date, is written as text."""
        if isinstance(value, float) or (isinstance(value, int | Decimal) and _survives(value)):
            self._sheet.write_number(self.rows, column, value, format)
        elif isinstance(value, date) and value.toordinal() >= _FIRST_DAY.toordinal():
            self._sheet.write_datetime(self.rows, column, value, format)
        else:
            self._text(column, str(value), format)

    def _text(self, column: int, text: str, format: object) -> None:
        if len(text.encode("utf-16-le")) > 2 * _MOST_LETTERS:
            is_listed = is_list(self._schema.types[column])
            remedy = "Add `--per-member`" if is_listed else "Leave that row or its column out"
            raise Error(
                f"A cell of Excel holds {_MOST_LETTERS:,} characters, and the "
                f"{self._schema.names[column]} of row {self.rows:,} has more.",
                f"{remedy}, or {_OTHER_FORMATS}.",
            )
        coded = _CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
        markup = text.startswith("<r>") and text.endswith("</r>")  # XlsxWriter would take it so
        if markup and coded == text:
            self._sheet.write_rich_string(self.rows, column, "<", self._plain, text[1:], format)
        else:
            coded = "_x003C_" + coded[1:] if markup else coded
            self._sheet.write_string(self.rows, column, coded, format)


def _fitting(places: list[str]) -> str:
    """List as many places or ids as fit. Nobody asked for them, so they must not be an error."""
    shown = len(places)
    while 2 * len(text := member_list(places[:shown])) > _MOST_LETTERS - 60:
        shown = shown * 3 // 4
    return f"{text}, and {len(places) - shown:,} more" if shown < len(places) else text


def _survives(number: int | Decimal) -> bool:
    """Say whether a cell keeps the number. Excel shows 15 digits of it, and saves 16 or more."""
    return -(10**15) < number < 10**15 and Decimal(f"{float(number):.16G}") == number


def _format(kind: pa.DataType) -> str:
    if pa.types.is_timestamp(kind):
        return "yyyy-mm-dd hh:mm:ss" if kind.unit == "s" else "yyyy-mm-dd hh:mm:ss.000"
    if is_time(kind):
        return "yyyy-mm-dd"
    if pa.types.is_decimal(kind):  # "General" would show a Unix time as 1.7E+09
        return "0.0" + "#" * int(kind.scale - 1)
    return "0" if pa.types.is_integer(kind) else "General" if is_number(kind) else "@"


def _values(column: pa.Array) -> list[Any]:
    if is_list(column.type):
        return [member_list([name or "" for name in names]) for names in column.to_pylist()]
    if pa.types.is_timestamp(column.type):
        column = on_the_clocks(column).cast(pa.timestamp("us"), safe=False)
    return list(column.to_pylist())
