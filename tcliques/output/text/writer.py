"""What all the formats share: a stream that is written in full and flushed after each batch."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from types import TracebackType
from typing import BinaryIO, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.output.text.rows import Pieces, written
from tcliques.output.text.value_text import is_list, is_string
from tcliques.tools import system

# The values, list items included, whose names are spelled out at once. It bounds memory.
SLICE_VALUES = 1 << 17
MOST_ROWS = 1 << 17


class Writer(ABC):
    """A writer of batches of one schema, as UTF-8.

    The text does not depend on how rows are batched, except for a table's column widths.

    Nothing is written before the first `write`. Leaving by an exception writes nothing more, so
    a result that was stopped does not look complete.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._terminal = stream.isatty()
        self._begun = False
        self.rows = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is None:
            self._begin()
            self._put(self._footer().encode())
            self._flush()

    def write(self, batch: pa.RecordBatch) -> None:
        self._begin()
        for part in self._parts(batch):
            body = self._body(part)
            self.rows += len(part)
            for text in [body] if isinstance(body, bytes) else written(body, len(part)):
                self._put(text)
        self._flush()

    def _parts(self, batch: pa.RecordBatch) -> Iterable[pa.RecordBatch]:
        """Return the parts of a batch whose text is worked out at once. None is empty."""
        return (batch.slice(first, MOST_ROWS) for first in range(0, len(batch), MOST_ROWS))

    def _header(self) -> str:
        return ""

    @abstractmethod
    def _body(self, batch: pa.RecordBatch) -> bytes | Pieces:
        """Return the text of one or more rows, which follow `self.rows` earlier ones."""

    def _footer(self) -> str:
        return ""

    def _begin(self) -> None:
        if not self._begun:
            self._begun = True
            self._put(self._header().encode())

    def _put(self, data: bytes | memoryview) -> None:
        rest = memoryview(data)
        while rest:
            try:
                taken: int | None = self._stream.write(rest)
            except BlockingIOError as error:
                taken = getattr(error, "characters_written", 0)
            if not taken:
                self._wait()
            rest = rest[taken or 0 :]

    def _flush(self) -> None:
        while True:
            try:
                return self._stream.flush()
            except BlockingIOError:
                self._wait()

    def _wait(self) -> None:
        """Wait for room. Another process that shares the stream can have made it non-blocking."""
        system.wait_for_room(self._stream.fileno())


def _weight(column: pa.Array) -> int:
    """Return how many values a cell counts as. A name that may be long is several once spelled."""
    if not (pa.types.is_dictionary(column.type) and is_string(column.type.value_type)):
        return 1
    return 1 + int(pc.max(pc.binary_length(column.dictionary)).as_py() or 0) // 256


def slices(batch: pa.RecordBatch) -> Iterator[pa.RecordBatch]:
    """Yield non-empty parts of `batch`, each of about `SLICE_VALUES` values at most."""
    values = np.full(len(batch), batch.num_columns, np.int64)
    for column in batch.columns:
        if is_list(column.type):
            values += pc.list_value_length(column).fill_null(0).to_numpy() * _weight(column.values)
        else:
            values += _weight(column) - 1
    totals = np.cumsum(values)
    start = 0
    while start < len(batch):
        stop = int(np.searchsorted(totals, totals[start] + SLICE_VALUES, side="right"))
        yield batch.slice(start, stop - start)
        start = stop
