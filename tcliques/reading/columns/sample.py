"""A sample of a source, and the roles that --columns assigns to its columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import pyarrow as pa

from tcliques.notices.errors import InputError, UsageError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.columns.by_header import WORDS, Header, find_columns, find_name
from tcliques.reading.columns.roles import BLANK, COORDINATES, Request, Roles, columns_flag
from tcliques.reading.columns.value_profile import Profile
from tcliques.reading.times import patterns
from tcliques.tools.buffers import UNKNOWN

MEMBERS = WORDS["members"]
MAX_COLUMNS = 10_000
SECTIONS = (
    "The file seems to have sections with different columns. Keep only one section, or pass over "
    "the lines that cannot be read with `--skip-bad`."
)


@dataclass(frozen=True, eq=False)
class Sample:
    """Some rows of a source as trimmed text, a list for each column.

    `scan` reads the whole of one column, or what there is of it if the source is still `growing`.
    """

    source: str
    header: Sequence[str] | None
    columns: Sequence[Sequence[str]]
    scan: Callable[[int], Iterable[pa.Array]]
    delimiter: str | None = None
    typed: bool = False
    growing: bool = False
    sections: bool = False  # whether the source seems to hold several tables
    undirected: bool = False  # whether its first two columns are the ends of edges, in any order
    nests: bool = False  # whether it has nested values that can be named

    def is_whole(self) -> bool:
        counts = accumulate(map(len, self.scan(0)))
        return not self.growing and all(count <= len(self.columns[0]) for count in counts)

    def name(self, column: int) -> str:
        return self.header[column] if self.header and column < len(self.header) else ""

    def label(self, column: int) -> str:
        return quoted(self.name(column)) if self.name(column) else str(column + 1)

    def refuse_unknown_type(self, column: int, complaint: str) -> None:
        """Stop if all that a column holds is of a type that no role takes."""
        values = [cell for cell in self.columns[column] if cell]
        if values and all(UNKNOWN in cell for cell in values):
            raise InputError(
                f"{self.source}: column {self.label(column)} holds {quoted(values[0])}, which "
                f"{complaint}.",
                "Convert that column to text, numbers or dates, or name another.",
            )

    def locate(self, name: str, flag: str) -> list[int]:
        """Gives the column that a flag names, or the several that it joins."""
        header = (self.header or [])[: len(self.columns)]
        parts = find_columns(header, name, len(self.columns))
        if all(len(found) == 1 for found in parts):
            return [found[0] for found in parts]
        if not header:
            raise InputError(
                f"{self.source} has no header in which to find {quoted(name)}.",
                f"Give `{flag}` a position from 1 to {len(self.columns)}, or add `--header`.",
            )
        raise InputError(
            f"{self.source} has {'several columns' if all(parts) else 'no column'} named "
            f"{quoted(name)}. Its header is {quoted(', '.join(header), 200)}.",
            f"Correct `{flag}`, or give the column's position, counted from 1.",
        )


def check_width(source: str, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(
            f"{source} has {width:,} columns, and the limit is {MAX_COLUMNS:,}.",
            "Give one edge a row, with its time and two vertices, rather than a matrix.",
        )


class SampledColumns:
    """A sample's columns, with the roles that were `given` and the columns still `free`."""

    def __init__(self, sample: Sample, request: Request, spelling: str | None) -> None:
        self.sample, self.rows = sample, len(sample.columns[0])
        self.given = _requested_roles(sample, request)
        self.one_sided = request.one_place or bool(
            self.given.keys() & {"place", "members", *COORDINATES}
        )
        self.header = Header([sample.name(n) for n in range(len(sample.columns))])
        self.all = [Profile(cells, spelling, n) for n, cells in enumerate(sample.columns)]
        # pandas and R write a row number that has no name.
        indexed = sample.header and sample.name(0) in ("", "Unnamed: 0") and len(self.all) > 3
        self.free = [c for c in self.all[1 if indexed else 0 :] if c.at not in self.given.values()]

    def among(self, positions: Iterable[int]) -> list[Profile]:
        """Gives the free columns at these positions."""
        free = {column.at: column for column in self.free}
        return [free[n] for n in positions if n in free]

    @cached_property
    def coordinates(self) -> list[Profile]:
        """Gives the columns that the header names as the position of someone, if there are two."""
        named = [c for c in self.among(self.header.mentioning("coordinate")) if c.numbers]
        someone = {*self.header.individuals(), *self.header.called("id")} - {c.at for c in named}
        return named if named[1:] and (someone or any(c.fractional for c in named)) else []

    def has_times(self, column: Profile) -> bool:
        """Says whether any cell is a time. A stream has to begin with good ones."""
        if column.timelike or column.clock or column.timesets or "t+1" in self.given:
            return True
        cells = () if self.sample.growing else column.distinct
        return any(patterns.is_time(cell, column.spelling) for cell in cells)


def _requested_roles(sample: Sample, request: Request) -> Roles:
    """Gives the roles that the user gave, which may be none of them or all."""
    roles, header = dict(request.positions), sample.header or []
    if max(roles.values(), default=0) >= len(sample.columns):
        row = quoted(", ".join(column[0] for column in sample.columns[:20]), 100)
        raise InputError(
            f"{sample.source} has {len(sample.columns)} columns, too few for "
            f"{columns_flag(roles)}. Its first row is {row}.",
            "Correct `--columns`, or give the separator with `--delimiter`.",
        )
    for role, name in request.names.items():
        if BLANK in name.split("+") and BLANK not in header:
            raise UsageError(
                f"`--columns` still has the word {BLANK} for the role {role}.",
                "Replace it with the header of a column, or with its position, counted from 1.",
            )
        parts = sample.locate(name, "--columns")
        if parts[1:] and role in ("weight", "duration", "members", *COORDINATES):
            raise InputError(f"The role {role} takes one column, not {quoted(name)}.", "Name one.")
        roles |= {f"{role}+{n}" if n else role: column for n, column in enumerate(parts)}
    if request.one_place and find_name(header, "none") and not request.positions:
        roles["place"] = sample.locate("none", "--columns")[0]
    alone = [n for role, n in roles.items() if not ({*"+."} & {*role} or f"{role}+1" in roles)]
    if len(set(alone)) < len(alone):
        raise InputError(
            f"`--columns` gives one column of {sample.source} two roles.", "Give each one."
        )
    return roles
