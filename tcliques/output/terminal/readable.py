"""What a table for people has beyond the fields that programs get."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.column_names import with_column
from tcliques.output.terminal.observed import axis_in
from tcliques.output.text.value_text import is_number, is_time
from tcliques.time.arrow_times import first_interval, to_ticks
from tcliques.time.time_text import DAY, HOUR, WEEK
from tcliques.time.timeaxis import TimeAxis

_LENGTHS = ("duration", "longest_duration", "delta", "lifetime", "commonest_step", "recorded")
_INTERVAL = ("start_time", "end_time")
_TIMES = (*_INTERVAL, "first_contact", "last_contact", "occasion", "t")


def speaks_of_time(rows: pa.RecordBatch) -> bool:
    """Say whether some column holds times or lengths of time."""
    return any(name in _TIMES or name in _LENGTHS for name in rows.schema.names)


def readable(rows: pa.RecordBatch) -> pa.RecordBatch:
    """Give intervals a duration, write lengths like 1h37m, and say on which day weeks start.

    With --contacts, the observed span takes the place of the padded interval, for lack of room.
    """
    names = rows.schema.names
    for name in names if b"unit" in (rows.schema.metadata or {}) else ():
        is_length = name in _LENGTHS or (name.startswith("gap_") and "gap_min" in names)
        if is_length and is_number(rows[name].type):  # an attribute may have such a name
            rows = _spelled(rows, names.index(name), axis_in(rows, name))
    if ("either", "association") in pairwise(names):
        rows = rows.set_column(
            names.index("association"), "association", pc.round(rows["association"], 3)
        )
    if names[:3] in (["id", *_INTERVAL], ["row", *_INTERVAL]) and "members" in names:
        if "last_contact" in names:
            rows = _with_length(rows, "observed", "first_contact", "last_contact")
            at = rows.schema.names.index("fewest_contacts")
            rows = with_column(rows.remove_column(at), "fewest", rows[at], at)
        else:
            rows = _with_length(rows, "duration", *_INTERVAL)
    if {"last_contact", *_INTERVAL} <= {*names} and "values" not in names:  # a mix may have bins
        room = ["duration"] if {"members", "duration"} <= {*names} else []
        rows = rows.drop_columns([*_INTERVAL, *room])
    if "members" in names and "contacts" in names:
        rows = _with_centre_as_one(rows)
        lists = [field.name for field in rows.schema if pa.types.is_list(field.type)]
        rows = rows.select([*(name for name in rows.schema.names if name not in lists), *lists])
    if names[:3] == ["start_time", "end_time", "cliques"] and is_time(rows[0].type) and len(rows):
        axis, start, end = first_interval(rows)
        seconds = axis.amount(end - start)
        if seconds > DAY and (seconds + HOUR) % WEEK <= 2 * HOUR:  # clocks may change by an hour
            days = [f"{axis.value(start):%A}" for start in to_ticks(rows[0]).tolist()]
            rows = rows.add_column(0, "starts_on", pa.array(days))
    return rows


def _with_centre_as_one(rows: pa.RecordBatch) -> pa.RecordBatch:
    """Put the two coordinates in a list at the end, which can go beneath the row."""
    names = rows.schema.names
    for x, y in (("x", "y"), ("lon", "lat")):
        if (x, y) in pairwise(names) and pa.types.is_floating(rows[x].type):
            points = zip(rows[x].to_pylist(), rows[y].to_pylist(), strict=True)
            texts = [None if a is None else [f"{a:.8g}", f"{b:.8g}"] for a, b in points]
            centre = pa.array(texts, pa.list_(pa.string()))
            return with_column(rows.drop_columns([x, y]), f"{x}, {y}", centre)
    return rows


def _with_length(rows: pa.RecordBatch, name: str, first: str, last: str) -> pa.RecordBatch:
    """Add the time between two columns after them."""
    known = rows[first].is_valid().to_numpy(zero_copy_only=False)
    lengths = np.zeros(len(rows), np.int64)
    lengths[known] = to_ticks(rows[last].drop_null()) - to_ticks(rows[first].drop_null())
    at = rows.schema.names.index(last) + 1
    longer = with_column(rows, name, pa.array(lengths, mask=~known), at)
    return _spelled(longer, at, axis_in(rows, first))


def _spelled(rows: pa.RecordBatch, at: int, axis: TimeAxis) -> pa.RecordBatch:
    """Replace the column of lengths at position `at` by their text."""
    lengths, old = to_ticks(rows[at].fill_null(0)).tolist(), rows.schema.field(at)
    spelled = {length: axis.length_text(length) for length in set(lengths)}
    texts = pa.array(map(spelled.get, lengths), pa.string())
    field = pa.field(old.name, pa.string(), metadata={**(old.metadata or {}), "amount": ""})
    return rows.set_column(at, field, pc.if_else(rows[at].is_valid(), texts, None))
