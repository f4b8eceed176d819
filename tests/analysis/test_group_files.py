"""The files and pictures that `groups` and `chance` write of their own results."""

import json
import zipfile
from itertools import combinations
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from python_calamine import CalamineWorkbook
from support import ROOT, records, run, write_csv

import tcliques
from tcliques.output.figures import attendance

RING = ["acct07", "acct19", "acct23", "acct41"]
SHARES = ROOT / "fixtures" / "shares.csv"
READING = {"columns": "t=time,u=account,place=link", "together": "1m", "per": "place"}
TESTED = {"groups": True, "shuffle": "shift", "rounds": 19, "limit": 1}


def sheets(path):
    with Path(path).open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
        read = (book.get_sheet_by_name(name, load_merged_cells=False) for name in book.sheet_names)
        return [sheet.to_python() for sheet in read]


def unpacked(path):
    if not zipfile.is_zipfile(path):
        return Path(path).read_bytes()
    with zipfile.ZipFile(path) as archive:
        return b"".join(map(archive.read, archive.namelist()))


@pytest.fixture
def store(db):
    """A trio that meets in each of nine hours, and two bystanders who keep those hours busy."""
    rows = [(3600 * h, *pair, "post") for h in range(9) for pair in combinations("abc", 2)]
    rows += [(3600 * h + 60 * n, "SECRET", "e", "SECRET") for h in range(9) for n in range(1, 20)]
    Path("SECRET").mkdir()
    write_csv("SECRET/in.csv", rows, ("t", "u", "v", "text"))
    store = tcliques.Store(db)
    store.ingest("SECRET/in.csv", columns="t,u,v", keep="text")
    people = [(name, "nurse", "east", "SECRET") for name in "abc"] + [("e", *["SECRET"] * 3)]
    store.annotate(people, columns="vertex,role,p,salary")
    return store


@pytest.mark.parametrize("rows", [True, False])
def test_one_workbook_has_the_rings_their_p_their_posts_and_the_methods(rows):
    options = {"size": 4, "keep": "account,post", "rows": rows, "contacts": True}
    tcliques.chance(SHARES, "1m,10s", output="rings.xlsx", **READING, **TESTED, **options)
    (header, ring), about, posts = sheets("rings.xlsx")
    ring, notes = dict(zip(header, ring, strict=True)), {row[0]: row[1:] for row in about}
    assert (ring["members"].replace(",", "").split(), ring["occasions"], ring["p"]) == (
        RING,
        7,
        0.05,
    )
    assert "19 shuffled copies" in notes["Methods"][0] and "had p ≤ 0.05" in notes["Methods"][0]
    assert "at Δ = 10s" in notes["Column occasions_10s"][0]
    assert notes["Column expected"][1] == "places" and notes["Column p_10s"][1] == "probability"
    assert len(posts) == 1 + 4 * 7 and {row[-2] for row in posts[1:]} == set(RING)


def test_sets_that_no_copy_parts_are_said_to_be_untested():
    """Nobody else shares the ring's links, so there is no visitor to swap with."""
    table = tcliques.chance(SHARES, "1m", size=4, **READING, **TESTED | {"shuffle": "visits"})
    assert table["p"].to_pylist() == [1]
    assert b"This shuffle cannot test" in table.schema.metadata[b"about"]


def test_a_row_for_each_member(store):
    options = {"size": 3, "per": "1h", "per_member": True, "attribute": "role"}
    table = tcliques.groups(store, 0, output="members.xlsx", **options)
    assert [(row["id"], row["vertex"], row["role"]) for row in table.to_pylist()] == [
        (1, name, "nurse") for name in "abc"
    ]
    assert [row[-2] for row in sheets("members.xlsx")[0]] == ["vertex", *"abc"]
    assert len(tcliques.groups(store, 0, vertex="e", **options)) == 0


