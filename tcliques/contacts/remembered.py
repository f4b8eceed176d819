"""What a graph remembers of the options that its input was read with."""

from __future__ import annotations

from dataclasses import replace

from tcliques.graph.outline import Outline
from tcliques.reading.doubts import Doubts
from tcliques.reading.habits import NO_HABITS, Habits


def with_memory_of(old: Outline, new: Outline) -> Outline:
    """Return the `old` outline with what a `new` one remembers too, whose limit comes first."""
    return replace(
        old,
        accepted=tuple(sorted({*old.accepted, *new.accepted})),
        max_recipients=new.max_recipients or old.max_recipients,
        timing_given=old.timing_given or new.timing_given,
    )


def habits_of(held: Outline | None) -> Habits:
    """Return how to read input for a store that has this outline, if there is one."""
    if held is None:
        return NO_HABITS
    paired = held.pairing is not None
    return Habits(held.axis.zone_of_dates, held.accepted, held.max_recipients, paired)


def doubts_of(outline: Outline) -> Doubts:
    return Doubts(outline.accepted)
