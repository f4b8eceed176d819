"""Reads Parquet files as tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO, Any

import numpy as np
import pyarrow as pa

from tcliques.notices.errors import InputError
from tcliques.reading.rows import BATCH_ROWS, Rows
from tcliques.reading.session import Session
from tcliques.reading.sources.tables import SAMPLE_ROWS, Table, declared_columns, read_table
from tcliques.reading.sources.typed_values import as_declared, as_text
from tcliques.tools import buffers

_BATCH_BYTES = 64 * 2**20
_PROBED_ROWS = 100


def read_parquet(
    name: str, file: IO[bytes], session: Session
) -> Iterator[tuple[Rows, float | None]]:
    try:
        yield from read_table(_ParquetFile(file).table(name), session)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, UnicodeError) as error:
        if isinstance(error, pa.ArrowCapacityError) or "offset overflow" in str(error).lower():
            raise InputError(
                f"{name} has rows whose cells hold more than 2 GiB of text between them.",
                "Leave its longest rows out, or write it with smaller row groups.",
            ) from None
        raise InputError(
            f"{name} is a damaged Parquet file: {str(error).strip().rstrip('.')}.",
            "Export or download it again.",
        ) from None


class _ParquetFile:
    """No Arrow type holds both the years and the nanoseconds of INT96, so those are read twice."""

    def __init__(self, file: IO[bytes]) -> None:
        import pyarrow.parquet as pq

        self._coarse, self._fine = (
            pq.ParquetFile(file, page_checksum_verification=True, coerce_int96_timestamp_unit=unit)
            for unit in ("us", "ns")
        )

    def table(self, name: str) -> Table:
        metadata, header = self._fine.metadata, self._fine.schema_arrow.names

        sizes = self._bytes_per_row()

        def fitting(wanted: Iterable[int], room: int = _BATCH_BYTES) -> int:
            return max(1, min(BATCH_ROWS, room // max(1, sum(sizes[n] for n in wanted))))

        def batches(wanted: list[int]) -> Iterator[list[pa.Array]]:
            if len(set(header)) == len(header):
                return self._read(fitting(wanted), columns=[header[n] for n in wanted])
            rows = fitting(range(len(header)))
            return ([batch[n] for n in wanted] for batch in self._read(rows))

        filled = [n for n in range(metadata.num_row_groups) if metadata.row_group(n).num_rows]
        rows = max(SAMPLE_ROWS, min(50_000, 500_000 // max(1, len(header))))
        rows = min(rows, max(_PROBED_ROWS, fitting(range(len(header)), _BATCH_BYTES // 4)))
        # Where the groups are tiny, one from each of a few places would be too small a sample.
        spread = max(4, SAMPLE_ROWS * len(filled) // max(1, metadata.num_rows))
        groups = filled[:: len(filled) // min(spread, 100) + 1]
        parts = [part for n in groups for part in islice(self._read(rows, row_groups=[n]), 1)]
        sample = [_joined(pieces) for pieces in zip(*parts, strict=True)]
        return Table(name, "Parquet", header, sample, batches, metadata.num_rows)

    def _bytes_per_row(self) -> list[int]:
        """Estimates the size of each column's cells once they are unpacked, at their largest.

        The metadata counts the items of lists, and some rows show how long a repeated text is.
        """
        metadata, schema = self._fine.metadata, self._fine.schema_arrow
        sizes = [8] * len(schema)
        if all(pa.types.is_primitive(kind) for kind in schema.types):
            return sizes
        first = next(self._read(_PROBED_ROWS), [])
        for n, column in enumerate(first):
            if not pa.types.is_primitive(column.type):
                sizes[n] += len(buffers.content(as_text(column))) // max(1, len(column))
        paths = [metadata.schema.column(leaf).path for leaf in range(metadata.num_columns)]
        owners = {name: n for n, name in enumerate(schema.names)}
        for number in range(0, metadata.num_row_groups, metadata.num_row_groups // 100 + 1):
            group = metadata.row_group(number)
            for leaf, path in enumerate(paths):
                if (owner := owners.get(path, owners.get(path.partition(".")[0]))) is not None:
                    chunk = group.column(leaf)
                    size = chunk.total_uncompressed_size + 16 * chunk.num_values
                    sizes[owner] = max(sizes[owner], size // max(1, group.num_rows))
        return sizes

    def _read(self, rows: int, **which: Any) -> Iterator[list[pa.Array]]:
        keys = which.get("columns") or range(len(self._fine.schema_arrow))
        fine = self._fine.iter_batches(rows, **which)
        if self._coarse.schema_arrow == self._fine.schema_arrow:
            return (declared_columns(batch.select(list(keys))) for batch in fine)
        both = zip(self._coarse.iter_batches(rows, **which), fine, strict=True)
        return (
            [as_declared(_exact(a.column(key), b.column(key)), b.field(key)) for key in keys]
            for a, b in both
        )


def _joined(pieces: tuple[pa.Array, ...]) -> pa.ChunkedArray:
    alike = len({piece.type for piece in pieces}) == 1
    return pa.chunked_array(pieces if alike else list(map(as_text, pieces)))


def _exact(micros: pa.Array, wrapped: pa.Array) -> pa.Array:
    """Completes the stamps from their nanoseconds, whose last digits are true even if wrapped."""
    if micros.type == wrapped.type or not pa.types.is_timestamp(micros.type):
        return wrapped
    nanos = buffers.to_ints(wrapped) - buffers.to_ints(micros) * 1000
    nanos[buffers.to_mask(micros.is_null())] = 0
    if not nanos.any():
        return micros
    if np.abs(buffers.to_ints(micros)).max() < 2**63 // 1000:
        return wrapped
    stamps = zip(as_text(micros).to_pylist(), nanos.tolist(), strict=True)
    return buffers.texts([stamp and f"{stamp}{rest:03}" for stamp, rest in stamps])
