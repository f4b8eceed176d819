"""The public views on a graph with many vertices, in little memory."""

import duckdb
import pyarrow as pa
import pytest

import tcliques
from tcliques.store.databases.on_duckdb import DuckDB

EDGES = 30_000
CHAIN = pa.table({"t": range(EDGES), "u": range(EDGES), "v": range(1, EDGES + 1)})
PAIRS = [sorted([str(n), str(n + 1)]) for n in range(EDGES)]
QUERIES = {
    "SELECT members FROM cliques ORDER BY id": PAIRS,
    "SELECT members FROM cliques WHERE id = 7": PAIRS[6:7],
    """SELECT members FROM runs JOIN cliques ON runs.id = run_id
        WHERE list_contains(members, '7') ORDER BY end_time""": PAIRS[6:8],
    """SELECT members FROM cliques JOIN clique_members ON id = clique_id
        WHERE vertex LIKE '%0' ORDER BY id LIMIT 1""": PAIRS[:1],
}


def test_another_program_reads_the_cliques():
    tcliques.Store("chain.duckdb").find(CHAIN, delta=0)
    with duckdb.connect("chain.duckdb", config={"memory_limit": "100MB", "threads": 2}) as shell:
        for query, members in QUERIES.items():
            assert [row[0] for row in shell.execute(query).fetchall()] == members


@pytest.mark.parametrize("migrated", [False, True])
def test_the_view_of_format_2_is_replaced(migrated, monkeypatch):
    store = tcliques.Store("chain.duckdb")
    with monkeypatch.context() as patch:
        patch.setattr(DuckDB, "member_names", "['the old view']")
        patch.setattr("tcliques.store.schema.FORMAT", 2)
        patch.setattr("tcliques.store.opening.migrate", lambda database: None)
        store.find(CHAIN, delta=0)
    if migrated:
        store.ingest(CHAIN)
    assert store.sql("SELECT value FROM _meta WHERE key = 'format'")[0].to_pylist() == [
        "3" if migrated else "2"
    ]
    for query, members in QUERIES.items():
        assert store.sql(query)["members"].to_pylist() == members
