"""The unpaired rows behind a graph. Edges do not keep their places, so these give them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.contacts.attribute_values import AttributeValues
from tcliques.contacts.pairing import Pairing, no_contacts
from tcliques.core.edges import Edges
from tcliques.core.unpaired import Sightings, Unpaired
from tcliques.graph.outline import Outline
from tcliques.graph.spill import Block, parts_between
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, int32s


class UnpairedBase(ABC):
    """The part of an `UnpairedSource` that does not depend on where the rows are kept."""

    _vertex_numbers: Ints = np.empty(0, np.int32)
    _numbered = 0  # how many vertices there were when those were looked up

    @property
    @abstractmethod
    def names(self) -> pa.StringArray: ...

    @abstractmethod
    def _graph_now(self) -> tuple[Outline, pa.StringArray]:
        """Return the outline of the graph, and the names of its vertices."""

    @abstractmethod
    def within(
        self, first: int, last: int, vertices: Ints | None = None, places: Ints | None = None
    ) -> Unpaired:
        """Return the rows that meet `first` to `last`, with one of the labels that are given."""

    def contacts(
        self,
        since: int,
        until: int,
        ongoing: bool = False,
        among: Ints | None = None,
        place: int | None = None,
    ) -> Edges:
        outline, names = self._graph_now()
        vertices, reach = self._vertices(names), (since - outline.together_steps, until - 1)
        if place is not None:
            rows = self.within(*reach, places=np.array([place]))
        else:
            labels = None if among is None else np.flatnonzero(np.isin(vertices, among))
            rows = self.within(*reach, vertices=labels)
        parts = [no_contacts(outline, placed=True)]
        for found, _ in Pairing(outline).contacts(rows.sorted_by(rows.t)):
            found = found[(found.last if ongoing else found.t) >= since]
            parts.append(found.renumbered(vertices))
        return Edges.join(parts).distinct()

    def labels_of_vertices(self) -> Ints:
        _, names = self._graph_now()
        return int32s(buffers.to_ints(pc.index_in(names, self.names)))

    def _vertices(self, names: pa.StringArray) -> Ints:
        """Return the number of the vertex for each label, or -1."""
        if (len(self._vertex_numbers), self._numbered) != (len(self.names), len(names)):
            numbers = pc.index_in(self.names, names).fill_null(-1)
            self._vertex_numbers, self._numbered = int32s(buffers.to_ints(numbers)), len(names)
        return self._vertex_numbers


class UnpairedInBlocks(UnpairedBase):
    """The rows of staged input, as they were read."""

    def __init__(
        self,
        blocks: Sequence[Block[Unpaired]],
        labels: pa.StringArray,
        values: AttributeValues,
        outline: Outline,
        vertices: pa.StringArray,
    ) -> None:
        self._blocks, self._labels, self._values = blocks, labels, values
        self._graph = outline, vertices

    @property
    def names(self) -> pa.StringArray:
        return self._labels

    @property
    def attributes(self) -> dict[str, pa.StringArray]:
        return self._values.columns(self._labels)

    def count(self) -> int:
        return sum(map(len, self._blocks))

    def is_place(self, label: int) -> bool:
        return any(label in _places_of(block.load()) for block in self._blocks)

    def places(self) -> Ints:
        found = [np.unique(_places_of(block.load())) for block in self._blocks]
        return np.unique(np.concatenate(found))

    def _graph_now(self) -> tuple[Outline, pa.StringArray]:
        return self._graph

    def within(
        self, first: int, last: int, vertices: Ints | None = None, places: Ints | None = None
    ) -> Unpaired:
        parts = parts_between(self._blocks, first, last + 1, ongoing=True)
        if vertices is not None:
            parts = (part[np.isin(part.vertex, vertices)] for part in parts)
        if places is not None:
            parts = (part[np.isin(_places_of(part), places)] for part in parts)
        return Unpaired.join(list(parts)).distinct()


def _places_of(rows: Unpaired) -> Ints:
    assert isinstance(rows, Sightings)
    return rows.place
