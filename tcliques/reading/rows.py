"""Defines what the reader takes and gives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from tcliques.notices.errors import InputError
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools import buffers

if TYPE_CHECKING:
    import pyarrow as pa

    from tcliques.core.kept import KeptCells
    from tcliques.tools.arrays import Floats, Ints, Mask

BATCH_ROWS = 500_000
MOST_TOGETHER = 10_000  # vertices at one place, or in one list of members
LONG_LIST = 10  # names, from which a notice may speak of a list
ONE_PLACE = "none"  # the place of every row under place=none
RowKind = Literal["contacts", "sightings", "fixes", "messages"]


@dataclass(frozen=True, eq=False)
class Rows:
    """Holds good rows in input order, self-loops and repeats included.

    `u` and `v` are non-empty, trimmed, NFC names. `t` and `until` are int64 steps of `axis`, within
    its bounds. Weights are split as in `Edges`. A later batch may have a finer axis than an earlier
    one (a first fraction, or a first time of day), but the same optional columns.

    For the `kind` sightings, which includes stays, `v` is the place. Messages go from `u` to `v`.
    Fixes have `x` and `y`, and in `degrees` `x` is the longitude. Contacts with `sizes` are groups
    of that many different members, whose names follow on from each other in `u`.
    """

    axis: TimeAxis
    t: Ints
    u: pa.StringArray
    v: pa.StringArray
    until: Ints | None = None
    weight_whole: Ints | None = None
    weight_fraction: Ints | None = None
    name_type: str | None = None  # the Arrow type of the names, if they came as numbers
    # For each attribute, the names and the values on each side that has it.
    attributes: dict[str, list[tuple[pa.StringArray, pa.StringArray]]] = field(default_factory=dict)
    kind: RowKind = "contacts"
    sizes: Ints | None = None
    endless: Mask | None = None  # the rows with no end, whose `until` is their start for now
    x: Floats | None = None
    y: Floats | None = None
    degrees: bool = False
    open_ends: bool = False  # whether each row stops before its `until`
    read: int = 0  # how many rows of the input these came from
    kept: KeptCells | None = None  # of all the rows of the batch that these came from
    origin: Ints | None = None  # for each of these, its row among those

    def __len__(self) -> int:
        return len(self.t)

    @property
    def contacts(self) -> int:
        """Counts the contacts that the rows give, or else the sightings."""
        return len(self) if self.sizes is None else int((self.sizes * (self.sizes - 1) // 2).sum())

    def at(self, rows: Ints, u: pa.StringArray, v: pa.StringArray) -> Rows:
        """Gives the times and amounts at the positions `rows`, with other names."""
        names = "t", "until", "weight_whole", "weight_fraction", "endless", "origin"
        columns = {n: column[rows] for n in names if (column := getattr(self, n)) is not None}
        return replace(self, u=u, v=v, **columns)


@dataclass(frozen=True, eq=False)
class Stamps:
    """The times of a batch: one for each of its `rows` that is good, or was only left out."""

    axis: TimeAxis
    t: Ints
    rows: Ints
    place: Callable[[int], str] = str  # names a row, until the next batch is read

    def __len__(self) -> int:
        return len(self.t)


class Known:
    """The names and the attributes that a stream has stored. At first there are none."""

    pointed = False  # whether any name is spelled like 3.0
    values: Mapping[str, Mapping[str, str]] = {}  # by attribute and vertex

    def names(self, of_places: bool) -> pa.StringArray:
        return buffers.texts([])


@dataclass
class ReadReport:
    """The reader fills in this account of its input as it reads."""

    sources: list[str] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)  # of the first source, by role
    rows: int = 0  # good rows handed on
    skipped: int = 0  # bad rows passed over
    filtered: int = 0  # rows that --where left out
    placeless: int = 0
    unfixed: int = 0  # rows with no position
    at_zero: int = 0  # fixes at 0, 0
    outliers: int = 0  # fixes that Movebank marks so
    undeployed: int = 0  # fixes of a tag that is on no animal
    crowded: int = 0  # rows that --max-recipients left out
    alone: int = 0  # good rows whose list leaves nobody to be in contact with
    contacts: int = 0  # or sightings, that the good rows gave
    known: Known = field(default_factory=Known, compare=False)  # set by what takes in the rows
    # If the last source's vertices were guessed, this gives its columns and the forms for them.
    other_readings: Callable[[], str] | None = field(default=None, compare=False)

    @contextmanager
    def doubting_any_guess(self) -> Iterator[None]:
        """Add the other readings to an error that follows a guess."""
        try:
            yield
        except InputError as failure:
            if self.other_readings is None:
                raise
            cause, remedy = failure.marked
            raise InputError(cause, f"{remedy}\n\n{self.other_readings()}".strip()) from None

    @property
    def seen(self) -> int:
        left_out = self.filtered + self.placeless + self.unfixed + self.crowded
        return self.rows + self.skipped + left_out + self.false_fixes

    @property
    def false_fixes(self) -> int:
        return self.at_zero + self.outliers + self.undeployed
