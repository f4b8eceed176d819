"""Lists, conditions, joined columns, ends and timesets."""

import json
from itertools import combinations

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from reading.harness import follow, read, refusal
from support import write_csv

import tcliques


def partners(result):
    return [edge[2] for edge in result.edges]


@pytest.mark.parametrize(
    ("cell", "options", "names"),
    [
        ('"Doe, Jane" <jd@x.test>; b@x.test', {}, ["jd@x.test", "b@x.test"]),
        ("Doe, Jane <jd@x.test>, b@x.test (Bo; Jr)", {}, ["jd@x.test", "b@x.test"]),
        ('"a@y.test" <a@x.test>,b@x.test;', {}, ["a@x.test", "b@x.test"]),
        ("o'neil@x.test; Doe, Jane", {}, ["o'neil@x.test", "Doe, Jane"]),
        ("a@x.test b@x.test", {}, ["a@x.test", "b@x.test"]),
        ("a@x.test, b@x.test", {"split": "none"}, ["a@x.test, b@x.test"]),
        ('["b", "Doe, Jane", 7, null]', {}, ["b", "Doe, Jane", "7"]),
        ("['b', \"O'Neil\"]", {}, ["b", "O'Neil"]),
        (("b", "c"), {}, ["b", "c"]),
        ("team: b@x.test, c@x.test;", {}, ["b@x.test", "c@x.test"]),
        ("Doe, Jane", {}, ["Doe, Jane"]),
        ("[red]", {}, ["[red]"]),
        ("b | c |", {"split": "pipe"}, ["b", "c"]),
        ("Doe, Jane; Roe, Al", {"split": ";"}, ["Doe, Jane", "Roe, Al"]),
    ],
)
def test_lists_in_text(cell, options, names):
    path = write_csv("in.csv", [(1, "z", cell)])
    assert partners(read(path, **options)) == partners(follow(path, **options)) == names


def test_a_sender_loses_its_display_name_too():
    path = write_csv("in.csv", [(1, '"Doe, Jane" <jd@x.test>', "b@x.test")])
    assert read(path).edges == [("1", "jd@x.test", "b@x.test")]


def test_undisclosed_recipients_are_nobody(file):
    result = read(file("t,u,v\n1,a@x.test,undisclosed-recipients:;\n2,a@x.test,b@x.test\n"))
    assert (partners(result), result.report.alone) == (["b@x.test"], 1)


def test_a_list_of_addresses_far_beyond_the_sample():
    rows = [(n, "a@x.test", "b@x.test") for n in range(20_000)]
    rows[15_001] = (1, "a@x.test", "c@x.test, d@x.test")
    assert set(partners(read(write_csv("in.csv", rows)))) == {f"{n}@x.test" for n in "bcd"}


@pytest.mark.parametrize("kind", ["jsonl", "arrays", "parquet", "pandas", "polars", "tuples"])
def test_typed_lists(file, kind):
    rows = [(1, "a", ["b", "Doe, Jane"]), (2, "b", []), (3, "b", ["a", None])]
    dicts = [dict(zip("tuv", row, strict=True)) for row in rows]
    pq.write_table(pa.Table.from_pylist(dicts), "in.parquet")
    source = {
        "jsonl": lambda: file("".join(json.dumps(row) + "\n" for row in dicts)),
        "arrays": lambda: file("".join(json.dumps(row) + "\n" for row in rows)),
        "parquet": lambda: "in.parquet",
        "pandas": lambda: pd.read_parquet("in.parquet"),
        "polars": lambda: pl.DataFrame(dicts),
        "tuples": lambda: rows,
    }[kind]()
    result = read(source)
    assert result.edges == [("1", "a", "b"), ("1", "a", "Doe, Jane"), ("3", "b", "a")]
    assert (result.report.rows, result.report.alone, result.report.contacts) == (3, 1, 3)


def test_a_list_where_one_name_belongs_is_a_bad_row():
    assert "row 2: u is the list 'a, b'" in refusal([(1, "a", "b"), (2, ["a", "b"], "c")])


