"""What a store says about how the input that joins it is to be read."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Habits:
    """Each of these holds unless an option says otherwise."""

    zone: str | None = None  # of dates
    accepted: tuple[str, ...] = ()
    max_recipients: int | None = None
    paired: bool = False  # whether it has its own --together, and for fixes its --radius


NO_HABITS = Habits()
