"""Typed values and columns as the text that a file would hold, and text as vertex names."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from datetime import date, timedelta
from decimal import Decimal
from numbers import Number
from typing import cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.tools import buffers

# Stands for the # of a spreadsheet's error. Unicode reserves it for a program's own use.
ERROR_MARK = "\ufdd1"
_KNOWN_EXTENSIONS = ("arrow.uuid", "arrow.json", "arrow.bool8")
_LISTS = (
    pa.ListType,
    pa.LargeListType,
    pa.FixedSizeListType,
    pa.ListViewType,
    pa.LargeListViewType,
)
_ZERO = buffers.from_ints(np.zeros(1, np.int64))[0]


def value_text(value: object) -> str:
    """Spell a value. A missing one is empty, and a float has its shortest decimal spelling.

    A value whose type has no text of its own is `buffers.UNKNOWN`, which no role takes.

    >>> [value_text(value) for value in (7, 7.0, 0.1, None, float("nan"), timedelta(minutes=1))]
    ['7', '7', '0.1', '', '', '60000000us']
    """
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, float | np.floating):
        text = str(value)
        if "e+" in text:
            return f"{Decimal(text):f}"
        return "" if text == "nan" else text.removesuffix(".0")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value // timedelta(microseconds=1)}us"
    if isinstance(value, np.datetime64):  # a year alone would pass for a number
        return "" if np.isnat(value) else str(value + np.timedelta64(0, "D"))
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    if type(value) is int:
        return str(Decimal(value))
    if _is_list(value):
        items = [value_text(item) for item in cast("Iterable[object]", value)]
        nested = any(buffers.ITEM in item for item in items)
        return buffers.NESTED if nested else buffers.ITEM + buffers.ITEM.join(items)
    if isinstance(value, Mapping):
        return buffers.NESTED if value else ""
    return str(value) if _spells_itself(value) else buffers.UNKNOWN + type(value).__name__


def _is_list(value: object) -> bool:
    return isinstance(value, list | set | frozenset) or getattr(value, "ndim", 0) == 1


def _spells_itself(value: object) -> bool:
    """Say whether the text of a value stands for it, as that of a UUID or a tuple does."""
    if type(value).__name__ == "Period":  # the year 2024 of pandas would pass for a number
        return False
    has_text = type(value).__str__ is not object.__str__
    is_plain = isinstance(value, Number | tuple) or is_dataclass(value)
    return isinstance(value, Hashable) and (has_text or is_plain)


def text_column(values: Sequence[object]) -> pa.Array:
    """Makes a column of strings, except that whole numbers and lengths keep their type."""
    kinds = set(map(type, values))
    if kinds == {int} and abs(max(values, key=abs)) < 2**63:  # type: ignore[arg-type]
        return buffers.from_ints(np.array(values, np.int64))
    if kinds and all(issubclass(kind, timedelta | np.timedelta64) for kind in kinds):
        with suppress(pa.ArrowException, OverflowError):
            return pa.array(values)
    if kinds == {str}:
        return buffers.texts(values)  # type: ignore[arg-type]
    return _texts(values)


def _texts(values: Sequence[object]) -> pa.StringArray:
    return buffers.texts([value_text(value) for value in values])


def as_text(column: pa.Array) -> pa.StringArray:
    """Turns any Arrow column into strings, with nulls empty. A list has `ITEM` before each item."""
    kind = column.type
    if kind == pa.string():
        return buffers.without_nulls(column)
    if pa.types.is_dictionary(kind):
        return buffers.without_nulls(as_text(column.dictionary).take(column.indices))
    if pa.types.is_run_end_encoded(kind):
        return as_text(pc.run_end_decode(column))
    if isinstance(kind, _LISTS) and not pa.types.is_map(kind):
        return _lists_as_text(column)
    if pa.types.is_nested(kind):
        return unknown_values(column, buffers.NESTED)
    if pa.types.is_interval(kind):
        return unknown_values(column, buffers.UNKNOWN + "interval")
    if isinstance(kind, pa.BaseExtensionType) and kind.extension_name not in _KNOWN_EXTENSIONS:
        return unknown_values(column, buffers.UNKNOWN + kind.extension_name)
    if pa.types.is_timestamp(kind) and kind.tz:
        local = column.view(pa.timestamp(kind.unit)).cast(pa.string())
        return buffers.without_nulls(pc.replace_substring_regex(local, "(.)$", r"\1Z"))
    if isinstance(kind, pa.BaseExtensionType):
        return _texts(column.to_pylist())
    try:
        text = buffers.without_nulls(column.cast(pa.string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return _texts(column.to_pylist())
    if pa.types.is_floating(kind) and buffers.byte_range(text)[1] > ord("9"):
        spelled, places = buffers.distinct(text)
        return buffers.pick(
            text_column([float(item or "nan") for item in spelled.to_pylist()]), places
        )
    return text


def _lists_as_text(column: pa.Array) -> pa.StringArray:
    items = as_text(column.flatten())
    if buffers.has_lists(items):
        return unknown_values(column, buffers.NESTED)
    sizes = buffers.to_ints(pc.coalesce(pc.list_value_length(column).cast(pa.int64()), _ZERO))
    bounds = buffers.from_ints(np.append(0, np.cumsum(sizes))).cast(pa.int32())
    lists = pa.ListArray.from_arrays(bounds, items)
    joined = pc.binary_join(lists, buffers.texts([buffers.ITEM])[0])
    marked = pc.utf8_replace_slice(joined, 0, 0, buffers.ITEM)
    return buffers.blanked(marked, buffers.to_mask(column.is_null()))


def unknown_values(column: pa.Array, mark: str) -> pa.StringArray:
    """Put the mark in the place of each value that is not null."""
    filled = buffers.to_mask(column.is_valid()).astype(np.int64)
    return buffers.pick(buffers.texts(["", mark]), filled)


def as_declared(column: pa.Array, field: pa.Field) -> pa.Array:
    """Return the column as its field declares it.

    Arrow hands on an extension type that it has not been told of as the bare storage. A pandas
    `Period` in a Parquet file would then be a count of months.
    """
    name = (field.metadata or {}).get(b"ARROW:extension:name", b"").decode(errors="replace")
    if not name or name in _KNOWN_EXTENSIONS:
        return column
    whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    return unknown_values(whole, buffers.UNKNOWN + name)


def name_type_of(*columns: pa.Array) -> str | None:
    numeric = (pa.types.is_integer(c.type) or pa.types.is_floating(c.type) for c in columns)
    return common_type(*(str(column.type) for column in columns)) if all(numeric) else None


def common_type(*types: str | None) -> str | None:
    """Returns the type of number that holds names of all these types. None stands for text.

    >>> common_type("int32", "uint8"), common_type("int64", "double"), common_type("int8", None)
    ('int64', 'double', None)
    """
    if None in types or len(set(types)) == 1:
        return None if None in types else types[0]
    if "uint64" in types:
        return None
    return "int64" if all("int" in str(kind) for kind in types) else "double"


def as_names(column: pa.Array) -> pa.StringArray:
    """Trims and composes (NFC) the text of a column. Plain ASCII is passed on untouched."""
    names = as_text(column)
    least, greatest = buffers.byte_range(names)
    if least <= ord(" ") or greatest >= 128:
        names = pc.utf8_trim_whitespace(names)
    # Every character below U+0300, whose first byte is 0xCC, is composed already.
    if greatest >= 0xCC:
        spelled, places = buffers.distinct(names)
        spelled = pc.utf8_trim_whitespace(pc.utf8_trim(spelled, "\ufeff"))
        # Arrow's own NFC decomposes instead, up to its version 25.
        composed = [unicodedata.normalize("NFC", name) for name in spelled.to_pylist()]
        names = buffers.pick(buffers.texts(composed), places)
    return names
