"""Reads lists in brackets, as JSON, Python, numpy, R and PostgreSQL print them."""

from __future__ import annotations

import json
import re

_QUOTED = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_VALUE = rf"{_QUOTED}|-?\d++(?:\.\d++)?"
_ENTRY = rf"np\.\w+\((?:{_VALUE})\)|u?(?:{_VALUE})|null|None|nan|NA"
_ENTRIES = rf"\s*(?:(?:{_ENTRY})(?:(?:\s*,\s*|\s+)(?:{_ENTRY}))*(?:\s*,)?\s*)?"
_ARRAY = re.compile(
    rf"\[{_ENTRIES}\]|\{{(?!\}}){_ENTRIES}\}}|(?:c\(|\((?=.*,)){_ENTRIES}\)", re.DOTALL
)
_POINT = re.compile(r"[\[(]\s*-?\d{1,3}\.\d*[1-9]\d*[,\s]+-?\d{1,3}\.\d+\s*[\])]")
_WRAPPED = re.compile(r"\[[^\[\]]*\]|\{[^{}]*\}|\([^()]*\)")


def entries(cell: str) -> list[str] | None:
    """Gives the entries of a list of quoted names or of numbers, and None for any other cell.

    >>> entries("['olu' 'pia']"), entries('("a, b", 7, None)'), entries("[olu]")
    (['olu', 'pia'], ['a, b', '7'], None)
    """
    if not _ARRAY.fullmatch(cell):
        return None
    return [_unquoted(value) for value in re.findall(rf"np\.\w+|({_VALUE})", cell) if value]


def _unquoted(value: str) -> str:
    if value[0] == "'":
        return re.sub(r"\\(['\\])", r"\1", value[1:-1])
    try:
        return str(json.loads(value, strict=False)) if value[0] == '"' else value
    except ValueError:
        return value[1:-1]


def is_point(cell: str) -> bool:
    """Says whether the cell is a pair of coordinates, which names one place."""
    return bool(_POINT.fullmatch(cell))


def is_wrapped(cell: str) -> bool:
    return bool(_WRAPPED.fullmatch(cell))


def opens_with_a_name(cell: str) -> bool:
    """Says whether the cell starts as a list of quoted names, and has nothing after its end."""
    return bool(re.match(r"""\[\s*['"]""", cell)) and (cell[-1] == "]" or "]" not in cell)
