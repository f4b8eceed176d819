"""Columns that say whether a row begins something or ends it, so that not all rows are contacts."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from tcliques.reading.columns.roles import where_flag
from tcliques.reading.columns.sample import Sample

# The words that begin and end an edge, and those for a stay.
_OF_EDGES = "+ up add added insert inserted", "- down del delete deleted remove removed"
_OF_STAYS = "join joined enter entered", "leave left exit exited"


@dataclass(frozen=True)
class Switch:
    """A `column` in which the word `on` begins something, and any of `off` ends it."""

    column: int
    on: str
    off: frozenset[str]
    of_stays: bool
    label: str
    keeping: str  # the flag that keeps the rows with `on`

    def cause(self, off: str) -> str:
        effect = "open and close stays" if self.of_stays else "add and remove edges"
        return f"column {self.label} holds {self.on} and {off}, so rows seem to {effect}"

    @property
    def remedy(self) -> str:
        if self.of_stays:
            return "Rewrite each stay as one row with its start and its end."
        return (
            "Rewrite each edge as one row with its start and its end, or keep only the additions "
            f"with {self.keeping}."
        )


def switch_in(sample: Sample, column: int) -> Switch | None:
    """Return the switch, if most cells are its words. Nothing may have ended yet in the sample."""
    counts = Counter(filter(None, sample.columns[column]))
    for family in (_OF_EDGES, _OF_STAYS):
        on, off = (frozenset(words.split()) for words in family)
        openers = [cell for cell in counts if cell.lower() in on]
        known = sum(count for cell, count in counts.items() if cell.lower() in on | off)
        if openers and 2 * known > counts.total():
            keeping = where_flag(column, f"={openers[0]}", sample.header)
            return Switch(
                column, openers[0], off, family is _OF_STAYS, sample.label(column), keeping
            )
    return None


def switches_at_work(sample: Sample, columns: list[int]) -> list[tuple[Switch, str]]:
    """Return the switches that end something within the sample, each with its word for that."""
    found = []
    for switch in filter(None, (switch_in(sample, column) for column in columns)):
        cells = sample.columns[switch.column]
        if off := next((cell for cell in cells if cell.lower() in switch.off), None):
            found.append((switch, off))
    return found
