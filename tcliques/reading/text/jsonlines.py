"""Splits JSON Lines into cells. Numbers keep the digits that they were written with."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from tcliques.tools.buffers import ITEM, NESTED

_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: "").decode


def parse_line(line: str) -> Any:
    """Gives the JSON value on the line, or None."""
    try:
        return _decode(line)
    except (ValueError, RecursionError):
        return None


def _parse_lines(lines: list[str]) -> list[Any]:
    """One call to the parser serves all the lines, unless one of them is broken."""
    wrapped = parse_line(f"[[{'],['.join(lines)}]]")
    if wrapped and len(wrapped) == len(lines) and set(map(type, wrapped)) == {list}:
        return [values[0] if len(values) == 1 else None for values in wrapped]
    return list(map(parse_line, lines))


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list) and all(isinstance(item, str | None) for item in value):
        return ITEM + ITEM.join(item for item in value if item is not None)
    if isinstance(value, list | dict):
        return NESTED if value else ""
    return value if isinstance(value, str) else ""


@dataclass(frozen=True)
class JsonLines:
    """The lines hold objects with the given `keys`, or arrays if there are none."""

    keys: tuple[str, ...] | None
    form = "JSON Lines"
    broken = "the line is not a JSON record like the others"

    def records(self, lines: list[str], final: bool) -> Iterator[tuple[list[str], int, int]]:
        for n, value in enumerate(_parse_lines(lines)):
            if self.keys is None:
                cells = value if isinstance(value, list) else []
            else:
                cells = list(map(value.get, self.keys)) if isinstance(value, dict) else []
            yield [cell if type(cell) is str else _cell(cell) for cell in cells], n, n + 1
