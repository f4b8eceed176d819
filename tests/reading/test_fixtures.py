"""Each file of fixtures/inputs gives the right values, by every route through the reader."""

from fractions import Fraction

import pytest
from reading.harness import INPUTS, follow, read, refusal

PLAIN = [("10", "ann", "bob"), ("20", "bob", "cy"), ("35", "ann", "cy")]
SAME = """
    commas.csv no-header.csv semicolons.csv tabs.tsv pipes.txt aligned-spaces.txt aligned-tabs.txt
    all-quoted.csv crlf.csv cr.csv doubled-cr.csv mixed-line-ends.csv bom.csv sep-line.csv
    comments.txt commented-out-row.csv hash-header.tsv header-in-comment.txt title.csv
    blank-rows.csv trailing-separators.csv spaces-around-cells.csv joined-files.csv
    header-any-order.csv unknown-header.csv pandas-index.csv pandas-numbered-header.csv
    r-row-names.txt note-with-line-break.csv code-fence.csv whole-with-point.csv objects.jsonl
    arrays.jsonl utf16.tsv gzip.dat bzip2.dat xz.dat zstd.dat parquet.dat
    workbook.xlsx workbook.ods zip.dat
"""
TIMES = {
    "decimals.csv": "-1.5 0.000001 1700000000.25",
    "decimal-commas.csv": "1.5 1200 1234.25",
    "thousands-commas.csv": "1200 1234567.5",
    "exponents.csv": "1700000000 1700000001",
    "epoch-nanoseconds.csv": "1700000000123456789 1700000000123456790",
    "iso-dates.csv": "2024-02-28 2024-02-29",
    "iso-naive.csv": "2024-01-05T09:30:00 2024-01-05T09:31:00 2024-01-06T00:00:00",
    "iso-zones.csv": "2024-01-05T09:30:00Z 2024-01-05T09:30:00.500000Z 2024-01-05T09:30:01Z",
    "day-first.csv": "2024-02-01T09:30:00 2024-02-13T09:30:00",
    "month-first-am-pm.csv": "2024-01-02T00:05:00 2024-01-13T12:05:00 2024-01-13T13:05:09",
    "dotted-dates.csv": "2024-02-01 2024-02-29",
    "month-names.csv": "2024-01-05T00:00:00 2024-03-03T16:00:00 2024-09-07T00:00:00",
    "mail-dates.csv": "2024-01-05T09:00:00Z 2024-01-05T10:00:00Z",
    "compact-dates.csv": "2024-01-31 2024-02-01",
    "date-and-clock-columns.csv": "2024-01-05T09:30:00 2024-01-05T21:31:05",
    "spaces-inside-times.txt": "2024-01-05T09:30:00 2024-01-05T21:30:00",
    "spaces-inside-dates.txt": "2024-01-05T00:00:00 2024-02-06T10:00:00",
}
NUMBERED = [("140", "11", "12"), ("900", "12", "13"), ("500", "11", "13")]


def between_a_and_b(times):
    return [(time, "a", "b") for time in times.split()]


