"""A graph in a few numbers, to help choose Δ."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
import pyarrow as pa

from tcliques.graph.outline import Graph, in_chunks
from tcliques.notices.observer import Observer
from tcliques.tools.scratch import Scratch

_QUANTILES = {"min": 0, "p25": 25, "median": 50, "p75": 75, "p90": 90, "p99": 99, "max": 100}

# A gap runs from the end of all the pair's earlier contacts to the start of the next one.
_GAPS = """
    SELECT gap, count(*) FROM (
        SELECT t - max(until) OVER (PARTITION BY u, v ORDER BY t, until
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS gap
        FROM contacts)
    WHERE gap > 0 OR gap IS NULL GROUP BY gap ORDER BY gap NULLS FIRST"""


def resolution(graph: Graph) -> int | None:
    """Return the commonest step from one stamp to the next, which is the period of sampled data."""
    steps: list[np.ndarray] = []
    latest: list[int] = []
    for edges in in_chunks(graph):
        times = np.unique(np.append(edges.t, np.array(latest, np.int64)))
        steps.append(np.column_stack(np.unique(np.diff(times), return_counts=True)))
        latest = times[-1:].tolist()
    lengths, counts = np.concatenate(steps).T
    lengths, places = np.unique(lengths, return_inverse=True)
    return int(lengths[np.bincount(places, counts).argmax()]) if len(lengths) else None


def statistics(graph: Graph, scratch: Scratch, observer: Observer) -> pa.Table:
    """Return one row of figures. Lengths are in the data's unit, or in seconds for dates."""
    observer.phase("Measuring")
    outline, axis, duckdb = graph.outline, graph.outline.axis, scratch.duckdb
    duckdb.execute("CREATE TABLE contacts (t BIGINT, u INTEGER, v INTEGER, until BIGINT)")
    for edges in in_chunks(graph):
        chunk = pa.table({"t": edges.t, "u": edges.u, "v": edges.v, "until": edges.last})
        duckdb.from_arrow(chunk).insert_into("contacts")
    rows = duckdb.sql(_GAPS).to_arrow_table()
    pairs = rows[1][0].as_py()
    gaps, below = rows[0][1:].to_numpy(), np.cumsum(rows[1][1:].to_numpy())

    def quantile(percent: int) -> int | None:
        if not len(gaps):
            return None
        return int(gaps[np.searchsorted(below, math.ceil(Fraction(percent, 100) * int(below[-1])))])

    lifetime = outline.last - outline.first
    rate = float(f"{outline.edges / float(axis.amount(lifetime)):.4g}") if lifetime else None
    return pa.table(
        {
            "vertices": [outline.vertices],
            "edges": [outline.edges],
            "pairs": [pairs],
            "start_time": axis.column([outline.first]),
            "end_time": axis.column([outline.last]),
            "lifetime": axis.amounts([lifetime]),
            "resolution": axis.amounts([resolution(graph)]),
            "edge_rate": pa.array([rate], pa.float64()),
            **{f"gap_{name}": axis.amounts([quantile(p)]) for name, p in _QUANTILES.items()},
        },
        metadata=axis.metadata,
    )
