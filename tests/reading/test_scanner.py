"""The compiled scanner and parsers against the plain Python that stands in for them."""

import gzip
import os
import random
import tempfile
import threading

import pytest
from reading.harness import read

from tcliques.reading.sources import lookahead
from tcliques.reading.text.dialects import Dialect
from tcliques.reading.text.scanner import scan, scan_plainly
from tcliques.reading.times.dates import parse_dates
from tcliques.reading.times.numbers import parse_numbers
from tcliques.tools import buffers

PIECES = [
    *',;\t "#%`|-\n\v\0\xa0é!:',
    '""',
    "```",
    "12",
    "a",
    "a_long_name_of_many_bytes",
    "\u2003",
]


def plain(records, used, lines):
    cells = {n: column.to_pylist() for n, column in records.columns.items()}
    return cells, *(a.tolist() for a in (records.lines, records.counts, records.flags)), used, lines


@pytest.mark.parametrize(
    ("delimiter", "verbatim"),
    [*((mark, False) for mark in [",", "\t", " ", "::", "é"]), ("\t", True)],
)
def test_the_scanner_agrees_with_plain_python(delimiter, verbatim):
    rng = random.Random(delimiter)
    for _ in range(1500):
        pieces = [delimiter] * 6 + ["7", "bob"] * rng.randrange(9) + rng.sample(PIECES, 5)
        lines = ["".join(rng.choices(pieces, k=rng.randrange(9))) for _ in range(rng.randrange(9))]
        block = "".join(line + "\n" for line in lines).encode()
        wanted = sorted(rng.sample(range(4), 2))
        given = (
            block,
            Dialect(delimiter, verbatim=verbatim),
            rng.randint(3, 4),
            wanted,
            rng.random() < 0.5,
        )
        assert plain(*scan(*given)) == plain(*scan_plainly(*given)), given


def test_numbers_and_dates_agree_with_plain_python(without_kernels):
    rng = random.Random(1)
    numbers = [
        "".join(rng.choices("0123456789" * 3 + "-., e:/", k=rng.randrange(23))) for _ in range(9000)
    ]
    dates = [
        f"{rng.choice([0, 1, 1900, 1969, 2000, 2024, 9999]):04}"
        f"-{rng.randrange(14):02}-{rng.randrange(33):02}"
        + rng.choice(["", "T09:30", " 23:59:59", "T24:00:00", "T00:00:60", " 10:00:00.25", "T1"])
        + rng.choice(["", "", "Z", "+05:30", "-0100", "+02", "+24:00", "+1", "x"])
        for _ in range(9000)
    ]

    def parsed():
        found = [parse_numbers(buffers.texts(numbers), mark) for mark in (None, "decimal-comma")]
        found.append(parse_dates(buffers.texts(dates), None))
        return [
            [c.tolist() for _, c in v[v.flaw == 0].present()] + [v.flaw.tolist()] for v in found
        ]

    compiled = parsed()
    without_kernels()
    assert compiled == parsed()


def piped(data):
    os.mkfifo("pipe")

    def write():
        with open("pipe", "wb") as pipe:  # noqa: PTH123
            pipe.write(data)

    threading.Thread(target=write, daemon=True).start()
    return "pipe"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.posix
def test_a_pipe_is_not_copied_to_the_temporary_folder(monkeypatch, pack):
    monkeypatch.setattr(lookahead, "FIRST_LOOK", 1000)
    monkeypatch.setattr(lookahead, "MOST_IN_MEMORY", 3 * 2**20)
    monkeypatch.setattr(tempfile, "tempdir", "/nowhere")
    result = read(piped(pack(b"".join(b"%d,ann,bob\n" % t for t in range(400_000)))))
    assert [t for rows in result.batches for t in rows.t.tolist()] == list(range(400_000))


@pytest.mark.posix
def test_a_pipe_is_kept_for_as_long_as_its_dates_are_in_doubt(monkeypatch):
    monkeypatch.setattr(lookahead, "FIRST_LOOK", 1000)
    monkeypatch.setattr(lookahead, "MOST_IN_MEMORY", 2000)
    result = read(piped(b"01/02/2024,a,b\n" * 300_000 + b"13/02/2024,a,b\n"))
    assert (result.report.rows, result.axis.text(int(result.batches[0].t[0]))) == (
        300_001,
        "2024-02-01",
    )


def test_a_long_quoted_cell_is_split_in_linear_work(monkeypatch):
    lengths, split = [], Dialect._cells

    def counting(self, text, strict=False):
        lengths.append(len(text))
        return split(self, text, strict)

    monkeypatch.setattr(Dialect, "_cells", counting)
    lines = ['1,"start', *['say ""hi""'] * 900, 'end",x']
    [(cells, _, _)] = Dialect(",").records(lines, True)
    assert cells == ["1", "start\n" + 'say "hi"\n' * 900 + "end", "x"]
    assert sum(lengths) < 3 * len("\n".join(lines))