def test_cc_twice_and_empty(file):
    path = file("t,u,v,cc,bcc\n1,a,b,c,d\n2,a,,c,\n3,b,a\n4,a,,,\n")
    for columns in ("t,u,v,cc,cc", "cc=cc,cc=bcc", "cc=cc+bcc"):
        assert partners(read(path, columns=columns, skip_bad=True)) == list("bcdca")
    assert "line 5: the vertex v is missing" in refusal(path, columns="t,u,v,cc,cc")


@pytest.mark.parametrize(
    "text", ["1,a;b;c;a\n2,d\n3,\n4,b;e\n", '1,"a, b, c"\n2,d\n4,b;e\n', "1\ta,b,c\n4\tb,e\n"]
)
def test_members(file, text, monkeypatch):
    monkeypatch.setattr("tcliques.core.batches.CHUNK_PAIRS", 2)
    store = tcliques.Store("s.sqlite")
    store.ingest(file(text), columns="t,members")
    edges = sorted(
        tuple(row.values()) for row in store.sql("SELECT t, u, v FROM edges").to_pylist()
    )
    assert edges == [*((1, *pair) for pair in combinations("abc", 2)), (4, "b", "e")]
    assert len(store.sql("SELECT * FROM vertices")) == 4
    followed = tcliques.follow(file(text), 0, columns="t,members")
    assert [clique.members for clique in followed] == [("a", "b", "c"), ("b", "e")]


def test_members_with_commas_in_their_names():
    rows = [(1, "Doe, Jane; Roe, Al"), (2, "Doe, Jane")]
    (clique,) = tcliques.find(rows, 0, columns="t,members")
    assert clique.members == ("Doe, Jane", "Roe, Al")
    assert "more than 10,000 members" in refusal([(1, list(range(10_002)))], columns="t,members")


FILTERED = """t,u,v,far,kind,day,at
1,a,b,9.50,x'; DROP,13/01/2024 09:00,9:30
2,b,c,10,007,14/01/2024 23:00,10:30
3,c,a,100,7.0,01/02/2024 00:00,23:00
4,a,c,NA,,02/02/2024 00:00,0:10
"""


@pytest.mark.parametrize(
    ("where", "times"),
    [
        ("far<=10", "12"),
        ("4 < 10", "1"),
        ("far>9.5", "23"),
        (["FAR>=10", "u!=c"], "2"),
        ("far=9.5", "1"),
        ("kind=7", "3"),
        ("kind=007", "2"),
        ("kind=x'; DROP", "1"),
        ("kind!=", "123"),
        ("day<=2024-01-14", "12"),
        ("day>14/01/2024 22:00", "234"),
        ("day=2024-02-01", "3"),
        ("at>=10:00", "23"),
    ],
)
def test_where(file, where, times):
    path = file(FILTERED)
    for result in (route(path, where=where, columns="t,u,v") for route in (read, follow)):
        assert "".join(result.times) == times
        assert result.report.filtered == 4 - len(times)


@pytest.mark.parametrize(
    ("where", "wanted"),
    [
        ("far", "not a column, an operator and a value"),
        ("far=>3", "not a column, an operator and a value"),
        ("near<3", "no column named 'near'"),
        ("9<3", "no column named '9'"),
        ("u<b", "Text takes = and != only"),
        ("far<3 and u=a", "its own --where"),
        ("u=A", "No row of"),
    ],
)
def test_senseless_conditions(file, where, wanted):
    assert wanted in refusal(file(FILTERED), where=where, columns="t,u,v")


def test_where_comes_before_a_row_can_be_bad(file):
    path = file("t,u,v,k\n1,a,b,y\nsoon,a,,n\n2,a,b,n,more\n3,b,c,y\nlate,a,c,y\n")
    assert "line 6: the time 'late'" in refusal(path, where="k=y")
    result = read(path, where="k=y", skip_bad=True)
    assert (result.times, result.report.filtered, result.report.skipped) == (["1", "3"], 2, 1)


