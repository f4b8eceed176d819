"""Why a clique is one: the contacts that hold it together, and the pairs that bound it."""

from __future__ import annotations

from decimal import Decimal
from itertools import pairwise

import numpy as np
import pyarrow as pa

from tcliques.core.batches import Page
from tcliques.core.edges import WEIGHT_SCALE, Edges
from tcliques.core.links import NO_LINKS
from tcliques.graph.model import Model
from tcliques.graph.outline import GraphInBlocks
from tcliques.graph.spill import Block
from tcliques.graph.sweep import Sweep
from tcliques.notices.errors import StoreError
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.arrays import Ints, group_starts


def evidence(graph: StoredGraph, model: Model, clique: Page) -> pa.Table:
    """Return a row for each pair, in order of name, with its contacts in the clique's interval.

    A pair fixes the start or end if it is out of touch just beyond. Where no pair does, the
    lifetime bounds the clique. With sightings, `places` has all where the pair met, by name, and
    `contact_places` has a list for each of the `contacts`.
    """
    start, end = int(clique.batch.start[0]), int(clique.batch.end[0])
    members = clique.batch.members.tolist()
    # One step more on each side shows whether a pair's link goes on.
    edges = counted = graph.among(clique.batch.members, start - 1, end + 1)
    if graph.outline.placed:
        placed = graph.unpaired.contacts(start - 1, end + 2, True, clique.batch.members)
        counted = placed if model.by_place else edges
    blocks = [Block.of(counted.sorted_by(counted.t))] if len(counted) else []
    near = GraphInBlocks(graph.outline, graph.names, blocks) if blocks else None
    links = Sweep(model, start - 1).step(near, end + 2) if near else NO_LINKS
    links = links[(links.begin <= start + model.delta) & (links.end >= end)]
    if len(links) != len(members) * (len(members) - 1) // 2:
        raise StoreError(
            f"Clique {clique.ids[0]} no longer matches the edges.",
            "Repeat its `tcliques find` to bring the run up to date.",
        )
    by_name = np.array(sorted(members, key=lambda member: graph.names[member].as_py()))
    rank = np.zeros(max(members) + 1, np.int64)
    rank[by_name] = np.arange(len(members))

    def pair_ranks(u: Ints, v: Ints) -> tuple[Ints, Ints]:
        return np.minimum(rank[u], rank[v]), np.maximum(rank[u], rank[v])

    links = links.sorted_by(*pair_ranks(links.u, links.v))
    edges = edges[(edges.last >= start) & (edges.t <= end)]
    edges = edges.sorted_by(*pair_ranks(edges.u, edges.v), edges.t, edges.last)
    u, v = (graph.names.take(by_name[ranks]) for ranks in pair_ranks(links.u, links.v))
    offsets = np.append(np.flatnonzero(group_starts(edges.u, edges.v)), len(edges))
    axis, batch = clique.axis, clique.batch
    lists = {"contacts": axis.column(edges.t)}
    if edges.until is not None:
        lists["contact_ends"] = axis.column(edges.until)
    if edges.weight_whole is not None and edges.weight_fraction is not None:
        parts = zip(edges.weight_whole.tolist(), edges.weight_fraction.tolist(), strict=True)
        weights = [Decimal(f"{whole * WEIGHT_SCALE + fraction}e-18") for whole, fraction in parts]
        lists["weights"] = pa.array(weights, pa.decimal128(38, 18))
    bounds = offsets.astype(np.int32)
    more = {name: pa.ListArray.from_arrays(bounds, items) for name, items in lists.items()}
    if graph.outline.placed:
        placed = placed[(placed.last >= start) & (placed.t <= end)]
        placed = placed.sorted_by(*pair_ranks(placed.u, placed.v), placed.t, placed.last)
        more |= _places(placed, bounds, graph.unpaired.names)
    return pa.table(
        {
            "id": clique.ids.repeat(len(u)),
            "start_time": axis.column(batch.start.repeat(len(u))),
            "end_time": axis.column(batch.end.repeat(len(u))),
            "u": u,
            "v": v,
            "fixes_start": links.begin == start + model.delta,
            "fixes_end": links.end == end,
            **more,
        }
    )


def _places(placed: Edges, bounds: Ints, labels: pa.StringArray) -> dict[str, pa.Array]:
    """Return the places of each pair and of each contact. Pairs have the contacts within `bounds`.

    In `placed`, which goes by pair and time, a contact comes once for each of its places.
    """
    names = labels.take(placed.place).to_pylist()
    firsts = np.flatnonzero(group_starts(placed.u, placed.v, placed.t, placed.last)).tolist()
    of_contacts = [sorted(names[a:b]) for a, b in pairwise([*firsts, len(names)])]
    by_pair = [of_contacts[a:b] for a, b in pairwise(bounds.tolist())]
    texts = pa.list_(pa.string())
    return {
        "places": pa.array([sorted(set().union(*lists)) for lists in by_pair], texts),
        "contact_places": pa.array(by_pair, pa.list_(texts)),
    }
