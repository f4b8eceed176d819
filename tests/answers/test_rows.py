"""The rows behind cliques and groups, against pairing the input by hand."""

import csv
import json
import math
import random
import warnings
from itertools import combinations, permutations
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook
from support import records, run, two_sided, write_csv

import tcliques

pytestmark = two_sided
SHAPES = {
    "contacts": ("t,u,v", {}),
    "weighted": ("t,u,v,weight", {}),
    "calls": ("t,u,v,end", {}),
    "mail": ("t,u,v", {"split": ";"}),
    "replies": ("t,u,v", {"split": ";", "mutual": 6}),
    "lists": ("t,members", {"split": ";"}),
    "sightings": ("t,u,place", {"together": 2}),
    "stays": ("t,u,place,end", {"together": 1}),
    "fixes": ("t,u,x,y", {"together": 2, "radius": 1.5}),
}


def made_up(shape, count=70):
    """Rows as dictionaries, each with a note of its own. No two are otherwise alike."""
    rng, roles, rows = random.Random(shape), SHAPES[shape][0].split(","), {}
    while len(rows) < count:
        t, others = rng.randrange(60), rng.sample("abcde", rng.choice([1, 2]))
        values = {
            "t": t,
            "u": rng.choice("abcde"),
            "v": ";".join(others) if shape in ("mail", "replies") else others[0],
            "weight": rng.choice([1, 2]),
            "end": t + rng.choice([0, 2, 9]),
            "members": ";".join(rng.sample("abcde", rng.choice([2, 3]))),
            "place": rng.choice("PQ"),
            "x": 1000 + rng.randrange(4),
            "y": 1000 + rng.randrange(3),
        }
        rows[tuple(values[role] for role in roles)] = None
    ordered = sorted(rows, key=lambda row: row[0])
    return [dict(zip(roles, row, strict=True), note=f"n{n}") for n, row in enumerate(ordered)]


def contacts(shape, rows):
    """Each contact as its pair, its start, its end and the notes of the rows that give it."""
    reading = SHAPES[shape][1]
    if shape == "lists":
        for row in rows:
            for pair in combinations(row["members"].split(";"), 2):
                yield set(pair), row["t"], row["t"], {row["note"]}
    elif not reading.keys() & {"together", "mutual"}:
        for row in rows:
            for other in set(row["v"].split(";")) - {row["u"]}:
                yield {row["u"], other}, row["t"], row.get("end", row["t"]), {row["note"]}
    for first, later in permutations(rows, 2) if reading.keys() & {"together", "mutual"} else ():
        t, end = later["t"], first.get("end", first["t"])
        if shape == "replies":
            meet = first["u"] in later["v"] and later["u"] in first["v"]
        elif shape == "fixes":
            meet = math.dist((first["x"], first["y"]), (later["x"], later["y"])) <= 1.5
        else:
            meet = first["place"] == later["place"]
        close = first["t"] <= t <= end + reading.get("together", reading.get("mutual"))
        if meet and close and first["u"] != later["u"]:
            last = max(t, min(end, later.get("end", t)))
            yield {first["u"], later["u"]}, t, last, {first["note"], later["note"]}


def behind(clique, made):
    return {
        note
        for pair, start, end, notes in made
        if pair <= set(clique.members) and start <= clique.end_time and end >= clique.start_time
        for note in notes
    }


def reading(shape):
    roles, options = SHAPES[shape]
    return {"columns": ",".join(f"{role}={role}" for role in roles.split(",")), **options}


def saved(name, rows):
    return write_csv(name, [list(row.values()) for row in rows], list(rows[0]))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_rows_behind_cliques(shape, db):
    rows, store = made_up(shape), tcliques.Store(db)
    made = list(contacts(shape, rows))
    store.find(saved("in.csv", rows), delta=5, keep="note", **reading(shape))
    largest = list(store.query(sort="size", limit=4))
    for clique in largest:
        notes = store.show(clique.id, rows=True)["note"].to_pylist()
        assert notes == [row["note"] for row in rows if row["note"] in behind(clique, made)] != []
    listed = store.query(sort="size", limit=4, rows=True).to_pylist()
    wanted = set().union(*(behind(clique, made) for clique in largest))
    assert listed == [
        {"source": "in.csv", "line": n + 2, "t": row["t"], "note": row["note"]}
        for n, row in enumerate(rows)
        if row["note"] in wanted
    ]
    everything = sorted(set().union(*(notes for *_, notes in made)))
    asked = {"size": 2, "per": 1000, "min_occasions": 1, "rows": True}
    assert sorted(tcliques.groups(store, 5, **asked)["note"].to_pylist()) == everything
    from_file = tcliques.groups("in.csv", 5, keep="note", **asked, **reading(shape))
    assert from_file == tcliques.groups(store, 5, **asked)


