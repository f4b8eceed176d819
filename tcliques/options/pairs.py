"""The options of `pairs`."""

from __future__ import annotations

from collections.abc import Iterable

from tcliques.core.choices import Has, Names, PairOrder
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Group, Heading
from tcliques.options.filters import Filter
from tcliques.time.time_text import Duration, is_length
from tcliques.time.timeaxis import Instant

GENERAL, LISTING = Heading.GENERAL, Heading.LISTING


class PairChoice(Group):
    """Which contacts count, which pairs are wanted, and in what order."""

    vertex: Names | None = GENERAL.option(
        None, "Give only the pairs of this vertex, which is then u.", "NAME", short="-v", repeat=str
    )
    has: Has | None = GENERAL.option(
        None,
        "A member has this value, as in role=nurse. With `--vertex`, v must have it.",
        "NAME=VALUE",
        repeat=str,
    )
    place: Names | None = GENERAL.option(
        None, "Count only what happened at this place, or at one of several.", "NAME", repeat=str
    )
    on: Instant | None = GENERAL.option(None, "Count only this day.", "DATE")
    start: Instant | None = GENERAL.option(None, "Count from this time on.", "T", flag="--from")
    end: Instant | None = GENERAL.option(
        None, "Count up to this time, or to the end of this date.", "T", flag="--to"
    )
    min_recorded: Duration | None = GENERAL.option(
        None, "The pair's contacts stand for at least this much time.", "D"
    )
    per: Duration | None = GENERAL.option(
        None, "What an occasion is: a bin of this length, by default 1d, or a place.", "D|place"
    )
    sort: PairOrder | None = LISTING.option(
        None,
        "recorded, contacts, occasions and association put the most first. start and end put the "
        "earliest first or last contact first. By default recorded, or else contacts.",
        "KEY",
    )
    reverse: bool = LISTING.option(False, "Reverse the order.")
    limit: int | None = LISTING.option(
        None, "Give only the first N rows.", "N", short="-n", least=0
    )
    attribute: str | Iterable[str] | None = LISTING.option(
        None, "Give both members' values of this attribute too, or of all.", "NAME", repeat=str
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.per not in (None, "place") and not is_length(self.per):
            raise UsageError(
                f"There is no `--per {self.per!r}`.",
                "Give place, or a length of more than 0, such as 1d.",
            )
        self.as_filter()

    def as_filter(self) -> Filter:
        """Return the options that a filter of cliques has too, by which they are looked up."""
        return Filter(
            any_vertex=self.vertex,
            has=self.has,
            place=self.place,
            on=self.on,
            start=self.start,
            end=self.end,
            attribute=self.attribute,
        )
