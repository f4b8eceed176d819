"""Taking results away: `sql`, `export` and `plot`, and names that must stay text on the way."""

import csv
import json
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pyarrow.parquet as pq
import pytest
from rich.cells import cell_len
from support import PAPER, ROOT, records, run, write_csv

import tcliques

NAMES = sorted(
    ["=1+1", "'; DROP TABLE x; --", "[/bold]", "$x$", "<a&b>", "red\x1b[31m", "Doe, Jane"]
)


@pytest.fixture
def paper(store, monkeypatch):
    monkeypatch.setenv("TCLIQUES_DB", str(store.path))
    return store


def test_awkward_names_stay_text(db, monkeypatch):
    monkeypatch.setenv("TCLIQUES_DB", str(db))
    write_csv("edges.csv", [(1, u, v) for u, v in combinations(NAMES, 2)])
    summary = run("find", "edges.csv", "-d", 1).stderr
    tables = ["query", "query --by vertex", "show 1", "neighbors $x$ -d 1", "degeneracy -d 1"]
    for text in [summary, *(run(*table.split(), "-f", "table").stdout for table in tables)]:
        assert "\x1b" not in text
        assert "[/bold]" in text
        assert r"red\x1b[31m" in text
    every_name = [flag for name in NAMES for flag in ("--vertex", name)]
    assert [row["members"] for row in records("query", *every_name)] == [NAMES]
    assert [row["name"] for row in records("sql", "SELECT name FROM vertices ORDER BY 1")] == NAMES

    guarded, raw = (run("query", "--by", "vertex", *flags) for flags in ([], ["--raw-cells"]))
    assert "\n'=1+1," in guarded.stdout
    assert "--raw-cells" in guarded.stderr
    assert [row[0] for row in csv.reader(raw.stdout.splitlines())][1:] == NAMES

    for name in ("x.parquet", "x.gexf"):
        run("export", "-o", name)
    assert pq.read_table("x.parquet")["members"].to_pylist() == [NAMES]
    labels = set(dict(nx.read_gexf("x.gexf").nodes(data="label")).values())
    assert len(labels) == len(NAMES)
    assert {"<a&b>", "=1+1"} <= labels
    run("plot", "-o", "x.svg")
    assert {"$x$", "<a&b>"} <= set(ElementTree.parse("x.svg").getroot().itertext())


def test_sql_reads(paper):
    query = "SELECT size, count(*) AS n, avg(end_time) AS mean FROM cliques GROUP BY 1 ORDER BY 1;"
    assert records("sql", query)[1] == {"size": 3, "n": 1, "mean": 5}
    assert run("sql", "SELECT id, size FROM cliques WHERE size > 9").stdout == "id,size\n"
    assert "nothing_such" in run("sql", "SELECT * FROM nothing_such", status=1).stderr


def test_sql_only_reads(paper, tmp_path):
    before = paper.path.read_bytes()
    for statement in (
        "DELETE FROM _cliques",
        "SELECT 1; DROP VIEW cliques",
        "ATTACH 'other.db' AS other",
        "COPY cliques TO 'copy.csv'",
        "VACUUM INTO 'copy.db'",
        "",
    ):
        assert "Error:" in run("sql", statement, status=1).stderr
    assert paper.path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [paper.path]


def test_export_takes_filters_and_does_not_overwrite_unasked(paper):
    run("export", "-o", "x.jsonl", "--vertex", "c", "--sort", "duration", "--limit", 2)
    text = Path("x.jsonl").read_text()
    assert [json.loads(line)["id"] for line in text.splitlines()] == [4, 3]
    assert "--force" in run("export", "-o", "x.jsonl", status=1).stderr
    run("export", "-o", "x.jsonl", "--force", "--vertex", "nobody", status=1)
    assert Path("x.jsonl").read_text() == text
    run("export", "-o", "x.jsonl", "--force", "-f", "csv", "--per-member", "--min-size", 3)
    assert Path("x.jsonl").read_text().split()[1:] == [f"2,3,5,3,{name}" for name in "abc"]
    assert (
        "store itself" in run("export", "-o", paper.path, "--force", "-f", "csv", status=2).stderr
    )


