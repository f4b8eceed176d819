"""Splits JSON Lines into cells. Numbers keep the digits that they were written with."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from tcliques.reading.dialects import Records

_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: "").decode


def parse_line(line: str) -> Any:
    """The JSON value on the line, or None."""
    try:
        return _decode(line)
    except (ValueError, RecursionError):
        return None


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else ""


@dataclass(frozen=True)
class JsonLines:
    """Objects with the given `keys`, or arrays if there are none."""

    keys: tuple[str, ...] | None
    form = "JSON Lines"
    broken = "the line is not a JSON record like the others"

    def split(self, lines: pa.StringArray, final: bool) -> Records:
        texts = lines.to_pylist()
        rows = [self._cells(text) for text in texts]
        return Records.of(rows, range(len(texts)), len(texts))

    def _cells(self, text: str) -> Sequence[str]:
        value = parse_line(text)
        values: Iterable[Any]
        if self.keys is not None and isinstance(value, dict):
            values = map(value.get, self.keys)
        elif self.keys is None and isinstance(value, list):
            values = value
        else:
            return []
        return [item if type(item) is str else _cell(item) for item in values]
