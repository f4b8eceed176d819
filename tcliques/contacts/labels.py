"""The numbers of the names in rows that are yet to be paired."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from tcliques.core.edges import Edges
from tcliques.graph.names import Numbering, name_order, numbering
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, group_starts


class Labels:
    """A numbering of the names in unpaired rows. A name becomes a vertex with its first contact."""

    def __init__(self, known: pa.StringArray | None = None) -> None:
        self.numbers = numbering(known)
        self._names = buffers.texts([])
        self._vertices: Ints = np.empty(0, np.int32)

    @property
    def names(self) -> pa.StringArray:
        if len(self._names) < len(self.numbers):
            self._names = pa.concat_arrays([self._names, self.numbers.names(len(self._names))])
        return self._names

    def among_vertices(self, contacts: Edges, vertices: Numbering) -> Edges:
        """Renumber the contacts by `vertices`, which must be the same table each time."""
        if missing := len(self.numbers) - len(self._vertices):
            self._vertices = np.append(self._vertices, np.full(missing, -1, np.int32))
        u, v = self._vertices.take(contacts.u), self._vertices.take(contacts.v)
        if len(new := np.sort(np.append(contacts.u[u < 0], contacts.v[v < 0]))):
            new = new[group_starts(new)]
            new = new[name_order(buffers.pick(self.names, new))]
            self._vertices[new] = vertices.number(buffers.pick(self.names, new))
            u, v = self._vertices.take(contacts.u), self._vertices.take(contacts.v)
        return contacts.with_vertices([u, v])
