import errno
import gzip
import os
import subprocess
import sys
import threading
from collections import namedtuple
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from reading.harness import INPUTS, Result, read, refusal

from tcliques.options.reading import ReadOptions
from tcliques.reading.reader import read_rows

TEXT = "t,u,v\n1,a,b\n2,b,c\n"
EDGES = [("1", "a", "b"), ("2", "b", "c")]
COLUMNS = {"target": ["b", "c"], "time": [1, 2], "source": ["a", "b"]}


@pytest.mark.parametrize(
    "name", ["a[1].csv", "*.csv", 'it\'s "x".csv', "plain.csv.gz", "k=v", "\udcff"]
)
@pytest.mark.posix
def test_file_names_are_literal(file, name):
    file("9,x,y\n", "a1.csv")
    assert read(file(TEXT, name)).edges == EDGES


@pytest.mark.parametrize("name", ["commas.csv", "gzip.dat", "zstd.dat", "utf16.tsv", "parquet.dat"])
@pytest.mark.posix
def test_pipes(tmp_path, monkeypatch, name):
    data, fifo = (INPUTS / name).read_bytes(), tmp_path / "pipe"
    expected = read(INPUTS / name).edges
    os.mkfifo(fifo)
    writer = threading.Timer(0.02, fifo.write_bytes, [data])
    writer.daemon = True  # it would wait for ever if the reader failed
    writer.start()
    assert read(fifo).edges == expected
    writer.join()
    for path in ("-", "/dev/fd/{}"):
        near, far = os.pipe()
        os.write(far, data)
        os.close(far)
        with os.fdopen(near) as stdin:
            monkeypatch.setattr(sys, "stdin", stdin)
            assert read(path.format(near)).edges == expected


# Workers must agree on the ids, so those cannot come from bytes that hold the time of day.
@pytest.mark.parametrize(
    "start",
    [b"", gzip.compress(b"1,a,b\n", mtime=0)[:12], b"\x28\xb5\x2f\xfd" * 2000],
    ids=["plain", "gzip", "zstd"],
)
def test_a_silent_pipe_can_be_interrupted(start):
    class Impatient(Result):
        calls = 0

        def progress(self, fraction, count=0):
            self.calls += 1
            if self.calls == 3:
                raise KeyboardInterrupt

    near, far = os.pipe()
    os.write(far, start[:12])
    observer = Impatient()
    with pytest.raises(KeyboardInterrupt):
        list(read_rows([f"/dev/fd/{near}"], ReadOptions(), observer.report, observer))
    os.close(near)
    os.close(far)


def test_a_full_disk(monkeypatch):
    def full():
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tcliques.reading.sources.lookahead.MOST_IN_MEMORY", 10)
    monkeypatch.setattr("tempfile.TemporaryFile", full)
    message = refusal(INPUTS / "gzip.dat")
    assert "No space left" in message and "TMPDIR" in message


def test_what_cannot_be_read(file, tmp_path):
    assert "no such file" in refusal(tmp_path / "gone.csv")
    assert "is a folder" in refusal(tmp_path)
    assert "binary file" in refusal(file(bytes(range(256))))
    assert "a web page" in refusal(file("<!DOCTYPE html>\n<p>1 2 3\n"))
    assert "damaged Parquet" in refusal(file((INPUTS / "parquet.dat").read_bytes()[:-20]))
    for name in ("bzip2", "xz", "zstd"):
        assert f"incomplete {name}" in refusal(file((INPUTS / f"{name}.dat").read_bytes()[:-6]))
    assert "type int" in refusal(5)


def test_limits(file):
    long = "1,a," + "b" * 2**21
    assert "line 2: a line is longer" in refusal(file(f"1,a,b\n{long}\n"))
    assert "line 1001: a line is longer" in refusal(file("1,a,b\n" * 1000 + long))
    assert "limit of 1 MiB" in refusal(file(gzip.compress(b"x" * 2**24, 1)))
    assert "the limit is 10,000" in refusal(file("1," * 20_000 + "1\n"))
    assert read(file("t,u,v" + ",x" * 2000 + "\n1,a,b" + ",0" * 2000)).edges == EDGES[:1]


