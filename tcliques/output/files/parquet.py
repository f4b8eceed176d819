"""Rows as a Parquet file.

Parquet keeps names as numbers into a dictionary, and so do our batches. They are therefore handed
over without being spelled out, while the file's schema says that they are plain text.
"""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable
from functools import partial
from math import inf
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tcliques.output.text.value_text import is_list, value_type
from tcliques.tools import buffers
from tcliques.tools.system import all_cores
from tcliques.tools.threads import grouped_by, in_background

ROW_GROUP_BYTES = 4 << 20


def write_parquet(stream: BinaryIO, schema: pa.Schema, parts: Iterable[pa.RecordBatch]) -> None:
    schema = schema.remove_metadata()
    plain = pa.schema([(field.name, _plain(field.type)) for field in schema])
    leaves = [
        f"{field.name}.list.element" if is_list(field.type) else field.name for field in schema
    ]
    with (
        pq.ParquetWriter(
            stream,
            schema,
            compression="zstd",
            store_schema=False,
            use_dictionary=[leaf for leaf in leaves if leaf != "id"],
            write_statistics=[field.name for field in schema if not is_list(field.type)],
            write_batch_size=1 << 16,
        ) as writer,
        in_background(all_cores()) as later,
    ):
        writer.add_key_value_metadata({"ARROW:schema": b64encode(plain.serialize())})
        for group in grouped_by(filter(len, parts), _size, ROW_GROUP_BYTES, inf):
            columns = [_joined(column) for column in pa.Table.from_batches(group).columns]
            later(partial(writer.write_table, pa.table(columns, schema=schema)))


def _plain(kind: pa.DataType) -> pa.DataType:
    return pa.list_(_plain(kind.value_type)) if is_list(kind) else value_type(kind)


def _size(part: pa.RecordBatch) -> int:
    """Count the bytes of the values, but not those of the dictionaries, which parts share."""
    items = (column.flatten() if is_list(column.type) else column for column in part.columns)
    return sum(
        (item.indices if pa.types.is_dictionary(item.type) else item).nbytes for item in items
    )


def _joined(column: pa.ChunkedArray) -> pa.Array:
    """Return the column in one piece. Its dictionary must hold no name that the rows lack."""
    if is_list(column.type):
        items = _joined(pa.chunked_array([chunk.flatten() for chunk in column.chunks]))
        sizes = np.concatenate([[0], *(np.diff(chunk.offsets) for chunk in column.chunks)])
        return pa.ListArray.from_arrays(np.cumsum(sizes, dtype=np.int32), items)
    whole = column.combine_chunks()
    if not pa.types.is_dictionary(whole.type):
        return whole
    if len(whole.dictionary) > len(whole):
        return buffers.in_use(whole)
    numbers, used = whole.indices.to_numpy(), np.zeros(len(whole.dictionary), np.bool_)
    used[numbers] = True
    numbers = (np.cumsum(used, dtype=np.int32) - 1).take(numbers)
    return pa.DictionaryArray.from_arrays(numbers, whole.dictionary.filter(used), safe=False)
