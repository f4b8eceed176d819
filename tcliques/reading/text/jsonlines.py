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


def nested_value(value: Any, name: str) -> Any:
    """Return what a name such as user.id stands for. A key that is spelled so comes first.

    >>> nested_value({"to": [{"id": "a"}, {"id": "b"}]}, "to.id"), nested_value({"a": 1}, "a.b")
    (['a', 'b'], None)
    """
    if isinstance(value, list):
        return [nested_value(item, name) for item in value if isinstance(item, dict)] or None
    if not isinstance(value, dict):
        return None
    if name in value:
        return value[name]
    for at, character in enumerate(name):
        if character == "." and name[:at] in value:
            found = nested_value(value[name[:at]], name[at + 1 :])
            if found is not None:
                return found
    return None


@dataclass(frozen=True)
class JsonLines:
    """The lines hold objects with the given `keys`, or arrays if there are none.

    `named` has further keys, which options name: nested ones, and those that may come late.
    """

    keys: tuple[str, ...] | None
    named: tuple[str, ...] = ()
    form = "JSON Lines"
    broken = "the line is not a JSON record like the others"

    def records(self, lines: list[str], final: bool) -> Iterator[tuple[list[str], int, int]]:
        for n, value in enumerate(_parse_lines(lines)):
            if self.keys is None:
                cells = value if isinstance(value, list) else []
            elif isinstance(value, dict):
                cells = list(map(value.get, self.keys))
                if self.named:
                    cells += [nested_value(value, name) for name in self.named]
            else:
                cells = []
            yield [cell if type(cell) is str else _cell(cell) for cell in cells], n, n + 1
