"""The options for reading edges, and for putting them into a store."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Literal, get_args

from tcliques.core.choices import ColumnRoles, Ends, Rounding, TimeUnit
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Group, Heading, Only
from tcliques.time.time_text import Duration
from tcliques.time.timeaxis import Instant

READING, TIMES, SHAPES = Heading.READING, Heading.TIMES, Heading.SHAPES
Mode = Literal["refuse", "append", "replace"]
DoubtWord = Literal[
    "missing-names",
    "changes",
    "users-and-items",
    "degrees",
    "numbers",
    "repeated-hour",
    "conflicts",
    "repeated-weights",
]


class Calendar(Group):
    """These say what times mean, so they apply to a store's edges as well as to input."""

    time_unit: TimeUnit | None = TIMES.option(
        None, "What numeric time stamps count, for lengths like 5m. By default seconds."
    )
    origin: Instant | None = TIMES.option(
        None, "Show numeric times as dates: 0 is this moment, or 1970 for epoch.", "WHEN"
    )
    zone: str | None = TIMES.option(
        None,
        "The zone to read and print times in, such as Europe/Paris. It also settles "
        "abbreviations such as CET.",
        "NAME",
    )


class ReadOptions(Calendar):
    """These override what the reader would work out for itself."""

    columns: ColumnRoles | None = READING.option(
        None,
        "The roles of the columns, as in t,u,v or t=When,u=From,v=To. By position, _ skips a "
        "column. Further roles are place, members, cc, weight, end, duration, clock, x and y, lon "
        "and lat, point or lonlat for cells like POINT (11 47), and attributes such as u.class. "
        "u=A+B joins columns, and place=none puts all rows at one place. place and cc can be "
        "named more than once. In JSON Lines, user.id names a nested value.",
        "ROLES",
    )
    where: str | Sequence[str] | None = READING.option(
        None,
        "Keep only rows that pass a test, as in 'distance<=10'. Given several, it must pass all.",
        "TEST",
        repeat=str,
    )
    keep: str | Sequence[str] | None = READING.option(
        None,
        "Store these cells of each row too, with its file and line, for `--rows` to list. Give "
        "headers with commas between them, or all.",
        "HEADERS",
    )
    skip_bad: bool = READING.option(
        False, "Report bad rows and go on, rather than fail because of them."
    )
    accept: str | Sequence[str] | None = READING.option(
        None,
        "Go on despite a doubt, as the data is right as it stands. The stop gives the word: "
        f"{', '.join(get_args(DoubtWord))}. A store remembers it.",
        "WORD",
        repeat=str,
    )
    delimiter: str | None = READING.option(
        None, "The separator, such as ';', tab or space.", "CHAR"
    )
    header: bool | None = READING.option(
        None, "Whether the first row names the columns.", flag="--header/--no-header"
    )
    encoding: str | None = READING.option(
        None, "The encoding, if it is not UTF-8, such as cp1252 or cp932.", "NAME"
    )
    sheet: str | int | None = READING.option(
        None, "The sheet of a workbook, by name or number.", "NAME"
    )
    time_format: str | None = TIMES.option(
        None,
        "How times are written. Give a pattern like '%d/%m/%Y %H:%M', or day-first, month-first, "
        "year-first, decimal-comma, decimal-point, excel or number.",
        "FORMAT",
    )
    resolution: Duration | None = TIMES.option(
        None,
        "The time step, such as 20, 0.001 or 1d. Times are rounded to it, on the clocks of "
        "`--zone`.",
        "STEP",
    )
    round: Rounding | None = TIMES.option(
        None, "Whether `--resolution` rounds down (the default) or to the nearest step."
    )
    together: Duration | None = SHAPES.option(
        None,
        "Sightings at one place, or fixes within `--radius`, are a contact if they are at most D "
        "apart in time. Sightings need it, and 0 pairs only equal stamps.",
        "D",
    )
    radius: str | float | None = SHAPES.option(
        None,
        "Fixes at most R apart are a contact. R is in metres for lon and lat, and in the unit of x "
        "and y for those.",
        "R",
    )
    mutual: Duration | None = SHAPES.option(
        None,
        "A row from u to v is a contact only if one from v to u came at most D before, or at the "
        "same time.",
        "D",
    )
    max_recipients: int | None = SHAPES.option(
        None,
        "Leave out a row that lists more than N names, in v and cc or in members. A store "
        "remembers it.",
        "N",
        least=1,
    )
    split: str | None = SHAPES.option(
        None, "What separates the names in a list, such as ';', newline or none.", "SEP"
    )
    ends: Ends | None = SHAPES.option(
        None,
        "Whether a contact includes its end (closed) or stops before it (open). By default only a "
        "column called terminus is open.",
    )


TableReading = Annotated[ReadOptions, Only("accept", "delimiter", "encoding", "sheet")]


class Writing(Group):
    """These say what becomes of a store that holds other edges."""

    append: bool = Heading.STORE.option(False, "Add the input to the store's edges.")
    replace: bool = Heading.STORE.option(
        False, "Replace the store's edges, and drop its runs and attributes."
    )

    def __post_init__(self) -> None:
        if self.append and self.replace:
            raise UsageError("`--append` and `--replace` are opposites.", "Give one of them.")

    @property
    def mode(self) -> Mode:
        return "append" if self.append else "replace" if self.replace else "refuse"


class Resources(Group):
    """These say how much of the machine a job may use, and whether it shows its progress."""

    threads: int | None = Heading.LIMITS.option(
        None, "How many cores to use. By default all.", "N", least=1
    )
    memory_limit: str | int | None = Heading.LIMITS.option(
        None, "Spill to the temporary folder to stay under this. By default 2GB.", "SIZE"
    )
    progress: bool = Heading.OUTPUT.option(
        False, "Show a progress bar, in a notebook or a terminal.", python_only=True
    )
