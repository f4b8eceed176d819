"""The cells of a workbook's sheets, as calamine reads them and as the survey corrects them."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import chain, repeat, zip_longest
from typing import IO, TYPE_CHECKING, Any

from tcliques.reading.sources import archives, sheet_survey
from tcliques.reading.sources.sheet_survey import UNCALCULATED, SheetSurvey
from tcliques.reading.sources.typed_values import ERROR_MARK

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

EMPTY = (None, "")
_ELAPSED = re.compile(r"(-?)(?:PT)?(\d{1,9})[H:](\d\d?)[M:](\d\d?(?:\.\d+)?)S?")


class Workbook:
    """Hands calamine only the sheets that are not too large."""

    def __init__(self, archive: zipfile.ZipFile, file: IO[bytes], name: str) -> None:
        from python_calamine import CalamineWorkbook

        self._archive, self._name = archive, name
        self._is_xlsx = "xl/workbook.xml" in archive.namelist()
        if self._is_xlsx:
            self._parts = sheet_survey.xlsx_parts(self._read, archive.namelist())
        else:
            self._surveys = sheet_survey.survey_ods(self._read("content.xml"))
            if any(survey.too_large for survey in self._surveys.values()):
                file = self._ods_without_large_sheets()
        file.seek(0)
        self._book = book = CalamineWorkbook.from_filelike(file)
        self.names = book.sheet_names
        self.shown = [s.name for s in book.sheets_metadata if str(s.visible).endswith(".Visible")]

    def sheet(self, name: str) -> SheetCells:
        if not self._is_xlsx:
            survey = self._surveys.get(name, SheetSurvey())
        elif name in self._parts:
            survey = sheet_survey.survey_xlsx(self._read(self._parts[name]))
        else:
            survey = SheetSurvey()
        if survey.too_large:
            return SheetCells(name, survey, None)
        cells = self._book.get_sheet_by_name(name, load_merged_cells=self._is_xlsx)
        for (top, left), (bottom, _) in cells.merged_cell_ranges if self._is_xlsx else ():
            survey.merge(top, left, bottom - top + 1)
        return SheetCells(name, survey, cells)

    def _read(self, part: str) -> Iterator[bytes]:
        return archives.unpacked(self._archive, self._archive.getinfo(part), self._name)

    def _ods_without_large_sheets(self) -> IO[bytes]:
        """calamine loads every sheet of an ods as soon as it opens the file."""
        content = bytearray().join(self._read("content.xml"))
        for survey in reversed(self._surveys.values()):
            if survey.too_large:
                del content[content.index(b"<", survey.first_byte + 1) : survey.last_byte]
        with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
            for part in dict.fromkeys(self._archive.namelist()):
                copy.writestr(
                    part, content if part == "content.xml" else b"".join(self._read(part))
                )
        return file


@dataclass(frozen=True)
class SheetCells:
    name: str
    survey: SheetSurvey
    cells: CalamineSheet | None  # None if it is too large

    @property
    def holds_data(self) -> bool:
        survey = self.survey
        has_values = self.cells is not None and self.cells.start is not None
        return has_values or survey.too_large or bool(survey.formulas or survey.errors)

    def rows(self) -> Iterator[list[Any]]:
        """Yields the rows from the first, without the empty columns at their left.

        A merged cell gives its value to each of its rows that holds anything.
        """
        survey, left = self.survey, self._first_column()
        merged: dict[int, tuple[int, Any]] = {}  # by column: the row after the last, and the value
        for number, row in enumerate(self._values()):
            for column in survey.formulas.get(number, ()):
                if row[column] is None:
                    row[column] = _error_text(UNCALCULATED)
            for column, error in survey.errors.get(number, {}).items():
                row[column] = _error_text(error)
            for column in survey.lengths:
                row[column] = _as_length(row[column])
            if merged:
                merged = {column: cell for column, cell in merged.items() if number < cell[0]}
                if any(value not in EMPTY for value in row):
                    for column, (_, value) in merged.items():
                        row[column] = value
            for column, height in survey.merged.get(number, ()):
                if column < len(row):
                    merged[column] = number + height, row[column]
            yield row[left:]

    def _first_column(self) -> int:
        start = self.cells.start if self.cells else None
        flawed = chain(*self.survey.formulas.values(), *self.survey.errors.values())
        return min(chain(flawed, start[1:] if start else ()), default=0)

    def _values(self) -> Iterator[list[Any]]:
        """Yields the whole grid from A1. calamine's ends where the stored values do."""
        from python_calamine import CellError

        rows: Iterable[list[Any]] = ()
        margin: list[None] = []
        if self.cells and self.cells.start:
            rows = self.cells.iter_rows(preserve_errors=True, empty_as_none=True)
            margin = [None] * self.cells.start[1]
        for _, row in zip_longest(range(self.survey.rows), rows, fillvalue=()):
            if CellError in map(type, row):
                row = [_error_text(v.value) if type(v) is CellError else v for v in row]
            yield [*margin, *row, *repeat(None, self.survey.columns - len(margin) - len(row))]


def _error_text(error: str) -> str:
    """Returns nothing for #N/A, which is how a spreadsheet says that a value is missing."""
    return "" if error == "#N/A" else ERROR_MARK + error.removeprefix("#")


def _as_length(value: object) -> object:
    """An ods gives a length as a time of day, or from 24 hours on as text such as PT30H00M00S."""
    if not (found := _ELAPSED.fullmatch(str(value))):
        return value
    length = timedelta(hours=int(found[2]), minutes=int(found[3]), seconds=float(found[4]))
    return -length if found[1] else length
