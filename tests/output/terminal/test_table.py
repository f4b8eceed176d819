import io
import os
import termios
from decimal import Decimal

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from output.samples import NAMES, SEEDED, Terminal, clique_batch, written
from rich.cells import cell_len

from tcliques.output.terminal.column_widths import BREAK, wrap
from tcliques.output.terminal.table import terminal_width
from tcliques.output.text.escapes import member_list
from tcliques.time.timeaxis import TimeAxis


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")


def test_members_wrap_under_their_column(monkeypatch):
    monkeypatch.setenv("COLUMNS", "52")
    batch = clique_batch([(3, 5, ["a", "b"]), (-10, 200, ["Ann Lee", "Bo Li", "Doe, Jane"])])
    assert written("table", batch).splitlines() == [
        "id  start_time  end_time  size  members",
        "──  ──────────  ────────  ────  ────────────────────",
        " 1           3         5     2  a, b",
        " 2         -10       200     3  Ann Lee, Bo Li,",
        '                                "Doe, Jane"',
    ]


def test_awkward_names_are_spelled_as_everywhere_else():
    batch = clique_batch([(0, 1, range(len(NAMES)))], names=pa.array(NAMES))
    lines = written("table", batch).splitlines()
    assert " ".join(line[32:] for line in lines[2:]) == member_list(NAMES)
    assert max(map(cell_len, lines)) <= 80


def test_different_texts_look_different():
    names = [*NAMES, "", None, "a"]
    lines = written("table", pa.record_batch({"vertex": names})).splitlines()[2:]
    assert len(set(lines)) == len(names)
    assert {"[/bold]", ":smile:", "=1+1", "Doe, Jane", "007"} <= set(lines)


def test_wide_characters_keep_columns_aligned():
    text = written("table", pa.record_batch({"name": ["日本語", "e\u0301", "abc"], "n": [1, 2, 3]}))
    assert {cell_len(line) for line in text.splitlines()} == {9}


def test_members_hang_below_long_times():
    axis = TimeAxis("zoned", Decimal("0.000001"))
    batch = clique_batch([(1, 2, ["Ann Lee", "Bo Li"])], axis)
    lines = written("table", batch.set_column(0, "id", pa.array([123456]))).splitlines()
    assert lines[1] == "    members"
    assert lines[3].split() == ["123456", axis.text(1), axis.text(2), "2"]
    assert lines[4] == "    Ann Lee, Bo Li"


def test_members_hang_rather_than_break(monkeypatch):
    monkeypatch.setenv("COLUMNS", "52")
    names = ["ann.lee@sales.example.org", "bo.li@sales.example.org"]
    lines = written("table", clique_batch([(1, 2, names)])).splitlines()
    assert lines[-2:] == [f"    {names[0]},", f"    {names[1]}"]


def test_a_wide_row_is_folded_under_one_header(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    columns = {"u": ["a", "b"], "first": [10**11, 1], "last": [10**11, 2]}
    batch = pa.record_batch(columns | {"days": [3, 4], "recorded": [50, None]})
    assert written("table", batch).splitlines() == [
        "u         first          last",
        "    days  recorded",
        "─" * 30,
        "a  100000000000  100000000000",
        "       3        50",
        "b             1             2",
        "       4",
    ]
    assert written("table", batch[:1]).splitlines()[-1] == "recorded  50"


def test_too_many_columns_become_records():
    batch = pa.record_batch({f"column_{n}": [n, 100 + n] for n in range(30)})
    lines = written("table", batch).splitlines()
    assert lines[0].startswith("column_0") and set(lines[30]) == {"─"}
    assert [line.split() for line in lines[31:]] == [
        [f"column_{n}", f"{100 + n}"] for n in range(30)
    ]
    assert written("table", batch[:0]).replace(",", "").split() == batch.schema.names


def test_the_header_returns_only_when_widths_change():
    narrow, wide = (pa.record_batch({"n": [n], "name": ["x" * n]}) for n in (1, 10))
    longer = pa.record_batch({"n": [2], "name": ["y" * 30]})
    assert written("table", narrow, longer, wide, narrow).splitlines() == [
        *("n  name", "─  ────", "1  x", "2  " + "y" * 30, ""),
        *(" n  name", "──  " + "─" * 30, "10  " + "x" * 10, " 1  x"),
    ]


def test_no_rows_still_have_a_header():
    assert written("table", clique_batch([])).split()[:5] == clique_batch([]).schema.names


@pytest.mark.parametrize("width", [8, 20, 45, 80])
def test_nothing_is_cut_at_any_width(width, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    batch = pa.record_batch(
        {"n": [7777777], "a": ["語" * 70], "b": ["q " * 59 + "q"], "c": [["z" * 99, "z"]]}
    )
    text = written("table", batch)
    assert [text.count(letter) for letter in "7語qz"] == [7, 70, 60, 100]
    assert max(map(cell_len, text.splitlines())) <= width


@SEEDED
@given(st.text(f"ab語 {BREAK}", max_size=60), st.integers(2, 20))
def test_wrapping_fits_and_keeps_every_letter(text, width):
    lines = wrap(text, width)
    assert all(cell_len(line) <= width and BREAK not in line for line in lines)
    assert "".join("".join(lines).split()) == "".join(text.split())


def test_style_only_on_a_terminal_that_wants_it(monkeypatch):
    batch = clique_batch([(0, 1, ["a"])])
    assert "\x1b" not in written("table", batch)
    assert written("table", batch, stream=Terminal()).startswith("\x1b[1mid")
    monkeypatch.setenv("NO_COLOR", "1")
    assert written("table", batch, stream=Terminal()) == written("table", batch)


def test_width_comes_from_columns_or_else_the_terminal(monkeypatch):
    with os.fdopen((ends := os.openpty())[0]), os.fdopen(ends[1], "wb") as terminal:
        termios.tcsetwinsize(terminal, (24, 111))
        monkeypatch.setenv("COLUMNS", "wide")
        assert (terminal_width(terminal), terminal_width(io.BytesIO())) == (111, 80)
        monkeypatch.setenv("COLUMNS", "60")
        assert terminal_width(terminal) == 60
