"""Stores as earlier releases wrote them. They must open, whole, in every later one.

Each file format-N holds EDGES with three runs: Δ = 1m finished, Δ = 1m with γ = 1.5 finished, and
Δ = 0 stopped after two cliques. Each file sightings-N holds SIGHTINGS, with a zone and an age. The
files places-3, mail-3 and fixes-3 hold the rows of those names, and what their tests describe.
The files kept-4 and forgotten-5 hold NOTES, less the vertex "gone". The files stream-N followed
STREAMS.
"""

import gzip
import random
import shlex
import signal
import sqlite3
from contextlib import closing
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import duckdb
import pytest
from crashing import crash
from oracle import triples
from support import ROOT, records, run

import tcliques
from tcliques.store.databases.database import FORMAT

ROLES = {"columns": "t,u,v,weight"}
EDGES = [
    ("2025-03-04 09:00:00", "Ada", "Bo", "1.5"),
    ("2025-03-04 09:00:30", "Ada", "Zoë", "1"),
    ("2025-03-04 09:01:00", "Bo", "Zoë", "2"),
    ("2025-03-04 09:01:00", "Ada", "Zoë", "0.5"),
    ("2025-03-04 10:00:00", "007", "Ada", "-0.25"),
]
SIGHTINGS = [(0, "a", "oak", "young"), (5, "b", "oak", "old"), (9, "c", "ash", "old")]
SEEN = {"columns": "t,u,place,u.age"}
PLACES = [(0, "a", "oak"), (0, "b", "oak"), (0, "c", "oak"), (4, "a", "ash"), (4, "b", "ash")]
MAIL = [(0, "a", "b"), (3, "b", "a"), (8, "a", "c")]
FIXES = [(0, "a", "179.99995", "0"), (0, "b", "-179.99995", "0"), (0, "c", "10", "0")]
NOTES = [(0, "gone", "a", "x"), (1, "a", "b", "one"), (2, "b", "c", "two"), (2, "a", "c", "ü")]
STREAMS = {
    "duckdb": (
        "t,u,v,weight\n5,b,a,1\n1,a,c,1\n6,b,c,2\n",
        "7,a,c,1\n",
        {"columns": "t,u,v,weight"},
    ),
    "sqlite": (
        "t,u,place\n5,b,oak\n5,a,oak\n6,c,oak\n",
        "7,d,oak\n",
        {"columns": "t,u,place", "together": 1},
    ),
}
KINDS = ("duckdb", "sqlite")


def at(clock):
    return datetime.fromisoformat(f"2025-03-04 {clock}")


@pytest.fixture(params=[f"format-{n}.{kind}" for n in (1, 2, 3, 4, 5) for kind in KINDS])
def store(request):
    return unpacked(request.param)


def unpacked(name):
    Path(name).write_bytes(
        gzip.decompress((ROOT / "fixtures" / "stores" / f"{name}.gz").read_bytes())
    )
    return tcliques.Store(name)


def test_it_reads(store):
    assert [(run.id, run.delta, run.gamma, run.status, run.cliques) for run in store.runs()] == [
        (1, 60, None, "finished", 5),
        (2, 60, "1.5", "finished", 4),
        (3, 0, None, "unfinished", 2),
    ]
    assert list(store.query(run=1, vertex="Zoë", min_size=3)) == [
        tcliques.Clique(2, at("09:00:00"), at("09:01:00"), ("Ada", "Bo", "Zoë"))
    ]
    assert triples(store.query(run=2)) == triples(tcliques.find(EDGES, 60, gamma="1.5", **ROLES))
    weights = records("sql", "SELECT weight FROM edges ORDER BY 1", "--db", store.path)
    assert [row["weight"] for row in weights] == sorted(Decimal(edge[3]) for edge in EDGES)
    assert (
        len(records("sql", "SELECT * FROM clique_members WHERE run_id = 1", "--db", store.path))
        == 11
    )


