"""How cells split, wherever they stand and however they arrive."""

import gzip
import json
import random

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from reading.harness import Result, follow, read, refusal
from support import ROOT, write_csv

import tcliques
from tcliques.notices.errors import InputError
from tcliques.options.reading import ReadOptions
from tcliques.reading.session import Session
from tcliques.reading.shapes import list_doubts
from tcliques.reading.sources import parquet, tables
from tcliques.reading.streams.pipes import Pipe
from tcliques.reading.text import textfile
from tcliques.tools import buffers

CELLS = ROOT / "fixtures" / "cells"
NAMES = ["ida", "olu", "pia", "rex"]
JD, BO = "jd@x.test", "b@x.test"


def partners(result):
    return [name for rows in result.batches for name in rows.v.to_pylist()]


def groups(*cells, **options):
    return groups_in(read(list(enumerate(cells)), columns="t,members", **options))


def groups_in(result):
    names = iter(partners(result))
    return [sorted(next(names) for _ in range(n)) for rows in result.batches for n in rows.sizes]


def filler(count):
    return [(n, NAMES[n % 4], NAMES[(n + 1) % 4]) for n in range(count)]


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(textfile, "BLOCK", 4000)
    monkeypatch.setattr(textfile, "_SPOTS", 1)
    monkeypatch.setattr(tables, "PYTHON_ROWS", 300)
    monkeypatch.setattr(tables, "BATCH_ROWS", 300)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("numpy_lists", ["olu", "pia", "pia", "ida", "ida"]),
        ("piped_addresses", [f"{n}@x.test" for n in ("olu", "pia", "pia", "ida", "ida")]),
        ("at_in_name", ["Mums@Work York", "Ann Lee", "Mums@Work Leeds"]),
        ("sip", ["sip:bob@x.test", "sip:cy@x.test", "sip:cy@x.test"]),
        ("address_forms", [JD, JD, "ida@x.test", JD, "olu@x.test"]),
    ],
)
def test_recipients_of_the_fixtures(name, expected):
    result = read(CELLS / f"{name}.csv")
    assert partners(result) == partners(follow(CELLS / f"{name}.csv")) == expected
    assert not result.warnings
    assert {edge[1] for edge in result.edges} & set(expected)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("authors", [["Doe, Jane", "Roe, Al"]]), ("bracketed", [["ida", "olu", "pia"]] * 2)],
)
def test_members_of_the_fixtures(name, expected):
    assert groups_in(read(CELLS / f"{name}.csv", columns="t=date,members=members")) == expected


@pytest.mark.parametrize(
    ("cell", "split", "names"),
    [
        ("'jd@x.test'; 'b@x.test'", None, [JD, BO]),
        ("jd@x.test\nb@x.test", None, [JD, BO]),
        ("Jane\n Doe <jd@x.test>,\n\tb@x.test", None, [JD, BO]),
        ("Jane | Acme <jd@x.test>", None, [JD]),
        ("Al.Roe Jr.@x.test, b@x.test", None, ["Al.Roe Jr.@x.test", BO]),
        ("Jane Doe jd@x.test", None, [JD]),
        ("Doe, Jane, MD, FACS <jd@x.test>", None, [JD]),
        ("Doe, Jane, Sales <jd@x.test>; b@x.test", None, [JD, BO]),
        ("Doe, Jane, Sales <jd@x.test>", ";", [JD]),
        ("Bo Chu, Doe, Jane <jd@x.test>", ",", ["Bo Chu", JD]),
        ("Bo Chu, Jane Doe <jd@x.test>", ",", ["Bo Chu", JD]),
        ("De Souza, Ana Clara <jd@x.test>", ";", [JD]),
        ('"Bo Chu", "Al Roe", jd@x.test', None, ["Bo Chu", "Al Roe", JD]),
        ("root@host (Cron Daemon)", None, ["root@host"]),
        ("team:jd@x.test,b@x.test;", None, [JD, BO]),
        ("chat:jd@x.test, chat:b@x.test", None, [f"chat:{JD}", f"chat:{BO}"]),
        ('"Cy" <sip:cy@x.test:5060;user=phone>;tag=7', None, ["sip:cy@x.test:5060"]),
        ("sip:a@x.test;sip:b@x.test", None, ["sip:a@x.test", "sip:b@x.test"]),
        ("Bot <ci[bot]@x.test>, ci[bot]@x.test", None, ["ci[bot]@x.test"] * 2),
        ("[jd@x.test, b@x.test]", None, [JD, BO]),
        ("jd@x.test bo", "space", [JD, "bo"]),
        ("Jane <jd@x.test>/bo", "/", [JD, "bo"]),
        ("https://x.test/@51.5,-0.1", None, ["https://x.test/@51.5,-0.1"]),
        ("['Jane <jd@x.test>', 'a; b']", None, [JD, "a; b"]),
        ("['a' 'b'\n 'c']", None, ["a", "b", "c"]),
        ("[1 2 30]", None, ["1", "2", "30"]),
        ("[np.str_('a'), np.int64(7), nan]", None, ["a", "7"]),
        ("{'a', 'b'}", None, ["a", "b"]),
        ('c("a", "b")', None, ["a", "b"]),
        ("{a,b}", "comma", ["a", "b"]),
        ("[a]", "comma", ["a"]),
        ("Ann Lee\nBo Chu", "newline", ["Ann Lee", "Bo Chu"]),
        ("Ann Lee\nBo Chu", "none", ["Ann Lee\nBo Chu"]),
    ],
)
def test_a_cell_splits_alike_first_and_last(small_batches, cell, split, names):
    first, last = [(0, "ida", cell), *filler(5)], [*filler(900), (900, "ida", cell)]
    assert partners(read(write_csv("a.csv", first), split=split))[:-5] == names
    assert partners(read(write_csv("b.csv", last), split=split))[900:] == names


