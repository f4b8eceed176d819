"""The options of the commands that change a store as it goes on."""

from __future__ import annotations

from collections.abc import Sequence

from tcliques.core.choices import (
    Names,
)
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Group, Heading
from tcliques.options.reading import Calendar
from tcliques.time.time_text import Duration, parse_duration
from tcliques.time.timeaxis import Instant

GENERAL = Heading.GENERAL


class Annotating(Group):
    columns: str | Sequence[str] | None = GENERAL.option(
        None, "The name of every column, if there is no header. _ skips one.", "NAMES"
    )


class Streaming(Group):
    lateness: Duration = GENERAL.option(
        0, "How far out of order rows may come. Cliques wait this long.", "D"
    )
    watch: bool = GENERAL.option(False, "At the end of the file, wait for it to grow.")
    retain: Duration | None = GENERAL.option(
        None,
        "Remove the rows that end more than D before the newest stamp, as the stream goes.",
        "D",
    )
    changes: bool = GENERAL.option(
        False,
        "Add the column change, which is found, or withdrawn if a late row supersedes the clique.",
    )

    def __post_init__(self) -> None:
        parse_duration(self.lateness, "--lateness")
        if self.retain is not None:
            parse_duration(self.retain, "--retain")


class Removing(Calendar):
    vertex: Names | None = GENERAL.option(
        None,
        "Remove rows that name this vertex, or one of several.",
        "NAME",
        short="-v",
        repeat=str,
    )
    start: Instant | None = GENERAL.option(
        None, "Remove rows that start at this time or later.", "T", flag="--from"
    )
    end: Instant | None = GENERAL.option(
        None, "Remove rows that end at this time or earlier.", "T", flag="--to"
    )
    on: Instant | None = GENERAL.option(None, "Remove rows that lie within this day.", "DATE")
    before: Instant | None = GENERAL.option(None, "Remove rows that end before this time.", "T")

    def __post_init__(self) -> None:
        super().__post_init__()
        if all(each is None for each in (self.vertex, self.start, self.end, self.on, self.before)):
            raise UsageError(
                "Nothing says which rows to remove.",
                "Add `--vertex`, `--from`, `--to`, `--on` or `--before`.",
            )
