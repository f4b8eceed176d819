"""Scans a block of lines into columns of cells. All text goes through here."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntFlag

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tcliques.reading.sources.encodings import MAX_LINE
from tcliques.reading.text.dialects import Dialect, is_idle
from tcliques.reading.text.jsonlines import JsonLines
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask
from tcliques.tools.kernels import Kernel, kernel

_MARK = re.compile(r"[ \t]*[#%](-?[0-9])?")
# The kernel needs room for the whole block in each column. So more than these are scanned in
# turns, and copied out of that room.
_COLUMNS_AT_ONCE = 64


class Flag(IntFlag):
    MARKED = 1  # the line starts with # or %
    MARKED_NUMBER = 2  # and then with a number
    OVERFULL = 4  # it has something beyond the last column
    TOO_LONG = 8


@dataclass(frozen=True, eq=False)
class Records:
    """Holds the records of a block, less blank rows and sure comments.

    Record i starts on line `lines[i]` of the block and has `counts[i]` cells, or none if it could
    not be split. A cell that it lacks is empty in `columns`.
    """

    columns: dict[int, pa.StringArray]
    lines: Ints
    counts: Ints
    flags: NDArray[np.uint8]

    def __len__(self) -> int:
        return len(self.lines)

    def having(self, flag: Flag) -> Mask:
        rows: Mask = (self.flags & int(flag)) > 0
        return rows

    def only(self, rows: Mask) -> Records:
        columns = {n: buffers.pick(column, rows) for n, column in self.columns.items()}
        return Records(columns, self.lines[rows], self.counts[rows], self.flags[rows])


def scan(
    block: bytes, dialect: Dialect | JsonLines, width: int, wanted: Sequence[int], final: bool
) -> tuple[Records, int, int]:
    """Gives the records with their `wanted` columns, the lines they used, and the lines in all.

    Unless `final`, the lines from a quoted cell that is still open are not used.
    """
    loops = kernel("reading.text.scanner")
    if not (loops and isinstance(dialect, Dialect)):
        return scan_plainly(block, dialect, width, wanted, final)
    block = dialect.joined(block)
    if len(wanted) <= _COLUMNS_AT_ONCE:
        return _scan_compiled(loops, block, dialect, width, wanted, final)
    columns: dict[int, pa.StringArray] = {}
    for first in range(0, len(wanted), _COLUMNS_AT_ONCE):
        some = wanted[first : first + _COLUMNS_AT_ONCE]
        records, used, lines = _scan_compiled(loops, block, dialect, width, some, final)
        columns |= {n: pa.concat_arrays([cells]) for n, cells in records.columns.items()}
    return replace(records, columns=columns), used, lines


def _scan_compiled(
    loops: Kernel, block: bytes, dialect: Dialect, width: int, wanted: Sequence[int], final: bool
) -> tuple[Records, int, int]:
    most = loops("count_lines", block, len(block))
    slots = np.full(max(wanted) + 1, -1, np.int32)
    slots[list(wanted)] = range(len(wanted))
    texts = [np.empty(len(block) + 8, np.uint8) for _ in wanted]
    offsets = [np.empty(most + 2, np.int32) for _ in wanted]
    for bounds in offsets:
        bounds[0] = 0
    addresses = [np.array([a.ctypes.data for a in its], np.uintp) for its in (texts, offsets)]
    lines, counts = np.empty((2, most + 1), np.int32)
    flags, used = np.empty(most + 1, np.uint8), np.zeros(1, np.int64)
    mark = dialect.delimiter.encode()
    rules = mark, len(mark), dialect.verbatim, width, slots, len(slots)
    count = loops("scan", block, len(block), final, *rules, *addresses, lines, counts, flags, used)
    cells = (
        buffers.strings(at[: count + 1], text) for at, text in zip(offsets, texts, strict=True)
    )
    columns = dict(zip(wanted, cells, strict=True))
    return Records(columns, lines[:count], counts[:count], flags[:count]), int(used[0]), most


def scan_plainly(
    block: bytes, dialect: Dialect | JsonLines, width: int, wanted: Sequence[int], final: bool
) -> tuple[Records, int, int]:
    """Scans JSON Lines, and other text where there is no compiler."""
    lines = block.decode().split("\n")[:-1]
    found = list(dialect.records(lines, final))
    used = found[-1][2] if found else 0
    verbatim = isinstance(dialect, Dialect) and dialect.verbatim
    found = [each for each in found if _is_record(lines[each[1]], verbatim)]
    flags = [_flags(lines[line], cells[width:], verbatim) for cells, line, _ in found]
    rows = [cells for cells, _, _ in found]
    records = Records(
        {n: buffers.texts([row[n] if n < len(row) else "" for row in rows]) for n in wanted},
        np.array([line for _, line, _ in found], np.int32),
        np.array(list(map(len, rows)), np.int32),
        np.array(flags, np.uint8),
    )
    return records, used, len(lines)


def _is_record(line: str, verbatim: bool) -> bool:
    if verbatim:
        return bool(line)
    return _is_long(line) or not is_idle(line)


def _is_long(line: str) -> bool:
    return 4 * len(line) > MAX_LINE and len(line.encode()) > MAX_LINE


def _flags(line: str, extra: list[str], verbatim: bool) -> int:
    flags = int(Flag.TOO_LONG) if _is_long(line) else 0
    if extra and any(map(str.strip, extra)):
        flags |= Flag.OVERFULL
    if verbatim and not line.startswith("#"):
        return flags
    if marked := _MARK.match(line):
        flags |= Flag.MARKED | (Flag.MARKED_NUMBER if marked[1] else 0)
    return flags
