"""Cliques as files for other programs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.batches import places_column
from tcliques.notices.errors import UsageError
from tcliques.notices.observer import SILENT, Observer
from tcliques.output.text.formats import open_writer
from tcliques.output.text.value_text import value_type
from tcliques.output.text.writer import slices

TABLE_FORMATS = ("csv", "tsv", "json", "jsonl", "parquet", "xlsx")
GRAPH_FORMATS = ("gexf", "gephi")
EXPORT_FORMATS = (*TABLE_FORMATS, *GRAPH_FORMATS, "hif")


def write_cliques(
    path: Path,
    format: str,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    *,
    per_member: bool = False,
    guard_formulas: bool = True,
    attributes: Mapping[str, Mapping[str, str]] | None = None,
    about: Mapping[str, str] | None = None,
    columns: Sequence[tuple[str, str, str]] = (),
    behind: pa.Table | None = None,
    observer: Observer = SILENT,
) -> int:
    """Stream `batches` into `path`, and return the number of their rows.

    `per_member` writes a row for each member, with `vertex` in place of `members`.
    A graph or a hypergraph gets the `attributes`: for each, the values of vertices by name.
    A hypergraph or a workbook gets the notes of `about`, and a workbook also the title, meaning
    and unit of its `columns`, and the rows of input that lie `behind` its own.

    The format `tables` is SQLite with a workbook's sheets, and `network` is GEXF with no times.
    """
    if format not in (*EXPORT_FORMATS, "tables", "network"):
        raise UsageError(
            f"There is no export format {format!r}.", f"Choose from {', '.join(EXPORT_FORMATS)}."
        )
    if per_member and format in GRAPH_FORMATS:
        raise UsageError("GEXF is a graph, so it has no row per member.", "Choose another format.")
    count = 0

    def parts() -> Iterator[pa.RecordBatch]:
        nonlocal count
        for batch in batches:
            count += len(batch)
            if per_member:
                yield from map(member_rows, slices(batch))
            else:  # the others spell every name out, so they take a little at a time
                yield from slices(batch) if format in ("xlsx", "hif", *GRAPH_FORMATS) else [batch]

    if per_member:
        schema = member_rows(pa.RecordBatch.from_pylist([], schema)).schema
    notes = [*((topic, note, "") for topic, note in (about or {}).items()), *columns]
    if format == "tables":
        from tcliques.output.files.sqlite_tables import write_sqlite

        write_sqlite(path, schema, parts(), notes, behind)
        return count
    with path.open("wb") as stream:
        if format == "network":
            from tcliques.output.files.static_gexf import write_static_gexf

            write_static_gexf(stream, schema, parts(), attributes or {})
        elif format in GRAPH_FORMATS:
            from tcliques.output.files.gexf import write_gexf

            write_gexf(stream, schema, parts(), attributes or {}, for_gephi=format == "gephi")
        elif format == "hif":
            from tcliques.output.files.hif import write_hif

            write_hif(stream, parts(), attributes or {}, about or {})
        elif format == "xlsx":
            from tcliques.output.files.xlsx import write_xlsx

            write_xlsx(stream, schema, parts(), path.parent, notes, behind)
        elif format == "parquet":
            from tcliques.output.files.parquet import write_parquet

            write_parquet(stream, schema, parts())
        else:
            with open_writer(
                format, schema, stream, guard_formulas=guard_formulas, observer=observer
            ) as writer:
                for part in parts():
                    writer.write(part)
    return count


def member_rows(cliques: pa.RecordBatch) -> pa.RecordBatch:
    members = cliques["members"]
    owners = np.repeat(np.arange(len(cliques)), pc.list_value_length(members).to_numpy())
    lists = [field.name for field in cliques.schema if pa.types.is_list(field.type)]
    lists = [name for name in lists if name != places_column(cliques.schema)]
    rows = cliques.drop_columns(lists).take(owners)
    for name in lists:  # an attribute has a value for each member
        rows = rows.append_column("vertex" if name == "members" else name, cliques[name].flatten())
    return rows


def plain_parts(batch: pa.RecordBatch) -> list[pa.RecordBatch]:
    """Return the batch with plain names, in at least one part."""
    return list(map(_decoded, list(slices(batch)) or [batch]))


def _decoded(batch: pa.RecordBatch) -> pa.RecordBatch:
    return pa.record_batch([_plain(column) for column in batch.columns], batch.schema.names)


def _plain(column: pa.Array) -> pa.Array:
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        offsets = column.offsets.to_numpy()
        starts = (offsets - offsets[0]).astype(np.int32)
        return pa.ListArray.from_arrays(starts, _plain(column.flatten()))
    return column.cast(value_type(column.type))
