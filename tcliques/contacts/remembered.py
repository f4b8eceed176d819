"""What a graph remembers of the options that its input was read with."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tcliques.graph.outline import Outline
from tcliques.reading.doubts import Doubts
from tcliques.reading.habits import NO_HABITS, Habits


@dataclass(frozen=True)
class ReadOutline(Outline):
    """The outline of a graph that was read from input. Later input is read in the same way."""

    accepted: tuple[str, ...] = ()  # the words of --accept
    max_recipients: int | None = None
    timing_given: bool = False  # whether --together was given, even as 0


def remembered(outline: Outline) -> ReadOutline:
    return outline if isinstance(outline, ReadOutline) else ReadOutline(**vars(outline))


def with_memory_of(outline: Outline, other: Outline) -> ReadOutline:
    """Return the outline with what another remembers too. The other's limit comes first."""
    old, new = remembered(outline), remembered(other)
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
    memory = remembered(held)
    paired = held.pairing is not None
    return Habits(held.axis.zone_of_dates, memory.accepted, memory.max_recipients, paired)


def doubts_of(outline: Outline) -> Doubts:
    return Doubts(remembered(outline).accepted)
