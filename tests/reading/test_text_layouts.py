"""Texts whose lines are not simply their rows: comments, long cells and Zeek's logs."""

import csv

import pytest
from reading.harness import follow, read, refusal
from support import ROOT, write_csv

FIXTURES = ROOT / "fixtures"
ZEEK = (
    "#separator \\x09\n#set_separator\t,\n#empty_field\t(empty)\n#unset_field\t-\n#path\tfiles\n"
    "#open\t2024-03-14-07-00-00\n#fields\tts\ttx\trx\tservice\n"
    "#types\ttime\taddr\tset[addr]\tstring\n"
    "1.5\ta\tb,c\thttp\n2.5\tb\t-\t-\n3.5\tc\t(empty)\tdns\n4.5\tc\ta\t-\n"
    "#close\t2024-03-14-08-00-00\n"
)


@pytest.mark.parametrize("route", [read, follow])
def test_a_comment_with_the_shape_of_a_row_is_a_bad_row(file, route):
    result = route(FIXTURES / "cells" / "hash_subject.csv", skip_bad=True)
    warning = result.warnings[0]
    assert result.times == ["1", "4"] and "line 3: '# of guests,2,olu,pia'" in warning
    first = route(file("subject,time,from,to\n% done,1,a,b\nhi,2,b,a\n"), skip_bad=True)
    assert "line 2: '% done,1,a,b'" in first.warnings[0]


@pytest.mark.parametrize("line", ["# a note, with, some, commas", '"x\n# y,2,a,b\n",2,a,b'])
def test_other_comments_and_lines_inside_quotes_get_none(file, line):
    assert not read(file(f"subject,time,from,to\nhi,1,a,b\n{line}\nbye,3,b,a\n")).warnings


@pytest.mark.parametrize("plain_rows", [0, 450])
@pytest.mark.parametrize(("delimiter", "columns"), [(",", None), ("\t", "t=date,u=from,v=to")])
@pytest.mark.thorough
def test_lines_inside_quotes_are_not_sampled_as_rows(plain_rows, delimiter, columns):
    body = "\n".join(f'{n}, {n % 7}; 3 4 5, "pieces", {n}' for n in range(900))
    bodies = ["hello"] * plain_rows + [body] * 12
    rows = [
        (f"2025-05-12 09:{n % 60:02}", "ab"[n % 2], "ba"[n % 2], b) for n, b in enumerate(bodies)
    ]
    with open("in.txt", "w", newline="") as text:  # noqa: PTH123
        csv.writer(text, delimiter=delimiter).writerows([("date", "from", "to", "body"), *rows])
    expected = [(t.replace(" ", "T") + ":00", u, v) for t, u, v, _ in rows]
    assert read("in.txt", columns=columns).edges == expected
    assert follow("in.txt", columns=columns).edges == expected


def test_the_fields_line_of_a_zeek_log_names_its_columns():
    result = read(FIXTURES / "columns" / "fields_line.log", columns="t=ts,u=id.orig_h,v=id.resp_h")
    assert (len(result.edges), result.edges[0]) == (24, ("1710400000.5", "192.0.2.3", "192.0.2.5"))


@pytest.mark.parametrize("route", [read, follow])
def test_unset_cells_and_sets_of_joined_zeek_logs(file, route):
    result = route(file(ZEEK * 2), columns="t=ts,u=tx,v=rx", skip_bad=True)
    assert result.edges == [("1.5", "a", "b"), ("1.5", "a", "c"), ("4.5", "c", "a")] * 2
    assert result.report.skipped == 4
    assert "line 10: the vertex v is missing" in result.warnings[0]
    placed = route(file(ZEEK), columns="t=ts,u=tx,place=service")
    assert (placed.report.placeless, [edge[2] for edge in placed.edges]) == (2, ["http", "dns"])
    assert route(file(ZEEK), columns="t=ts,u=tx,v=rx", where="service=http").times == ["1.5"] * 2


def test_a_zeek_log_with_other_fields_may_not_follow(file):
    path = file(ZEEK + ZEEK.replace("tx\trx", "rx\ttx"))
    assert "line 20: another log begins" in refusal(path, columns="t=ts,u=tx,v=rx", skip_bad=True)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("idx,time,from,to,", "{0},{0}00,a,b,x"),
        ("time,from,to", "{0},{0}00,a,b"),
        ("time,from,to,", "{0},{0}00,a,b,"),
    ],
)
def test_a_header_that_is_one_short_is_not_shifted_wrongly(header, row, tmp_path):
    (path := tmp_path / "edges.csv").write_text("\n".join([header, *map(row.format, range(1, 12))]))
    assert read(path, columns="t=time,u=from,v=to").edges[0] == ("100", "a", "b")


def test_lists_of_times_do_not_make_spaces_the_delimiter():
    path = FIXTURES / "columns" / "lists_of_times.csv"
    assert "2  dst" in refusal(path)
    assert "line 2: the time '[1]'" in refusal(path, columns="t=history,u=src,v=dst")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Weight", "<[1.0, 3.0]; [2.0, 5.0]>"),
        ("calls", "<[2001.0, 3.0]; [2004.0, 2.0]>"),
        ("calls", "<[2024-01-01, 3.0]>"),
        ("calls", "<[1.0, 2.0, 7.0]; [3.0, 4.0, 9.0]>"),
    ],
)
def test_gephi_values_over_time_are_no_timesets(header, cell):
    path = write_csv("in.csv", [("a", "b", cell), ("b", "c", cell)], ("Source", "Target", header))
    assert "Gephi's dynamic values" in refusal(path, columns=f"t={header}", skip_bad=True)


def test_gephi_weights_stop_with_no_flags():
    assert "dynamic values" in refusal(FIXTURES / "columns" / "gephi_dynamic_weights.csv")