def test_it_gives_evidence(store):
    pairs = store.aggregate("pair", run=1, contacts=True, vertex="Zoë").to_pylist()
    assert {(row["u"], row["v"]): row["contacts"] for row in pairs} == {
        ("Ada", "Zoë"): 2,
        ("Bo", "Zoë"): 1,
    }
    assert len(store.sql("SELECT * FROM sightings")) == 0


def test_it_knows_its_input_resumes_and_takes_more(store):
    assert store.find(EDGES, delta=0, **ROLES).id == 3
    assert triples(store.query()) == triples(tcliques.find(EDGES, 0, **ROLES))
    more = [("2025-03-04 09:01:30", "Ada", "Bo", "3")]
    assert store.find(more, delta=60, gamma="1.5", append=True, **ROLES).id == 2
    assert triples(store.query()) == triples(tcliques.find(EDGES + more, 60, gamma="1.5", **ROLES))


def everything(store):
    tables = [store.aggregate(by, run=1) for by in ("vertex", "group", "size", "time")]
    tables += [store.query(run=2, any_vertex=["Bo", "007"]).to_arrow(), store.show(2, run=1)]
    views = ("edges", "runs", "cliques", "clique_members", "attributes")
    tables += [store.sql(f"SELECT * FROM {view} ORDER BY 1, 2, 3") for view in views]
    return [table.to_pylist() for table in tables]


@pytest.mark.filterwarnings("ignore:Run 3 is unfinished")
@pytest.mark.parametrize("name", [f"format-{n}.{kind}" for n in (1, 2, 3, 4) for kind in KINDS])
def test_reading_writes_nothing_and_the_first_write_migrates_all_or_nothing(name, monkeypatch):
    store = unpacked(name)

    def format_of():
        connect = sqlite3.connect if name.endswith("sqlite") else duckdb.connect
        with closing(connect(name)) as raw:
            return raw.execute("SELECT value FROM _meta WHERE key = 'format'").fetchone()[0]

    released, content = format_of(), store.path.read_bytes()
    before = everything(store)
    assert store.path.read_bytes() == content
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("tcliques.store.schema.create_views", lambda *given: 1 / 0)
        store.ingest(EDGES, **ROLES)
    assert (format_of(), everything(store)) == (released, before)
    store.ingest(EDGES, **ROLES)
    assert (format_of(), everything(store)) == (str(FORMAT), before)


@pytest.mark.parametrize("name", [f"sightings-{n}.{kind}" for n in (2, 3) for kind in KINDS])
def test_sightings_attributes_and_the_clock_are_kept(name):
    store = unpacked(name)
    seen = store.sql("SELECT vertex, place FROM sightings ORDER BY t").to_pylist()
    assert [tuple(row.values()) for row in seen] == [row[1:3] for row in SIGHTINGS]
    [pair] = store.show(1, attribute="age").to_pylist()
    assert (pair["places"], pair["u.age"], pair["v.age"]) == (["oak"], "young", "old")
    store.find([(12, "a", "ash", "")], delta=0, append=True, **SEEN)
    rows = records("query", "--attribute", "age", "--db", store.path)
    assert [(row["start_time"], row["members"], row["age"]) for row in rows] == [
        ("2025-03-04T09:00:05+01:00", ["a", "b"], ["young", "old"]),
        ("2025-03-04T09:00:12+01:00", ["a", "c"], ["young", "old"]),
    ]


def groups(cliques):
    return [clique.members for clique in cliques]


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_that_counts_places_and_a_saved_result_are_kept(kind):
    store = unpacked(f"places-3.{kind}")
    store.ingest(PLACES, columns="t,u,place", together=0)  # any other rows would be refused
    runs = [(run.gamma, run.once_per, run.status) for run in store.runs()]
    assert runs == [("2", "place", "finished"), (None, None, "excerpt")]
    assert groups(store.query(run=1)) == [("a", "b")]
    assert groups(store.query(run=2)) == [("a", "b", "c")]
    model = {"delta": 5, "gamma": 2, "once_per": "place"}
    assert store.find([(4, "c", "ash")], append=True, columns="t,u,place", **model).id == 1
    assert groups(store.query(run=1)) == [("a", "b", "c")]