@pytest.mark.parametrize(
    ("cell", "advice"),
    [
        ("olu; pia", "--split ';' for lists"),
        ("olu, pia", "--split ',' for lists"),
        ("olu, pia, new", "--split ',' for lists"),
        ("[new, other]", "--split ',' for lists"),
        ("olu|new", "--split '|' for lists"),
        ("olu pia", "--split ' ' for lists"),
        ("olu\nother", "--split 'newline' for lists"),
        ("['a' 'b' ... 'z']", "cut short"),
        ("Doe, Jane, Sales <jd@x.test>", "--split ';' if they are in them"),
        ("olu, Jane Doe <jd@x.test>", "--split ',' if commas stand between"),
        ("jd@x.test, olu, pia", "--split ',' if commas stand between"),
    ],
)
@pytest.mark.parametrize("at", [0, 701])
def test_a_doubt_stops_at_its_line(small_batches, cell, advice, at):
    rows = filler(900)
    rows[at] = (at, "ida", cell)
    said = refusal(write_csv("in.csv", rows), skip_bad=True)
    assert f"in.csv, line {at + 2}: cells such as {cell!r}" in said
    assert advice in said and "skip-bad" not in said


@pytest.mark.parametrize("kind", ["gzip", "jsonl", "parquet", "pandas", "tuples"])
def test_a_late_list_stops_every_kind_of_source(small_batches, file, kind):
    rows = filler(3000)
    rows[2011] = (2011, "ida", "olu; pia")
    frame = pd.DataFrame(rows, columns=list("tuv"))
    frame.to_parquet("in.parquet")
    source = {
        "gzip": lambda: file(gzip.compress(frame.to_csv(index=False, header=False).encode())),
        "jsonl": lambda: file("".join(json.dumps(row) + "\n" for row in rows)),
        "parquet": lambda: "in.parquet",
        "pandas": lambda: frame,
        "tuples": lambda: rows,
    }[kind]()
    assert " 2012: cells such as 'olu; pia' could be one name or a list" in refusal(source)
    assert len(read(source, split=";").edges) == 3001


def test_a_late_list_stops_a_stream(file):
    path, heard = file("t,u,v\n1,ida,olu\n"), Result()
    reader = Pipe(str(path), Session(ReadOptions(), heard.report, heard, live=True), watch=True)
    while not reader.poll(0.01):
        pass
    with path.open("a") as stream:
        stream.write('2,pia,"ida, olu"\n')
    with pytest.raises(InputError, match="line 3: cells such as 'ida, olu'"):
        while not reader.poll(0.01):
            pass
    reader.close()
    with pytest.raises(InputError, match="'olu, pia' could be one name"):
        list(tcliques.follow(iter([(0, "ida", "olu, pia"), *filler(3)]), 0))


