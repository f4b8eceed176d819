"""The notes of withdrawn cliques, from which a reader can ask for changes again.

A row of `_withdrawals` has a range of ids, and `as_of`, the highest id that the run had given out
when they went. A reader gets withdrawals before newer cliques. So one who has seen the id N has
applied all the notes as of less than N, and needs the others as far as they concern ids up to N.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tcliques.notices.errors import StoreError
from tcliques.store.databases.database import Database
from tcliques.tools.arrays import Ints

TABLE = "CREATE TABLE _withdrawals (run_id INTEGER, first_id BIGINT, last_id BIGINT, as_of BIGINT)"
_LOST = 0  # as `last_id`, it marks the row that stands for the notes that have expired
_AT_ONCE = 1 << 16  # ids


def note(database: Database, run: int, condition: str) -> None:
    """Note the cliques of a run that meet a condition, just before they are deleted."""
    # The ids of one range all lie equally far from their places in the order.
    database.execute(
        f"""INSERT INTO _withdrawals
        SELECT {run}, min(id), max(id), (SELECT next_id - 1 FROM _runs WHERE id = {run})
        FROM (SELECT id, id - row_number() OVER (ORDER BY id) AS ahead
            FROM _masks WHERE run_id = {run} AND {condition}) GROUP BY ahead"""
    )


def expire(database: Database, run: int) -> None:
    """Drop the notes that only a reader could need whose last clique has expired long since."""
    oldest = database.value(f"SELECT min(id) FROM _masks WHERE run_id = {run}")
    oldest = oldest or database.value(f"SELECT next_id FROM _runs WHERE id = {run}")
    old = f"FROM _withdrawals WHERE run_id = {run} AND as_of < {oldest - 1}"
    [(first_id, as_of)] = database.execute(f"SELECT min(first_id), max(as_of) {old}")
    if first_id is not None:
        database.execute(f"DELETE {old}")
        database.execute(f"INSERT INTO _withdrawals VALUES ({run}, {first_id}, {_LOST}, {as_of})")


def copy(source: Database, run: int, target: Database, as_run: int) -> None:
    query = f"SELECT first_id, last_id, as_of FROM _withdrawals WHERE run_id = {run}"
    for rows in filter(len, source.stream(query)):
        columns = dict(zip(rows.schema.names, rows.columns, strict=True))
        target.insert("_withdrawals", {"run_id": np.full(len(rows), as_run, np.int32), **columns})


def needed_after(database: Database, run: int, seen: int) -> Iterator[Ints]:
    """Yield, in parts, the ids that a reader must drop whose highest id is `seen`."""
    again = "Load the run again: drop the cliques that you hold, and start from `--after-id 0`."
    if seen >= database.value(f"SELECT next_id FROM _runs WHERE id = {run}"):
        raise StoreError(f"Run {run} of {database.path} has given no clique the id {seen}.", again)
    notes = database.table(
        f"""SELECT first_id, last_id FROM _withdrawals
        WHERE run_id = {run} AND first_id <= {seen} AND as_of >= {seen} ORDER BY first_id"""
    )
    first, last = (column.to_numpy() for column in notes.columns)
    if (last == _LOST).any():
        raise StoreError(
            f"{database.path} no longer knows which cliques were withdrawn after the id {seen}.",
            again,
        )
    counts = np.minimum(last, seen) + 1 - first
    ends, total = np.cumsum(counts), int(counts.sum())
    for done in range(0, total, _AT_ONCE):  # even one range may be too long to hold
        places = np.arange(done, min(done + _AT_ONCE, total))
        rows = np.searchsorted(ends, places, "right")
        yield first[rows] + places - (ends - counts)[rows]
