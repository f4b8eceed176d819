"""The sentence that says where every row of the input went."""

from __future__ import annotations

from dataclasses import dataclass

from tcliques.notices.number_text import counted
from tcliques.reading.rows import ReadReport

_PLURALS = {"fix": "fixes"}


@dataclass
class Account(ReadReport):
    """An account of where every row of the input went."""

    self_loops: int = 0
    repeats: int = 0
    removed: int = 0  # contacts or sightings that are forgotten, removed or too old
    paired: int | None = None  # the contacts that sightings or stays gave
    noun: str = ""  # for what was paired

    def disown(self, edges: int) -> None:
        """Count as bad some rows that were handed on, and would otherwise pass for repeats."""
        self.skipped += edges
        self.rows -= edges
        self.contacts -= edges
        self.repeats -= edges

    def __str__(self) -> str:
        left = {"filtered out": self.filtered, "without a place": self.placeless}
        left |= {"without a position": self.unfixed, "with no partner": self.alone}
        left |= {"at 0, 0": self.at_zero, "marked as outliers": self.outliers}
        left |= {"with no animal": self.undeployed}
        left |= {"with more names than `--max-recipients`": self.crowded}
        others = [f"{self.skipped:,} skipped", *(f"{n:,} {why}" for why, n in left.items() if n)]
        read, used = f"Read {counted(self.seen, 'row')}", self.rows - self.alone
        repeats = counted(self.repeats, "repeat")
        removed = [f"{self.removed:,} left out"] * bool(self.removed)
        if self.paired is not None:
            others += removed
            rows = counted(self.contacts - self.removed, self.noun, _PLURALS.get(self.noun, ""))
            edges = counted(self.paired - self.repeats, "edge")
            dropped = f", and {repeats} of those" if self.repeats else ""
            return f"{read}: {', '.join(others)}. Pairing up {rows} gives {edges}{dropped}."
        edges = counted(self.contacts - self.self_loops - self.repeats - self.removed, "edge")
        fates = [edges, counted(self.self_loops, "self-loop"), repeats, *removed]
        if used == self.contacts:
            return f"{read}: {', '.join(fates + others)}."
        return f"{read}: {', '.join(others)}. The names that they list give {', '.join(fates)}."
