"""What is left of each weighted input after a removal, so that none is counted again."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from tcliques.core.edges import Edges
from tcliques.store.stored_graph import StoredGraph
from tcliques.tools.arrays import Ints
from tcliques.tools.digests import row_digests


def inputs_left(graph: StoredGraph, doomed: str, numbers: Ints) -> list[int]:
    """Return the fingerprints that the inputs will have without the edges that meet a condition.

    The vertices are about to get other `numbers`. Edges lie in the order in which they came, so an
    input ends where the running sum of their digests is one that the store has noted.
    """
    known = np.array(sorted(graph.origins.known), np.uint64)
    sums, ends = np.zeros((2, 1), np.uint64), [0]
    for columns in graph.rows_as_added(f"CASE WHEN {doomed} THEN 0 ELSE 1 END AS stays"):
        stays = columns.pop("stays").astype(np.uint64)
        moved = Edges(**columns).renumbered(numbers)
        digests = row_digests(columns), row_digests(moved.columns) * stays
        sums = sums[:, -1:] + np.cumsum(digests, axis=1, dtype=np.uint64)
        # Left to choose, numpy 2.0 would overflow on such large numbers.
        ends += sums[1, np.isin(sums[0], known, kind="sort")].tolist()
    each = ((after - before) % 2**64 for before, after in pairwise(ends))
    return list(filter(None, dict.fromkeys([*ends, *each])))
