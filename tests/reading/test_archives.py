"""Zip archives and workbooks."""

import gzip
import io
import re
import shlex
import zipfile

import pytest
from reading.harness import INPUTS, follow, read, refusal
from support import ROOT, run

import tcliques
from tcliques.notices.errors import InputError

EDGES = b"t,u,v\n1,a,b\n"
VISITS = ROOT / "fixtures" / "shapes" / "visits.xlsx"


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def test_one_data_file_among_papers(file):
    papers = dict.fromkeys(["__MACOSX/d/._e.gz", "d/README.txt", "LICENSE", "d/.DS_Store"], "x")
    path = file(zipped(papers | {"d/e.gz": gzip.compress(EDGES)}), "a.zip")
    assert read(path).edges == [("1", "a", "b")]
    assert "a.zip:d/e.gz, line 3" in refusal(file(zipped({"d/e.gz": EDGES + b"x,a,b\n"}), "a.zip"))
    assert "no data file" in refusal(file(zipped(papers)))
    assert (
        len(
            read(
                file(gzip.compress(zipped({"w.xlsx": (INPUTS / "workbook.xlsx").read_bytes()})))
            ).edges
        )
        == 3
    )


def test_several_files_are_listed_and_one_can_be_named(file):
    path = file(zipped({"day 1.csv": EDGES, "in/two.csv": b"t,u,v\n2,a,b\n"}), "a.zip")
    message = refusal(path)
    assert "'day 1.csv', 'in/two.csv'" in message
    assert read(shlex.split(message.split("as in ")[1])[0].rstrip(",")).times == ["1"]
    assert read(f"{path}:two.csv").times == read(f"{path}:in/two.csv").times == ["2"]
    assert "no file 'three.csv'" in refusal(f"{path}:three.csv")


@pytest.mark.parametrize(
    "name", ["citation_edges.csv", "citation-net.txt", "license_plates.csv", "CHANGELOG.csv"]
)
def test_data_that_is_named_like_a_paper_is_not_passed_over(file, name):
    papers = dict.fromkeys(["CITATION.cff", "LICENSE-MIT", "licence.txt", "readme_first.txt"], "x")
    message = refusal(file(zipped(papers | {name: EDGES, "other.csv": EDGES}), "a.zip"))
    assert f"several files: {name!r}, 'other.csv'." in message


def test_two_networks_are_listed_and_not_offered_as_one():
    message = refusal(ROOT / "fixtures" / "cells" / "citations.zip")
    assert "'citation_edges.csv', 'coauthor_edges.csv'" in message
    assert "*" not in message


def test_a_pattern_reads_every_file_that_matches(tmp_path):
    daily = ROOT / "fixtures" / "columns" / "daily.zip"
    assert shlex.split(refusal(daily))[-1] == f"{daily}:*.csv."
    result = read(f"{daily}:*.csv")
    assert result.times == ["1", "2", "3"]
    assert result.report.sources == [f"{daily}:day{n}.csv" for n in (1, 2, 3)]
    assert read(f"{daily}:day[13].csv").times == ["1", "3"]
    assert "no file '*.txt'" in refusal(f"{daily}:*.txt")
    assert len(list(tcliques.find(f"{daily}:*.csv", 0, time_model="continuous"))) == 3
    for given in (daily, f"{daily}:*.csv"):  # a stream is one file
        with pytest.raises(InputError, match=r"Name one[^*]*$"):
            follow(given)


def test_files_under_a_pattern_are_read_as_if_each_were_named(file):
    files = {
        "in/2024-02.txt": b"t,u,v\n13/02/2024,a,b\n",
        "in/2024-01.txt": gzip.compress(b"t,u,v\n01/02/2024,a,b\n"),
        "README.txt": "x",
        "in/._2024-01.txt": "x",
    }
    assert read(f"{file(zipped(files), 'a.zip')}:*.txt").times == ["2024-02-13", "2024-02-01"]
    path = file(zipped(files | {"people.txt": "ann,nurse"}), "b.zip")
    assert shlex.split(refusal(path))[-1] == f"{path}:in/*.txt."
    path = file(zipped({"a[1].csv": EDGES, "a1.csv": EDGES + b"x,a,b\n"}), "c.zip")
    assert read(f"{path}:a[1].csv").times == ["1"]
    assert "c.zip:a1.csv, line 3" in refusal(f"{path}:a*")


def test_a_member_is_not_offered_where_none_can_be_named(file):
    assert "Unpack the archive" in refusal(file(zipped({"1.csv": EDGES, "2.csv": EDGES}), "a.dat"))
    assert "not a zip archive" in refusal(f"{file(EDGES, 'a.zip')}:*.csv")


def test_a_mailbox_is_called_one(file):
    assert "is a mailbox" in refusal(ROOT / "fixtures" / "columns" / "mail.mbox")
    assert read(file("From To Time\na b 1\n")).edges == [("1", "a", "b")]


def test_damage(file):
    whole = zipped({"e.csv": EDGES * 50})
    assert "damaged or incomplete zip" in refusal(file(whole[:-30]))
    assert "damaged or incomplete zip" in refusal(file(whole[:40] + b"\xff\xff" + whole[42:]))
    assert "damaged workbook" in refusal(file(zipped({"xl/workbook.xml": "<"})))


@pytest.mark.parametrize(
    ("limit", "name"),
    [
        ("archives.MOST_UNPACKED", "zip.dat"),
        ("workbooks.MOST_UNPACKED", "workbook.ods"),
    ],
)
def test_limits(monkeypatch, limit, name):
    monkeypatch.setattr(f"tcliques.reading.sources.{limit}", 10)
    assert "the limit" in refusal(INPUTS / name)


@pytest.mark.parametrize(
    ("name", "end", "far"),
    [
        (
            "workbook.xlsx",
            b"</sheetData>",
            b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>',
        ),
        (
            "workbook.ods",
            b"</table:table>",
            b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
            b'table:number-columns-repeated="90" office:value-type="float" office:value="1"/>'
            b"</table:table-row>",
        ),
    ],
    ids=["xlsx", "ods"],
)
def test_a_small_file_with_a_huge_grid_is_refused(file, name, end, far):
    def with_row(row):
        with zipfile.ZipFile(INPUTS / name) as book:
            return file(zipped({n: book.read(n).replace(end, row + end) for n in book.namelist()}))

    assert "the limit is 50,000,000 cells" in refusal(with_row(far))
    # Spreadsheets pad their sheets with cells that hold nothing.
    empty = re.sub(rb" office:value[^/]*|<v>1</v>", b"", far)
    assert len(read(with_row(empty.replace(b'"></c>', b'"/>'))).edges) == 3


def test_sheets():
    assert "several sheets: 'May', 'June'" in refusal(VISITS)
    may = [
        ("2025-05-12T00:00:00", "ida", "007"),
        ("2025-05-12T09:30:15", "007", "12"),
        ("2025-05-12T09:40:00", "12", "ida"),
    ]
    assert read(VISITS, sheet="may").edges == read(VISITS, sheet=1).edges == may
    assert "line 6: the time 'soon'" in refusal(VISITS, sheet="June")
    assert "no sheet 'July'" in refusal(VISITS, sheet="July")
    assert "not a workbook" in refusal(INPUTS / "commas.csv", sheet="May")
    assert (
        run("find", VISITS, "--sheet", "May", "-d", "1d", "--no-store", "--count").stdout == "4\n"
    )
