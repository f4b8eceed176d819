"""What a sheet holds besides plain values, in xlsx and in ods."""

import io
import re
import zipfile
from contextlib import closing

import pytest
import xlsxwriter
from reading.harness import INPUTS, follow, read, refusal
from reading.test_archives import VISITS, zipped

from tcliques.notices.errors import Error
from tcliques.reading.sources.byte_stream import ByteStream
from tcliques.reading.sources.typed_values import ERROR_MARK
from tcliques.reading.vertex_table import read_vertex_table

CELLS = INPUTS.parent / "cells"
STAYS = ["from", "to", "start", "end"]


def changed(path, part, old, new):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    parts[part], count = re.subn(old, new, parts[part], count=1, flags=re.DOTALL)
    assert count
    return zipped(parts)


def xlsx(rows, corner=(0, 0), merges=()):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for merge in merges:
            sheet.merge_range(merge, "")
        for number, row in enumerate(rows):
            sheet.write_row(corner[0] + number, corner[1], row)
    return buffer.getvalue()


def ods(*sheets):
    """A cell is text, a number, or the bytes of its tag after the name."""

    def cell(value):
        if isinstance(value, bytes):
            return f"<table:table-cell {value.decode()}"
        if isinstance(value, int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value is None:
            return "<table:covered-table-cell/>"
        lines = "".join(f"<text:p>{line}</text:p>" for line in value.split("\n"))
        return f'<table:table-cell office:value-type="string">{lines}</table:table-cell>'

    def table(number, rows):
        cells = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="S&amp;{number}">{"".join(cells)}</table:table>'

    tables = "".join(table(*sheet) for sheet in enumerate(sheets, 1)).encode()
    return changed(INPUTS / "workbook.ods", "content.xml", b"<table:table .*</table:table>", tables)


def text_of(path):
    with closing(ByteStream(str(path), None)) as stream:
        return b"".join(stream.chunks).decode(), stream


@pytest.mark.parametrize("reader", [read, follow])
def test_an_error_is_a_bad_row_and_no_endless_contact(reader):
    path, roles = CELLS / "error_cells.xlsx", "u,v,t,end"
    assert re.search("line 2: the end '#REF!' is a spreadsheet's", refusal(path, columns=roles))
    result = reader(path, columns=roles, skip_bad=True)
    assert (result.edges, result.report.skipped) == ([("50", "ida", "pia", "60")], 2)


@pytest.mark.parametrize(
    ("cell", "bad"),
    [
        (b'<c r="D3"><f>C3+1</f><v/></c>', True),
        (b'<c r="D3" s="0"><f>C3+1</f><v></v></c>', True),
        (b'<c r="D3" t="str"><f t="shared" si="0"/></c>', True),
        (b'<c t="e">\n <f>1/0</f>\n <v>#DIV/0!</v>\n</c>', True),
        (b'<c r="D3" t="str"><f>""</f><v></v></c>', False),
        (b'<c r="D3" t="e"><f>NA()</f><v>#N/A</v></c>', False),
        (b'<c r="D3"><f>C3+1</f><v>4</v></c>', False),
    ],
)
def test_formulas_in_xlsx(file, cell, bad):
    book = io.BytesIO(xlsx([STAYS, ["a", "b", 1, 2], ["b", "c", 3, 4]]))
    path = file(changed(book, "xl/worksheets/sheet1.xml", b'<c r="D3">.*?</c>', cell))
    assert read(path, columns="u,v,t,end", skip_bad=True).report.skipped == bad


@pytest.mark.parametrize(
    ("cell", "bad"),
    [
        (b'table:formula="of:=[.C3]+1"/>', True),
        (
            b'table:formula="of:=1/0" office:value-type="string" office:string-value="" '
            b'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>',
            True,
        ),
        (
            b'table:formula="of:=x" office:value-type="float" office:value="9">'
            b"<text:p>#NAME?</text:p></table:table-cell>",
            True,
        ),
        (b'table:formula="of:=NA()"><text:p>#N/A</text:p></table:table-cell>', False),
        (b'table:formula="of:=T(1)"><text:p/></table:table-cell>', False),
        (b'table:formula="of:=IF(2>1;4)" office:value-type="float" office:value="4"/>', False),
    ],
)
def test_formulas_in_ods(file, cell, bad):
    path = file(ods([STAYS, ["a", "b", 1, 2], ["b", "c", 3, cell]]))
    assert read(path, columns="u,v,t,end", skip_bad=True).report.skipped == bad


def test_an_error_is_no_name_and_does_no_harm_in_an_unused_column(file):
    error = b'table:formula="of:=x"><text:p>#REF!</text:p></table:table-cell>'
    path = file(ods([["t", "u", "v", "note"], [1, "a", "b", error], [2, error, "b", "x"]]))
    assert re.search("line 3: the name '#REF!' is a spreadsheet's", refusal(path))
    assert read_vertex_table(path, None, None).rows[1][1] == ["1", "a", "b", ""]
    path = file(ods([["t", "u", "v", "note"], [1, "a", "b", "x"], ["", "", "", error]]))
    assert read(path).edges == [("1", "a", "b")]


def test_a_merged_cell_gives_each_of_its_rows_the_value(file):
    result = read(CELLS / "merged.xlsx", columns="t=time,u=tag,place=station")
    assert [edge[2] for edge in result.edges] == ["oak"] * 3 + ["ash"] * 2 + ["oak"] * 2
    edges = [("1", "a", "b"), ("1", "a", "c"), ("2", "b", "c")]
    rows = [["Calls"], ["t", "u", "v"], [1, "a", "b"], [None, "a", "c"], [], [2, "b", "c"]]
    assert read(file(xlsx(rows, (2, 1), ["B3:D3", "B5:B7"]))).edges == edges
    rows[2][0] = b'table:number-rows-spanned="3" office:value-type="float" office:value="1"/>'
    margin = b'table:number-columns-repeated="2"/>'
    assert read(file(ods([[margin], *([margin, *row] for row in rows)]))).edges == edges


@pytest.mark.parametrize("book", [xlsx, ods])
def test_line_breaks_are_handed_on_except_in_the_header(file, book):
    rows = [["sent\nat", "from", "to"], [1, "a", "b\nc\nd\n"], [2, "b", "c\nd"], [3, "c", "a"]]
    text, stream = text_of(file(book(rows)))
    assert text == '"sent at","from","to"\n1,"a","b\nc\nd"\n2,"b","c\nd"\n3,"c","a"\n'
    assert [stream.row_of(line) for line in range(1, 8)] == [1, 2, 2, 2, 3, 3, 4]


def test_elapsed_times_are_lengths(file):
    result = read(CELLS / "elapsed.xlsx")
    assert (result.times, result.axis.unit) == (["3600", "108000"], "s")
    assert read(CELLS / "elapsed.xlsx", time_unit="ms").times == ["3600000", "108000000"]
    short, long = (
        b'office:value-type="time" office:time-value="%b"/>' % length
        for length in (b"PT01H00M00S", b"PT30H00M00.5S")
    )
    rows = [["time", "from", "to"], [short, "a", "b"], [long, "b", "c"]]
    assert read(file(ods(rows))).times == ["3600", "108000.5"]
    assert "line 4: the time '500' is not a length" in refusal(file(ods([*rows, [500, "a", "c"]])))


def test_a_stray_cell_on_another_sheet_does_no_harm(file):
    far = [[b'table:number-columns-repeated="60000000"/>', 1]]
    other = file(ods([["t", "u", "v"], [1, "ida", "olu"]], far))
    for path, data in ((CELLS / "stray_sheet.xlsx", "Data"), (other, "S&1")):
        assert read(path, sheet=data).edges == [("1", "ida", "olu")]
        assert "several sheets" in refusal(path)
        assert "the limit is 50,000,000 cells" in refusal(path, sheet=2)


def test_a_table_of_vertices_can_be_one_of_several_sheets(file):
    with pytest.raises(Error, match="sheet='May'"):
        read_vertex_table(VISITS, None, None)
    assert len(read_vertex_table(VISITS, None, None, sheet="May").rows) > 3
    path = file(xlsx([["name", "role"], ["a 12", "head;\nnurse"], ["b", "x;y"]]))
    assert read_vertex_table(path, None, None).rows[1:] == [
        ("line 2", ["a 12", "head; nurse"]),
        ("line 3", ["b", "x;y"]),
    ]
    for source in (INPUTS / "commas.csv", [("a", "b")]):
        with pytest.raises(Error, match="Drop sheet="):
            read_vertex_table(source, None, None, sheet="May")


@pytest.mark.parametrize("book", [xlsx, ods])
def test_formulas_beyond_the_stored_values_are_not_lost(file, book):
    formula = "=1+1" if book is xlsx else b'table:formula="of:=1+1"/>'
    rows = [[formula, "a", "b", formula], [formula] * 4]
    data = book(rows)
    for _ in range(6 if book is xlsx else 0):
        data = changed(io.BytesIO(data), "xl/worksheets/sheet1.xml", b"</f><v>0</v>", b"</f>")
    error = f'"{ERROR_MARK}UNCALCULATED"'
    assert text_of(file(data))[0] == f'{error},"a","b",{error}\n{",".join([error] * 4)}\n'


def test_repeated_errors_in_ods_are_each_a_bad_row(file):
    errors = b'table:number-columns-repeated="2" table:formula="of:=x"/>'
    book = io.BytesIO(ods([STAYS, ["a", "b", 1, 2], ["z", "c", errors]]))
    last = rb'<table:table-row(?=><table:table-cell office:value-type="string"><text:p>z)'
    thrice = b'<table:table-row table:number-rows-repeated="3"'
    path = file(changed(book, "content.xml", last, thrice))
    assert read(path, columns="u,v,t,end", skip_bad=True).report.skipped == 3


def test_the_formula_of_a_rule_is_no_cell(file):
    book = io.BytesIO(xlsx([STAYS, ["a", "b", 1, 2], ["b", "c", 3]]))
    rule = b'<c r="D3"/></row></sheetData><extLst><xm:f xmlns:xm="x">A1</xm:f></extLst>'
    path = file(changed(book, "xl/worksheets/sheet1.xml", b"</row></sheetData>", rule))
    assert read(path, columns="u,v,t,end").report.rows == 2


def test_a_chart_on_a_sheet_of_its_own_is_no_data(file):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet().write_row(0, 0, [1, "a", "b"])
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Sheet1!$A$1:$A$1"})
        book.add_chartsheet().set_chart(chart)
    assert read(file(buffer.getvalue())).edges == [("1", "a", "b")]


def test_a_grid_that_calamine_would_try_to_hold_is_refused_first(file):
    book = io.BytesIO(xlsx([["t", "u", "v"], [1, "a", "b"]]))
    far = b"<row r='1000000'><c r='BZ1000000'><v>1</v></c></row></sheetData>"
    path = file(changed(book, "xl/worksheets/sheet1.xml", b"</sheetData>", far))
    assert "spans 1,000,000 rows and 78 columns" in refusal(path)


def test_a_huge_ods_sheet_before_the_data_does_no_harm(file):
    wide = b'table:number-columns-repeated="900" office:value-type="float" office:value="1"/>'
    book = io.BytesIO(ods([["é", wide]], [["t", "u", "v"], [1, "ida", "olu"]]))
    many = b'<table:table-row table:number-rows-repeated="1000000">'
    path = file(changed(book, "content.xml", b"<table:table-row>", many))
    assert read(path, sheet=2).edges == [("1", "ida", "olu")]
    assert "the limit is 50,000,000 cells" in refusal(path, sheet=1)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'<c r="A2"', b'<c r="A"'),
        (b"<c ", b"<c <"),
        (b"^.*?<w", b'<?xml version="1.0" encoding="x"?><w'),
    ],
)
def test_damaged_sheets_are_an_error(file, old, new):
    book = changed(INPUTS / "workbook.xlsx", "xl/worksheets/sheet1.xml", old, new)
    assert "damaged workbook" in refusal(file(book))
