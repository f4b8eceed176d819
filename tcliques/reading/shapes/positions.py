"""Fixes: rows that give the position of a vertex."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import UsageError
from tcliques.reading.columns.by_header import Header
from tcliques.reading.columns.roles import Roles, columns_flag
from tcliques.reading.columns.sample import Sample
from tcliques.reading.doubts import Doubt
from tcliques.reading.rows import Rows
from tcliques.reading.sources.typed_values import as_text
from tcliques.tools import buffers
from tcliques.tools.arrays import Mask

_MISSING = r"(?i)^\s*(na|n/a|#n/a|nan|null|none)?\s*$"
_IN_DEGREES = {"x": "lon", "y": "lat", "point": "lonlat"}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_OPENING = r"(?i)^\s*(?:srid=\d+;)?\s*point\s*(?:z|m|zm)?\s*"
_NAN = r"(?:[-+]?nan|na)"
_ANY = rf"(?:{_NUMBER}|{_NAN})"
_CLOSING = rf"(?:\s+{_ANY}){{0,2}}\s*\)\s*$"
_POINT = rf"{_OPENING}\(\s*(?P<x>{_NUMBER})\s+(?P<y>{_NUMBER}){_CLOSING}"
_NO_POINT = rf"{_OPENING}(?:empty\s*$|\(\s*(?:{_NAN}\s+{_ANY}|{_ANY}\s+{_NAN}){_CLOSING})"


def radius_of(given: str | float) -> str:
    """Returns --radius in one spelling, so that it can be compared.

    >>> radius_of("50.0"), radius_of(0.5)
    ('50', '0.5')
    """
    try:
        radius = float(given)
    except (TypeError, ValueError):
        radius = math.nan
    if not 1e-100 < radius < 1e100:
        raise UsageError(
            f"`--radius {given!r}` is not a distance.",
            "Give a number above 0, with no unit. It is in metres for lon and lat.",
        )
    return repr(radius).removesuffix(".0")


def is_missing(column: pa.Array) -> Mask:
    if pa.types.is_floating(column.type):
        return buffers.to_mask(pc.is_null(column, nan_is_null=True))
    text = as_text(column)
    least, greatest = buffers.byte_range(text)
    plain = ord(" ") < least and greatest <= ord("9")
    return buffers.lengths(text) == 0 if plain else buffers.matches(text, _MISSING)


def split_points(text: pa.StringArray) -> tuple[list[pa.Array], Mask]:
    """Return the coordinates of points in well-known text, and the cells that are something else.

    A height or a measure is passed over. A point that is missing or empty, or lacks a coordinate,
    has null coordinates.
    """
    found = pc.extract_regex(text, _POINT)
    absent = buffers.matches(text, _MISSING) | buffers.matches(text, _NO_POINT)
    malformed = buffers.to_mask(found.is_null()) & ~absent
    return [column.cast(pa.float64()) for column in found.flatten()], malformed


def doubt_of_degrees(sample: Sample, roles: Roles, radius: str | float | None) -> Doubt | None:
    """Doubt x and y that look like degrees. A small arena has the same range, so it takes more."""
    if "point" in roles:
        columns = [roles["point"]]
        points, _ = split_points(buffers.texts(sample.columns[roles["point"]]))
        sides = [side.drop_null().to_pylist() for side in points]
    elif "x" in roles:
        columns = [roles["x"], roles["y"]]
        sides = [_plain_numbers(sample.columns[column]) for column in columns]
    else:
        return None
    if not (extent := _extent_in_degrees(sides)):
        return None
    width, distance = extent
    header = Header(list(map(sample.name, columns)))
    named = header.mentioning("lon") or header.mentioning("lat")
    if not (named or 2 * float(radius or -1) >= min(width, 100) or 20 * width < distance):
        return None
    in_degrees = {_IN_DEGREES.get(role, role): column for role, column in roles.items()}
    flag = columns_flag(in_degrees, sample.header)
    return Doubt(
        "degrees",
        "x and y look like degrees, but they would be taken to be on a plane, with `--radius` in "
        "the same unit",
        f"Give {flag}, and the radius is in metres.",
        flag,
    )


def _plain_numbers(cells: Sequence[str]) -> list[float]:
    pointed = (cell.replace(",", ".") for cell in cells)
    return [float(cell) for cell in pointed if re.fullmatch(r"-?\d+\.?\d*", cell)]


def _extent_in_degrees(sides: list[list[float]]) -> tuple[float, float] | None:
    """Return the width of some positions and how far they are from 0, 0, if they may be degrees."""
    if not all(sides) or all(round(value, 1) == value for side in sides for value in side):
        return None
    least, most = sorted(max(map(abs, side)) for side in sides)
    width = max(max(side) - min(side) for side in sides)
    return (width, most) if least <= 90 and most <= 180 else None


def away_from_zero(fixes: Rows) -> Rows:
    """Leave out the fixes at 0, 0, which devices write when they have no position."""
    assert fixes.x is not None and fixes.y is not None
    kept = (fixes.x != 0) | (fixes.y != 0)
    if kept.all():
        return fixes
    attributes = {
        name: [(buffers.pick(who, kept), buffers.pick(what, kept)) for who, what in sides]
        for name, sides in fixes.attributes.items()
    }
    rows = fixes.at(np.flatnonzero(kept), buffers.pick(fixes.u, kept), buffers.pick(fixes.v, kept))
    return replace(rows, x=fixes.x[kept], y=fixes.y[kept], attributes=attributes)
