"""The values of attributes as an input gives them, a row at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container

import numpy as np
import pyarrow as pa

from tcliques.contacts.address_book import as_stored
from tcliques.reading.doubts import Doubt, Doubts
from tcliques.reading.rows import Rows
from tcliques.reading.shapes.name_doubts import two_values
from tcliques.tools import buffers


class AttributeValues:
    """Each attribute's value by vertex name. The first value that a vertex is given stays."""

    def __init__(self) -> None:
        self.values: dict[str, dict[str, str]] = defaultdict(dict)
        self._conflict: Doubt | None = None
        self.count = 0  # of the values, which only ever grows

    def add(self, attribute: str, vertex: str, value: str) -> None:
        held = self.values[attribute]
        if vertex not in held:
            held[vertex] = value
            self.count += 1
        elif held[vertex] != value:
            self._conflict = self._conflict or two_values(attribute, vertex, held[vertex], value)

    def see(self, rows: Rows) -> None:
        for attribute, sides in rows.attributes.items():
            (names, who), (values, what) = (
                buffers.distinct(pa.concat_arrays(columns)) for columns in zip(*sides, strict=True)
            )
            in_row_order = (who * len(values) + what).reshape(len(sides), -1).T.ravel()
            keys, firsts = np.unique(in_row_order, return_index=True)
            who, what = np.divmod(keys[np.argsort(firsts)], max(1, len(values)))
            pairs = buffers.pick(names, who).to_pylist(), buffers.pick(values, what).to_pylist()
            for vertex, value in zip(*pairs, strict=True):
                if value:
                    self.add(attribute, vertex, value)

    def without(self, vertices: Container[str]) -> AttributeValues:
        rest = AttributeValues()
        for attribute, values in self.values.items():
            for vertex in values:
                if vertex not in vertices:
                    rest.add(attribute, vertex, values[vertex])
        return rest

    def columns(self, names: pa.StringArray) -> dict[str, pa.StringArray]:
        """Return each attribute's value for each of the names, or null."""
        listed = names.to_pylist() if self.values else []
        return {
            attribute: pa.array(map(self.values[attribute].get, listed), pa.string())
            for attribute in sorted(self.values)
        }

    def check(self, doubts: Doubts, place: str) -> None:
        """Doubt the first conflict since the last call."""
        conflict, self._conflict = self._conflict, None
        if conflict:
            doubts.stop_at(conflict, place)

    def spelled_as(self, stored: pa.StringArray) -> AttributeValues:
        """Return the values, with each address spelled as it is stored."""
        spelled = AttributeValues()
        for attribute, values in self.values.items():
            names = as_stored(buffers.texts(list(values)), stored).to_pylist()
            for vertex, value in zip(names, values.values(), strict=True):
                spelled.add(attribute, vertex, value)
        return spelled