def test_empty_input(file):
    assert "no edges" in refusal(file(""))
    assert "no edges" in refusal([])
    assert "no edges" in refusal(pa.table(COLUMNS).slice(0, 0), pd.DataFrame())
    result = read(file("# nothing\n", "empty.csv"), file(TEXT))
    assert result.edges == EDGES
    assert "empty.csv has no edges" in result.warnings[0]
    assert len(result.report.sources) == 2


@pytest.mark.parametrize(
    "make",
    [
        pa.table,
        pa.record_batch,
        lambda columns: pa.table(columns).to_reader(max_chunksize=1),
        lambda columns: pa.concat_tables([pa.table(columns)[:1], pa.table(columns)[1:]]),
        pd.DataFrame,
        lambda columns: pd.DataFrame(columns).astype("category"),
        lambda columns: pd.DataFrame(columns).astype(object),
        lambda columns: pd.DataFrame(columns).set_index("time"),
        lambda _: pd.DataFrame([(1, "a", "b"), (2, "b", "c")]),
        pl.DataFrame,
        lambda columns: pl.DataFrame(columns).cast({"source": pl.Categorical, "time": pl.UInt8}),
        lambda columns: pa.table(columns).to_pylist(),
        lambda columns: map(namedtuple("Edge", columns), *columns.values()),
        lambda _: iter([(1, " a", "b", "more"), [Decimal(2), "b", "c"]]),
    ],
)
def test_tables_and_rows(make):
    assert read(make(COLUMNS)).edges == EDGES


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (pa.array([0.1], pa.float32()), "0.1"),
        (pa.array([1.7e15]), "1700000000000000"),
        (pa.array([Decimal("1.50")]), "1.5"),
        (pa.array([date(1969, 12, 31)]), "1969-12-31"),
        (
            pa.array([datetime(1969, 12, 31, 9, 0, 0, 5)], pa.timestamp("ns")),
            "1969-12-31T09:00:00.000005",
        ),
        (
            pa.array([datetime(2024, 1, 5, tzinfo=UTC)], pa.timestamp("s", "Asia/Tokyo")),
            "2024-01-05T00:00:00Z",
        ),
    ],
)
def test_typed_columns(tmp_path, times, expected):
    times = pa.concat_arrays([times, pa.nulls(1, times.type)])
    table = pa.table({"t": times, "u": [7.0, 7.0], "v": [8, 8]})
    pq.write_table(table, tmp_path / "edges")
    for source in (table, tmp_path / "edges"):
        result = read(source, skip_bad=True)
        assert result.edges == [(expected, "7", "8")]
        assert "row 2: the time is missing" in result.warnings[0]


def test_typed_durations():
    frame = pd.DataFrame(COLUMNS | {"length": [timedelta(seconds=90), None]})
    assert read(frame, columns="duration=length", skip_bad=True).edges == [("1", "a", "b", "91")]


def test_bad_python_rows():
    rows = [(1, "a", "b"), (2, "a"), "3ab", (4, None, "b"), (True, "a", "b"), (6, "\ud800", "b")]
    result = read(rows, skip_bad=True)
    assert (result.edges, result.report.skipped) == (EDGES[:1], 5)
    assert "row 2: \"(2, 'a')\" is not a row of 3 values" in refusal(rows)


@pytest.mark.thorough
def test_reading_does_not_import_pandas(file):
    program = """if True:
        import sys
        from tcliques.options.reading import ReadOptions
        from tcliques.reading import reader, rows
        for source in [*sys.argv[1:], [(1.5, "é", 2)]]:
            list(reader.read_rows([source], ReadOptions(), rows.ReadReport()))
        print("pandas" in sys.modules)
    """
    names = ["commas.csv", "day-first.csv", "decimal-commas.csv", "comments.txt", "parquet.dat"]
    command = [sys.executable, "-c", program, *(INPUTS / name for name in names)]
    assert subprocess.check_output(command, text=True) == "False\n"
