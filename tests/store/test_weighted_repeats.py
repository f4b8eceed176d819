"""Weights add up, so input that the store has must not be taken a second time."""

import pytest
from support import lines, records, run

A = [(5, "x", "y", 2), (6, "y", "z", 2)]
B = [(7, "x", "z", 1), (8, "p", "q", 1)]
C = [(9, "p", "q", 1)]


def bring(db, command, rows, status=0, accept=()):
    flags = ["--columns", "t,u,v,weight", "--append", "--db", db, *accept]
    flags += ["-d", 1, "--gamma", 3] * (command != "ingest")
    return run(command, *flags, input=lines(rows), status=status).stderr


def stored(db):
    rows = records("sql", "SELECT t, u, v, weight FROM edges ORDER BY t", "--db", db)
    return [tuple(row.values()) for row in rows]


@pytest.mark.parametrize(
    ("steps", "rows"),
    [
        ([("find", A), ("follow", A)], A),
        ([("follow", A), ("follow", B), ("follow", A)], A + B),
        ([("follow", A), ("follow", B), ("ingest", A)], A + B),
        ([("ingest", A + B), ("ingest", A), ("follow", B)], A + B),
        ([("ingest", A), ("ingest", A + B)], A + B),
        ([("ingest", B), ("follow", A + B + C)], A + B + C),
        ([("ingest", A), ("ingest", B), ("follow", A + B + C)], A + B + C),
    ],
)
def test_known_input_is_passed_over(tmp_path, steps, rows):
    db = tmp_path / ("x.sqlite" if len(steps) % 2 else "x.duckdb")
    assert "twice" not in "".join(bring(db, *step) for step in steps)
    assert stored(db) == rows


@pytest.mark.parametrize("command", ["ingest", "follow"])
def test_an_overlap_in_time_is_refused_and_a_coincidence_is_a_doubt(tmp_path, command):
    db = tmp_path / "x.sqlite"
    bring(db, "ingest", A + B)
    assert "rows from 7 to 8" in bring(db, command, B + C, status=1)
    assert stored(db) == A + B
    assert "count twice" in bring(db, command, B[1:] + C, status=1)
    bring(db, command, B[1:] + C, accept=["--accept", "repeated-weights"])
    assert stored(db) == A + B + B[1:] + C
