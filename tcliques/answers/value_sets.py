"""The sets of an attribute's values that cliques have among their members."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.batches import Batch
from tcliques.tools.arrays import Ints, group_starts, order_by


class ValueSets:
    """A table that numbers the sets of values as they first appear."""

    def __init__(self, values: pa.StringArray) -> None:
        self._values = pc.unique(values.drop_null()).sort()
        self._codes = pc.index_in(values, self._values).fill_null(len(self._values)).to_numpy()
        self._numbers: dict[tuple[int, ...], int] = {}
        count = len(self._values)
        if count < 64:
            words = np.int64(1) << np.arange(count)
        else:
            words = np.random.default_rng(0).integers(-(2**63), 2**63, count)
        self._words = np.append(words, 0)

    def number(self, batch: Batch) -> Ints:
        codes, starts = self._codes[batch.members], batch.offsets[:-1]
        if len(self._values) < 64:
            keys = np.bitwise_or.reduceat(self._words[codes], starts)
        else:  # too many for a bit each, so a set is known by the sum of its values' words
            rows = np.repeat(np.arange(batch.count), np.diff(batch.offsets))
            codes = codes[order_by(rows, codes)]
            keys = np.add.reduceat(self._words[codes] * group_starts(rows, codes), starts)
        _, examples, places = np.unique(keys, return_index=True, return_inverse=True)
        held = (codes[starts[row] : batch.offsets[row + 1]].tolist() for row in examples.tolist())
        sets = (tuple(sorted(set(its_codes) - {len(self._values)})) for its_codes in held)
        known = self._numbers
        numbers: Ints = np.array([known.setdefault(each, len(known)) for each in sets], np.int32)
        return numbers[places]

    def lists(self) -> pa.ListArray:
        codes = pa.array(list(self._numbers), pa.list_(pa.int32()))
        return pa.ListArray.from_arrays(codes.offsets, self._values.take(codes.values))

    def ranks(self) -> Ints:
        sets = list(self._numbers)
        return np.argsort(sorted(range(len(sets)), key=sets.__getitem__))
