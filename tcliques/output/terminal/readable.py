"""What a table for people has beyond the fields that programs get."""

from __future__ import annotations

from dataclasses import replace

import pyarrow as pa

from tcliques.core.deferred import pc
from tcliques.core.timeaxis import TimeAxis
from tcliques.output.files.spells import axis_of, to_ticks
from tcliques.output.text.value_text import is_time

_LENGTHS = ("duration", "longest_duration")


def readable(rows: pa.RecordBatch) -> pa.RecordBatch:
    """Intervals gain a duration, lengths are written like 1h37m, and weeks say when they start."""
    names, unit = rows.schema.names, (rows.schema.metadata or {}).get(b"unit", b"").decode() or None
    if unit:
        for name in set(_LENGTHS) & set(names):
            axis = replace(axis_of(rows[name].type), unit=unit)
            rows = _with(
                rows, names.index(name), name, axis, to_ticks(rows[name].fill_null(0)).tolist()
            )
    if names[:3] == ["id", "start_time", "end_time"] and "members" in names:
        axis = replace(axis_of(rows["start_time"].type), unit=unit)
        lengths = to_ticks(rows["end_time"]) - to_ticks(rows["start_time"])
        rows = _with(
            rows.add_column(3, "duration", pa.array(lengths)), 3, "duration", axis, lengths.tolist()
        )
    if names[:3] == ["start_time", "end_time", "cliques"] and is_time(rows[0].type) and len(rows):
        axis = axis_of(rows[0].type)
        hours = float(axis.amount(int(to_ticks(rows[1])[0] - to_ticks(rows[0])[0]))) / 3600
        if hours > 24 and (hours + 1) % (7 * 24) <= 2:  # clocks may change by an hour
            days = [f"{axis.value(start):%A}" for start in to_ticks(rows[0]).tolist()]
            rows = rows.add_column(0, "starts_on", pa.array(days))
    return rows


def _with(
    rows: pa.RecordBatch, at: int, name: str, axis: TimeAxis, lengths: list[int]
) -> pa.RecordBatch:
    spelled = {length: axis.length_text(length) for length in set(lengths)}
    texts = pa.array(map(spelled.get, lengths), pa.string())
    field = pa.field(
        name, pa.string(), metadata={**(rows.schema.field(at).metadata or {}), "amount": ""}
    )
    return rows.set_column(at, field, pc.if_else(rows[at].is_valid(), texts, None))
