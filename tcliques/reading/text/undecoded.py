"""The stop for bytes that do not decode. They do no harm in a comment or in an unused column."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pyarrow as pa

from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import Fault, quoted
from tcliques.reading.columns.roles import Undecided
from tcliques.tools import buffers
from tcliques.tools.arrays import Mask
from tcliques.tools.buffers import UNDECODED

_CAUSE = "{} is in an unknown encoding"
_REMEDY = (
    "Name it, as in `--encoding cp1252` (Western), cp1250 (Central European), cp1251 (Cyrillic), "
    "cp932 (Japanese) or gbk (Chinese). Save a damaged or mixed file again as UTF-8."
)


def unknown_encoding(place: str, text: str) -> InputError:
    return InputError(f"{place}: {_CAUSE.format(quoted(text))}.", _REMEDY)


def undecoded_cells(columns: Sequence[pa.StringArray], among: Mask) -> list[Fault]:
    """These are fatal, since `--skip-bad` would drop just the rows of those with accents."""
    faults = (
        Fault(buffers.holding(cells, UNDECODED) & among, _CAUSE, _REMEDY, cells, fatal=True)
        for cells in columns
    )
    return [fault for fault in faults if fault.rows.any()]


def check_header(name: str, header: Sequence[str] | None, head: Sequence[str]) -> None:
    """`head` is the first lines of the text."""
    for cell in header or ():
        if UNDECODED in cell:
            whole = ((n, line) for n, line in enumerate(head, 1) if cell in line)
            if found := next(whole, None) or _first_undecoded(head):
                raise unknown_encoding(f"{name}, line {found[0]}", found[1])


@contextmanager
def doubting_the_encoding(head: Sequence[str]) -> Iterator[None]:
    """Adds the encoding to an error that comes before it is known which cells are used."""
    try:
        yield
    except InputError as failure:
        if not (found := _first_undecoded(head)):
            raise
        cause, remedy = failure.marked
        remedy += f"\n\nLine {found[0]} is in an unknown encoding, which may be why. {_REMEDY}"
        if isinstance(failure, Undecided):
            raise Undecided(cause, remedy.strip(), failure.time_columns) from None
        raise InputError(cause, remedy.strip()) from None


def _first_undecoded(head: Sequence[str]) -> tuple[int, str] | None:
    return next(((n, line) for n, line in enumerate(head, 1) if UNDECODED in line), None)
