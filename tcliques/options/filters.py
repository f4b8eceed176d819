"""The options that choose cliques and put them in order."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

from tcliques.core.choices import Has, Names, Sort
from tcliques.core.cliques import Run, id_of
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Except, Heading, Only, listed, options_of
from tcliques.options.reading import Calendar
from tcliques.time.time_text import Duration
from tcliques.time.timeaxis import Instant

CHOOSING, LISTING = Heading.CHOOSING, Heading.LISTING
# The orders that a list of cliques does not have.
OF_SUMS = ("cliques", "contacts", "days", "occasions")


class Filter(Calendar):
    """Which cliques are wanted, and in what order, as the user said it.

    `search.criteria.Criteria` gives each filter its meaning.
    """

    vertex: Names | None = CHOOSING.option(
        None, "Has this vertex. Given several, it has all.", "NAME", short="-v", repeat=str
    )
    any_vertex: Names | None = CHOOSING.option(
        None, "Has one of several vertices that are named in this way.", "NAME", repeat=str
    )
    has: Has | None = CHOOSING.option(
        None,
        "Has a member with this value, as in role=nurse. Given several, it has all.",
        "NAME=VALUE",
        repeat=str,
    )
    place: Names | None = CHOOSING.option(
        None, "Has a contact at this place. Given several, it has one at each.", "NAME", repeat=str
    )
    min_size: int | None = CHOOSING.option(None, "Has at least K members.", "K", least=0)
    max_size: int | None = CHOOSING.option(None, "Has at most K members.", "K", least=0)
    min_duration: Duration | None = CHOOSING.option(None, "Lasts at least this long.", "D")
    at: Instant | None = CHOOSING.option(None, "Lasts through this instant.", "T")
    on: Instant | None = CHOOSING.option(None, "The time range is this day.", "DATE")
    start: Instant | None = CHOOSING.option(
        None, "The start of the time range.", "T", flag="--from"
    )
    end: Instant | None = CHOOSING.option(
        None,
        "The end of the time range, which is included. A date means the end of that day.",
        "T",
        flag="--to",
    )
    within: bool = CHOOSING.option(False, "Lies inside the range, rather than just overlapping it.")
    covering: bool = CHOOSING.option(False, "Covers the whole range.")
    id: int | Iterable[int] | None = CHOOSING.option(
        None, "Has this id, or one of several.", "ID", repeat=int
    )
    after_id: int | None = CHOOSING.option(
        None, "Has a higher id than this, for a program that polls.", "N", least=0
    )
    distinct: bool = LISTING.option(False, "Drop a row that mostly repeats one above it.")
    sort: Sort | None = LISTING.option(
        None,
        "The order, such as size, duration or start. id, start and end put the earliest first. "
        "size, duration, volume and, with `--by`, cliques, contacts and days put the most "
        "first. Groups go by occasions, size or contacts.",
        "KEY",
    )
    reverse: bool = LISTING.option(False, "Reverse the order.")
    limit: int | None = LISTING.option(
        None, "Give only the first N rows.", "N", short="-n", least=0
    )
    clip: bool = LISTING.option(False, "Cut intervals to the time range.")
    contacts: bool = LISTING.option(
        False,
        "Add what was observed: the first and last contact, and the contacts, places or days.",
    )
    attribute: str | Iterable[str] | None = LISTING.option(
        None, "Give each member's value of this attribute too, or of all.", "NAME", repeat=str
    )
    observed: bool = CHOOSING.option(
        False, "Go by each clique's first and last contact, and not by its interval, which Δ pads."
    )
    run: int | Run | None = Heading.STORE.option(
        None, "The run to read. By default the latest.", "ID"
    )
    delta: Duration | None = Heading.STORE.option(
        None, "Read the latest run with this Δ.", "D", short="-d"
    )

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Make the filter from what a user gave, with the id in place of a `Run`."""
        run = given.get("run")
        return super().of(given if run is None else {**given, "run": id_of(run)})

    def __post_init__(self) -> None:
        super().__post_init__()
        ranged = self.start is not None or self.end is not None
        if self.run is not None and self.delta is not None:
            raise UsageError("`--run` and `--delta` both choose a run.", "Give one of them.")
        if self.within and self.covering:
            raise UsageError("`--within` and `--covering` are opposites.", "Give one of them.")
        if self.on is not None and ranged:
            raise UsageError(
                "`--on` is a range of its own.", "Drop it, or drop `--from` and `--to`."
            )
        for name in ("within", "covering", "clip"):
            if getattr(self, name) and not ranged and self.on is None:
                raise UsageError(f"`--{name}` needs a range.", "Add `--from`, `--to` or `--on`.")

    def flags(self) -> str:
        """Return the options that were given, as they would be typed."""
        words: list[str] = []
        for option in options_of(Filter):
            if (value := self.given().get(option.name)) is True:
                words.append(option.flag)
            else:
                words += (word for each in listed(value) for word in (option.flag, str(each)))
        return shlex.join(words)

    def check_for_groups(self) -> None:
        """Refuse the options that need an interval or an id, which a group does not have."""
        for option in options_of(Filter):
            if option.name in _OF_CLIQUES and option.name in self.given():
                raise UsageError(f"`{option.flag}` is for cliques, and not for groups.", "Drop it.")
        if self.sort not in (None, "id", "occasions", "size", "contacts"):
            raise UsageError(
                f"Groups cannot be sorted by {self.sort}.", "Give occasions, size or contacts."
            )

    def check_for_rows(self) -> None:
        """Refuse the options that add columns, which rows of input do not have."""
        for flag, given in (("--contacts", self.contacts), ("--attribute", self.attribute)):
            if given:
                raise UsageError(
                    f"`{flag}` adds no columns to those of `--rows`.", "Drop one of them."
                )

    @property
    def chooses(self) -> bool:
        """Say whether it may leave any clique out."""
        choosing = {option.name for option in options_of(Filter) if option.heading is CHOOSING}
        return not self.given().keys().isdisjoint({*choosing, "limit", "distinct"})

    def first(self, n: int) -> Filter:
        """Return the filter that gives the first `n` of these rows."""
        return replace(self, limit=n if self.limit is None else min(n, self.limit))

    @property
    def order(self) -> Sort:
        """Return what a list of cliques is sorted by."""
        if self.sort == "occasions":
            raise UsageError(
                "`--sort occasions` orders groups.", "Use `tcliques groups`, or sort otherwise."
            )
        if self.sort in OF_SUMS:
            raise UsageError(
                f"`--sort {self.sort}` orders the rows of a sum.",
                "Add `--by group`, or sort otherwise.",
            )
        return self.sort or ("volume" if self.distinct else "id")


_OF_A_STORE = "run", "delta", "time_unit", "origin", "zone"
CommunityFilter = Annotated[Filter, Except(*_OF_A_STORE, "after_id", "observed")]
SearchFilter = Annotated[Filter, Except(*_OF_A_STORE, "id", "after_id", "min_size")]
ChanceFilter = Annotated[
    Filter, Except(*_OF_A_STORE, "id", "after_id", "min_size", "clip", "observed")
]
_OF_INTERVALS = "place", "min_duration", "at", "within", "covering", "clip", "observed"
_OF_CLIQUES = *_OF_INTERVALS, "id", "after_id"
GroupFilter = Annotated[Filter, Except(*_OF_A_STORE, *_OF_CLIQUES)]
StreamFilter = Annotated[Filter, Only("vertex", "any_vertex", "place", "max_size", "min_duration")]
TimeRange = Annotated[Filter, Only("start", "end")]
OneRun = Annotated[Filter, Only("run", "delta", "attribute")]
