"""Doubts: signs that the input does not mean what it would be read as."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import get_args

import numpy as np

from tcliques.notices.errors import InputError, UsageError
from tcliques.options.declaring import listed
from tcliques.options.reading import DoubtWord
from tcliques.reading.bad_rows import Fault
from tcliques.tools.arrays import Mask

WORDS: tuple[str, ...] = get_args(DoubtWord)


@dataclass(frozen=True)
class Doubt:
    """`--accept WORD` lifts it. `flags` has the options of the remedy, if it can be pasted."""

    word: DoubtWord
    cause: str
    remedy: str
    flags: str = ""

    @property
    def advice(self) -> str:
        return f"{self.remedy} If the data is right as it stands, add `--accept {self.word}`."


def parse_accepted(given: object) -> frozenset[str]:
    """Return the words of --accept.

    >>> sorted(parse_accepted(["numbers, changes", "degrees"]))
    ['changes', 'degrees', 'numbers']
    """
    words = [word.strip() for text in listed(given) for word in str(text).split(",")]
    for word in words:
        if word not in WORDS:
            raise UsageError(
                f"`--accept {word!r}` names no doubt.", f"Give one of {', '.join(WORDS)}."
            )
    return frozenset(words)


class Doubts:
    """Decides what becomes of each doubt. One that is `accepted` has no effect."""

    def __init__(self, accepted: Collection[str]) -> None:
        self._accepted = accepted

    def heeds(self, word: DoubtWord) -> bool:
        """Say whether such a doubt is worth looking for."""
        return word not in self._accepted

    def about(self, rows: Mask, doubt: Doubt) -> list[Fault]:
        """Return a fault that stops the reading, or makes bad rows in a stream that has begun."""
        if not (self.heeds(doubt.word) and np.any(rows)):
            return []
        return [Fault(rows, doubt.cause, doubt.advice, fatal=True, flags=doubt.flags)]

    def stop_at(self, doubt: Doubt, place: str = "") -> None:
        """Stop for a doubt that is of no one row."""
        if self.heeds(doubt.word):
            cause = f"{place}: {doubt.cause}" if place else doubt.cause[0].upper() + doubt.cause[1:]
            raise InputError(f"{cause}.", doubt.advice)
