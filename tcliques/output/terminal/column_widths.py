"""Fitting a table's cells into the width of a terminal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len, chop_cells

GAP = "  "
INDENT = "    "
# Stands for the space between two members. Cells hold no control characters of their own.
BREAK = "\n"
_NARROWEST_WRAP = 16
_MOST_BANDS = 3


@dataclass(frozen=True)
class RowLayout:
    """How a row is drawn, and the width of each column.

    The columns stand side by side in *bands*, each indented beneath the first. The usual table has
    one band. With none, the rows are records, in which each column has a line with its name.
    """

    bands: tuple[tuple[int, ...], ...] = ()


def width_of(text: str) -> int:
    return len(text) if text.isascii() else cell_len(text.replace(BREAK, " "))


def plan(
    needs: Sequence[int], wraps: Sequence[bool], width: int, name: int = 0, lone: bool = False
) -> RowLayout:
    """Return the best layout for columns that need `needs` cells, some of which can wrap.

    `name` is the width of the longest member in the last column, which should not be broken.
    A `lone` row is not folded, since it is easier to read as a record.

    >>> plan([2, 100], [False, True], 40).bands, plan([30, 30, 2], [False] * 3, 40).bands
    (((2, 36),), ((30,), (30, 2)))
    """
    beside, beneath = _share(needs, wraps, width), max(width - len(INDENT), 2)
    if beside and not beside[-1] < name <= beneath:
        return RowLayout((beside,))
    if len(needs) > 1 and wraps[-1] and (widths := _share(needs[:-1], wraps[:-1], width)):
        return RowLayout((widths, (beneath,)))
    return RowLayout() if lone else RowLayout(_folded(needs, wraps, width))


def _folded(needs: Sequence[int], wraps: Sequence[bool], width: int) -> tuple[tuple[int, ...], ...]:
    """Fill one band after another. Return none if a few do not hold all of the columns."""
    beneath = width - len(INDENT)
    bands: list[list[int]] = [[]]
    room = width
    for need, wrap in zip(needs, wraps, strict=True):
        own = min(need, max(beneath, _NARROWEST_WRAP)) if wrap else need
        if own > room and bands[-1]:
            bands.append([])
            room = beneath
        if own > room or len(bands) > _MOST_BANDS:
            return ()
        bands[-1].append(own)
        room -= own + len(GAP)
    if wraps[-1]:  # so that a longer cell in a later row needs no new header
        bands[-1][-1] += room + len(GAP)
    return tuple(map(tuple, bands))


def _share(needs: Sequence[int], wraps: Sequence[bool], width: int) -> tuple[int, ...]:
    """Narrow the widest wrapping columns until all fit. Return no widths if they cannot."""
    room = width - len(GAP) * (len(needs) - 1)
    for cap in range(max(room, _NARROWEST_WRAP), _NARROWEST_WRAP - 1, -1):
        widths = [min(need, cap) if wrap else need for need, wrap in zip(needs, wraps, strict=True)]
        if sum(widths) <= room:
            if wraps[-1]:
                widths[-1] += room - sum(widths)
            return tuple(widths)
    return ()


def wrap(text: str, width: int) -> list[str]:
    """Break between members, or else between words, or else anywhere.

    >>> wrap(f"Ann Lee,{BREAK}Bo Li,{BREAK}Cy", 12)
    ['Ann Lee,', 'Bo Li, Cy']
    """
    if width_of(text) <= width:
        return [text.replace(BREAK, " ")]
    separator = BREAK if BREAK in text else " "
    if separator not in text:
        return chop_cells(text, width)
    lines: list[str] = []
    used = width
    for word in text.split(separator):
        used += 1 + (size := width_of(word))
        if used <= width:
            lines[-1] += f" {word}"
        elif size <= width:
            lines.append(word)
            used = size
        else:
            lines += wrap(word, width)
            used = width_of(lines[-1])
    return lines


def pad(text: str, width: int, right: bool) -> str:
    space = " " * (width - width_of(text))
    return space + text if right else text + space
