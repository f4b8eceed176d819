"""Reads Gephi's timeset cells: intervals as in <[1, 4]; [7, 9]>, or instants as in <[1, 4, 7]>."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.sources.typed_values import as_text
from tcliques.reading.times import patterns
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask

Timeset = Literal["intervals", "instants"]
_PAIR = r"\[[^\[\],;]+,[^\[\],;]+\]"
_SPELLINGS = {
    "intervals": rf"^\s*<\s*{_PAIR}(\s*;\s*{_PAIR})*\s*>\s*$",
    "instants": r"^\s*<\s*\[[^\[\];]+\]\s*>\s*$",
}


def timeset_of(sample: Sequence[str]) -> Timeset | None:
    """Says what a column of timesets holds. Two times are an interval unless other cells tell."""
    cells = [cell for cell in sample if cell.startswith("<") and re.match(r"<\s*[\[(]", cell)]
    if not cells or 2 * len(cells) < sum(map(bool, sample)):
        return None
    odd = any(";" not in cell and cell.count(",") != 1 for cell in cells)
    return "instants" if odd and not any(";" in cell for cell in cells) else "intervals"


def times_of(source: str, header: str, sample: Sequence[str]) -> Timeset | None:
    """Says what timesets the time column holds, and refuses values that change over time."""
    if kind := timeset_of(sample):
        groups = [group.split(",") for cell in sample for group in re.findall(r"\[(.*?)\]", cell)]
        valued = sum(len(group) > 2 or _is_time_and_value(*group) for group in groups)
        if header.lower() == "weight" or (kind == "intervals" and 2 * valued > len(groups)):
            raise InputError(
                f"{source}: cells such as {quoted(next(filter(None, sample)))} are Gephi's dynamic "
                "values, such as weights. They give a value at each time, and do not say when an "
                "edge is present.",
                "Export the edges with their timeset column and give that the role t, or write a "
                "row for each time.",
            )
    return kind


def _is_time_and_value(first: str, second: str = "") -> bool:
    """Says whether the two cannot be the start and the end of an interval."""
    start, end = (patterns.number_readings(text.strip()) for text in (first, second))
    return bool(end) and (end < start if start else bool(patterns.match_date(first.strip(' "'))))


def times_in(column: pa.Array) -> pa.StringArray:
    """Gives all of the times, one after the other."""
    return buffers.trimmed(_split(as_text(column)).flatten())


def _split(text: pa.StringArray) -> pa.ListArray:
    bare = pc.replace_substring_regex(text, r'[<>\[\]()"]', "")
    return pc.split_pattern(pc.replace_substring(bare, ";", ","), ",")


def spread(column: pa.Array, kind: Timeset) -> tuple[Ints, dict[str, pa.StringArray], Mask]:
    """Gives the row of each interval or instant, their times by role, and the malformed rows."""
    text = as_text(column)
    malformed = ~buffers.matches(text, _SPELLINGS[kind])
    lists = _split(buffers.blanked(text, malformed))
    times, counts = buffers.trimmed(lists.flatten()), buffers.lengths(lists)
    owners = np.repeat(np.arange(len(text)), counts)
    places = np.flatnonzero(~malformed[owners])
    if kind == "instants":
        return owners[places], {"t": buffers.pick(times, places)}, malformed
    bounds = {"t": buffers.pick(times, places[::2]), "end": buffers.pick(times, places[1::2])}
    return owners[places[::2]], bounds, malformed
