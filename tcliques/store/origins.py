"""Fingerprints by which a store knows the edges, or sightings, that it already holds."""

from __future__ import annotations

import hashlib
import json
import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import PurePath

import numpy as np
import pyarrow as pa

from tcliques.core.time_ranges import coalesced
from tcliques.core.timed import Timed
from tcliques.options.declaring import listed
from tcliques.options.reading import ReadOptions
from tcliques.reading.rows import ReadReport
from tcliques.tools.arrays import Ints, Mask


@dataclass
class Origins:
    """The fingerprints of a store: `whole` is that of everything, and `inputs` has each input's."""

    whole: int = 0
    inputs: list[int] = field(default_factory=list)  # and the whole as it was after each
    stream_start: int | None = None  # of the first edge of the last stream that was followed
    stream_edges: int = 0
    sources: list[list[str]] = field(default_factory=list)  # each a name, and then any flags
    headers: dict[str, str] = field(default_factory=dict)  # that the first input had, by role
    removed: list[list[int]] = field(default_factory=list)  # ranges that cover all removed rows
    additions: int = 0  # how often rows were stored
    last_row_at: float | None = None  # and when that last was, in seconds since 1970
    # The rows with no end are those that last until then from one of these starts, less the few
    # that have that end of their own. Those are known by `row_by_name`.
    endless_until: int | None = None
    endless_starts: list[int] = field(default_factory=list)
    ended_alike: list[int] = field(default_factory=list)

    @property
    def known(self) -> set[int]:
        return {self.whole, *self.inputs}

    def remember(self, *fingerprints: int) -> None:
        self.inputs = list(dict.fromkeys([*self.inputs, *fingerprints]))

    def note_removal(self, times: Sequence[tuple[int, int]]) -> None:
        self.removed = list(map(list, coalesced(*np.array([*self.removed, *times]).T)))

    def may_be_removed(self, times: Ints) -> Mask:
        """Mark the times at which rows may have been removed."""
        found = np.zeros(len(times), np.bool_)
        for first, last in self.removed:
            found |= (times >= first) & (times <= last)
        return found

    def credit(self, report: ReadReport, options: ReadOptions) -> None:
        """Record the names of some input, less its folders, and the flags that left rows out."""
        tests = [("--where", test) for test in listed(options.where)]
        if options.max_recipients:
            tests.append(("--max-recipients", str(options.max_recipients)))
        self.headers = self.headers or report.headers
        for name in report.sources:
            if (source := [PurePath(name).name, *chain(*tests)]) not in self.sources:
                self.sources.append(source)

    @property
    def sources_in_words(self) -> list[str]:
        return [
            f"{name} with {shlex.join(flags)}" if flags else name for name, *flags in self.sources
        ]

    def blank_out(self, blanked: Callable[[str], str]) -> None:
        """Put the words that came from the user through a function."""
        sources = dict.fromkeys(
            tuple(word if n % 2 else blanked(word) for n, word in enumerate(source))
            for source in self.sources
        )
        self.sources = list(map(list, sources))
        self.headers = {role: blanked(header) for role, header in self.headers.items()}


def row_by_name(row: Timed, names: pa.StringArray) -> int:
    """Return a fingerprint of one row that stays the same when its names get other numbers."""
    spelled = sorted(names[int(getattr(row, name)[0])].as_py() for name in row.NAMES)
    amounts = [int(column[0]) for column in row.keys()[1 + len(row.NAMES) :]]
    text = json.dumps([int(row.t[0]), spelled, amounts])
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest())
