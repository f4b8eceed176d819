"""The stored rows that came with no end. They last to the store's latest time, as that moves on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tcliques.core.edges import Edges
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Unpaired
from tcliques.notices.errors import InputError
from tcliques.store.addition import Addition
from tcliques.store.origins import row_by_name
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.digests import digest
from tcliques.tools.row_index import RowIndex


def endless_rows(graph: StoredGraph) -> Timed | None:
    """Return the rows with no end, if there are any."""
    origins = graph.origins
    if origins.endless_until is None:
        return None
    rows = _ending_at(graph, origins.endless_until)
    rows = rows[np.isin(rows.t, origins.endless_starts)]
    if ended := set(origins.ended_alike):
        names = _names(graph)
        rows = rows[np.array([key not in ended for key in _by_name(rows, names)], np.bool_)]
    return rows if len(rows) else None


def forget_removed(graph: StoredGraph) -> None:
    """Note the rows with no end anew, so that no digest of a removed row's names is left."""
    origins = graph.origins
    if (rows := endless_rows(graph)) is not None:
        _note(graph, rows, int(rows.last[0]))
    else:
        origins.endless_until, origins.endless_starts, origins.ended_alike = None, [], []


def refuse_a_stream(graph: StoredGraph) -> None:
    if endless_rows(graph) is not None:
        raise InputError(
            "The store has rows with no end, and a stream has no latest time for them to last to.",
            "Add the new rows with `tcliques ingest FILE --append`, or use another `--db`.",
        )


def prolong(graph: StoredGraph, groups: list[Timed], latest: int, addition: Addition) -> None:
    """Make stored rows last to the latest time, and note that they have no end.

    The rows of each group end together. No row is to end before `latest`.
    """
    table = "_sightings" if graph.outline.pairing else "_edges"
    latest = max(latest, graph.database.value(f"SELECT max(until) FROM {table}"))
    longer = []
    for rows in groups:
        longer.append(rows.at_times(rows.t, np.full(len(rows), latest, np.int64)))
        if (end := int(rows.last[0])) == latest:
            continue
        _delete(graph, rows, end)
        _move_kept(graph, rows, latest)
        if isinstance(longer[-1], Unpaired):
            for _ in addition.add_unpaired(longer[-1]):
                pass
            addition.add_vertices()
            _delete_outdated_contacts(graph, end)
        else:
            assert isinstance(longer[-1], Edges)
            addition.add_edges(longer[-1].sorted_by(rows.t))
    addition.add_vertices()
    _note(graph, Timed.join(longer), latest)


def _note(graph: StoredGraph, endless: Timed, latest: int) -> None:
    """Note the rows by their times, so that nothing changes when names go or get other numbers."""
    origins, alike = graph.origins, _ending_at(graph, latest)
    alike = alike[np.isin(alike.t, endless.t) & ~_among(alike, endless)]
    origins.endless_until, origins.endless_starts = latest, np.unique(endless.t).tolist()
    origins.ended_alike = _by_name(alike, _names(graph))


def _names(graph: StoredGraph) -> pa.StringArray:
    return graph.unpaired.names if graph.outline.pairing else graph.names


def _by_name(rows: Timed, names: pa.StringArray) -> list[int]:
    return [row_by_name(rows[n : n + 1], names) for n in range(len(rows))]


def _among(rows: Timed, others: Timed) -> Mask:
    return RowIndex(others.keys()).has(rows.keys())


def _ending_at(graph: StoredGraph, end: int) -> Timed:
    if graph.outline.pairing:
        rows: Timed = graph.unpaired.within(end, end)
    else:
        rows = graph.between(end, end + 1, ongoing=True)
    return rows[rows.last == end]


def _columns(graph: StoredGraph, rows: Timed) -> dict[str, Ints]:
    if isinstance(rows, Unpaired):
        return graph.unpaired.columns(rows)
    assert isinstance(rows, Edges)
    return rows.columns


def _delete(graph: StoredGraph, rows: Timed, end: int) -> None:
    """Delete those of the rows that are still stored."""
    stored = _ending_at(graph, end)
    gone = stored[_among(stored, rows)]
    columns = _columns(graph, gone)
    graph.origins.whole = (graph.origins.whole - digest(columns)) % 2**64
    if isinstance(gone, Edges):
        _delete_edges(graph, gone)
    else:
        _with_rows(graph, columns, "DELETE FROM _sightings")


def _delete_edges(graph: StoredGraph, edges: Edges) -> None:
    _with_rows(graph, edges.columns, "DELETE FROM _edges")
    graph.outline = graph.outline.excluding(edges)


def _move_kept(graph: StoredGraph, rows: Timed, latest: int) -> None:
    if graph.kept:
        _with_rows(graph, _columns(graph, rows), f"UPDATE _kept SET until = {latest}")


def _with_rows(graph: StoredGraph, columns: dict[str, Ints], statement: str) -> None:
    """Apply a statement to the rows that have these values."""
    database, names = graph.database, ", ".join(columns)
    typed = ", ".join(f"{name} BIGINT" for name in columns)
    database.execute(f"CREATE TEMPORARY TABLE _chosen ({typed})")
    database.insert("_chosen", columns)
    database.execute(f"{statement} WHERE ({names}) IN (SELECT {names} FROM _chosen)")
    database.execute("DROP TABLE _chosen")


def _delete_outdated_contacts(graph: StoredGraph, end: int) -> None:
    """Delete the contacts that stays gave only while they stopped at `end`."""
    reach = end, end + graph.outline.together_steps + 1
    stored = graph.between(*reach, ongoing=True)
    given = replace(graph.unpaired.contacts(*reach, ongoing=True), place=None)
    _delete_edges(graph, stored[~_among(stored, given)])
