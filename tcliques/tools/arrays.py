"""Columns of integers, and the few operations on them that everything else is built from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from tcliques.tools.kernels import kernel

if TYPE_CHECKING:
    import pyarrow as pa

Ints = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Columns:
    """The base of the dataclasses whose fields are arrays of one length, or None."""

    def present(self) -> Iterator[tuple[str, Ints]]:
        return ((name, column) for name, column in vars(self).items() if column is not None)

    @property
    def columns(self) -> dict[str, Ints]:
        return dict(self.present())

    def __len__(self) -> int:
        return len(next(self.present())[1])

    def __getitem__(self, rows: slice | Ints | Mask) -> Self:
        if not isinstance(rows, slice) and rows.dtype == np.bool_:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        if isinstance(rows, slice):
            return type(self)(**{name: column[rows] for name, column in self.present()})
        return type(self)(**{name: column.take(rows) for name, column in self.present()})

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        filled = [part for part in parts if len(part)] or parts[:1]
        if len(filled) == 1:
            return filled[0]
        names = [name for name, _ in filled[0].present()]
        columns = {name: np.concatenate([getattr(part, name) for part in filled]) for name in names}
        return type(filled[0])(**columns)

    @classmethod
    def from_arrow(cls, table: pa.Table | pa.RecordBatch) -> Self:
        return cls(**{name: table[name].to_numpy() for name in table.column_names})

    def sorted_by(self, *keys: Ints) -> Self:
        return self[order_by(*keys)]


def is_sorted(values: Ints) -> bool:
    return bool((values[1:] >= values[:-1]).all())


def order_by(*keys: Ints) -> Ints:
    """Return the stable order of rows by `keys`, most significant first.

    >>> order_by(np.array([1, 0, 1]), np.array([5, 9, 4])).tolist()
    [1, 2, 0]
    """
    remaining = list(keys)
    while remaining and is_sorted(remaining[-1]):
        remaining.pop()
    order = np.arange(len(keys[0]))
    if not (loops := kernel("tools.arrays")):
        return np.lexsort(remaining[::-1]) if remaining else order
    for key in reversed(remaining):
        key = int32s(key) if key.dtype == np.int32 else int64s(key)
        loops(f"order_by_int{8 * key.itemsize}", key, len(key), order)
    return order


def int32s(values: Ints) -> Ints:
    """Return the values as a kernel takes them: contiguous, and of 32 bits."""
    return np.ascontiguousarray(values, np.int32)


def int64s(values: Ints) -> Ints:
    return np.ascontiguousarray(values, np.int64)


def joint_key(first: Ints, second: Ints) -> Ints:
    """Return one key (int64) that sorts as two do, neither of which may be negative."""
    return first.astype(np.int64) << 32 | second


def group_starts(*keys: Ints) -> Mask:
    """Mark each row that differs from the row before it."""
    starts = np.ones(len(keys[0]), dtype=np.bool_)
    np.not_equal(keys[0][1:], keys[0][:-1], out=starts[1:])
    for key in keys[1:]:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def group_ends(starts: Mask) -> Mask:
    """Mark the last row of each group, given the first."""
    return np.roll(starts, -1)


def ranges(firsts: Ints | int, counts: Ints) -> tuple[Ints, Ints]:
    """Lay ranges of numbers end to end. Return the range that each is in, and the numbers.

    >>> [column.tolist() for column in ranges(np.array([5, 0, 9]), np.array([2, 0, 1]))]
    [[0, 0, 2], [5, 6, 9]]
    """
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts - firsts, counts)


def numbered(*keys: Ints) -> tuple[Ints, Ints]:
    """Number the different keys in their order. Return each row's number, and a row for each."""
    order = order_by(*keys)
    firsts, numbers = group_starts(*(key[order] for key in keys)), np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(firsts) - 1
    return numbers, order[firsts]


def offsets_of(sizes: Ints) -> Ints:
    """Return where each of some lists starts if they are laid end to end, and where they end."""
    offsets = np.zeros(len(sizes) + 1, np.int32)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def take_lists(offsets: Ints, items: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Return the offsets and the items of some of the lists that are laid end to end."""
    firsts = offsets[rows]
    sizes = offsets[1:][rows] - firsts
    new_offsets = offsets_of(sizes)
    if not (loops := kernel("tools.arrays")):
        return new_offsets, items[ranges(firsts, sizes)[1]]
    taken = np.empty(new_offsets[-1], np.int32)
    loops("take_lists", int32s(offsets), int32s(items), int64s(rows), len(rows), taken)
    return new_offsets, taken


def in_runs(loads: Ints, most: int) -> list[Ints]:
    """Split the numbers of some rows into runs whose loads add up to about `most`.

    >>> [run.tolist() for run in in_runs(np.array([1, 1, 9, 1]), 5)]
    [[0, 1], [2, 3]]
    """
    return np.split(np.arange(len(loads)), np.flatnonzero(np.diff(np.cumsum(loads) // most)) + 1)