@pytest.mark.filterwarnings("ignore:.*(later than|superseded)")
@pytest.mark.parametrize("shape", ["weighted", "replies", "lists", "stays", "fixes"])
def test_appends_streams_and_repeats_keep_each_row_once(shape, db):
    rows, options = made_up(shape), {"keep": "note", **reading(shape)}
    whole = tcliques.Store("whole.sqlite")
    whole.find(saved("all.csv", rows), delta=5, **options)
    right = sorted(whole.query(rows=True)["note"].to_pylist())
    store = tcliques.Store(db)
    for name, part in (("late.csv", rows[40:]), ("early.csv", rows[:40]), ("late.csv", rows[40:])):
        store.find(saved(name, part), delta=5, append=True, **options)
    assert sorted(store.query(rows=True)["note"].to_pylist()) == right
    for mode in ({"replace": True}, {}):
        list(store.follow("all.csv", 5, **mode, **options))
        assert store.query(rows=True) == whole.query(rows=True)


def test_reading_again_adds_cells(db):
    rows = [(1, "a", "b", "hello", "x"), (2, "a", "b", "again", "y")]
    file, store = write_csv("in.csv", rows, ["t", "u", "v", "subject", "line"]), tcliques.Store(db)
    store.find(file, delta=1)
    with pytest.raises(tcliques.UsageError, match="keep="):
        store.show(1, rows=True)
    for keep in ("subject", "line", "subject"):
        store.ingest(f"./{file}", keep=keep)
    assert [list(row.items())[1:] for row in store.show(1, rows=True).to_pylist()] == [
        [("line", 2), ("t", 1), ("subject", "hello"), ("line_value", "x")],
        [("line", 3), ("t", 2), ("subject", "again"), ("line_value", "y")],
    ]
    viewed = store.sql("SELECT line, t, cells FROM source_rows ORDER BY t").to_pylist()
    assert [json.loads(row["cells"]) for row in viewed] == [
        {"subject": "hello", "line": "x"},
        {"subject": "again", "line": "y"},
    ]
    store.find([(3, "a", "b")], delta=1, append=True)
    with pytest.warns(UserWarning, match="missing, since 1 contact"):
        assert len(store.query(rows=True)) == 2
    with pytest.warns(UserWarning, match="dropped the cells"):
        store.ingest(file, replace=True)
    assert len(store.sql("SELECT * FROM source_rows")) == 0


def test_an_unknown_header_stops_before_anything_is_stored(db):
    with pytest.raises(tcliques.InputError, match="no column named 'Subjekt'"):
        tcliques.Store(db).ingest(write_csv("in.csv", [(1, "a", "b")]), keep="Subjekt")
    assert not db.exists()


def test_every_source_gives_its_lines():
    table = pa.table(
        {"t": [1, 2, 3], "u": ["a", "c", "a"], "v": ["b", "c", "b"], "n": [[1, 2], None, [3]]}
    )
    pq.write_table(table, "in.parquet")
    Path("in.jsonl").write_text("".join(json.dumps(row) + "\n" for row in table.to_pylist()))
    Path("in.csv").write_text('t,u,v,n\n1,a,b,"1;\n2"\n# a comment\nbad,a,b,\n3,a,b,3\n')
    with xlsxwriter.Workbook("in.xlsx") as book:
        sheet = book.add_worksheet()
        for n, row in enumerate(["tuvn", [1, "a", "b", "1;\n2"], [3, "a", "b", 3]]):
            sheet.write_row(n, 0, row)
    for source, lines in [
        (table, [1, 3]),
        (table.to_pandas(), [1, 3]),
        (table.to_pylist(), [1, 3]),
        ("in.parquet", [1, 3]),
        ("in.jsonl", [1, 3]),
        ("in.csv", [2, 6]),
        ("in.xlsx", [2, 3]),
    ]:
        store = tcliques.Store("store.sqlite")
        with warnings.catch_warnings(action="ignore"):
            store.find(source, delta=5, keep="n", skip_bad=True, replace=True)
        found = store.show(1, rows=True)
        assert found["line"].to_pylist() == lines
        assert [text.split() for text in found["n"].to_pylist()] == [["1;", "2"], ["3"]]


