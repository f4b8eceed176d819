"""Fixes: rows that give the position of a vertex."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import UsageError
from tcliques.notices.observer import Observer, Once
from tcliques.reading.columns.by_header import Header
from tcliques.reading.columns.roles import Roles
from tcliques.reading.columns.sample import Sample
from tcliques.reading.rows import Rows
from tcliques.reading.sources.typed_values import as_text
from tcliques.tools import buffers
from tcliques.tools.arrays import Mask

_MISSING = r"(?i)^\s*(na|n/a|#n/a|nan|null|none)?\s*$"
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_OPENING = r"(?i)^\s*(?:srid=\d+;)?\s*point\s*(?:z|m|zm)?\s*"
_NAN = r"(?:[-+]?nan|na)"
_ANY = rf"(?:{_NUMBER}|{_NAN})"
_CLOSING = rf"(?:\s+{_ANY}){{0,2}}\s*\)\s*$"
_POINT = rf"{_OPENING}\(\s*(?P<x>{_NUMBER})\s+(?P<y>{_NUMBER}){_CLOSING}"
_NO_POINT = rf"{_OPENING}(?:empty\s*$|\(\s*(?:{_NAN}\s+{_ANY}|{_ANY}\s+{_NAN}){_CLOSING})"
_MANY_ZEROS = 0.01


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


def warn_of_degrees(sample: Sample, roles: Roles, radius: float, observer: Observer) -> None:
    """Warn if x and y look like degrees. A small arena has the same range, so it takes more."""
    if "point" in roles:
        columns, remedy = [roles["point"]], "the role lonlat"
        points, _ = split_points(buffers.texts(sample.columns[roles["point"]]))
        sides = [side.drop_null().to_pylist() for side in points]
    elif "x" in roles:
        columns, remedy = [roles["x"], roles["y"]], "the roles lon and lat"
        sides = [_plain_numbers(sample.columns[column]) for column in columns]
    else:
        return
    if not (extent := _extent_in_degrees(sides)):
        return
    width, distance = extent
    header = Header(list(map(sample.name, columns)))
    named = header.mentioning("lon") or header.mentioning("lat")
    if named or 2 * radius >= min(width, 100) or 20 * width < distance:
        observer.warning(
            f"In {sample.source}, x and y look like degrees, but they are taken to be on a "
            f"plane, with `--radius {radius:g}` in the same unit. If they are degrees, give them "
            f"{remedy}, and the radius is in metres."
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


class DoubtfulFixes:
    """Counts the fixes at 0, 0 and those that are marked as outliers, and speaks of each once."""

    def __init__(self, observer: Observer, live: bool) -> None:
        self._once, self._live = Once(observer), live
        self._fixes = self._zeros = 0
        self._degrees = False
        self._outliers: dict[str, int] = {}  # by the flag that leaves them out

    def see(self, rows: Rows, outliers: Mapping[str, int]) -> None:
        if rows.x is None or rows.y is None:
            return
        self._fixes += len(rows)
        self._zeros += int(np.count_nonzero((rows.x == 0) & (rows.y == 0)))
        self._degrees = rows.degrees
        for flag, count in outliers.items():
            self._outliers[flag] = self._outliers.get(flag, 0) + count
        if self._live:
            self.conclude()

    def conclude(self) -> None:
        for flag, count in self._outliers.items():
            if count:
                self._once.notice(
                    flag,
                    f"Movebank marks {count:,} of the fixes as outliers, and they are used like "
                    f"any others. To leave them out, add {flag}.",
                )
        least = 1 if self._degrees else max(4, _MANY_ZEROS * self._fixes)
        if self._zeros > least:
            self._once.warning(
                "zeros",
                f"{self._zeros:,} of {self._fixes:,} fixes lie at 0, 0, which devices often write "
                "when they have no position. Those at one time are in contact. "
                "`--where 'COLUMN!=0'` leaves out the rows that have 0 in a column.",
            )
