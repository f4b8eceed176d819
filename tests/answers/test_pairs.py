"""`pairs`, against going over every contact."""

import hashlib
import json
import random
import sqlite3
from collections import defaultdict
from contextlib import closing
from itertools import combinations
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from support import DATA, ROOT, cut_short, expected, keywords_of, lines, records, run, two_sided

import tcliques
from tcliques import UsageError

pytestmark = two_sided
WARD = ROOT / "fixtures" / "ward.csv"
SHAPES = {
    "contacts": {"columns": "t,u,v,_"},
    "lasting": {"columns": "t,u,v,end"},
    "sightings": {"columns": "t,u,place,_", "together": 3},
    "stays": {"columns": "t,u,place,end", "together": 3},
}


def made_up(shape):
    """Return rows, and their contacts as a pair, a start, an end and a place."""
    rng, rows = random.Random(7), set()
    for _ in range(120):
        t, (u, v) = rng.randrange(-20, 200), sorted(rng.sample("abcdefg", 2))
        end = t + rng.choice([0, 4, 30]) if shape in ("lasting", "stays") else t
        rows.add((t, u, v if shape in ("contacts", "lasting") else rng.choice("pqr"), end))
    rows = sorted(rows)
    if shape in ("contacts", "lasting"):
        return rows, [(u, v, t, end, None) for t, u, v, end in rows]
    return rows, [
        (min(u, v), max(u, v), t, max(t, min(until, end)), place)
        for (_, u, place, until), (t, v, other, end) in combinations(rows, 2)
        if u != v and place == other and t - until <= 3
    ]


