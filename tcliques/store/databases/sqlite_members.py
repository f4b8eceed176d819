"""SQLite's index of the blocks that hold each vertex.

An index by vertex alone would be filled in random order, and outgrow the cache. So blocks that
follow each other share a *shelf*, by which the index goes first. New rows then land on the last
shelf, and a query looks for its vertices on each.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from tcliques.core.packing import SHARED
from tcliques.tools.arrays import Ints, ranges

SHELF_BITS = 11  # a shelf has the blocks whose ids differ only in so many bits
_MANY_VERTICES = 5000  # for more, reading every shelf through is quicker than searching it

TABLE = (
    """CREATE TABLE _slots (shelf INTEGER, vertex INTEGER, block INTEGER, bit INTEGER,
        PRIMARY KEY (shelf, vertex, block)) WITHOUT ROWID""",
    # SQLite searches shelf by shelf only if its statistics say that shelves are large. Analysing
    # its own table makes room for statistics, and doing so again loads them.
    "ANALYZE sqlite_master",
    "INSERT INTO sqlite_stat1 VALUES ('_slots', '_slots', '1000000 100000 10 1')",
    "ANALYZE sqlite_master",
)
IN_BLOCK = """_masks.run_id = _blocks.run_id AND _masks.id BETWEEN first_id AND last_id
    AND _masks.block = _blocks.id"""
VIEW = f"""SELECT _masks.run_id, _masks.id AS clique_id, name AS vertex
    FROM _vertices JOIN _slots ON _slots.vertex = _vertices.id
    JOIN _blocks ON _blocks.id = _slots.block AND shelf = _blocks.id >> {SHELF_BITS}
    JOIN _masks ON {IN_BLOCK} AND mask >> bit & 1"""
# It takes a shelf and a list of numbers. SQLite splits those faster than Python binds their parts.
INSERT = f"""INSERT INTO _slots SELECT ?1, value >> {SHELF_BITS + 6},
    (?1 << {SHELF_BITS}) + (value >> 6 & {2**SHELF_BITS - 1}), value & 63 FROM json_each(?2)"""


def by_shelf(blocks: Ints, bounds: Ints, palettes: Ints) -> Iterator[tuple[int, Ints]]:
    """Yield the shelves of some blocks in rising order, each with its numbers for `INSERT`."""
    rows, places = ranges(0, np.diff(bounds))
    block, bit = blocks[rows], np.minimum(places, SHARED)
    slots = (palettes.astype(np.int64) << SHELF_BITS | block % 2**SHELF_BITS) << 6 | bit
    shelves, firsts = np.unique(blocks >> SHELF_BITS, return_index=True)
    for shelf, part in zip(shelves.tolist(), np.split(slots, bounds[firsts[1:]]), strict=True):
        yield shelf, np.sort(part)


def deletion(condition: str) -> str:
    """Return the statement that deletes the slots of the blocks that meet a condition."""
    doomed = f"SELECT id AS block, palette FROM _blocks WHERE {condition}"
    return f"""DELETE FROM _slots WHERE (shelf, vertex, block) IN (
        SELECT block >> {SHELF_BITS}, value, block FROM ({doomed}), json_each(palette))"""


def of_vertices(vertices: Sequence[int]) -> str:
    """Return the condition that a slot is of one of these vertices."""
    listed = f"vertex IN (SELECT value FROM json_each('{list(map(int, vertices))}'))"
    return f"+{listed}" if len(vertices) > _MANY_VERTICES else listed


def cliques_with(run_id: int, vertices: Sequence[int]) -> str:
    """Return the condition that a clique has one of these vertices."""
    return f"""id IN (SELECT _masks.id FROM _slots CROSS JOIN _blocks ON _blocks.id = _slots.block
        CROSS JOIN _masks ON {IN_BLOCK} AND mask >> bit & 1
        WHERE {of_vertices(vertices)} AND _blocks.run_id = {run_id})"""
