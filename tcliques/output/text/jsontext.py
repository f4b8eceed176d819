"""Columns of any type as JSON text."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from tcliques.output.text.escapes import SHORT_ESCAPES, UNSAFE
from tcliques.output.text.rows import TEXT, Coded, Memo, Pieces, concatenate, or_else
from tcliques.output.text.strings import change_where, holds, rewrite, surround
from tcliques.output.text.value_text import is_list, is_number, is_time, value_piece, value_text

_UNSAFE = re.compile(f"[{UNSAFE}]")


def _escape_controls(text: str) -> str:
    return _UNSAFE.sub(lambda m: SHORT_ESCAPES.get(m[0]) or rf"\u{ord(m[0]):04x}", text)


def _escape(texts: pa.Array) -> pa.Array:
    if holds(texts, r'"\\'):
        texts = pc.replace_substring(pc.replace_substring(texts, "\\", "\\\\"), '"', '\\"')
    return rewrite(texts, f"[{UNSAFE}]", _escape_controls) if holds(texts, UNSAFE) else texts


def object_keys(names: Sequence[str]) -> list[str]:
    """Return the keys as JSON strings. A repeated one gains a number, or parsers would drop it.

    >>> object_keys(["a", "a", "a_2"])
    ['"a"', '"a_3"', '"a_2"']
    """
    keys: dict[str, None] = {}
    for name in names:
        key, number = name, 1
        while key in keys or (number > 1 and key in names):
            number += 1
            key = f"{name}_{number}"
        keys[key] = None
    return [_escape_controls(json.dumps(key, ensure_ascii=False)) for key in keys]


def object_pieces(keys: Sequence[str], values: Sequence[Pieces]) -> Pieces:
    pieces: Pieces = ["{"]
    for index, (key, value) in enumerate(zip(keys, values, strict=True)):
        pieces += [f"{', ' if index else ''}{key}: ", *or_else(value, "null")]
    return [*pieces, "}"]


class JsonColumn:
    """One column's JSON, batch after batch. `doubled` writes each quote twice, as CSV wants."""

    def __init__(self, doubled: bool = False) -> None:
        self._doubled = doubled
        self._items = Memo(self._item_text)
        self._entries = Memo(lambda entries: concatenate(self.pieces(entries), len(entries)))

    def pieces(self, column: pa.Array) -> Pieces:
        """Return the JSON of each value. A null value has a null piece."""
        if types.is_dictionary(column.type):
            return [self._entries(column)]
        if is_list(column.type):
            return ["[", *self._items.lists(column, ", "), "]"]
        pieces = _pieces(column)
        return [_double_quotes(piece) for piece in pieces] if self._doubled else pieces

    def _item_text(self, items: pa.Array) -> pa.Array:
        return concatenate(or_else(JsonColumn(self._doubled).pieces(items), "null"), len(items))


def _double_quotes(piece: str | pa.Array | Coded) -> str | pa.Array | Coded:
    if isinstance(piece, str):
        return piece.replace('"', '""')
    quoted = not isinstance(piece, Coded) and piece.type == TEXT and holds(piece, '"')
    return pc.replace_substring(piece, '"', '""') if quoted else piece


def json_text(column: pa.Array) -> pa.Array:
    """Return the JSON of each value. Nulls stay null."""
    return concatenate(JsonColumn().pieces(column), len(column))


def _pieces(column: pa.Array) -> Pieces:
    kind = column.type
    if types.is_map(kind):
        entry = pa.struct([kind.key_field, kind.item_field])
        return [json_text(column.cast(pa.list_(entry)))]
    if types.is_struct(kind):
        fields = [JsonColumn().pieces(field) for field in column.flatten()]
        objects = concatenate(object_pieces(object_keys(kind.names), fields), len(column))
        return [pc.if_else(column.is_valid(), objects, None)]
    if types.is_union(kind):
        column = pa.concat_arrays([column])  # older versions of Arrow misread a slice of a union
        chosen = (pa.repeat(cell.value, 1) if cell.is_valid else pa.nulls(1) for cell in column)
        return [pa.array([json_text(value)[0].as_py() for value in chosen], TEXT)]
    if types.is_floating(kind):
        # JSON has no NaN or infinity, and null would lose them, so they become strings.
        special = pc.invert(pc.is_finite(column.cast(pa.float64()))).fill_null(False)
        return [change_where(value_text(column), special, lambda names: surround('"', names, '"'))]
    if is_number(kind) or types.is_boolean(kind):
        return [value_piece(column)]
    return ['"', value_piece(column) if is_time(kind) else _escape(value_text(column)), '"']