def test_parts_are_stored_at_the_times_that_their_rows_end_up_with(db):
    rows = [
        ("1", "a", "b", "4", "first"),
        ("2.5", "a", "b", "", "endless"),
        ("7", "a", "b", "9", "last"),
    ]
    files = [
        write_csv(f"{n}.csv", [row], ["t", "u", "v", "end", "n"]) for n, row in enumerate(rows)
    ]
    store = tcliques.Store(db)
    store.find(files, delta=0, columns="t,u,v,end", ends="open", keep="all")
    assert store.show(1, rows=True)["n"].to_pylist() == ["first", "endless", "last"]


def test_kept_cells_stay_text():
    cells = ["=1+1", "\x1b[2J[bold]x", "007", '</script>"\\', "'); DROP TABLE _kept; --"]
    rows = [(n, "a", "b", cell, cell) for n, cell in enumerate(cells)]
    file = write_csv("in.csv", rows, ["t", "u", "v", "members", 'du"ration'])
    run("find", file, "-d", 9, "--columns", "t,u,v", "--keep", "all")
    assert [row['du"ration'] for row in records("show", 1, "--rows")] == cells
    assert "\x1b" not in run("query", "--rows", "-f", "table").stdout
    assert next(csv.DictReader(run("query", "--rows").stdout.splitlines()))["members"] == "'=1+1"
    assert run("query", "--rows", "--count").stdout == "5\n"
    run("export", "-o", "rows.parquet", "--rows")
    assert pq.read_table("rows.parquet")["members"].to_pylist() == cells
    run("export", "-o", "copy.sqlite")
    assert [row["members"] for row in records("show", 1, "--rows", "--db", "copy.sqlite")] == cells
    assert "different lists" in run("query", "--rows", "--by", "pair", status=2).stderr


def test_a_workbook_has_the_rows_with_the_ids_of_their_cliques(db, monkeypatch):
    rows, store = made_up("replies"), tcliques.Store(db)
    made = list(contacts("replies", rows))
    store.find(saved("in.csv", rows), delta=15, keep="note", **reading("replies"))
    store.export("out.xlsx")
    header, *found = (
        CalamineWorkbook.from_path("out.xlsx")
        .get_sheet_by_name("rows", load_merged_cells=False)
        .to_python()
    )
    assert header == ["cliques", "source", "line", "t", "note"]
    cliques = list(store.query())
    ids = {row["note"]: [c.id for c in cliques if row["note"] in behind(c, made)] for row in rows}
    assert {row[-1]: row[0] for row in found} == {
        n: ", ".join(map(str, its)) for n, its in ids.items() if its
    }
    monkeypatch.setattr("tcliques.output.files.xlsx.MOST_ROWS", len(found) - 1)
    with pytest.raises(tcliques.Error, match="A sheet of Excel holds"):
        store.export("long.xlsx")
    assert not Path("long.xlsx").exists()


def test_the_centre_is_the_mean_of_the_fixes_behind_a_clique(db):
    rows, store = made_up("fixes"), tcliques.Store(db)
    made = list(contacts("fixes", rows))
    store.find(saved("in.csv", rows), delta=5, **reading("fixes"))
    table = store.query(contacts=True).to_arrow()
    assert table.column_names[-3:] == ["fewest_contacts", "x", "y"]
    for clique, found in zip(store.query(), table.to_pylist(), strict=True):
        fixes = [row for row in rows if row["note"] in behind(clique, made)]
        for axis in "xy":
            assert found[axis] == pytest.approx(sum(fix[axis] for fix in fixes) / len(fixes))
    assert store.query(contacts=True).to_polars(per_member=True).columns[-3:] == [
        "x",
        "y",
        "vertex",
    ]
    assert store.query(contacts=True, min_size=9).to_arrow().schema == table.schema
