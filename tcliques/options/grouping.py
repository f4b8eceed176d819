"""The options of sums, groups, communities and the scan of Δ."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import Annotated

from tcliques.core.choices import (
    Grouping,
)
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Group, Heading, Only, options_of
from tcliques.options.results import Overwriting
from tcliques.options.searching import LENGTHS, ModelOptions
from tcliques.time.time_text import Duration, is_length

GENERAL = Heading.GENERAL


class Summing(Group):
    by: Grouping | None = GENERAL.option(
        None,
        "Sum up by vertex, pair, group, place, size, time or mix. A group's row counts the "
        "cliques of exactly those members. `tcliques groups` also counts meetings with others.",
        "KEY",
        positional=True,
    )
    bin: Duration | None = GENERAL.option(
        None, "The width of the bins of `--by time` or `--by mix`.", "D"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bin is not None and self.by not in ("time", "mix"):
            raise UsageError(
                "`--bin` sets the width of bins of time.", "Add `--by time` or `--by mix`."
            )


class Percolating(Group):
    k: int = GENERAL.option(
        3, "The size of the smallest cliques that count.", "K", flag="-k", least=3, positional=True
    )
    per_member: bool = GENERAL.option(False, "Give a row for each spell of each member.")


class SeveralDeltas(Group):
    delta: Duration | Iterable[Duration] = GENERAL.option(
        0,
        f"The window Δ in which each pair must meet, such as 5m. {LENGTHS} Groups take a list, as "
        "in 5m,1m,15m: the rows are those of the first, and each other Δ adds columns.",
        "D",
        short="-d",
        repeat=str,
        positional=True,
        required=True,
    )

    def models(self, model: ModelOptions) -> list[ModelOptions]:
        """Return the model at each Δ."""
        if self.delta is None or not (models := model.at_each(self.delta)):
            raise UsageError("`--delta` is empty.", LENGTHS)
        return models


class Recurring(Group):
    per: Duration | None = GENERAL.option(
        None,
        "What an occasion of a group is: a bin of this length, or a place. By default 1d in groups "
        "and 1h in chance. A longer Δ needs it.",
        "D|place",
    )
    min_occasions: int = GENERAL.option(2, "A group meets on at least N occasions.", "N", least=1)
    size: int | None = GENERAL.option(
        None, "Take every set of exactly K members as a group. 2 gives the pairs.", "K", least=2
    )
    per_occasion: bool = GENERAL.option(
        False, "Give a row for each group and each of its occasions."
    )
    per_member: bool = GENERAL.option(False, "Give a row for each group and each of its members.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.per is not None and self.per != "place" and not is_length(self.per):
            raise UsageError(
                f"There is no `--per {self.per!r}`.",
                "Give place, or a length of more than 0, such as 1d.",
            )

    @property
    def counted(self) -> str:
        """Return the word for occasions, once `per` is settled."""
        return "places" if self.per == "place" else f"periods of {self.per}"

    def refuse_any(self, remedy: str) -> None:
        """Stop if any of these options was given, where no groups were asked for."""
        for option in options_of(Recurring):
            if option.name in self.given():
                raise UsageError(f"`{option.flag}` is an option of groups.", remedy)


TestedGroups = Annotated[Recurring, Only("per", "size")]


class Scanning(Overwriting):
    budget: Duration = GENERAL.option("10s", "How long to spend on each Δ.", "TIME")
    plot: str | PathLike[str] | None = GENERAL.option(
        None, "Draw the table too, as .png, .svg or .pdf.", "FILE"
    )