def test_a_list_is_in_doubt_once_a_later_source_has_its_names(file):
    first = file('t,u,v\n1,zed,"olu, pia"\n')
    assert f"{first}: cells such as 'olu, pia'" in refusal(first, write_csv("b.csv", filler(9)))


def test_one_odd_sender_does_not_excuse_the_lists():
    rows = [*filler(9), (9, "A;B", "ida"), (9, "ida", "olu;pia"), (9, "ida", "rex;pia")]
    assert "could be one name or a list" in refusal(rows)


@pytest.mark.parametrize(
    "names",
    [
        ["Paris", "Texas", "Paris, Texas", "Doe, Jane", "Roe, Al"],
        ["Mary", "Ann", "Mary Ann", "Bo Chu"],
        ["AT&amp;T", "B&amp;T", "T", "x", "y"],
        ["(0, 1)", "(1, 1)", "(1, 0)"],
        ["[deleted]", "ann", "bo"],
    ],
)
def test_names_that_are_senders_too_stay_whole(names):
    rows = [(n, u, v) for n, u in enumerate(names) for v in names]
    result = read(write_csv("in.csv", rows))
    assert (partners(result), result.warnings) == ([row[2] for row in rows], [])


def test_a_cell_with_no_sign_either_way_is_a_stop(small_batches, monkeypatch):
    rows = [*filler(4), (5, "ida", "Steins;Gate")]
    assert "'Steins;Gate' could be one name or a list" in refusal(rows)
    assert partners(read(rows, split="none"))[-1] == "Steins;Gate"
    rows = [*filler(900), (900, "ida", "Doe, Jane")]
    assert not read(rows).warnings
    monkeypatch.setattr(list_doubts, "_KEPT_ROWS", 1)  # so its parts may have been forgotten
    assert "Add --split ','" in refusal(rows)


def test_a_name_that_may_be_lost_in_a_display_name_is_a_stop():
    rows = [(1, BO, "Bo Chu, Jane Doe <jd@x.test>")]
    assert "between names or inside one" in refusal(rows)
    assert not read(rows, split=";").warnings
    assert not read([(1, BO, "Doe, Jane M. <jd@x.test>")]).warnings


def test_senders_in_brackets(small_batches):
    assert read([(1, "['ida']", "['olu', 'pia']")]).edges == [("1", "ida", v) for v in NAMES[1:3]]
    late = [(0, "ida", "(1, 2)"), *filler(900), (900, "(1, 2)", "ida")]
    assert "row 902: cells such as '(1, 2)' are in the column u" in refusal(late)


def test_lines_in_a_cell_of_a_sheet():
    path = CELLS / "lines_in_cell.xlsx"
    assert "Add --split 'newline' for lists" in refusal(path, where="time=1")
    assert partners(read(path, split="newline")) == ["Olu Roe", "Pia Poe", "Ida Doe", "Ida Doe"]


def test_lists_of_places():
    path, columns = CELLS / "place_lists.csv", "t=time,u=user,place=tags"
    assert "line 2: cells such as 'a; b'" in refusal(path, columns=columns)
    assert partners(read(path, columns=columns, split=";")) == list("ababaa")
    for cells in (["a;b", "b;c"], ["#a #b", "#c"], ["a, b", "b, c, a", "c, b"]):
        assert "--split" in refusal([(1, "ida", cell) for cell in cells], columns="t,u,place")


