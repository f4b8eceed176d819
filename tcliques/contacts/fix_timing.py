"""Refusing fixes that are not simultaneous, which would lose most of their contacts."""

from __future__ import annotations

from tcliques.core.timed import Timed
from tcliques.core.unpaired import Fixes
from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import WithinRadius
from tcliques.notices.errors import InputError
from tcliques.reading.shapes.lacking import SAMPLE, out_of_step
from tcliques.time.timeaxis import TimeAxis

LEAST_SAMPLE = 200  # fixes


class FixTiming:
    """A watch on fixes that pair only at equal stamps, though nobody asked for that."""

    def __init__(self, outline: Outline) -> None:
        are_fixes = isinstance(outline.pairing, WithinRadius)
        asked = outline.timing_given or outline.together_steps or outline.rounding
        self.watching = are_fixes and not asked
        self._gathered: list[Timed] = []

    def judge(self, rows: Timed, axis: TimeAxis, stored: bool, final: bool = True) -> None:
        """Stop if the first of these fixes are out of step. Unless `final`, others may follow."""
        if not self.watching:
            return
        assert isinstance(rows, Fixes)
        if found := out_of_step(rows.t[:SAMPLE], rows.vertex[:SAMPLE], axis):
            cause, remedy, _ = found
            again = " To change how stored fixes are paired, load them all again with `--replace`."
            raise InputError(f"{cause}.", remedy + again * stored)
        self.watching = not final

    def gather(self, rows: Timed, axis: TimeAxis, vertices: int) -> None:
        """Judge a stream's first fixes, until they cover a few rounds of so many collars."""
        if self.watching:
            fixes = Timed.join([*self._gathered, rows])
            enough = len(fixes) >= min(SAMPLE, max(LEAST_SAMPLE, 3 * (vertices + 1)))
            self.judge(fixes, axis, stored=bool(self._gathered), final=enough)
            self._gathered = [fixes] if self.watching else []
