"""Runs the reader and gives its results as plain Python values."""

from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import pytest

from tcliques.notices.errors import Error
from tcliques.notices.mentions import for_shell
from tcliques.notices.observer import Observer
from tcliques.options.reading import ReadOptions
from tcliques.reading.habits import Habits
from tcliques.reading.reader import read_rows
from tcliques.reading.rows import ReadReport
from tcliques.reading.session import Session
from tcliques.reading.streams.pipes import Pipe

INPUTS = Path(__file__).parents[2] / "fixtures" / "inputs"
PAIRED = Habits(paired=True)  # so that sightings and fixes need no options for their pairing


def edges_of(rows):
    """Tuples (t, u, v), then the end or the weight if there is one. Times are text."""
    columns = [map(rows.axis.text, rows.t.tolist()), rows.u.to_pylist(), rows.v.to_pylist()]
    if rows.until is not None:
        columns.append(map(rows.axis.text, rows.until.tolist()))
    if rows.weight_whole is not None:
        parts = zip(rows.weight_whole.tolist(), rows.weight_fraction.tolist(), strict=True)
        columns.append(whole + Fraction(part, 10**18) for whole, part in parts)
    return list(zip(*columns, strict=True))


@dataclass
class Result(Observer):
    batches: list = field(default_factory=list)
    notices: list = field(default_factory=list)
    warnings: list = field(default_factory=list)
    report: ReadReport = field(default_factory=ReadReport)

    def notice(self, text):
        self.notices.append(for_shell(text))

    def warning(self, text):
        self.warnings.append(for_shell(text))

    @property
    def edges(self):
        return [edge for rows in self.batches for edge in edges_of(rows)]

    @property
    def times(self):
        return [edge[0] for edge in self.edges]

    @property
    def axis(self):
        return self.batches[-1].axis


def read(*sources, **options):
    result = Result()
    result.batches += read_rows(sources, ReadOptions(**options), result.report, result, PAIRED)
    return result


def follow(source, **options):
    result = Result()
    reader = Pipe(
        str(source), Session(ReadOptions(**options), result.report, result, PAIRED, live=True)
    )
    try:
        while not reader.ended:
            if rows := reader.poll(150):
                result.batches.append(rows)
    finally:
        reader.close()
    return result


def refusal(*sources, **options):
    with pytest.raises(Error) as caught:
        read(*sources, **options)
    return " ".join(caught.value.args)
