"""The text of single values: numbers, times and the other types that SQL can return."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from tcliques.notices.number_text import plain
from tcliques.output.text.rows import TEXT, Coded, Texts, concatenate
from tcliques.output.text.strings import change_where, holds, literal, rewrite, surround
from tcliques.time.arrow_times import on_the_clocks
from tcliques.time.time_text import UNITS_PER_SECOND, iso_length, iso_offset

_NOT_FINITE = {"nan": "NaN", "-nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}
_FRACTION_DIGITS = {"s": 0, "ms": 3, "us": 6, "ns": 9}


def value_type(kind: pa.DataType) -> pa.DataType:
    return kind.value_type if types.is_dictionary(kind) else kind


def is_number(kind: pa.DataType) -> bool:
    return bool(types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind))


def is_time(kind: pa.DataType) -> bool:
    return bool(types.is_date(kind) or types.is_timestamp(kind) or types.is_time(kind))


def is_string(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def is_list(kind: pa.DataType) -> bool:
    return isinstance(
        kind,
        pa.ListType
        | pa.LargeListType
        | pa.FixedSizeListType
        | pa.ListViewType
        | pa.LargeListViewType,
    ) and not types.is_map(kind)


def is_fixed_form(kind: pa.DataType) -> bool:
    """Say whether the text of such a value is ours alone, so that it never needs escaping."""
    return is_number(kind) or is_time(kind) or bool(types.is_boolean(kind))


def value_piece(column: pa.Array) -> pa.Array | Coded:
    """Return the text of numbers or times as a piece. Times recur, so each is spelled once."""
    if types.is_integer(column.type):
        return column
    if column.null_count or not (is_time(column.type) or types.is_decimal(column.type)):
        return value_text(column)
    coded = column.dictionary_encode()
    return Coded.of(Texts(value_text(coded.dictionary)), coded.indices.to_numpy())


def value_text(column: pa.Array) -> pa.Array:
    """Return the text of each value of a column that is not nested. Nulls stay null.

    >>> value_text(pa.array([Decimal("-0.50"), Decimal("20.00"), None])).to_pylist()
    ['-0.5', '20', None]
    """
    kind = column.type
    if types.is_integer(kind) or is_string(kind) or types.is_boolean(kind) or types.is_null(kind):
        return column.cast(TEXT)
    if types.is_decimal(kind):
        return _decimals(column)
    if types.is_floating(kind):
        texts = column.cast(TEXT)
        return rewrite(texts, "[en]", _float) if holds(texts, "en") else texts
    if types.is_timestamp(kind):
        return _mark_infinite(_timestamps(column), column.view(pa.int64()))
    if types.is_date(kind):
        days = column.cast(pa.date32())
        return _mark_infinite(days.cast(TEXT), days.view(pa.int32()))
    if types.is_time(kind):
        return pc.replace_substring_regex(column.cast(TEXT), r"\.0+$", "")
    return pa.array([_other(value) if value.is_valid else None for value in column], TEXT)


def _float(text: str) -> str:
    return _NOT_FINITE.get(text) or f"{Decimal(text):f}"


def _decimals(column: pa.Array) -> pa.Array:
    """Place the point in the unscaled digits, since Arrow's own cast is slow and uses exponents."""
    scale = column.type.scale
    if scale < 0 or not types.is_decimal128(column.type):
        return rewrite(column.cast(TEXT), "[.E]", lambda text: plain(Decimal(text)))
    unscaled = column.view(pa.decimal128(38, 0))
    try:
        digits = unscaled.cast(pa.int64()).cast(TEXT)
    except pa.ArrowInvalid:
        digits = unscaled.cast(TEXT)
    if scale == 0:
        return digits
    negative = pc.starts_with(digits, "-").fill_null(False)
    digits = pc.ascii_lpad(change_where(digits, negative, _unsigned), scale + 1, "0")
    texts = pc.binary_replace_slice(digits, -scale, -scale, ".")
    texts = pc.ascii_rtrim(pc.ascii_rtrim(texts, "0"), ".")
    return change_where(texts, negative, lambda amounts: surround("-", amounts))


def _unsigned(digits: pa.Array) -> pa.Array:
    return pc.ascii_ltrim(digits, "-")


def _timestamps(column: pa.Array) -> pa.Array:
    """Spell times as `iso_moment` does: no fraction or six digits, and nine only where needed."""
    unit = column.type.unit
    digits = _FRACTION_DIGITS[unit]
    local = on_the_clocks(column)
    texts = local.cast(TEXT)
    clock = len("00:00:00") + (digits and digits + 1)
    texts = pc.binary_replace_slice(texts, -clock - 1, -clock, "T")
    if digits:
        ticks = column.view(pa.int64()).fill_null(0).to_numpy()
        whole = pa.array(ticks % 10**digits == 0)
        if unit == "ns":
            texts = pc.if_else(ticks % 1000 == 0, _drop_last(texts, 3), texts)
            texts = pc.if_else(whole, _drop_last(texts, 7), texts)
        else:
            fraction = texts if unit == "us" else _append(texts, "000")
            texts = pc.if_else(whole, _drop_last(texts, digits + 1), fraction)
    if column.type.tz in (None, "UTC"):
        return _append(texts, "Z") if column.type.tz else texts
    offsets = pc.subtract(local.view(pa.int64()), column.view(pa.int64())).dictionary_encode()
    spelled = [iso_offset(ticks // 10**digits) for ticks in offsets.dictionary.to_pylist()]
    return concatenate([texts, pa.array(spelled, TEXT).take(offsets.indices)], len(texts))


def _drop_last(texts: pa.Array, count: int) -> pa.Array:
    return pc.binary_replace_slice(texts, -count, 2**31, "")


def _append(texts: pa.Array, suffix: str) -> pa.Array:
    return pc.binary_replace_slice(texts, 2**31, 2**31, suffix)


def _mark_infinite(texts: pa.Array, ticks: pa.Array) -> pa.Array:
    """Name DuckDB's infinite dates, which it holds as the ends of the integer range."""
    end = np.iinfo(f"int{ticks.type.bit_width}").max
    for name, value in (("infinity", end), ("-infinity", -end)):
        mask = pc.equal(ticks, pa.scalar(value, ticks.type))
        if mask.true_count:
            texts = pc.if_else(mask, literal(name), texts)
    return texts


def _other(scalar: pa.Scalar) -> str:
    if types.is_duration(scalar.type):
        return iso_length(0, 0, Fraction(scalar.value, UNITS_PER_SECOND[scalar.type.unit]))
    value = scalar.as_py()
    if isinstance(value, pa.MonthDayNano):
        return iso_length(value.months, value.days, Fraction(value.nanoseconds, 10**9))
    return f"0x{value.hex()}" if isinstance(value, bytes) else str(value)