def test_where_takes_a_day_in_the_zone(file):
    path = file("t,u,v\n2024-01-01T22:30Z,a,b\n2024-01-01T23:30Z,a,c\n")
    assert partners(read(path, where="t=2024-01-01")) == ["b", "c"]
    assert partners(read(path, where="t=2024-01-02", zone="Europe/Paris")) == ["c"]


def test_where_on_typed_values():
    frame = pd.DataFrame(
        {"t": [1, 2, 3], "u": list("abc"), "v": list("bca"), "ok": [True, False, True]}
    )
    assert read(frame, where=["ok=True", "t>1"]).times == ["3"]
    assert read([(1, "a", "b", 0.5), (2, "b", "c", None)], where="4<1").times == ["1"]


def test_joined_columns(file):
    path = file("y,m,d,h,p,q,p+q\n2024,1,31,H,1,11,z\n2024,2,1,H+1,1,2,z\n")
    assert read(path, columns="t=y+m+d,u=h+p,v=h+q").edges == [
        ("2024-01-31", "H+1", "H+11"),
        ("2024-02-01", "H\\+1+1", "H\\+1+2"),
    ]
    assert partners(read(path, columns={"t": "y", "u": ["h", "p"], "v": "p+q"})) == ["z", "z"]
    assert "--time-format" in refusal(path, columns="t=m+d,u=h,v=p")
    assert read(file("1 A 1 2\n"), columns="t=1,u=2+3,v=2+4").edges == [("1", "A+1", "A+2")]
    assert "the vertex u is missing" in refusal(file("1,A,,2\n"), columns="t=1,u=2+3,v=2+4")


def stored(rows, **options):
    store = tcliques.Store("s.sqlite")
    store.ingest(rows, columns="t,u,v,end", **options)
    return sorted(tuple(r.values()) for r in store.sql("SELECT t, end_time FROM edges").to_pylist())


def test_open_ends_take_off_one_step_of_the_whole_input(file):
    whole, finer = file("1,a,b,1\n2,a,b,4\n3,b,c,\n"), file("5,a,c,6.5\n")
    assert stored([whole, finer], ends="open") == [(1, 1), (2, 3.999999), (3, 6.5), (5, 6.499999)]
    assert stored([(8, "a", "b", 9)], ends="open", append=True)[-1] == (8, 8.999999)
    (clique,) = tcliques.follow([(2, "a", "b", 4)], 0, columns="t,u,v,end", ends="open")
    assert clique.end_time == 3
    assert "with no end" in refusal([(1, "a", "b")], ends="open")


def test_missing_ends(file):
    frame = pd.DataFrame(
        {"t": [1, 2, 7], "u": list("abc"), "v": list("bca"), "end": [None, float("inf"), 7]}
    )
    assert stored(frame) == [(1, 7), (2, 7), (7, 7)]
    path = file("u,v,start,end\na,b,2024-01-01,NA\nb,c,2024-01-02,NA\na,c,2024-01-03,Inf\n")
    assert {str(c.end_time) for c in tcliques.find(path, 0)} == {"2024-01-03"}
    assert "a stream has no latest time" in follow(path).warnings[0]
    assert "the end 'soon'" in refusal(file("1,a,b,soon\n"), columns="t,u,v,end")


def test_timesets(file):
    def path(*cells):
        return file("Source,Target,timeset\n" + "".join(f'a,b,"{cell}"\n' for cell in cells))

    assert read(path("<[1.0, 4.0]>", "<[5.0, 6.0, 9.0]>")).times == list("14569")
    dated = read(path("<[2024-01-01T10:00:00.000Z, 2024-01-02T10:00:00.000Z]>"))
    assert dated.edges == [("2024-01-01T10:00:00Z", "a", "b", "2024-01-02T10:00:00Z")]
    damaged = path("<[1, 2]; [4, Infinity]>", "<[5, 6]; [9, 8]>", "<[1, 2); [3, 4]>", "<[7, 8]>")
    assert "line 3: the end '8' is before the start" in refusal(damaged)
    result = read(damaged, skip_bad=True)
    assert (result.times, result.report.rows, result.report.skipped) == (list("147"), 2, 2)
