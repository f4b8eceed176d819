"""The test of each set against the highest score of any set, at any Δ, in each copy.

A score needs a set's mean over all copies, so no copy can be judged before the last has come.
Until then the counts wait in the temporary folder. They are split by the sets' hashes into *parts*
that each fit in memory, however many rounds there are.

See Westfall and Young, "Resampling-Based Multiple Testing", for this method, max-T.
"""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tcliques.analysis.chance.measures import SetTally
from tcliques.notices.errors import Error
from tcliques.notices.number_text import sizes_apart
from tcliques.tools.arrays import Columns, Floats, Ints, int32s, numbered, order_by
from tcliques.tools.row_index import RowIndex
from tcliques.tools.scratch import Scratch

HELD_COUNTS = 1 << 19
# One set at one Δ in one round. The data is round 0.
_COUNT = np.dtype([("key", "i8"), ("check", "i8"), ("round", "i4"), ("occasions", "i4")])
Counts = NDArray[np.void]


class Judged(NamedTuple):
    """The `score` of some sets, their mean in the copies, and the copies that score as high."""

    score: Floats
    expected: Floats
    rivals: Ints


@dataclass(frozen=True, eq=False)
class _Totals(Columns):
    """The sets of the data, each with its occasions there and its `total` over all rounds."""

    key: Ints
    check: Ints
    occasions: Ints
    total: Ints


class GroupVerdict:
    """The data and each of at most `rounds` copies have a tally for each Δ."""

    def __init__(
        self,
        observed: Sequence[SetTally],
        copies: Iterable[Sequence[SetTally]],
        rounds: int,
        scratch: Scratch,
    ) -> None:
        self.rounds, spool = 0, None
        for self.rounds, copy in enumerate(copies, 1):
            if spool is None:
                spool = _Spool(sum(map(len, observed)) + rounds * sum(map(len, copy)), scratch)
                spool.add(_counts(observed, 0))
            spool.add(_counts(copy, self.rounds))
        assert spool
        highest, found = np.zeros(self.rounds + 1), []
        for counts in spool.parts():
            totals = _total_of_each(counts)
            np.maximum.at(highest, counts["round"], self._scores(counts["occasions"], totals))
            own = np.flatnonzero(counts["round"] == 0)
            data = counts[own]
            found.append(_Totals(data["key"], data["check"], data["occasions"], totals[own]))
        self._highest, self._totals = np.sort(highest[1:]), _Totals.join(found)
        self._index = RowIndex([self._totals.key, self._totals.check])

    def _scores(self, occasions: Ints, totals: Ints) -> Floats:
        mean = totals / (self.rounds + 1)
        scores: Floats = np.maximum(0, (occasions - mean) / np.sqrt(mean + 1))
        return scores

    def judge(self, sets: SetTally, delta: int = 0) -> Judged:
        """Judge some sets at the Δ of this number. One that does not meet there scores 0."""
        asked, ours = self._index.matches([sets.key + delta, sets.check])
        occasions, totals = np.zeros((2, len(sets)), np.int64)
        occasions[asked], totals[asked] = self._totals.occasions[ours], self._totals.total[ours]
        scores = self._scores(occasions, totals)
        rivals = self.rounds - np.searchsorted(self._highest, scores)
        return Judged(scores, (totals - occasions) / self.rounds, rivals)

    def p(self, sets: SetTally, delta: int) -> Floats:
        return (1 + self.judge(sets, delta).rivals) / (self.rounds + 1)


def _counts(tallies: Sequence[SetTally], round: int) -> Counts:
    """Adding the number of its Δ to a set's key makes it another set for each Δ."""
    counts = np.empty(sum(map(len, tallies)), _COUNT)
    counts["key"] = np.concatenate([tally.key + delta for delta, tally in enumerate(tallies)])
    counts["check"] = np.concatenate([tally.check for tally in tallies])
    counts["occasions"] = np.concatenate([tally.occasions for tally in tallies])
    counts["round"] = round
    return counts


def _total_of_each(counts: Counts) -> Ints:
    """Return for each count the sum of all those of its set."""
    key, check = np.ascontiguousarray(counts["key"]), np.ascontiguousarray(counts["check"])
    number, examples = numbered(key)
    if (check != check[examples][number]).any():  # seldom, and slower
        number, _ = numbered(key, check)
    return np.bincount(number, counts["occasions"]).astype(np.int64)[number]


class _Spool:
    """About `expected` counts, which stay in memory if they are few."""

    def __init__(self, expected: int, scratch: Scratch) -> None:
        self._scratch, self._parts = scratch, expected // HELD_COUNTS + 1
        self._held: list[Counts] = []
        self._count, self._spilled = 0, False
        if self._parts > 1:
            self._check_room(expected * _COUNT.itemsize)

    def _check_room(self, needed: int) -> None:
        if needed > (free := shutil.disk_usage(self._scratch.folder).free):
            size, room = sizes_apart(needed, free, 10**9, "GB")
            raise self._full(f"They need about {size}, and it has {room} free")

    def _full(self, cause: str) -> Error:
        return Error(
            f"The sets of all copies wait in the folder {self._scratch.folder.parent}. {cause}.",
            "Set TMPDIR to a folder with more room, or give fewer `--rounds` or a smaller "
            "`--size` or `--delta`.",
        )

    def add(self, counts: Counts) -> None:
        self._held.append(counts)
        self._count += len(counts)
        if self._count > HELD_COUNTS:
            self._spill()

    def _file(self, part: int) -> Path:
        return self._scratch.folder / f"sets-{part}"

    def _spill(self) -> None:
        counts = np.concatenate([np.empty(0, _COUNT), *self._held])
        self._held, self._count, self._spilled = [], 0, True
        part = int32s(counts["key"] % self._parts)
        bounds = np.cumsum(np.bincount(part, minlength=self._parts))[:-1]
        try:
            for number, some in enumerate(np.split(counts.take(order_by(part)), bounds)):
                with self._file(number).open("ab") as file:
                    file.write(some.data)
        except OSError as failure:
            raise self._full(f"They could not be written: {failure.strerror}") from None

    def parts(self) -> Iterator[Counts]:
        """Yield the counts, so that all those of one set are in one part."""
        if not self._spilled:
            yield np.concatenate(self._held)
            return
        self._spill()
        for part in range(self._parts):
            yield np.fromfile(self._file(part), _COUNT)
            self._file(part).unlink()
