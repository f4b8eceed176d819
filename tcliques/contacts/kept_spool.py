"""The kept cells of staged input, which wait in a temporary file."""

from __future__ import annotations

import pickle
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import IO

import numpy as np
import pyarrow as pa

from tcliques.core.kept import Delivery, KeptParts, identity_of, row_numbers
from tcliques.graph.spill import full_temporary_folder
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.scratch import Scratch


class KeptSpool:
    """Batches of parts as they were read. Their steps and their ends are not yet settled."""

    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._batches: list[tuple[int, Delivery]] = []  # where each starts in the file

    @cached_property
    def _file(self) -> IO[bytes]:
        return self._scratch.closing(tempfile.TemporaryFile())

    @property
    def deliveries(self) -> list[Delivery]:
        return list(dict.fromkeys(delivery for _, delivery in self._batches))

    def add(self, kept: KeptParts, axis: TimeAxis, endless: Mask | None) -> None:
        # Pickle writes the whole of a buffer, of which a column may use very little.
        columns = [pa.concat_arrays([column]) for column in kept.cells.columns]
        kept = replace(kept, cells=replace(kept.cells, columns=columns))
        try:
            self._batches.append((self._file.tell(), kept.cells.delivery))
            pickle.dump((kept, axis, endless), self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as failure:
            raise full_temporary_folder(failure) from None

    def __iter__(self) -> Iterator[tuple[KeptParts, TimeAxis, Mask | None]]:
        for offset, delivery in self._batches:
            self._file.seek(offset)
            kept, axis, endless = pickle.load(self._file)
            yield replace(kept, cells=replace(kept.cells, delivery=delivery)), axis, endless


class SpooledKept:
    """The `KeptSource` of a graph that is not stored. It reads all of its `batches` each time."""

    def __init__(
        self, deliveries: list[Delivery], batches: Callable[[], Iterator[KeptParts]]
    ) -> None:
        self.deliveries, self._batches = dict(enumerate(deliveries)), batches
        self._numbers = {delivery: number for number, delivery in enumerate(deliveries)}

    def _rows(self, kept: KeptParts) -> Ints:
        return row_numbers(self._numbers[kept.cells.delivery], kept.cells.lines)

    def parts(self, first: int, last: int, among: Ints) -> Iterator[tuple[list[Ints], Ints]]:
        for kept in self._batches():
            yield identity_of(kept.parts), self._rows(kept)[kept.origin]

    def cells(self, first: int, last: int, rows: Ints) -> tuple[Ints, pa.Table]:
        numbers, tables = [], []
        for kept in self._batches():
            wanted = np.isin(self._rows(kept), rows)
            columns = [buffers.pick(column, wanted) for column in kept.cells.columns]
            numbers.append(self._rows(kept)[wanted])
            tables.append(pa.table(columns, kept.cells.delivery.headers))
        return np.concatenate(numbers), pa.concat_tables(tables, promote_options="default")
