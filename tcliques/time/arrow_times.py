"""Conversions between Arrow's columns of times and the steps of an axis."""

from __future__ import annotations

from decimal import Decimal

import pyarrow as pa

from tcliques.time.time_text import DAY, UNITS_PER_SECOND
from tcliques.time.timeaxis import TimeAxis
from tcliques.time.zones import offsets_at
from tcliques.tools.arrays import Ints


def to_ticks(times: pa.Array) -> Ints:
    """Return the integers that Arrow holds for a column of times."""
    if pa.types.is_decimal(times.type):
        times = times.view(pa.decimal128(38, 0))
    elif pa.types.is_date32(times.type):
        times = times.view(pa.int32())
    ticks: Ints = times.cast(pa.int64()).to_numpy()
    return ticks


def axis_of(kind: pa.DataType) -> TimeAxis:
    """Return the axis whose steps are the ticks of this type."""
    if pa.types.is_date32(kind):
        return TimeAxis("date", Decimal(DAY))
    if pa.types.is_timestamp(kind):
        step = Decimal(1) / UNITS_PER_SECOND[kind.unit]
        zone = None if kind.tz == "UTC" else kind.tz
        return TimeAxis("zoned" if kind.tz else "datetime", step, zone=zone)
    return TimeAxis(step=Decimal(1).scaleb(-getattr(kind, "scale", 0)))


def from_ticks(ticks: Ints, kind: pa.DataType) -> pa.Array:
    if pa.types.is_decimal(kind):
        return pa.array(ticks).cast(pa.decimal128(38, 0)).view(kind)
    return pa.array(ticks, pa.int32() if pa.types.is_date32(kind) else pa.int64()).cast(kind)


def first_interval(rows: pa.Table | pa.RecordBatch) -> tuple[TimeAxis, int, int]:
    """Return the axis of `start_time` and `end_time`, and the steps that the first row has."""
    start, end = (int(to_ticks(pa.repeat(rows[n][0], 1))[0]) for n in ("start_time", "end_time"))
    return axis_of(rows["start_time"].type), start, end


def on_the_clocks(times: pa.Array) -> pa.Array:
    """Return timestamps as the clocks of their zone show them, with no zone."""
    zoneless = pa.timestamp(times.type.unit)
    if times.type.tz in (None, "UTC"):
        return times.view(zoneless)
    per_second = UNITS_PER_SECOND[times.type.unit]
    ticks = times.view(pa.int64()).fill_null(0).to_numpy()
    readings = ticks + offsets_at(ticks // per_second, times.type.tz) * per_second
    return pa.array(readings, zoneless, mask=times.is_null().to_numpy(zero_copy_only=False))
