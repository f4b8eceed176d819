"""The cells that --keep sets aside, on their way from the input to a store.

A row of input has one or more *parts*, which are the edges, sightings, fixes or messages that it
gives. A *delivery* is one pass over one source. It numbers the rows, with their lines.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath
from typing import Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.edges import Edges
from tcliques.core.timed import Timed
from tcliques.tools.arrays import Ints

LINE_BITS = 40


@dataclass(frozen=True, eq=False)
class Delivery:
    """The name of a source, and the headers of the cells that are kept. It equals only itself."""

    name: str
    headers: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class KeptCells:
    """The line of each of some rows, and a column of text for each header."""

    delivery: Delivery
    lines: Ints
    columns: Sequence[pa.StringArray]


@dataclass(frozen=True, eq=False)
class KeptParts:
    """Parts of rows. `origin` says which of the rows of `cells` each one comes from."""

    parts: Timed
    origin: Ints
    cells: KeptCells

    @property
    def nbytes(self) -> int:
        return 48 * len(self.parts) + sum(column.nbytes for column in self.cells.columns)

    @staticmethod
    def join(batches: Sequence[KeptParts]) -> KeptParts:
        """Join batches of one delivery."""
        cells = [batch.cells for batch in batches]
        before = np.cumsum([0, *(len(each.lines) for each in cells)])
        columns = zip(*(each.columns for each in cells), strict=True)
        return KeptParts(
            Timed.join([batch.parts for batch in batches]),
            np.concatenate([batch.origin + before[n] for n, batch in enumerate(batches)]),
            KeptCells(
                cells[0].delivery,
                np.concatenate([each.lines for each in cells]),
                [pa.concat_arrays(pieces) for pieces in columns],
            ),
        )

    def take(self, chosen: Ints) -> KeptParts:
        return replace(self, parts=self.parts[chosen], origin=self.origin[chosen])


def identity_of(parts: Timed) -> list[Ints]:
    """Return the columns by which a part is known. Weights and places are not among them."""
    if isinstance(parts, Edges):
        return Edges(parts.t, parts.u, parts.v, parts.until).keys()
    return parts.keys()


def row_numbers(delivery: Ints | int, lines: Ints) -> Ints:
    """Return a number for each row, which rises with its delivery and then with its line."""
    numbers: Ints = np.left_shift(delivery, LINE_BITS, dtype=np.int64) | lines
    return numbers


class KeptSource(Protocol):
    """The kept rows of a graph, wherever they lie."""

    @property
    def deliveries(self) -> dict[int, Delivery]:
        """Return the deliveries by number. There are none if nothing is kept."""

    def parts(self, first: int, last: int, among: Ints) -> Iterator[tuple[list[Ints], Ints]]:
        """Yield the identities of parts and the numbers of their rows.

        They include all that start from `first` to `last`, and whose first name is `among` some.
        """

    def cells(self, first: int, last: int, rows: Ints) -> tuple[Ints, pa.Table]:
        """Return the numbers and the cells of these rows, which have a part in that time."""


def headers_of(source: KeptSource) -> list[str]:
    return list(dict.fromkeys(name for each in source.deliveries.values() for name in each.headers))


def base_name(source: str) -> str:
    """Return the name of a file without its folders, whichever system they were typed on."""
    return PureWindowsPath(source).name or source


def base_names(sources: Sequence[str]) -> dict[str, str]:
    """Return the base name of each source. Different files of one name are numbered."""
    names: dict[str, str] = {}
    seen: Counter[str] = Counter()
    for source in dict.fromkeys(sources):
        seen[name := base_name(source)] += 1
        names[source] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return names


def with_base_names(rows: pa.Table) -> pa.Table:
    """Name the source of each row of input by its file alone."""
    sources = rows["source"].unique()
    names = pa.array(base_names(sources.to_pylist()).values(), pa.string())
    column = names.take(pc.index_in(rows["source"], sources))
    return rows.set_column(rows.column_names.index("source"), "source", column)
