"""The options of `chance`."""

from __future__ import annotations

import math
from fractions import Fraction
from numbers import Integral

from tcliques.core.choices import ShuffleName
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Group, Heading
from tcliques.time.time_text import Duration, parse_duration

GENERAL = Heading.GENERAL
SMALL_P = 0.05


class Shuffling(Group):
    shuffle: ShuffleName | None = GENERAL.option(
        None,
        "What to make random. It must be chosen. For contacts and mail, times swaps the starts "
        "of meetings. For sightings, visits swaps who made each visit to a place. For fixes, days "
        "swaps each one's days. shift moves each pair or vertex in time, and names swaps names.",
    )
    block: Duration | None = GENERAL.option(
        None,
        "days swaps blocks of this length, and the others keep within them. all is one block. By "
        "default 1h for times and visits, and otherwise 1d.",
        "D|all",
    )
    rounds: int | None = GENERAL.option(
        None,
        "How many shuffled copies to search. By default 999 with `--groups`, and otherwise 199.",
        "R",
        least=1,
    )
    seed: int = GENERAL.option(0, "The result depends on this number alone.", "N", least=0)
    cliques: bool = GENERAL.option(False, "List the observed cliques, each with its p.")
    groups: bool = GENERAL.option(
        False, "Test each set of `--size` members, and give it a p for how often it meets."
    )
    max_p: str | float | None = GENERAL.option(
        None, "With `--cliques` or `--groups`, keep those whose p is at most P.", "P"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.block not in (None, "all") and not parse_duration(self.block_length, "--block")[0]:
            raise UsageError("`--block` must be more than 0.", "Give a length such as 1d, or all.")
        if not isinstance(self.seed, Integral) or self.seed >= 2**63:
            raise UsageError(
                f"`--seed {self.seed!r}` is no seed.", "Give a whole number of at most 18 digits."
            )
        if self.max_p is not None and not (self.cliques or self.groups):
            raise UsageError(
                "`--max-p` chooses among listed rows.", "Add `--cliques` or `--groups`."
            )
        if self.cliques and self.groups:
            raise UsageError("`--cliques` and `--groups` are different tests.", "Give one of them.")
        if self.groups and self.shuffle == "names":
            raise UsageError(
                "`--groups` needs a `--shuffle` that keeps how active each vertex is.",
                "Give `--shuffle times` for contacts, visits for sightings, or days for fixes.",
            )
        if not 0 < self.largest_p <= 1:
            raise UsageError(f"`--max-p {self.max_p!r}` is no p.", "Give a number such as 0.01.")
        if self.largest_p * (self.copies + 1) < 1:
            raise UsageError(
                f"No p can be as small as `--max-p {self.max_p}` after {self.copies:,} rounds.",
                f"Give `--rounds {math.ceil(1 / self.largest_p) - 1}` or more.",
            )

    @property
    def block_length(self) -> Duration:
        if self.block is not None:
            return self.block
        return "1h" if self.shuffle in ("times", "visits") else "1d"

    @property
    def copies(self) -> int:
        return int(self.rounds or (999 if self.groups else 199))

    @property
    def largest_p(self) -> Fraction:
        try:
            return Fraction(str(1 if self.max_p is None else self.max_p))
        except (ValueError, ZeroDivisionError):
            return Fraction(0)
