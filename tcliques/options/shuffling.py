"""The options of `chance`."""

from __future__ import annotations

from fractions import Fraction
from numbers import Integral
from os import PathLike

from tcliques.core.choices import (
    ShuffleName,
)
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Heading
from tcliques.options.results import Overwriting
from tcliques.time.time_text import Duration, parse_duration

GENERAL = Heading.GENERAL


class Shuffling(Overwriting):
    shuffle: ShuffleName | None = GENERAL.option(
        None,
        "What to make random. shift, the default, moves each pair's contacts or each vertex's "
        "sightings in time. days swaps their days, visits swaps who made each visit to a place, "
        "names swaps the vertices' names, and times swaps the edges' stamps.",
    )
    block: Duration = GENERAL.option(
        "1d",
        "days swaps blocks of this length, and the others keep within them. all is one block.",
        "D|all",
    )
    rounds: int = GENERAL.option(199, "How many shuffled copies to search.", "R", least=1)
    seed: int = GENERAL.option(0, "The result depends on this number alone.", "N", least=0)
    cliques: bool = GENERAL.option(False, "List the observed cliques instead, each with its p.")
    groups: bool = GENERAL.option(
        False, "List the sets of `--size` members instead, each with a p for how often it meets."
    )
    max_p: str | float | None = GENERAL.option(
        None, "With `--cliques` or `--groups`, keep those whose p is at most P.", "P"
    )
    plot: str | PathLike[str] | None = GENERAL.option(
        None, "Draw the measures against the shuffles, as .png, .svg or .pdf.", "FILE"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.block != "all" and not parse_duration(self.block, "--block")[0]:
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
        if self.groups and self.shuffle in (None, "names"):
            raise UsageError(
                "`--groups` needs a `--shuffle` that keeps how active each vertex is, and the "
                "choice decides what p means.",
                "Give `--shuffle days` for data of several days, or visits, shift or times.",
            )
        if not 0 < self.largest_p <= 1:
            raise UsageError(f"`--max-p {self.max_p!r}` is no p.", "Give a number such as 0.01.")

    @property
    def method(self) -> ShuffleName:
        return self.shuffle or "shift"

    @property
    def largest_p(self) -> Fraction:
        try:
            return Fraction(str(1 if self.max_p is None else self.max_p))
        except (ValueError, ZeroDivisionError):
            return Fraction(0)
