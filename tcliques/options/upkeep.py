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


class Polling(Group):
    changes: bool = Heading.LISTING.option(
        False,
        "Add the column change, and begin with the ids that were withdrawn since `--after-id`.",
    )


class Streaming(Group):
    lateness: Duration = GENERAL.option(
        0, "How far out of order rows may come. Cliques wait this long.", "D"
    )
    watch: bool = GENERAL.option(
        False, "At the end of the file, wait for it to grow or be rotated."
    )
    retain: Duration | None = GENERAL.option(
        None,
        "Remove the rows that end more than D before the trusted time, as the stream goes.",
        "D",
    )
    idle: Duration | None = GENERAL.option(
        None, "After D with no row, let time move on with the machine's clock.", "D"
    )
    changes: bool = GENERAL.option(
        False,
        "Add the column change, which is found, or withdrawn if a late row supersedes the clique.",
    )
    after_id: int | None = GENERAL.option(
        None,
        "With `--changes`, begin with those that a reader of ids up to N has missed.",
        "N",
        least=0,
    )

    def __post_init__(self) -> None:
        for flag, length in (
            ("--lateness", self.lateness),
            ("--retain", self.retain),
            ("--idle", self.idle),
        ):
            if length is not None:
                parse_duration(length, flag)
        if self.after_id is not None and not self.changes:
            raise UsageError("`--after-id` says where `--changes` begins.", "Add that, or drop it.")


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
    readmit: Names | None = GENERAL.option(
        None, "Remove nothing, but let later input have this forgotten name.", "NAME", repeat=str
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        chooses = any(
            each is not None for each in (self.vertex, self.start, self.end, self.on, self.before)
        )
        if chooses and self.readmit is not None:
            raise UsageError("`--readmit` removes nothing.", "Give it in a command of its own.")
        if not chooses and self.readmit is None:
            raise UsageError(
                "Nothing says which rows to remove.",
                "Add `--vertex`, `--from`, `--to`, `--on` or `--before`.",
            )
