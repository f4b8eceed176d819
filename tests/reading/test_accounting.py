"""Every row is read or reported."""

from itertools import chain, repeat

import pytest
from reading.harness import follow, read, refusal

from tcliques.notices.errors import InputError
from tcliques.reading.text import textfile

COUNT = 30_000


@pytest.fixture
def long_file(file, monkeypatch):
    """A file of many batches and blocks, with `extra` as its line 25,002."""
    monkeypatch.setattr(textfile, "BLOCK", 50_001)

    def write(extra=b"", end=b"\n"):
        rows = [b"%d,a%d,b" % (n, n % 9) + end for n in range(COUNT)]
        return file(b"".join([b"t,u,v" + end, *rows[:25_000], extra, *rows[25_000:], end]))

    return write


def times(result):
    return [time for rows in result.batches for time in rows.t.tolist()]


@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\r"])
def test_a_clean_file_comes_in_batches(long_file, end):
    result = read(long_file(end=end))
    assert times(result) == list(range(COUNT))
    assert len(result.batches) > 2


@pytest.mark.parametrize("extra", [b"\n", b"# note\n", b"# 1,a,b\n", b",,\n", b"t,u,v\n", b" \r\n"])
def test_late_lines_that_are_no_rows(long_file, extra):
    assert times(read(long_file(extra))) == list(range(COUNT))


@pytest.mark.parametrize(
    ("extra", "name"),
    [("7,Zoë,b\n".encode(), "Zoë"), (b'7,"x\r\ny",b\n', "x\ny"), (b'7,  "x ""y""",b\n', 'x "y"')],
)
def test_late_rows_that_need_care(long_file, extra, name):
    edges = read(long_file(extra)).edges
    assert (len(edges), edges[25_000]) == (COUNT + 1, ("7", name, "b"))


@pytest.mark.parametrize(
    "extra", [b"x,a,b", b"7,a", b"7,a,b,c", b"7,,b", b'7,"a,b', b"#DIV/0!,a,b", b"7,a\0,b"]
)
def test_a_late_bad_row_has_its_line_number(long_file, extra):
    path = long_file(extra + b"\r\n", b"\r\n")
    assert f"{path}, line 25002: " in refusal(path)
    result = read(path, skip_bad=True)
    assert times(result) == list(range(COUNT))
    assert (result.report.rows, result.report.skipped) == (COUNT, 1)
    assert "line 25002" in result.warnings[0]


def test_a_quoted_cell_may_span_blocks(file, monkeypatch):
    monkeypatch.setattr(textfile, "BLOCK", 5)
    path = file('t,u,v\n1,"a\r\n\r\nb",c\nx,a,b\n')
    result = read(path, skip_bad=True)
    assert result.edges == [("1", "a\n\nb", "c")]
    assert "line 5" in result.warnings[0]


@pytest.mark.parametrize("first", ["x,a,b", "1,a", "#N/A,a,b"])
def test_a_bad_first_row_is_not_taken_for_a_header(file, first):
    assert "line 1: " in refusal(file(f"{first}\n2,a,b\n3,b,c\n"))


def test_a_bad_row_with_a_hashtag_is_no_comment(file):
    assert "line 3: the time 'x'" in refusal(file("u,v,t\na,b,1\n#rust,b,x\na,c,2\n"))


def test_joined_files_must_keep_their_column_order(file):
    assert "line 3: the header recurs" in refusal(
        file("t,u,v\n1,2,3\nu,v,t\n2,3,4\n"), skip_bad=True
    )


def test_bad_json_lines(file):
    good = '{"t": 1, "u": "a", "v": 1.50}\n'
    result = read(file(good * 3 + '{"t": 2, "u"\n{"t": 2, "u": null, "v": "b"}\n'), skip_bad=True)
    assert result.edges == [("1", "a", "1.50")] * 3
    assert ["line 4" in result.warnings[0], "line 5" in result.warnings[1]] == [True, True]


def test_many_bad_rows_are_counted(file):
    result = read(file("t,u,v\n" + "1,a,b\n2,a,b\n3,a,\n" * 25), skip_bad=True)
    assert (result.report.rows, result.report.skipped) == (50, 25)
    assert result.warnings[10:] == ["Skipped 15 more bad rows, 25 in all."]
    assert "Every row" in refusal(file("t,u,v\n1,,b\n"), skip_bad=True)


def test_mixed_line_ends_above_the_data(file):
    assert read(file("Report\rt,u,v\n1,a,b\n2,a,c\n")).times == ["1", "2"]
    assert read(file("Report\nt,u,v\r1,a,b\r2,a,c\r")).times == ["1", "2"]


def rows_with(*runs):
    """Runs of good and of bad rows by turns."""
    return "t,u,v\n" + "".join(("1,a,b\n", "1,a,\n")[n % 2] * count for n, count in enumerate(runs))


@pytest.mark.parametrize(
    ("runs", "advised"),
    [
        ((3, 1), True),
        ((1, 1), True),
        ((0, 1), False),
        ((1, 3), False),
        ((5, 1, 900, 2000), False),
        ((1, 900, 2000), True),
        ((2000, 900), True),
    ],
)
def test_skip_bad_is_advised_only_if_most_rows_are_good(file, monkeypatch, runs, advised):
    monkeypatch.setattr(textfile, "BLOCK", 1000)
    said = refusal(file(rows_with(*runs)))
    assert f"line {runs[0] + 2}: the vertex v is missing" in said
    assert ("--skip-bad" in said) == advised
    if not advised and sum(runs) > 1:
        assert f"{sum(runs[1::2]):,} of {sum(runs):,} rows" in said


def test_a_small_first_file_does_not_decide_the_advice(file):
    first = file(rows_with(3, 1))
    said = refusal(first, file(rows_with(0, 50)))
    assert f"{first}, line 5" in said and "--skip-bad" not in said


@pytest.mark.parametrize("rest", ["b", ""])
def test_an_endless_input_still_stops_at_a_bad_row(monkeypatch, rest):
    monkeypatch.setattr("tcliques.reading.sources.tables.PYTHON_ROWS", 10)
    monkeypatch.setattr("tcliques.reading.bad_rows.ROWS_TO_JUDGE", 100)
    said = refusal(chain([(1, "a", "b")] * 500, [(1, "", "b")], repeat((1, "a", rest))))
    assert "row 501" in said and ("--skip-bad" in said) == bool(rest)


def test_skipping_most_rows_gets_a_warning(file):
    assert "Most rows were bad" in read(file(rows_with(5, 20)), skip_bad=True).warnings[-1]


def test_a_stream_stops_at_a_header_in_another_order(file, monkeypatch):
    monkeypatch.setattr("tcliques.reading.streams.live_text._MOST_LINES", 10)
    with pytest.raises(InputError, match="line 300002: the header recurs"):
        follow(file("t,u,v\n" + "1,2,3\n" * 300_000 + "u,v,t\n2,3,4\n"))