READABLE = (
    dict.fromkeys(SAME.split(), PLAIN)
    | {name: between_a_and_b(times) for name, times in TIMES.items()}
    | {
        "names-stay-text.csv": [
            ("1", "007", "7"),
            ("2", "NA", "null"),
            ("3", "1e5", "O'Brien"),
            ("4", "Doe, Jane", "[red]"),
            ("5", 'say "hi"', "東京"),
            ("6", "2024-01-05", "=1+1"),
        ],
        "decomposed-accents.csv": [("1", "Zo\u00eb", "Zo\u00eb")],
        "hashtags.txt": [("1", "#python", "ann"), ("3", "ann", "#rust"), ("4", "%50", "ann")],
        "sociopatterns.tsv": [("140", "11", "12"), ("160", "12", "13"), ("500", "11", "13")],
        "snap-unsorted.txt": NUMBERED,
        "konect.txt": NUMBERED,
        "start-end.csv": [("1", "a", "b", "4"), ("2", "b", "c", "2.5")],
        "weights.csv": [("1", "a", "b"), ("2", "b", "c")],
    }
)
# The flag that the refusal names, and what the file gives with it.
NEEDS_A_FLAG = {
    "undecided-day-month.csv": (
        "--time-format day-first",
        between_a_and_b("2024-02-01 2024-04-03"),
    ),
    "undecided-year-first.csv": (
        "--time-format year-first",
        between_a_and_b("2024-01-05 2024-01-06"),
    ),
    "undecided-comma.csv": ("--time-format decimal-comma", between_a_and_b("1.2 1.5")),
    "spreadsheet-serials.csv": (
        "--time-format excel",
        between_a_and_b("2024-01-05T09:30:00 2024-01-06T00:00:00"),
    ),
    "nanosecond-fractions.csv": ("--resolution 0.000001", between_a_and_b("1.123456 -0.000001")),
    "times-of-day.csv": (
        "--time-format '%H:%M:%S'",
        between_a_and_b("1970-01-01T09:30:00 1970-01-01T09:31:00"),
    ),
    "undecided-columns.txt": ("--columns u,v,t", [("3", "1", "2"), ("4", "2", "3")]),
    "type-column-no-header.csv": (
        "--columns t,_,u,v",
        [("5", "a", "b"), ("6", "b", "c"), ("7", "c", "a")],
    ),
    "begin-end-no-header.txt": (
        "--columns u,v,t,end",
        [
            ("100", "1", "2", "130"),
            ("150", "1", "3", "150"),
            ("400", "2", "3", "470"),
            ("600", "1", "2", "900"),
        ],
    ),
    "windows-1251.csv": ("--encoding cp1251", [("1", "Анна", "Борис")]),
    "semicolons-windows-1252.csv": ("--encoding cp1252", [("1", "Zoë", "Œuvre d’art")]),
    "utf16-no-bom.csv": ("--encoding utf-16-be", PLAIN),
    "cp1250.csv": ("--encoding cp1250", [("1", "Dvořák", "Łoś"), ("2", "Dvořák", "Čech")]),
    "cp1252.csv": (
        "--encoding cp1252",
        [("1", "Hämäläinen", "Pääkkönen"), ("2", "Hämäläinen", "Åå"), ("3", "Pääkkönen", "Åå")],
    ),
    "cp1251_header.csv": (
        "--encoding cp1251",
        [
            ("2025-03-13T09:00:00", "Иван", "Олег"),
            ("2025-03-13T09:01:00", "Олег", "Анна"),
            ("2025-03-13T09:02:00", "Анна", "Иван"),
        ],
    ),
    "cp932.csv": (
        "--encoding cp932",
        [
            ("2025-03-03T09:00:00", "髙橋", "山本"),
            ("2025-03-03T09:01:00", "山本", "中村"),
            ("2025-03-03T09:02:00", "髙橋", "中村"),
        ],
    ),
}
REFUSED = {
    "unquoted-comma.csv": "line 3: the row '2,Doe, Jane,b' has more than 3 cells",
    "json-array.json": "jq -c",
    "truncated-gzip.dat": "damaged or incomplete gzip file",
}


def test_every_fixture_is_checked():
    names = {path.name for path in INPUTS.iterdir()} - {".gitattributes"}
    assert names == {*READABLE, *NEEDS_A_FLAG, *REFUSED}


@pytest.mark.parametrize("name", READABLE)
def test_read_with_no_flags(name, without_kernels):
    options = {"accept": "missing-names"} if name == "names-stay-text.csv" else {}
    result = read(INPUTS / name, **options)
    assert result.edges == READABLE[name]
    assert (result.report.rows, result.report.skipped) == (len(READABLE[name]), 0)
    if name != "parquet.dat":
        assert follow(INPUTS / name, **options).edges == READABLE[name]
    without_kernels()
    assert read(INPUTS / name, **options).edges == READABLE[name]


@pytest.mark.parametrize("name", NEEDS_A_FLAG)
def test_the_refusal_names_a_flag_that_works(name):
    flag, edges = NEEDS_A_FLAG[name]
    message = refusal(INPUTS / name)
    option, value = flag.removeprefix("--").split()
    hints = {"columns": ["u=COLUMN,v=COLUMN"], "encoding": ["--encoding", value]}
    assert all(hint in message for hint in [name, *hints.get(option, [flag])])
    assert read(INPUTS / name, **{option.replace("-", "_"): value.strip("'")}).edges == edges


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_the_cause(name):
    assert REFUSED[name] in refusal(INPUTS / name)


def test_a_weight_is_used_only_when_named():
    flag = "--columns t=time,u=source,v=target,weight=amount"
    assert flag in read(INPUTS / "weights.csv").notices[-1]
    weights = [edge[3] for edge in read(INPUTS / "weights.csv", columns="weight=amount").edges]
    assert weights == [Fraction(1, 10), Fraction(-9, 4)]


def test_guesses_are_announced():
    assert (
        "--columns u,v,_,t. First row: t='140', u='11', v='12'"
        in read(INPUTS / "konect.txt").notices[0]
    )
    assert "Contacts in the ward" in read(INPUTS / "title.csv").notices[1]
    assert "line 3: '#15,ann,cy'" in read(INPUTS / "commented-out-row.csv").notices[1]
