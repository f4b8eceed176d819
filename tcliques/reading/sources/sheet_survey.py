"""Walks the XML of a sheet for the few things that calamine, which reads its cells, does not tell.

calamine gives a formula with no stored value as an empty cell, which would pass for an open end.
Of an ods it gives no merged cells, and only some errors. And it holds a sheet as a full grid,
however few of its cells are filled, so the size has to be known beforehand.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import PurePosixPath
from xml.etree import ElementTree
from xml.parsers import expat

MOST_CELLS = 50_000_000
UNCALCULATED = "#UNCALCULATED"
Part = Callable[[str], Iterable[bytes]]  # gives the bytes of a file in the workbook's archive

_ODS_ROWS, _ODS_COLUMNS = 2**20, 2**14  # the most that a spreadsheet has
_ODS_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")
_NO_TIME_OF_DAY = re.compile(r"-|PT0*(2[4-9]|[3-9]\d|[1-9]\d\d)")  # negative, or a day or more


@dataclass
class SheetSurvey:
    """Tells what a sheet holds besides its values. Rows and columns count from 0."""

    rows: int = 0
    columns: int = 0
    formulas: dict[int, list[int]] = field(default_factory=dict)  # of an xlsx, by row
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # of an ods, by row and column
    merged: dict[int, list[tuple[int, int]]] = field(default_factory=dict)  # row: column, height
    lengths: set[int] = field(default_factory=set)  # columns whose times pass 24 hours
    first_byte: int = 0  # where the sheet's tag starts in the content of an ods
    last_byte: int = 0  # and where its closing tag does

    @property
    def too_large(self) -> bool:
        return self.rows * self.columns > MOST_CELLS

    def merge(self, row: int, column: int, height: int) -> None:
        if height > 1:
            self.merged.setdefault(row, []).append((column, height))


def xlsx_parts(read: Part, parts: list[str]) -> dict[str, str]:
    """Returns the part of the file that holds each sheet."""
    relations = ElementTree.fromstringlist(list(read("xl/_rels/workbook.xml.rels")))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    spelled = {part.lower(): part for part in parts}
    sheets = {}
    for sheet in ElementTree.fromstringlist(list(read("xl/workbook.xml"))).iterfind(".//{*}sheet"):
        target = next((targets[v] for key, v in sheet.items() if key.endswith("}id")), "")
        path = PurePosixPath("" if target.startswith("xl/") else "/xl", target)
        if part := spelled.get(str(path).lstrip("/").lower()):
            sheets[sheet.get("name", "")] = part
    return sheets


def survey_xlsx(xml: Iterable[bytes]) -> SheetSurvey:
    survey, row, column, in_cells = SheetSurvey(), -1, -1, False
    column_number = cache(_column_number)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, in_cells
        tag = tag.rpartition(":")[2]
        if tag == "c" and (address := attributes.get("r")):
            letters = address.rstrip("0123456789")
            row, column = int(address[len(letters) :]) - 1, column_number(letters)
        elif tag == "c":
            column += 1
        elif tag in ("v", "is", "f") and in_cells and column >= 0:
            if row >= survey.rows:
                survey.rows = row + 1
            if column >= survey.columns:
                survey.columns = column + 1
            if tag == "f":
                survey.formulas.setdefault(row, []).append(column)
        elif tag == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
        elif tag in ("sheetData", "extLst"):  # rules for a cell's look or input have formulas too
            in_cells = tag == "sheetData"

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    _feed(parser, xml)
    return survey


def _column_number(letters: str) -> int:
    digits = (ord(letter) - 64 for letter in reversed(letters[:7].upper()))
    return int(sum(digit * 26**n for n, digit in enumerate(digits))) - 1


def _feed(parser: expat.XMLParserType, xml: Iterable[bytes]) -> None:
    for data in xml:
        parser.Parse(data)
    parser.Parse(b"", True)


def survey_ods(xml: Iterable[bytes]) -> dict[str, SheetSurvey]:
    """Returns the survey of each sheet by name."""
    walk = _OdsWalk()
    _feed(walk.parser, xml)
    return walk.surveys


class _OdsWalk:
    """One tag may stand for any number of like rows or cells."""

    def __init__(self) -> None:
        self.surveys: dict[str, SheetSurvey] = {}
        self._survey = SheetSurvey()
        self._rows = self._columns = range(0)
        self._cell: dict[str, str] = {}
        self._shown: str | None = None  # the text of the cell, if it has a paragraph
        self._depth = 0  # of tables, since a chart or a note on a sheet may hold one
        self.parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._depth += 1
        if self._depth != 1:
            return
        if tag == "text:p":
            self._shown = ""
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell, self._shown = attributes, None
        elif tag == "table:table-row":
            self._rows = _next(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag == "table:table":
            self._survey = self.surveys[attributes.get("table:name", "")] = SheetSurvey()
            self._survey.first_byte, self._rows = self.parser.CurrentByteIndex, range(0)

    def _text(self, text: str) -> None:
        if self._shown is not None and len(self._shown) < 100:
            self._shown += text.strip()

    def _end(self, tag: str) -> None:
        if tag == "table:table":
            self._depth -= 1
            self._survey.last_byte = self.parser.CurrentByteIndex
        elif self._depth != 1:
            return
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if "office:value-type" in self._cell or "table:formula" in self._cell:
                self._note_cell()
        elif tag == "table:table-row":
            survey = self._survey
            if errors := survey.errors.get(self._rows.start):
                survey.errors |= dict.fromkeys(_capped(self._rows, _ODS_ROWS), errors)

    def _note_cell(self) -> None:
        survey, cell, row = self._survey, self._cell, self._rows.start
        survey.rows, survey.columns = self._rows.stop, max(survey.columns, self._columns.stop)
        survey.merge(row, self._columns.start, int(cell.get("table:number-rows-spanned", 1)))
        if _NO_TIME_OF_DAY.match(cell.get("office:time-value", "")):
            survey.lengths.update(_capped(self._columns, _ODS_COLUMNS))
        if (error := _ods_error(cell, self._shown)) and not survey.too_large:
            errors = dict.fromkeys(_capped(self._columns, _ODS_COLUMNS), error)
            survey.errors.setdefault(row, {}).update(errors)


def _next(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + int(repeats or 1))


def _capped(numbers: range, limit: int) -> range:
    return range(numbers.start, min(numbers.stop, limit))


def _ods_error(cell: dict[str, str], shown: str | None) -> str | None:
    """Some programs store 0 as the value of an error, and show the error only in its text."""
    kind = cell.get("office:value-type")
    if "error" in (kind, cell.get("calcext:value-type")):
        return shown or UNCALCULATED
    if "table:formula" not in cell:
        return None
    if shown is None:
        return None if kind else UNCALCULATED
    return shown if _ODS_ERROR.fullmatch(shown) else None
