"""The sentences that say what a result of `chance` means."""

from __future__ import annotations

import pyarrow as pa

from tcliques.analysis.chance.shuffles import moves_sightings
from tcliques.graph.outline import Outline
from tcliques.notices.number_text import counted
from tcliques.options.shuffling import Shuffling

# What each shuffle does, and what that keeps.
_SHUFFLES = {
    "shift": (
        "each pair's contacts moved together in time",
        "who meets whom, how often and for how long",
    ),
    "days": (
        "each pair's contacts changed blocks, among those in which both were present",
        "who meets whom, how often, and at what time of a block",
    ),
    "visits": (
        "the visitors of each place were swapped",
        "how crowded each place is, and who goes there",
    ),
    "names": ("the names were swapped", "the shape of each block, whoever is in it"),
    "times": (
        "the stamps were swapped among the edges",
        "each pair's number of contacts, and the rhythm of the whole",
    ),
}
_OF_SIGHTINGS = {
    "shift": (
        "each vertex's rows moved together in time",
        "where each one goes, how often and for how long",
    ),
    "days": (
        "each vertex's rows changed blocks, among those in which it was seen",
        "where each one goes, and at what time of a block",
    ),
}
_OF_VISITS = (
    "As the crowds are kept, these measures mostly show how soon individuals return, and seldom "
    "reveal a group. `--groups` `--size 3` tests for one."
)
OF_GROUPS = (
    "Each p allows for having looked at every set. It assumes that nobody has ties, so one close "
    "pair can lift all the sets that it is in."
)
_BELOW = (
    "There are fewer cliques than in the copies. That does not speak against groups: a close group "
    "has few cliques, as it stays together. Look at longest, or give `--groups` `--size 3`."
)


def shuffle_in_words(shuffling: Shuffling, outline: Outline, rounds: int) -> str:
    name, block = shuffling.method, shuffling.block
    done, kept = (_SHUFFLES | _OF_SIGHTINGS if moves_sightings(outline) else _SHUFFLES)[name]
    if name == "days":
        done = done.replace("blocks", f"blocks of {block}")
    else:
        done += ", over all the data" if block == "all" else f", within blocks of {block}"
    return (
        f"Shuffle {name}, {counted(rounds, 'round')}, seed {shuffling.seed}: {done}. That keeps "
        f"{kept}. A small p means that this alone seldom gives as much as was observed."
    )


def remarks_on_measures(measures: pa.Table, shuffling: Shuffling) -> list[str]:
    """Return what a reader of these rows should know, if anything."""
    counts = [row for row in measures.to_pylist() if row["measure"] == "cliques"]
    remarks = [_OF_VISITS] if shuffling.method == "visits" else []
    if not shuffling.cliques and any(row["observed"] < row["low"] for row in counts):
        remarks.append(_BELOW)
    return remarks
