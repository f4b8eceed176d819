"""The public views on a graph with many vertices, in little memory."""

import gzip
import os
import subprocess
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest
from support import ROOT

import tcliques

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


def test_a_migration_replaces_the_view_that_ran_out_of_memory():
    def view():
        with duckdb.connect("old.duckdb") as shell:
            return shell.sql(
                "SELECT sql FROM duckdb_views() WHERE view_name = 'cliques'"
            ).fetchall()[0]

    packed = (ROOT / "fixtures" / "stores" / "format-2.duckdb.gz").read_bytes()
    Path("old.duckdb").write_bytes(gzip.decompress(packed))
    assert "names[" not in view()[0].replace('"', "")
    tcliques.Store("old.duckdb").migrate()
    assert "names[" in view()[0].replace('"', "")


READ_EVERY_VIEW = """
import duckdb
store = duckdb.connect("store.duckdb", read_only=True)
views = store.sql("SELECT view_name FROM duckdb_views() WHERE NOT internal").fetchall()
print(sum(len(store.sql(f"FROM {view}").fetchall()) for (view,) in views))
"""


@pytest.mark.skipif("TCLIQUES_OLD_DUCKDB" not in os.environ, reason="it needs DuckDB 1.3")
@pytest.mark.parametrize("columns", ["t,u,v", "t,u,v,end", "t,u,v,weight", "t,u,place"])
@pytest.mark.parametrize("origin", [None, "epoch"])
def test_the_oldest_duckdb_that_we_promise_reads_every_view(columns, origin):
    """The variable names a Python that has that version."""
    rows = [(1.5, "a", "b", 2.25), (1.5, "c", "b", 3), (2, "b", "a", 3)]
    reading = {"columns": columns, "origin": origin, "together": 0 if "place" in columns else None}
    tcliques.Store("store.duckdb").find(rows, delta=0, **reading)
    command = [os.environ["TCLIQUES_OLD_DUCKDB"], "-c", READ_EVERY_VIEW]
    assert int(subprocess.check_output(command)) > 5