@pytest.mark.parametrize(
    "places",
    [
        ["North Ward", "South Ward", "North"],
        ["Hall|1", "Hall|2"],
        ["(51.5, -0.12)", "[51.25, 0.5]"],
        ["1,2", "2,1", "2,2"],
        ["http://x.test/a", "http://x.test/a;id=1"],
        ["1 Main St\nLeeds", "2 Main St\nLeeds"],
    ],
)
def test_places_that_are_no_lists(places):
    rows, split = [(1, "ida", place) for place in places], None
    if places[0] in ("Hall|1", "1 Main St\nLeeds"):
        assert "--split none" in refusal(rows, columns="t,u,place")
        split = "none"
    assert partners(read(rows, columns="t,u,place", split=split)) == places


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["Ann Lee, Jr., Bo Chu"], [["Ann Lee, Jr.", "Bo Chu"]]),
        (
            ["Lee, Ann, Jr.; Wang, Li", "Li; Wang, Bo"],
            [["Lee, Ann, Jr.", "Wang, Li"], ["Li", "Wang, Bo"]],
        ),
        (["a, b; c", "a, c"], [["a", "b", "c"], ["a", "c"]]),
        (["a, b, c", "d; e"], [["a", "b", "c"], ["d", "e"]]),
        ([["Doe, Jane", "Roe, Al"], "a, b"], [["Doe, Jane", "Roe, Al"], ["a", "b"]]),
        (["{a,b}", "(c, d)", "[e]", "[]"], [["a", "b"], ["c", "d"]]),
        (["Ann Lee;\nBo Chu"], [["Ann Lee", "Bo Chu"]]),
    ],
)
def test_members(cells, expected):
    assert groups(*cells) == expected


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ("Doe, Jane; Roe, Al", "a, b, c"),
        ("ida; olu; Doe, Jane", "ida, olu"),
        ("ida; olu", "ida, olu"),
        ("ida, olu", "Doe, Jane; Roe, Al"),
        ("ida, olu", "ida|olu"),
        ("ida, olu", "pia\nrex"),
        ("ida", "ida olu"),
    ],
)
def test_late_members_that_are_written_another_way_stop(small_batches, usual, odd):
    rows = [(n, usual) for n in range(900)] + [(900, odd)]
    if usual == "ida; olu":
        rows[0] = (0, "Doe, Jane")  # by which commas are taken to be in names
    said = refusal(rows, columns="t,members")
    assert "row 901: cells such as" in said and "--split" in said


def test_a_list_is_never_copied_for_each_of_its_names(monkeypatch):
    sizes, pick = [], buffers.pick

    def measured(column, rows):
        sizes.append((picked := pick(column, rows)).nbytes)
        return picked

    monkeypatch.setattr(buffers, "pick", measured)
    names = [f"n{n}" for n in range(1000)]
    timeset = f"<[{', '.join(map(str, range(1000)))}]>"
    assert len(read([(1, "a", names)]).edges) == len(read([(timeset, "a", "b")]).edges) == 1000
    bad = [(timeset, "a", "b"), *[("<[1, 2, 3]>", "a", "b")] * 300, ("<[1", "a", "b")]
    assert "row 302: the timeset '<[1'" in refusal(bad)
    assert 0 < max(sizes) < 50_000


@pytest.mark.parametrize("typed", [True, False])
def test_a_parquet_file_of_lists_comes_in_batches_of_bounded_size(monkeypatch, typed):
    monkeypatch.setattr(parquet, "_BATCH_BYTES", 100_000)
    names = [f"n{n}@x.test" for n in range(400)]
    cell = names if typed else ", ".join(names)
    pq.write_table(pa.table({"t": range(200), "u": [JD] * 200, "v": [cell] * 200}), "in.parquet")
    result = read("in.parquet")
    assert partners(result) == names * 200
    assert max(rows.v.nbytes for rows in result.batches) < 200_000


def test_lists_are_read_rightly_or_stop(small_batches):
    """Some cells are lists in a random spelling, and every name is a sender somewhere."""
    chance, stops = random.Random(1), 0
    spellings = [json.dumps, repr, lambda names: repr(names).replace("', '", "' '")]
    spellings += [mark.join for mark in ("; ", ";", ", ", "|", "\n")]
    for _ in range(120):
        style = chance.choice(["p{}", "Ann Lee{}", "p{}@x.test", "sip:p{}@x.test"])
        people, spell = [style.format(n) for n in range(6)], chance.choice(spellings)
        lists = [[chance.choice(people)] for _ in range(700)]
        for n in chance.sample(range(700), chance.choice([1, 3, 300])):
            lists[n] = chance.sample(people, chance.randint(2, 4))
        rows = [
            (n, people[n % 6], spell(names) if names[1:] else names[0])
            for n, names in enumerate(lists)
        ]
        try:
            assert partners(read(rows)) == [name for names in lists for name in names]
        except InputError as error:
            assert "for lists" in error.remedy and "@" not in style
            stops += 1
    assert 0 < stops < 60
