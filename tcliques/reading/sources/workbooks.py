"""A sheet of an xlsx or ods workbook, as comma-separated text."""

from __future__ import annotations

import re
import zipfile
from bisect import bisect_left
from collections.abc import Iterator
from datetime import datetime, time
from itertools import islice
from typing import IO
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from tcliques.notices.errors import InputError
from tcliques.notices.number_text import sizes_apart
from tcliques.reading.bad_rows import quoted
from tcliques.reading.sources.sheet_cells import EMPTY, SheetCells, Workbook
from tcliques.reading.sources.sheet_survey import MOST_CELLS
from tcliques.reading.sources.typed_values import ERROR_MARK, value_text

MOST_UNPACKED = 512 * 2**20
_AS_CSV = "Save the sheet as CSV."
_ROWS_AT_ONCE = 10_000
_TIMELIKE = re.compile(r"^-?\d|\d\d")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    names = set(archive.namelist())
    return "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= names


class Worksheet:
    """Reads the sheet that is `wanted`, or else the only one that holds data."""

    def __init__(
        self, archive: zipfile.ZipFile, file: IO[bytes], name: str, wanted: str | int | None
    ) -> None:
        from python_calamine import CalamineError

        _check_size(archive, name)
        try:
            sheet = _chosen(Workbook(archive, file, name), name, wanted)
        except (CalamineError, ExpatError, ParseError, LookupError, ValueError) as error:
            raise InputError(
                f"{name} is a damaged workbook: {quoted(str(error), 100)}.", _AS_CSV
            ) from None
        self.name, survey, self._sheet = sheet.name, sheet.survey, sheet
        if survey.too_large:
            raise InputError(
                f"The sheet {quoted(self.name)} of {name} spans {survey.rows:,} rows and "
                f"{survey.columns:,} columns, and the limit is {MOST_CELLS:,} cells.",
                "Clear the stray cells far from the data, or save the sheet as CSV.",
            )
        self._breaks: list[int] = []  # the lines that end inside a cell

    def row_of(self, line: int) -> int:
        """Returns the number of the row that a line of the text belongs to."""
        return line - bisect_left(self._breaks, line)

    def text(self) -> Iterator[bytes]:
        records = self._records()
        while some := list(islice(records, _ROWS_AT_ONCE)):
            yield "".join(some).encode()

    def _records(self) -> Iterator[str]:
        for number, row in enumerate(self._sheet.rows(), 1):
            record = ",".join(map(_cell, row))
            if ERROR_MARK in record and sum(value not in EMPTY for value in row) == 1:
                record = ""  # a formula that was copied down past the data
            elif "\n" in record and not any(_TIMELIKE.search(str(value)) for value in row):
                record = record.replace("\n", " ")  # a header, whose words were wrapped to fit
            elif "\n" in record:
                line = number + len(self._breaks)
                self._breaks += range(line, line + record.count("\n"))
            yield record + "\n"


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    if (size := sum(entry.file_size for entry in archive.infolist())) > MOST_UNPACKED:
        needed, limit = sizes_apart(size, MOST_UNPACKED, 2**20, " MiB")
        raise InputError(
            f"{name} unpacks to {needed}, and the limit for a workbook is {limit}.", _AS_CSV
        )


def _chosen(book: Workbook, name: str, wanted: str | int | None) -> SheetCells:
    names = book.names
    if wanted is None:
        filled = [sheet for sheet in map(book.sheet, book.shown or names) if sheet.holds_data]
        if len(filled) == 1:
            return filled[0]
        if not filled:
            raise InputError(f"{name} is an empty workbook.", "Check that it is the right file.")
        cause, names = "has several sheets:", [sheet.name for sheet in filled]
    else:
        text = str(wanted)
        found = [n for n in names if n == text] or [n for n in names if n.lower() == text.lower()]
        if not found and text.isdecimal() and 1 <= int(text) <= len(names):
            found = [names[int(text) - 1]]
        if found:
            return book.sheet(found[0])
        cause = f"has no sheet {quoted(text)}, but it has"
    raise InputError(
        f"{name} {cause} {', '.join(map(quoted, names[:20]))}.",
        f"Name one, as in `--sheet {quoted(names[0] if names else '')}`.",
    )


def _cell(value: object) -> str:
    if isinstance(value, str):
        text = "\n".join(value.splitlines()).strip("\n").replace('"', '""')
        return f'"{text}"' if text.strip() else ""
    if isinstance(value, datetime | time):
        return value.isoformat()
    return value_text(value)
