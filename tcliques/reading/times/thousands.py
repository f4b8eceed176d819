"""Watches for points that set off thousands, as in 2.700 beside 160, which pass for decimals."""

from __future__ import annotations

import re

import pyarrow as pa

from tcliques.notices.errors import InputError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.times.patterns import COMMA, POINT
from tcliques.tools import buffers

_GROUPED = r"^[+-]?[1-9]\d{0,2}\.\d{3}$"
_SMALL = r"^[+-]?\d{1,3}$"
_TELLING = r"^[+-]?(?:\d{4,}|\d*\.\d*(?:[eE][+-]?\d+)?)$"


class Thousands:
    """Sees every value of a column, until one shows that its points set off decimals.

    Between commas the doubt needs a last zero too, as those files nearly always have decimals.
    """

    def __init__(self) -> None:
        self._settled = False
        self._grouped = self._small = self._source = ""

    def see(self, source: str, column: pa.StringArray, between_commas: bool) -> None:
        if self._settled:
            return
        last = column[-9:].to_pylist()  # they nearly always spare a pass over the column
        if any(re.match(_TELLING, cell) and not re.match(_GROUPED, cell) for cell in last):
            self._settled = True
            return
        self._small = self._small or next((cell for cell in last if re.match(_SMALL, cell)), "")
        dotted = bool((buffers.content(column) == ord(".")).any())
        if not dotted and self._small and buffers.lengths(column).max(initial=0) < 4:
            return
        cells = buffers.trimmed(column)
        grouped = buffers.matches(cells, _GROUPED)
        self._settled = bool((buffers.matches(cells, _TELLING) & ~grouped).any())
        if between_commas:
            grouped &= buffers.matches(cells, "0$")
        if grouped.any() and not self._grouped:
            self._source, self._grouped = source, cells[int(grouped.argmax())].as_py()
        if not self._small and (small := buffers.matches(cells, _SMALL)).any():
            self._small = cells[int(small.argmax())].as_py()

    def check(self) -> None:
        if self._grouped and self._small and not self._settled:
            raise InputError(
                f"{self._source}: beside {quoted(self._small)}, the point in "
                f"{quoted(self._grouped)} could set off decimals or thousands.",
                f"Add `--time-format {POINT}` for decimals, or `--time-format {COMMA}` for "
                "thousands.",
            )