def test_an_exported_store_is_a_working_store(paper):
    run("export", "-o", "all.db", "--sort", "size")
    copy = tcliques.Store("all.db")
    assert (copy.runs(), list(copy.query())) == (paper.runs(), list(paper.query()))
    run("export", "-o", "all.db", "--force", "--vertex", "b", "--min-size", 3)
    assert list(copy.query(vertex="a")) == list(paper.query(min_size=3))
    assert copy.runs()[0].status == "excerpt"
    assert copy.find(PAPER, delta=2, append=True).cliques == 4


def test_plot_chooses_the_picture_that_fits(db, monkeypatch):
    monkeypatch.setenv("TCLIQUES_DB", str(db))
    tcliques.Store(db).find(ROOT / "fixtures" / "office.csv", delta="5m")
    assert "an overview" in run("plot", "-o", "all.pdf").stderr
    assert "link stream" in run("plot", "-o", "few.png", "--sort", "size", "--limit", 2).stderr
    assert Path("all.pdf").read_bytes().startswith(b"%PDF")
    assert "nothing to draw" in run("plot", "-o", "none.png", "--min-size", 99, status=1).stderr
    assert not Path("none.png").exists()


def test_the_flags_of_pictures_and_exports_reach_the_api(paper):
    drawing = "--plot", "x.svg", "--plot-size", "5x4", "--dpi", 50
    assert "1 community" in run("communities", "-d", 2, *drawing).stderr
    assert ElementTree.parse("x.svg").getroot().get("width") == "360pt"
    written = run("communities", "-d", 2, "-o", "x.xlsx")
    assert ("Wrote 1 community to x.xlsx" in written.stderr, written.stdout) == (True, "")
    assert "already exists" in run("communities", "-d", 2, "-o", "x.xlsx", status=1).stderr
    assert "3 rows" in run("export", "-o", "x.csv", "--by", "time", "--bin", 3).stderr


def test_tables_fit_80_columns():
    tcliques.Store().find(ROOT / "fixtures" / "office.csv", delta="5m")
    commands = [
        "query",
        "runs",
        "stats",
        "scan",
        "show 30",
        "degeneracy -d 5m",
        "neighbors Ada -d 5m",
    ]
    for command in commands + [f"query --by {by}" for by in ("vertex", "group", "size", "time")]:
        text = run(*command.split(), "-f", "table", env={"COLUMNS": "80"}).stdout
        assert 0 < max(map(cell_len, text.splitlines())) <= 80, command


def test_a_unit_on_the_command_line_does_not_overwrite_the_stored_one():
    store = tcliques.Store()
    store.ingest(PAPER, time_unit="ms")
    assert "just this once" in run("find", "-d", "2s", "--time-unit", "s").stderr
    store.find(delta="1s")
    assert [found.delta for found in store.runs()] == [2, 1000]


def test_sql_on_unions_and_bytes_that_are_not_text():
    tcliques.Store().ingest(PAPER)
    query = "SELECT union_value(a := 1) AS x, [union_value(b := 'c')] AS y"
    assert records("sql", query) == [{"x": 1, "y": ["c"]}]
    assert run("sql", "SELECT union_value(a := 1) AS x WHERE false").stdout == "x\n"
    assert "not UTF-8" in run("sql", "SELECT '\udcff'", status=2).stderr


@pytest.mark.parametrize(
    ("filters", "hint"),
    [
        ({"start": "2026-01-01 10:00"}, "outside the data, which runs from 2025-03-04T10:00:00"),
        ({"at": "2020-01-01 10:00"}, "outside the data"),
        ({"max_size": 1}, "below run 1's"),
    ],
)
def test_an_empty_result_comes_with_a_hint(caplog, filters, hint):
    store = tcliques.Store()
    store.find([("2025-03-04 10:00", "a", "b")], delta=60)
    with caplog.at_level("INFO", "tcliques"):
        assert store.query(start="2025-03-04", end="2025-03-05").count() == 1
        assert not caplog.text
        assert store.query(**filters).count() == 0
    assert hint in caplog.text


def test_tables_on_a_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    names = ["a" * 30, "b" * 30]
    tcliques.Store().find([(f"2025-03-{day:02} 10:00", *names) for day in (4, 20)], delta=60)

    def table(*arguments):
        return run(*arguments, "-f", "table", "-q").stdout

    assert table("stats").startswith("vertices") and "commonest_step" in table("stats")
    assert table("scan", "-d", "0,1,3000w").count("cliques") == 1
    assert table("show", 1).count("2025-03-04T10:01:00") == 2
    assert "Thursday   2025-02-27" in table("query", "--by", "time", "--bin", "1w")
