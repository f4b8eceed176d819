"""What a table for people has beyond the fields that programs get."""

from __future__ import annotations

from dataclasses import replace

import pyarrow as pa

from tcliques.core.arrow_times import axis_of, first_interval, to_ticks
from tcliques.core.deferred import pc
from tcliques.core.time_text import DAY, HOUR, WEEK
from tcliques.core.timeaxis import TimeAxis
from tcliques.output.text.value_text import is_time

_LENGTHS = ("duration", "longest_duration")


def readable(rows: pa.RecordBatch) -> pa.RecordBatch:
    """Give intervals a duration, write lengths like 1h37m, and say on which day weeks start."""
    names, unit = rows.schema.names, (rows.schema.metadata or {}).get(b"unit", b"").decode() or None
    for name in set(_LENGTHS) & set(names) if unit else ():
        axis = replace(axis_of(rows[name].type), unit=unit)
        rows = _spelled(rows, names.index(name), axis)
    if names[:3] == ["id", "start_time", "end_time"] and "members" in names:
        axis = replace(axis_of(rows["start_time"].type), unit=unit)
        lengths = to_ticks(rows["end_time"]) - to_ticks(rows["start_time"])
        rows = _spelled(rows.add_column(3, "duration", pa.array(lengths)), 3, axis)
    if names[:3] == ["start_time", "end_time", "cliques"] and is_time(rows[0].type) and len(rows):
        axis, start, end = first_interval(rows)
        seconds = axis.amount(end - start)
        if seconds > DAY and (seconds + HOUR) % WEEK <= 2 * HOUR:  # clocks may change by an hour
            days = [f"{axis.value(start):%A}" for start in to_ticks(rows[0]).tolist()]
            rows = rows.add_column(0, "starts_on", pa.array(days))
    return rows


def _spelled(rows: pa.RecordBatch, at: int, axis: TimeAxis) -> pa.RecordBatch:
    """Replace the column of lengths at position `at` by their text."""
    lengths, old = to_ticks(rows[at].fill_null(0)).tolist(), rows.schema.field(at)
    spelled = {length: axis.length_text(length) for length in set(lengths)}
    texts = pa.array(map(spelled.get, lengths), pa.string())
    field = pa.field(old.name, pa.string(), metadata={**(old.metadata or {}), "amount": ""})
    return rows.set_column(at, field, pc.if_else(rows[at].is_valid(), texts, None))
