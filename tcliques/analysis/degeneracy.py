"""The densest Δ-slice of a whole graph, under any link model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from tcliques.analysis.cores import Core, Tick, densest_core, static_degeneracy
from tcliques.graph.model import Model
from tcliques.graph.outline import Graph, in_chunks
from tcliques.graph.sweep import all_links
from tcliques.notices.observer import Observer
from tcliques.tools.arrays import group_starts


def densest_slice(graph: Graph, model: Model, tick: Tick) -> Core | None:
    """Return the core of the densest window.

    Every instant's links lie together in some stretch, and no stretch holds a false one.
    """
    best: Core | None = None
    done = 0.0
    for links, frontier in all_links(graph, graph.outline, model):
        before, done = done, graph.outline.share_before(frontier)

        def within(share: float, low: float = before, high: float = done) -> None:
            tick(low + (high - low) * share)

        best = densest_core(links, best.degeneracy if best else 0, within) or best
    return best


def underlying_degeneracy(graph: Graph) -> int:
    """Return the degeneracy of the static graph of the pairs that ever have a contact."""
    parts = [np.empty(0, np.int64)]

    def fold() -> None:
        pairs = np.sort(np.concatenate(parts))
        parts[:] = [pairs[group_starts(pairs)]]

    for edges in in_chunks(graph):
        parts.append(edges.u.astype(np.int64) << 32 | edges.v)
        if sum(map(len, parts[1:])) > len(parts[0]):
            fold()
    fold()
    return static_degeneracy((parts[0] >> 32).astype(np.int32), parts[0].astype(np.int32))


def degeneracy_rows(
    graph: Graph, models: Sequence[Model], observer: Observer
) -> Iterator[pa.RecordBatch]:
    observer.phase("Static degeneracy")
    static = underlying_degeneracy(graph)
    axis = graph.outline.axis
    for model in models:
        axis = model.shown_on(axis)
    for model in models:
        observer.phase(f"Degeneracy at Δ = {axis.length_text(model.delta)}")
        core = densest_slice(graph, model, observer.progress)
        members = sorted(graph.names.take(core.members).to_pylist()) if core else []
        yield pa.record_batch(
            {
                "delta": axis.amounts([model.delta]),
                "degeneracy": [core.degeneracy if core else 0],
                "static_degeneracy": [static],
                "start_time": axis.column([core.instant - model.delta if core else None]),
                "end_time": axis.column([core.instant if core else None]),
                "core": pa.array([members], pa.list_(pa.string())),
            }
        )
