"""The values of attributes as an input gives them, a row at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container

import numpy as np
import pyarrow as pa

from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer
from tcliques.reading.bad_rows import quoted
from tcliques.reading.rows import Rows
from tcliques.tools import buffers

_SHOWN = 3


class AttributeValues:
    """Each attribute's value by vertex name. The first value that a vertex is given stays."""

    def __init__(self) -> None:
        self.values: dict[str, dict[str, str]] = defaultdict(dict)
        self._conflicts: dict[str, dict[str, str]] = defaultdict(dict)
        self._reported: set[tuple[str, str]] = set()
        self.count = 0  # of the values, which only ever grows

    def add(self, attribute: str, vertex: str, value: str) -> None:
        held = self.values[attribute]
        if vertex not in held:
            held[vertex] = value
            self.count += 1
        elif held[vertex] != value:
            self._conflicts[attribute].setdefault(vertex, value)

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

    def report(self, observer: Observer) -> None:
        """Warn of the conflicts that are new since the last call."""
        for attribute, others in self._conflicts.items():
            if vertices := [name for name in others if (attribute, name) not in self._reported]:
                self._reported.update((attribute, name) for name in vertices)
                kept = self.values[attribute]
                examples = "; ".join(
                    f"{quoted(name)} is {quoted(kept[name])} and then {quoted(others[name])}"
                    for name in vertices[:_SHOWN]
                )
                who = counted(len(vertices), "vertex", "vertices")
                observer.warning(
                    f"The values of {quoted(attribute)} conflict for {who}: {examples}. The first "
                    "value is kept. `tcliques annotate FILE` sets another."
                )
        self._conflicts.clear()