@pytest.mark.parametrize("kind", KINDS)
def test_mail_without_a_reply_is_kept(kind):
    store = unpacked(f"mail-3.{kind}")
    store.ingest(MAIL, mutual=5)
    assert groups(store.query()) == [("a", "b")]
    store.find([(9, "c", "a")], delta=0, mutual=5, append=True)
    assert groups(store.query()) == [("a", "b"), ("a", "c")]


@pytest.mark.parametrize("kind", KINDS)
def test_fixes_and_their_radius_are_kept(kind):
    store = unpacked(f"fixes-3.{kind}")
    store.ingest(FIXES, columns="t,u,lon,lat", radius=20)
    assert groups(store.query()) == [("a", "b")]
    store.find([(0, "d", "10.0001", "0")], delta=0, columns="t,u,lon,lat", append=True)
    assert sorted(groups(store.query())) == [("a", "b"), ("c", "d")]


@pytest.mark.parametrize("kind", KINDS)
def test_kept_rows_and_a_removal_are_kept(kind):
    store = unpacked(f"kept-4.{kind}")
    assert store.query(min_size=3, rows=True)["column 4"].to_pylist() == ["one", "two", "ü"]
    store.find(NOTES, delta=2, columns="t,u,v", keep="4", append=True)
    assert triples(store.query()) == triples(tcliques.find(NOTES, 2, columns="t,u,v"))
    assert len(store.sql("SELECT * FROM source_rows")) == len(NOTES)


@pytest.mark.parametrize("kind", KINDS)
def test_a_forgotten_name_and_its_withdrawal_are_kept(kind):
    store = unpacked(f"forgotten-5.{kind}")
    changes = store.query(changes=True, after_id=5)
    assert [(clique.id, clique.change) for clique in changes] == [(1, "withdrawn")]
    store.find(NOTES, delta=2, columns="t,u,v", append=True)
    assert triples(store.query()) == triples(tcliques.find(NOTES[1:], 2, columns="t,u,v"))


@pytest.mark.filterwarnings("ignore:Run 3 is unfinished")
def test_it_can_forget_someone(store):
    store.remove(vertex="Zoë")
    assert triples(store.query(run=1)) == triples(tcliques.find(EDGES[::4], 60, **ROLES))
    assert "Zoë".encode() not in store.path.read_bytes()


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:Run 3 is unfinished")
@pytest.mark.parametrize("name", [f"format-{n}.{kind}" for n in (1, 2, 3, 4) for kind in KINDS])
def test_a_migration_that_is_killed_loses_nothing(name):
    before = everything(unpacked(name))
    arguments = ["find", "-d", "1m", "-q", "--db", name]
    total = int(crash(arguments, within="schema").stderr.split()[-1])
    store = unpacked(name)
    moment = int(total * random.Random(name).uniform(0.3, 0.9))
    assert crash(arguments, signal.SIGKILL, moment, "schema").returncode == -signal.SIGKILL
    assert everything(store) == before
    run(*arguments)
    assert everything(store) == before


def test_a_reader_names_the_command_that_makes_the_migration_last():
    unpacked("format-4.sqlite").path.rename("my old.db")
    query = "query", "--run", 1, "--count", "--db", "my old.db"
    first = run(*query)
    run(*shlex.split(first.stderr.partition("run: tcliques")[2]))
    second = run(*query)
    assert (first.stdout, second.stdout, second.stderr) == ("5\n", "5\n", "")


@pytest.mark.filterwarnings("ignore:.*superseded", "ignore:.*came later")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("release", [3, 4, 5])
def test_a_stream_carries_on(release, kind):
    store, (old, new, reading) = unpacked(f"stream-{release}.{kind}"), STREAMS[kind]
    Path("stream.csv").write_text(old + new)
    list(store.follow("stream.csv", 2, **reading))
    assert triples(store.query()) == triples(tcliques.find("stream.csv", 2, **reading))
    assert len(store.sql("SELECT * FROM edges")) == 4
