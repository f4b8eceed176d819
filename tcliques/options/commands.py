"""The options that belong to one command, or to a few."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from numbers import Integral
from os import PathLike
from typing import Annotated

from tcliques.core.choices import (
    ExportFormat,
    Grouping,
    Names,
    PlotGrouping,
    PlotKind,
    ShuffleName,
    Size,
)
from tcliques.notices.errors import UsageError
from tcliques.options.declaring import Group, Heading, Only, options_of
from tcliques.options.reading import Calendar
from tcliques.time.time_text import Duration, is_length, parse_duration
from tcliques.time.timeaxis import Instant

GENERAL, OUTPUT = Heading.GENERAL, Heading.OUTPUT


class Naming(Group):
    typed_names: bool = OUTPUT.option(
        False,
        "Give the names of vertices in the type that the input had, such as integers, and not as "
        "text.",
        python_only=True,
    )


class Overwriting(Group):
    force: bool = OUTPUT.option(False, "Overwrite the file if it exists.")


class Cells(Group):
    raw_cells: bool = OUTPUT.option(
        False, "In CSV and TSV, leave cells that look like formulas as they are."
    )


class Tracing(Group):
    rows: bool = GENERAL.option(
        False, "Give the rows of input that lie behind them instead, with the cells of `--keep`."
    )


class Saving(Group):
    save: bool = Heading.STORE.option(
        False, "Store a filtered result as a run of its own, for show, plot and export."
    )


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


class Percolating(Group):
    k: int = GENERAL.option(
        3, "The size of the smallest cliques that count.", "K", flag="-k", least=3, positional=True
    )
    per_member: bool = GENERAL.option(False, "Give a row for each spell of each member.")


class Recurring(Group):
    per: Duration = GENERAL.option(
        "1d", "What an occasion of a group is: a bin of this length, or a place.", "D|place"
    )
    min_occasions: int = GENERAL.option(2, "A group meets on at least N occasions.", "N", least=1)
    size: int | None = GENERAL.option(
        None, "Take every set of exactly K members as a group. 2 gives the pairs.", "K", least=2
    )
    per_occasion: bool = GENERAL.option(
        False, "Give a row for each group and each of its occasions."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.per != "place" and not is_length(self.per):
            raise UsageError(
                f"There is no `--per {self.per!r}`.",
                "Give place, or a length of more than 0, such as 1d.",
            )

    def refuse_any(self, remedy: str) -> None:
        """Stop if any of these options was given, where no groups were asked for."""
        for option in options_of(Recurring):
            if option.name in self.given():
                raise UsageError(f"`{option.flag}` is an option of groups.", remedy)


# A picture has a --size of its own.
DrawnGroups = Annotated[Recurring, Only("per", "min_occasions")]
TestedGroups = Annotated[Recurring, Only("per", "size")]


class Scanning(Overwriting):
    budget: Duration = GENERAL.option("10s", "How long to spend on each Δ.", "TIME")
    plot: str | PathLike[str] | None = GENERAL.option(
        None, "Draw the table too, as .png, .svg or .pdf.", "FILE"
    )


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


class Exporting(Overwriting, Cells):
    k: int | None = GENERAL.option(
        None, "Take the k-communities of the store's edges, by default 3.", "K", flag="-k", least=3
    )
    format: ExportFormat | None = GENERAL.option(
        None,
        "What to write, if the file's ending does not say. Give csv, tsv, json, jsonl, parquet, "
        "xlsx, sqlite, gexf, gephi, geojson or hif.",
        "FORMAT",
        short="-f",
    )
    communities: bool = GENERAL.option(False, "Write communities instead of cliques.")
    per_member: bool = GENERAL.option(
        False, "Write a row for each member. For communities, it is a row for each spell."
    )
    groups: bool = GENERAL.option(False, "Write the rows of `tcliques groups` instead of cliques.")


class Drawing(Overwriting):
    k: int | None = GENERAL.option(
        None,
        "Draw the k-communities of the store's edges, by default 3. With `--kind groups`, draw the "
        "sets of exactly K members.",
        "K",
        flag="-k",
        least=2,
    )
    kind: PlotKind = GENERAL.option(
        "auto",
        "stream, timeline, overview, communities, mix, groups or map. auto draws the first of the "
        "first three that can be read.",
        "KIND",
    )
    by: PlotGrouping | None = GENERAL.option(
        None,
        "Draw a timeline of the groups that `tcliques query --by group` lists first, so that "
        "`--sort` and `--limit` choose groups.",
    )
    title: str | None = GENERAL.option(
        None, "The picture's title. '' leaves out the heading.", "TEXT"
    )
    size: Size | None = GENERAL.option(
        None, "The size, like 7x4 in inches, or 18x10cm. 85mm is a width alone.", "WxH"
    )
    dpi: int | None = GENERAL.option(None, "Pixels to the inch. By default 200.", "N")
