"""Which shuffles suit which rows, and the tests that could not fail."""

from __future__ import annotations

from tcliques.analysis.chance.shuffles import moves_sightings
from tcliques.graph.outline import Outline
from tcliques.notices.errors import UsageError
from tcliques.options.shuffling import Shuffling

_QUESTIONS = {
    "times": "Do they meet as a group, beyond when each pair meets and how busy that hour is?",
    "visits": "Do the same ones keep company, beyond going to the same places at the same hours?",
    "days": "Do they meet beyond their daily habits? The days must have the same timetable.",
    "shift": "Do they meet beyond chance, if activity is even all day?",
    "names": "Do the cliques follow an `--attribute`, or outlast a block? Not for `--groups`.",
}


def _suiting(outline: Outline) -> tuple[str, list[str]]:
    """Return what the rows are called, and their shuffles with the recommended one first."""
    if not moves_sightings(outline):
        return "contacts", ["times", "days", "shift", "names"]
    if outline.placed:
        return "sightings", ["visits", "days", "shift", "names"]
    return "fixes", ["days", "shift", "names"]


def recommended(outline: Outline) -> str:
    return _suiting(outline)[1][0]


def check_shuffle(options: Shuffling, outline: Outline) -> None:
    """Stop unless a shuffle was chosen that these rows can have."""
    rows, shuffles = _suiting(outline)
    if options.shuffle in shuffles:
        return
    problem = {
        None: "`--shuffle` decides what p means, and none is right for all data.",
        "visits": "`--shuffle visits` swaps the visitors of places, and these contacts have none.",
        "times": f"`--shuffle times` moves contacts, and these come from {rows}.",
    }[options.shuffle]
    questions = "".join(f"\n  `--shuffle {name}`: {_QUESTIONS[name]}" for name in shuffles)
    raise UsageError(
        problem,
        f"To test who meets more often than chance, give `--groups` `--size 3` `--shuffle "
        f"{shuffles[0]}`. These shuffles suit {rows}:{questions}",
    )


def check_occasions(options: Shuffling, outline: Outline, width: int) -> None:
    """Stop if no pair's contacts could leave their occasions, which are `width` steps long."""
    block = options.block_length
    if options.shuffle != "shift" or moves_sightings(outline) or block == "all":
        return
    if not width % outline.axis.whole_length(block, "--block", outline.magnitude):
        raise UsageError(
            f"`--shuffle shift` keeps each pair's contacts in their block of {block}, and so in "
            "their occasion. It cannot test the pairs of `--size 2`.",
            "Give `--size 3` or more, or a `--per` that is shorter than `--block`.",
        )


def check_window(options: Shuffling, outline: Outline, delta: int) -> None:
    """Stop if the cliques are those of the static graph, and the shuffle keeps that."""
    if 0 < outline.length <= delta and options.shuffle != "names" and not moves_sightings(outline):
        raise UsageError(
            f"One window of Δ holds all of the data, and `--shuffle {options.shuffle}` keeps who "
            "meets whom. So it cannot test these cliques.",
            "Give a shorter `--delta`.",
        )


def check_pairs(options: Shuffling, outline: Outline, flag: str) -> None:
    """Stop if the shuffle keeps what `flag` would test of pairs."""
    if options.shuffle in ("days", "times") and not moves_sightings(outline):
        raise UsageError(
            f"`--shuffle {options.shuffle}` keeps each pair's number of meetings, and how long "
            f"they last, so it cannot test the pairs of `{flag} 2`.",
            f"Give `{flag} 3` or more. The command pairs says how much each pair meets.",
        )
