"""Many cliques at a time: as columns of numbers, and with their real names and times."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.cliques import Change, ChangedClique, Clique
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, in_runs, int32s, order_by, ranges, take_lists
from tcliques.tools.kernels import kernel

TEXT_BYTES = 2**30
Attributes = Mapping[str, Mapping[str, str]]  # for each attribute, its values by vertex name
CHUNK_PAIRS = 1 << 19
_FEW = 1000  # members, for which no pass over all the names is worth while


@dataclass(frozen=True, eq=False)
class Batch:
    """Cliques as Arrow-ready columns. With `count_only` just `count` and `calls` are filled.

    Clique i lasts from `start[i]` to `end[i]` (int64 steps, start being the latest begin minus Δ).
    Its members, in rising order, are `members[offsets[i]:offsets[i + 1]]` (both int32).
    """

    count: int = 0
    calls: int = 0
    start: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    end: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    offsets: Ints = field(default_factory=lambda: np.zeros(1, np.int32))
    members: Ints = field(default_factory=lambda: np.empty(0, np.int32))

    @property
    def nbytes(self) -> int:
        return 20 * len(self.start) + self.members.nbytes

    def part(self, first: int, stop: int) -> Batch:
        """Return the cliques from `first` up to `stop`. The calls go with the last of them."""
        calls = self.calls if stop == self.count else 0
        if len(self.start) < self.count:
            return Batch(stop - first, calls)
        offsets = self.offsets[first : stop + 1]
        members = self.members[offsets[0] : offsets[-1]]
        start, end = self.start[first:stop], self.end[first:stop]
        return Batch(stop - first, calls, start, end, offsets - offsets[0], members)

    def take(self, rows: Ints) -> Batch:
        lists = take_lists(self.offsets, self.members, rows)
        return Batch(len(rows), 0, self.start[rows], self.end[rows], *lists)

    @staticmethod
    def join(parts: Sequence[Batch]) -> Batch:
        if len(parts) == 1:
            return parts[0]
        parts = [Batch(), *parts]
        bases = np.cumsum([0, *(len(part.members) for part in parts)]).tolist()
        offsets = [part.offsets[1:] + base for part, base in zip(parts, bases, strict=False)]
        return Batch(
            sum(part.count for part in parts),
            sum(part.calls for part in parts),
            np.concatenate([part.start for part in parts]),
            np.concatenate([part.end for part in parts]),
            np.concatenate([parts[0].offsets, *offsets]),
            np.concatenate([part.members for part in parts]),
        )


def by_name(names: pa.StringArray, values: pa.StringArray) -> dict[str, str]:
    """Return an attribute's values by name, from a column by vertex number that may have nulls."""
    known = names.filter(values.is_valid()).to_pylist()
    return dict(zip(known, values.drop_null().to_pylist(), strict=True))


class Namer:
    """A table of names, which turns lists of vertex numbers into sorted lists of names."""

    def __init__(self, names: pa.StringArray, name_type: str | None = None) -> None:
        assert names.type == pa.string()  # the kernel reads its offsets as such
        self._names, self.name_type = names, name_type

    @cached_property
    def _numbered_by_name(self) -> bool:
        """Say whether numbers follow the order of names. An append or a stream can end that."""
        return not pc.greater(self._names[:-1], self._names[1:]).true_count

    def lists(self, offsets: Ints, members: Ints) -> pa.ListArray:
        names, members = self._names, self._by_name(offsets, members)
        if len(members) < _FEW:
            used, places = np.unique(members, return_inverse=True)
            names, members = names.take(used), places.astype(np.int32)
        named = pa.DictionaryArray.from_arrays(members, names, safe=False)
        return pa.ListArray.from_arrays(offsets, named)

    def values(self, offsets: Ints, members: Ints, values: pa.Array) -> pa.ListArray:
        """Return the `values` of the names that `lists` gives. They are given by vertex number."""
        return pa.ListArray.from_arrays(offsets, values.take(self._by_name(offsets, members)))

    def each_of(
        self, offsets: Ints, members: Ints, attributes: Mapping[str, pa.Array]
    ) -> dict[str, pa.ListArray]:
        """Return the same for each of some attributes."""
        return {name: self.values(offsets, members, each) for name, each in attributes.items()}

    def _by_name(self, offsets: Ints, members: Ints) -> Ints:
        if not len(members) or (len(members) >= _FEW and self._numbered_by_name):
            return members
        if loops := kernel("tools.arrays"):
            names, members = buffers.laid_out(self._names)[:2], members.astype(np.int32)
            loops("sort_lists_by_name", int32s(offsets), len(offsets) - 1, *names, members)
            return members
        used, places = np.unique(members, return_inverse=True)
        ranks = np.argsort(pc.sort_indices(self._names.take(used)).to_numpy())
        rows = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        return members[order_by(rows, ranks[places])]


