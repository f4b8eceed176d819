"""When each vertex and each pair is in a clique, gathered from cliques in any order."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.batches import member_pairs
from tcliques.core.intervals import merge
from tcliques.core.links import Links
from tcliques.core.spells import Spells, Union
from tcliques.time.arrow_times import to_ticks
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints


class CliqueSpells:
    """The spells of vertices and pairs. Memory follows those and the vertices, not the cliques.

    `numbers` numbers the vertices as they first appear. `cliques` and `largest` give, by that
    number, how many cliques a vertex is in and the size of the largest. Times are in ticks.
    """

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.cliques: Ints = np.zeros(0, np.int64)
        self.largest: Ints = np.zeros(0, np.int64)
        self.of_vertices, self.of_pairs = Union(Spells), Union(Links)

    def add(self, batch: pa.RecordBatch) -> None:
        members = self._number(batch["members"].flatten())
        sizes = pc.list_value_length(batch["members"]).to_numpy().astype(np.int64)
        np.add.at(self.cliques, members, 1)
        np.maximum.at(self.largest, members, np.repeat(sizes, sizes))
        starts, ends = to_ticks(batch["start_time"]), to_ticks(batch["end_time"])
        self.of_vertices.add(merge(Spells(members, starts.repeat(sizes), ends.repeat(sizes))))
        for rows, u, v in member_pairs(np.append(0, np.cumsum(sizes)), members):
            pairs = Links(np.minimum(u, v), np.maximum(u, v), starts[rows], ends[rows])
            self.of_pairs.add(merge(pairs))

    def _number(self, names: pa.Array) -> Ints:
        coded = buffers.in_use(names.dictionary_encode())
        known = self.numbers
        numbers = [known.setdefault(name, len(known)) for name in coded.dictionary.to_pylist()]
        if len(known) > len(self.cliques):
            self.cliques = np.pad(self.cliques, (0, len(known)))
            self.largest = np.pad(self.largest, (0, len(known)))
        members: Ints = np.array(numbers, np.int32)[coded.indices.to_numpy()]
        return members
