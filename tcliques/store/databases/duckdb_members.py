"""Finding the cliques that have some vertices in DuckDB, which has no index for them.

One pass over the palettes lists the blocks that can hold such cliques. Only those are read further.
"""

from __future__ import annotations

from collections.abc import Sequence

from tcliques.store.databases.database import VertexSets

_FEW_VERTICES = 20


def palette_condition(sets: VertexSets) -> str | None:
    """Return the SQL condition that a palette meets each of the small sets, if there are any."""
    conditions = []
    for vertices in sets:
        if 0 < len(vertices) <= _FEW_VERTICES:
            # list_has_any is twenty times slower, as it hashes each palette.
            having = " OR ".join(f"list_contains(palette, {vertex})" for vertex in vertices)
            conditions.append(f"({having})")
    return " AND ".join(conditions) or None


def bits_query(sets: VertexSets, blocks: str) -> str:
    """Return a query for the bits that stand for each set in the blocks that meet a condition."""
    bits = ", ".join(
        f"bit_or(1::BIGINT << least(slot, 62)) FILTER (member IN ({_listed(vertices)})) AS bits{n}"
        for n, vertices in enumerate(sets)
    )
    everyone = sorted({vertex for vertices in sets for vertex in vertices})
    return f"""SELECT id AS block, {bits} FROM (
            SELECT id, unnest(palette) AS member, unnest(range(len(palette))) AS slot
            FROM _blocks WHERE {blocks})
        WHERE member IN ({_listed(everyone)}) GROUP BY id"""


def masks_with(bits_table: str, sets: VertexSets) -> str:
    """Return SQL for the cliques that meet each set, given a table that `bits_query` filled."""
    conditions = " AND ".join(f"mask & bits{n} != 0" for n in range(len(sets)))
    return f"_masks JOIN {bits_table} USING (block) WHERE {conditions}"


def _listed(vertices: Sequence[int]) -> str:
    return ", ".join(map(str, vertices))
