"""Stores as earlier releases wrote them. They must open, whole, in every later one.

Each file format-N holds EDGES with three runs: Δ = 1m finished, Δ = 1m with γ = 1.5 finished, and
Δ = 0 stopped after two cliques. Each file sightings-2 holds SIGHTINGS, with a zone and an age.
"""

import gzip
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pytest
from oracle import triples
from support import ROOT, records

import tcliques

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


def at(clock):
    return datetime.fromisoformat(f"2025-03-04 {clock}")


@pytest.fixture(params=[f"format-{n}.{kind}" for n in (1, 2) for kind in ("duckdb", "sqlite")])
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
def test_reading_writes_nothing_and_the_first_write_migrates_all_or_nothing(store, monkeypatch):
    def format_of():
        return store.sql("SELECT value FROM _meta WHERE key = 'format'")[0][0].as_py()

    content, released = store.path.read_bytes(), format_of()
    before = everything(store)
    assert store.path.read_bytes() == content
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("tcliques.store.schema.create_views", lambda *given: 1 / 0)
        store.ingest(EDGES, **ROLES)
    assert (format_of(), everything(store)) == (released, before)
    store.ingest(EDGES, **ROLES)
    assert (format_of(), everything(store)) == ("3", before)


@pytest.mark.parametrize("kind", ["duckdb", "sqlite"])
def test_sightings_attributes_and_the_clock_are_kept(kind):
    store = unpacked(f"sightings-2.{kind}")
    [pair] = store.show(1, attribute="age").to_pylist()
    assert (pair["places"], pair["u.age"], pair["v.age"]) == (["oak"], "young", "old")
    store.find([(12, "a", "ash", "")], delta=0, append=True, **SEEN)
    rows = records("query", "--attribute", "age", "--db", store.path)
    assert [(row["start_time"], row["members"], row["age"]) for row in rows] == [
        ("2025-03-04T09:00:05+01:00", ["a", "b"], ["young", "old"]),
        ("2025-03-04T09:00:12+01:00", ["a", "c"], ["young", "old"]),
    ]