@dataclass(frozen=True, eq=False)
class Page:
    """A batch of cliques with all that it takes to present them."""

    numbers: int | Ints  # the first id if they follow on, or else all of them
    batch: Batch
    axis: TimeAxis
    namer: Namer
    extras: dict[str, pa.Array] = field(default_factory=dict)  # columns that were asked for
    change: Change | None = None  # under --changes
    attributes: Attributes = field(default_factory=dict)  # from a search, which may have no store

    bare: bool = False  # whether only the ids are known, so that the other columns are null

    @property
    def ids(self) -> Ints:
        if isinstance(self.numbers, int):
            return np.arange(self.numbers, self.numbers + self.batch.count)
        return self.numbers

    def part(self, first: int, stop: int) -> Page:
        """Return the cliques from `first` up to `stop`."""
        extras = {name: column[first:stop] for name, column in self.extras.items()}
        batch = self.batch.part(first, stop)
        return replace(self, numbers=self.ids[first:stop], batch=batch, extras=extras)

    def withdrawing(self, ids: Ints) -> Page:
        """Return a page with these columns, for withdrawn cliques that have only their ids."""
        zeros = np.zeros(len(ids), np.int64)
        batch = Batch(len(ids), 0, zeros, zeros, np.zeros(len(ids) + 1, np.int32))
        extras = {name: pa.nulls(len(ids), column.type) for name, column in self.extras.items()}
        return replace(self, numbers=ids, batch=batch, extras=extras, change="withdrawn", bare=True)

    def arrow(self) -> pa.RecordBatch:
        """Return the cliques as rows. Members are dictionary-encoded, so no name is copied."""
        rows = self._rows()
        for name in ("start_time", "end_time", "size", "members") if self.bare else ():
            at = rows.schema.get_field_index(name)
            rows = rows.set_column(at, name, pa.nulls(len(rows), rows[name].type))
        return rows

    def _rows(self) -> pa.RecordBatch:
        batch = self.batch
        return pa.record_batch(
            {
                "id": self.ids,
                "start_time": self.axis.column(batch.start),
                "end_time": self.axis.column(batch.end),
                "size": np.diff(batch.offsets),
                "members": self.namer.lists(batch.offsets, batch.members),
                **self.extras,
                **({"change": pa.repeat(self.change, batch.count)} if self.change else {}),
            },
            metadata=self.axis.metadata,
        )

    def objects(self) -> Iterator[Clique]:
        if self.bare:
            yield from (ChangedClique(n, None, None, (), "withdrawn") for n in self.ids.tolist())
            return
        batch, value = self.batch, self.axis.value
        # Each name is made once, however often it occurs.
        used = buffers.in_use(self.namer.lists(batch.offsets, batch.members).values)
        spelled = np.array(used.dictionary.to_pylist(), object)
        names = spelled[used.indices.to_numpy()].tolist()
        columns = (self.ids.tolist(), batch.start.tolist(), batch.end.tolist())
        bounds = pairwise(batch.offsets.tolist())
        for number, start, end, (low, high) in zip(*columns, bounds, strict=True):
            fields = number, value(start), value(end), tuple(names[low:high])
            yield ChangedClique(*fields, self.change) if self.change else Clique(*fields)


def member_pairs(offsets: Ints, members: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Yield each member with each later one of its list, in chunks: the list's row, and the two."""
    owners = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    partners = offsets[1:][owners] - np.arange(len(members)) - 1
    for places in in_runs(partners, CHUNK_PAIRS):
        rows, others = ranges(places + 1, partners[places])
        yield owners[places][rows], members[places][rows], members[others]


def places_column(schema: pa.Schema) -> str | None:
    """Return the name of the column that lists places, as against a value for each member."""
    names = schema.names
    ours = {("fewest_contacts", "places"), ("last_contact", "places")}
    if ours.isdisjoint(pairwise(names)) or not pa.types.is_list(schema.field("places").type):
        return None
    return "places"


def with_plain_names(table: pa.Table) -> pa.Table:
    """Turn the members into lists of strings, which every Arrow consumer can read."""
    if "members" not in table.column_names:
        return table
    chunks = [part for chunk in table["members"].chunks for part in _spelled_out(chunk)]
    members = pa.chunked_array(chunks, pa.list_(pa.string()))
    return table.set_column(table.column_names.index("members"), "members", members)


def with_typed_names(
    table: pa.Table, name_type: str | Literal[False] | None, *columns: str
) -> pa.Table:
    """Cast columns of names, or of lists of them, to the type that the input had, if it had one."""
    for name in columns if name_type else ():
        kind = pa.type_for_alias(name_type)
        kind = pa.list_(kind) if pa.types.is_list(table[name].type) else kind
        table = table.set_column(table.column_names.index(name), name, table[name].cast(kind))
    return table


def _spelled_out(lists: pa.ListArray) -> Iterator[pa.ListArray]:
    """Yield the lists as strings, in parts, since the text of one array must stay under 2 GiB."""
    offsets, names = lists.offsets.to_numpy(), lists.values
    lengths = pc.binary_length(names.dictionary).to_numpy()
    if int(lengths.max(initial=0)) * int(offsets[-1] - offsets[0]) > TEXT_BYTES and len(lists) > 1:
        yield from _spelled_out(lists[: len(lists) // 2])
        yield from _spelled_out(lists[len(lists) // 2 :])
    else:
        nulls = lists.is_null() if lists.null_count else None
        names = lists.flatten().cast(pa.string())
        yield pa.ListArray.from_arrays(offsets - offsets[0], names, mask=nulls)