def by_definition(shape, per, start=-99, end=999, place=None):
    rows, contacts = made_up(shape)

    def occasions(first, last, at):
        first, last = max(first, start), min(last, end)
        if first > last or (place and at not in place):
            return set()
        return {at} if per == "place" else set(range(first // per, last // per + 1))

    present, own, met = defaultdict(set), defaultdict(set), defaultdict(set)
    for t, u, other, last in rows:
        for name in (u, other):
            present[name] |= occasions(t, last, other)
    for u, v, t, last, at in contacts:
        if found := occasions(t, last, at):
            own[u, v].add((t, last))
            met[u, v] |= found
    return {
        (u, v): {
            "contacts": len(its),
            "first_contact": max(start, min(its)[0]),
            "last_contact": min(end, max(last for _, last in its)),
            "occasions": len(met[u, v]),
            "either": len(present[u] | present[v]),
            "association": len(met[u, v]) / len(present[u] | present[v]),
        }
        | (
            {"recorded": len({t for a, b in its for t in range(max(a, start), min(b, end))})}
            if shape in ("lasting", "stays")
            else {}
        )
        for (u, v), its in own.items()
    }


@pytest.mark.parametrize("source", ["rows", "store.duckdb", "store.sqlite"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_column_of_every_shape(shape, source, monkeypatch):
    if source != "store.duckdb":  # in many stretches, parts and batches
        cut_short(monkeypatch, 30)
        monkeypatch.setattr("tcliques.analysis.pairs.tally.STRETCH_ROWS", 30)
        monkeypatch.setattr("tcliques.analysis.pairs.presence.RUN_BYTES", 10**8)
        monkeypatch.setattr("tcliques.analysis.pairs.tally.ROW_BYTES", 2 * 10**7)
        monkeypatch.setattr("tcliques.answers.pair_rows.BATCH_ROWS", 12)
    if source == "store.sqlite":
        monkeypatch.setattr("tcliques.analysis.pairs.presence.CELLS_PER_RUN", 0)
    edges, reading = made_up(shape)[0], SHAPES[shape]
    if source != "rows":
        tcliques.Store(source).ingest(edges, **reading)
        edges, reading = tcliques.Store(source), {}
    choices = [{"per": 7}, {"per": 20, "start": 33, "end": 150}]
    if "together" in SHAPES[shape]:
        choices += [{"per": "place", "end": 60}, {"per": 9, "place": ["p", "r"]}]
    for choice, sort in zip(choices, [None, "association", "occasions", None], strict=False):
        right = by_definition(shape, **choice)
        found = tcliques.pairs(edges, sort=sort, **choice, **reading).to_pylist()
        assert len(found) == len(right) > 3
        assert found == [row | right[row["u"], row["v"]] for row in found]
        key = sort or ("contacts" if found[0]["recorded"] is None else "recorded")
        assert found == sorted(found, key=lambda row, key=key: (-row[key], row["u"], row["v"]))


def test_fixes_and_messages():
    fixes = [(0, "a", 0, 5), (0, "b", 1, 5), (10, "a", 0, 5), (20, "b", 0, 5), (20, "z", 99, 5)]
    [row] = tcliques.pairs(fixes, columns="t,u,x,y", radius=2, together=0, per=10).to_pylist()
    assert (row["occasions"], row["either"]) == (1, 3)
    mails = [(0, "a", "b"), (1, "b", "a"), (10, "a", "c"), (20, "b", "c"), (21, "c", "b")]
    assert tcliques.pairs(mails, mutual=2, per=10)["either"].to_pylist() == [2, 2]


def test_occasions_follow_the_clocks_of_the_zone():
    night = [("2025-03-29 23:30", "a", "b", "2025-03-30 04:30")]
    reading = {"columns": "t,u,v,end", "zone": "Europe/Paris"}
    assert tcliques.pairs(night, **reading)["occasions"].to_pylist() == [2]
    [row] = tcliques.pairs(night, per="1h", **reading).to_pylist()
    assert (row["occasions"], row["recorded"]) == (5, 4 * 3600)


def test_recorded_time():
    samples = [(t, "a", "b") for t in (0, 20, 40, 500)] + [(t, "a", "c") for t in (20, 40)]
    assert tcliques.pairs(samples)["recorded"].to_pylist() == [80, 40]
    assert tcliques.pairs(samples, min_recorded=40, end=40)["recorded"].to_pylist() == [60, 40]
    assert tcliques.pairs(samples, min_recorded="1m")["recorded"].to_pylist() == [80]
    mails = [(t * t, "a", "b") for t in range(9)]
    assert tcliques.pairs(mails)["recorded"].to_pylist() == [None]
    for options in ({"sort": "recorded"}, {"min_recorded": 5}):
        with pytest.raises(UsageError, match="no recorded time"):
            tcliques.pairs(mails, **options)


def test_the_named_vertex_is_u_and_has_tests_the_other():
    rows = [(1, "a", "b", "x", "y"), (2, "b", "c", "y", "y"), (3, "c", "d", "y", "z")]

    def listed(**options):
        table = tcliques.pairs(rows, columns="t,u,v,u.role,v.role", **options)
        return [row["u"] + row["v"] for row in table.to_pylist()]

    assert listed(vertex="c") == ["cb", "cd"]
    assert listed(vertex="c", has="role=y") == ["cb"]
    assert listed(has="role=x") == ["ab"]
    assert listed(vertex=["b", "c"]) == ["ba", "bc", "cd"]
    assert listed(sort="start", reverse=True, limit=2) == ["cd", "bc"]
    assert listed(vertex=[]) == listed(start=9) == listed(limit=0) == []
    with pytest.raises(tcliques.Error, match="no vertex named 'e'"):
        listed(vertex="e")
    for options in ({"per": "place"}, {"place": "p"}):
        with pytest.raises(UsageError, match="these contacts have none"):
            listed(**options)


def test_names_keep_their_type_and_batches_are_not_kept():
    frame, batches = pd.DataFrame({"t": [1, 2], "u": [7, 7], "v": [8, 9]}), []
    assert tcliques.pairs(frame)["v"].to_pylist() == [8, 9]
    assert len(tcliques.pairs(frame, on_batch=batches.append)) == 0
    assert [batch["v"].to_pylist() for batch in batches] == [[8, 9]]


def test_the_command_reads_a_pipe_and_counts():
    text = lines([(1, "a", "b"), (2, "a", "b"), (5, "b", "c")])
    assert [row["contacts"] for row in records("pairs", input=text)] == [2, 1]
    assert run("pairs", "--count", "-v", "c", input=text).stdout == "1\n"
    written = run("pairs", "-o", "out.csv", input=text)
    assert (written.stdout, "Wrote 2 pairs to out.csv" in written.stderr) == ("", True)
    assert Path("out.csv").read_text() == run("pairs", input=text).stdout


def test_files_define_their_columns():
    asked = {"columns": "t,u,v,u.role,v.role", "vertex": "P3", "attribute": "role", "limit": 2}
    asked |= {"origin": "2025-03-03", "end": "2025-03-03"}
    for ending in ("xlsx", "gexf", "sqlite", "json"):
        table = tcliques.pairs(WARD, output=f"out.{ending}", **asked)
    about = CalamineWorkbook.from_path("out.xlsx").get_sheet_by_index(1, load_merged_cells=False)
    units = {topic: unit for topic, _, unit in about.to_python()}
    assert [topic[7:] for topic in units if topic.startswith("Column ")] == table.column_names
    assert (units["Column recorded"], units["Column last_contact"]) == ("seconds", "date and time")
    first, graph = table.to_pylist()[0], nx.read_gexf("out.gexf")
    assert graph.edges["P3", first["v"]]["recorded"] == first["recorded"]
    assert graph.nodes["P3"]["role"] == "patient"
    with closing(sqlite3.connect("out.sqlite")) as database:
        stored = database.execute('SELECT v, recorded, "v.role" FROM result').fetchone()
    assert stored == (first["v"], first["recorded"], first["v.role"])
    assert len(json.loads(Path("out.json").read_text())) == 2
    for name in ("out.hif", "out.geojson"):
        with pytest.raises(UsageError, match=r"Write \.csv"):
            tcliques.pairs(WARD, output=name)
        assert not Path(name).exists()


@pytest.mark.parametrize("row", expected("pairs.csv"))
def test_public_data(row):
    found = tcliques.pairs(
        DATA / row["file"], **keywords_of(_as_keywords(row["flags"]))
    ).to_pylist()
    text = sorted("{u} {v} {contacts} {occasions} {either}\n".format(**each) for each in found)
    digest = hashlib.sha256("".join(text).encode()).hexdigest()[:16]
    assert (len(found), digest) == (int(row["pairs"]), row["digest"])


def _as_keywords(flags):
    return flags.replace("--from", "--start").replace("--to ", "--end ")