def test_rows_are_those_behind_the_chosen_sets(store):
    options = {"groups": True, "size": 3, "shuffle": "times", "rounds": 19, "rows": True}
    table = tcliques.chance(store, 0, max_p=0.05, output="rows.csv", **options)
    assert table["text"].to_pylist() == ["post"] * 27
    assert len(lines := Path("rows.csv").read_text().splitlines()) == 28
    assert lines[1].startswith("in.csv,")
    assert len(tcliques.chance(store, 0, vertex="e", **options)) == 0


@pytest.mark.parametrize("ending", ["xlsx", "csv", "json", "hif"])
@pytest.mark.parametrize(
    ("function", "options"),
    [
        (tcliques.groups, {"size": 3, "per": "1h", "delta": "0,1m"}),
        (tcliques.chance, {"groups": True, "size": 3, "delta": "0,1m"}),
        (tcliques.chance, {"cliques": True, "min_size": 3, "delta": 0}),
    ],
)
def test_a_file_has_the_attributes_that_were_named_and_no_bystander(
    store, function, options, ending
):
    if function is tcliques.chance:
        options = options | {"shuffle": "times", "rounds": 3}
    plot = {"plot": "out.svg"} if ending == "csv" else {}
    function(store, attribute=["role", "p"], output=f"out.{ending}", **plot, **options)
    written = unpacked(f"out.{ending}") + (unpacked("out.svg") if plot else b"")
    assert b"nurse" in written and b"east" in written and b"SECRET" not in written


def test_the_measures_have_a_share_for_each_attribute(store):
    options = {"shuffle": "times", "rounds": 3, "min_size": 3, "plot": "measures.svg"}
    table = tcliques.chance(store, 0, attribute=["role", "p"], output="measures.xlsx", **options)
    assert table["measure"].to_pylist() == ["cliques", "longest", "unmixed_role", "unmixed_p"]
    assert table["observed"].to_pylist() == [9, 0, 1, 1]
    assert [row[1] for row in sheets("measures.xlsx")[0][1:]] == table["measure"].to_pylist()


def test_the_file_has_the_rows_that_are_printed():
    flags = SHARES, "--columns", READING["columns"], "--together", "1m", "--per", "place"
    flags += "-d", "1m,10s", "--contacts"
    assert run("groups", *flags, "-o", "groups.json").stdout == ""
    assert json.loads(Path("groups.json").read_text()) == records("groups", *flags) != []
    assert "exists" in run("groups", *flags, "-o", "groups.json", status=1).stderr
    table = tcliques.groups(SHARES, "1m", per_occasion=True, output="a.parquet", **READING)
    assert pq.read_table("a.parquet").to_pylist() == table.to_pylist()
    tcliques.groups(SHARES, "1m", per_occasion=True, output="a.xlsx", **READING)
    assert len(sheets("a.xlsx")[0]) == len(table) + 1


def test_the_picture_marks_each_meeting_with_the_least_delta_that_it_needs(monkeypatch):
    drawn, draw = [], attendance.draw
    monkeypatch.setattr(attendance, "draw", lambda *given: drawn.append(given[1]) or draw(*given))
    gaps = {0: 0, 1: 3, 2: 8, 3: 30}
    rows = [(100 * n, "a", v) for n in gaps for v in "bc"]
    rows += [(100 * n + gap, "b", "c") for n, gap in gaps.items()]
    tcliques.groups(rows, "5,9,1", per=100, size=3, plot="groups.svg", columns="t,u,v")
    [register] = drawn
    assert (register.column.tolist(), register.level.tolist()) == ([0, 1, 2], [0, 1, 2])
    assert {name: list(n) for name, n in register.deltas.items()} == {"1": [1], "5": [2], "9": [3]}
    assert "only from Δ = 9" in Path("groups.svg").read_text()
    tcliques.groups(rows, 1, per=100, size=3, plot="none.svg", columns="t,u,v")
    assert "no group matches" in Path("none.svg").read_text()
