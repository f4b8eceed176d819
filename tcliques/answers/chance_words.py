"""The methods paragraph of a test by `chance`, and what its columns mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from tcliques.analysis.chance.shuffles import moves_sightings
from tcliques.answers.glossary import Column, Glossary
from tcliques.core.version import VERSION
from tcliques.graph.outline import Outline
from tcliques.notices.mentions import for_shell
from tcliques.notices.number_text import counted
from tcliques.options.grouping import Recurring
from tcliques.options.shuffling import SMALL_P, Shuffling
from tcliques.output.steady_rows import varying_rows


class _Shuffle(NamedTuple):
    does: str
    keeps: str
    assumes: str


_SHUFFLES = {
    "times": _Shuffle(
        "whole runs of a pair's contacts swapped their starts {within}",
        "each pair's meetings and their lengths, and how busy each moment is",
        "any pair could have met at any start in its block",
    ),
    "shift": _Shuffle(
        "each pair's contacts moved together in time {within}",
        "who meets whom, how often and for how long",
        "activity is even throughout a block",
    ),
    "days": _Shuffle(
        "each pair's contacts changed {blocks}, among those in which both were present",
        "who meets whom, how often, and at what time of a block",
        "the blocks have the same timetable",
    ),
    "names": _Shuffle(
        "the names were swapped {within}",
        "the shape of each block, whoever is in it",
        "all who are present are equally active",
    ),
}
_OF_SIGHTINGS = _SHUFFLES | {
    "visits": _Shuffle(
        "the visitors of each place were swapped {within}",
        "how crowded each place is, and who goes there",
        "any of a place's visitors could have made any of its visits in the block",
    ),
    "shift": _SHUFFLES["shift"]._replace(
        does="each vertex's rows moved together in time {within}",
        keeps="where each one goes, how often and for how long",
    ),
    "days": _SHUFFLES["days"]._replace(
        does="each vertex's rows changed {blocks}, among those in which it was seen",
        keeps="where each one goes, and at what time of a block",
    ),
}
_ACTIVITY = "The number of cliques mostly measures activity, and `--groups` tests for groups."
_BELOW = (
    "There are fewer cliques than in the copies. That does not speak against groups: a close group "
    "has few cliques, as it stays together."
)
_SETTINGS = {
    "shuffle": Column("What was made random in the copies."),
    "block": Column("The length of the shuffle's blocks."),
    "rounds": Column("The number of shuffled copies.", "copies"),
    "seed": Column("The number from which the copies were drawn."),
}
_P = "The share of the copies, with the data as one, in which {} as high."
_OF_MEASURE = "that of the measure"
MEASURE_COLUMNS: Glossary = _SETTINGS | {
    "size": Column("The row is of the maximal cliques with this many members or more.", "members"),
    "measure": Column(
        "cliques is their number. longest is the longest duration, with the padding of Δ, as a "
        "plain number. unmixed is the share whose members all have one value of an attribute."
    ),
    "observed": Column("The measure of the data.", _OF_MEASURE),
    "expected": Column("Its mean in the copies.", _OF_MEASURE),
    "low": Column("Its 2.5% point in the copies.", _OF_MEASURE),
    "high": Column("Its 97.5% point in the copies.", _OF_MEASURE),
    "p": Column(_P.format("any row scores"), "probability"),
}
CLIQUE_COLUMNS: Glossary = _SETTINGS | {
    "p": Column(_P.format("the longest clique of any size scores"), "probability")
}


def group_columns(deltas: Sequence[str], options: Recurring) -> Glossary:
    share = _P.format("any set at any Δ scores" if deltas[1:] else "any set scores")
    ps = {"p": deltas[0]} | {f"p_{delta}": delta for delta in deltas[1:]}
    return {
        **_SETTINGS,
        "expected": Column("The mean of occasions in the copies.", options.counted),
        **{name: Column(f"{share} This is for Δ = {ps[name]}.", "probability") for name in ps},
    }


class SetCounts(NamedTuple):
    """Of all the `sets` that meet, so many have a `small` p, and so many have that at each Δ.

    The `steady` ones have just the occasions that are expected.
    """

    sets: int
    small: int
    always: int
    steady: int


@dataclass(frozen=True)
class Methods:
    """A test that has been made. `remarks` are the doubts that came up in its `rounds`."""

    shuffling: Shuffling
    outline: Outline
    rounds: int
    remarks: Sequence[str]

    def of_groups(self, options: Recurring, deltas: Sequence[str], counts: SetCounts) -> str:
        sets, small, always, steady = counts
        if not sets:
            return f"No set of {options.size} meets at Δ = {deltas[0]}, so nothing was tested."
        others = f", and did the same at Δ = {' and '.join(deltas[1:])}" if deltas[1:] else ""
        subject = (
            f"We counted the {options.counted} where each set of {options.size} was a Δ-clique "
            f"(Δ = {deltas[0]}){others}. We compared those counts"
        )
        allowed = "every set at every Δ" if others else "every set"
        found = f"Of {counted(sets, 'set')} that met, {small:,} had p ≤ {SMALL_P}"
        found += f", and {always:,} had that at every Δ." if others and small else "."
        sentences = [f"Each p allows for having looked at {allowed} (max-T).", found]
        if small < sets:
            sentences.append("Where p is larger, a group is not shown, though it may be one.")
        if steady:
            sentences.append(
                f"This shuffle cannot test {counted(steady, 'set')} that met just as often in the "
                "copies."
            )
        if moves_sightings(self.outline) and options.size != 2:
            sentences.append("One close pair can lift all the sets that it is in.")
        return self._paragraph(subject, sentences)

    def of_cliques(self, measures: pa.Table, delta: str) -> str:
        """The `measures` are the rows of the table by size."""
        if not (rows := measures.to_pylist()):
            return f"No clique is large enough at Δ = {delta}, so nothing was tested."
        first = rows[0]
        cliques = f"maximal Δ-cliques (Δ = {delta}) of {first['size']} or more members"
        larger = "Where p is large, more than chance is not shown, though it may be so."
        if self.shuffling.cliques:
            allowed = "Each p allows for having looked at every clique of every size (max-T)."
            return self._paragraph(f"We compared the durations of the {cliques}", [allowed, larger])
        number = (
            f"We observed {first['observed']:,.0f} where {first['expected']:,.1f} were expected "
            f"(95% from {first['low']:,.0f} to {first['high']:,.0f}, p = {first['p']:.2g})."
        )
        if not len(varying_rows(measures[:1])):
            number = "The shuffle did not change their number."
        allowed = "Each p allows for having looked at every row (max-T)."
        sentences = [number, allowed, larger, _ACTIVITY]
        if any(row["measure"] == "cliques" and row["observed"] < row["low"] for row in rows):
            sentences.append(_BELOW)
        if measures["p"].null_count:
            sentences.append("unmixed has no p here, since activity alone would give a small one.")
        return self._paragraph(f"We compared the {cliques}", sentences)

    def _paragraph(self, subject: str, findings: Sequence[str]) -> str:
        name, block = str(self.shuffling.shuffle), self.shuffling.block_length
        shuffle = (_OF_SIGHTINGS if moves_sightings(self.outline) else _SHUFFLES)[name]
        blocks = f"blocks of {block}"
        within = "over all the data" if block == "all" else f"within {blocks}"
        copies = counted(self.rounds, "shuffled copy", "shuffled copies")
        method = (
            f"{subject} with {copies} (tcliques {VERSION}, shuffle {name}, seed "
            f"{self.shuffling.seed}). In each, {shuffle.does.format(within=within, blocks=blocks)}"
            f". That keeps {shuffle.keeps}. It assumes that without groups {shuffle.assumes}."
        )
        return for_shell(" ".join([method, *self.remarks, *findings]))
