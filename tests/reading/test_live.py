import bz2
import gzip
import lzma
import os
import time
import zlib

import pytest
from reading.harness import INPUTS, Result, edges_of, follow

from tcliques.notices.errors import InputError
from tcliques.options.reading import ReadOptions
from tcliques.reading.session import Session
from tcliques.reading.streams import live_text, pipes


class Pipe(Result):
    def __init__(self, **options):
        super().__init__()
        near, self.far = os.pipe()
        source = f"/dev/fd/{near}"
        self.reader = pipes.Pipe(
            source, Session(ReadOptions(**options), self.report, self, live=True)
        )
        os.close(near)

    def send(self, data):
        """The bytes are in the pipe before the reader looks, so it need not wait."""
        os.write(self.far, data.encode() if isinstance(data, str) else data)
        rows = self.reader.poll(0)
        return rows and edges_of(rows)

    def after_the_grace(self):
        self.reader._text._deadline = self.reader._text._deadline and time.monotonic()
        return self.send("")


@pytest.fixture
def pipe():
    pipes = []
    yield lambda **options: pipes.append(Pipe(**options)) or pipes[-1]
    for opened in pipes:
        opened.reader.close()
        os.close(opened.far)


@pytest.mark.parametrize(
    ("line", "edge"),
    [
        ("5 a b\n", ("5", "a", "b")),
        ("a,b,5\r", ("5", "a", "b")),
        ("1\t2\t1700000000\r\n", ("1700000000", "1", "2")),
        ("2024-01-05 10:00;1;2\n", ("2024-01-05T10:00:00", "1", "2")),
        ('{"src": 1, "dst": 2, "ts": 3}\n', ("3", "1", "2")),
    ],
)
def test_a_single_first_row_comes_at_once(pipe, line, edge):
    stream = pipe()
    assert stream.send(line) == [edge]
    assert stream.send(line) == [edge]
    assert not stream.reader.ended


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_trickle_of_single_bytes(pipe, encoding):
    stream = pipe()
    data = "Ward report\r\n# note\r\ntime,from,to\r\n1,2,Zoë\r\n4,5,6\r\n7,8".encode(encoding)
    edges = [edge for byte in data for edge in stream.send(bytes([byte])) or []]
    assert edges == [("1", "2", "Zoë"), ("4", "5", "6")]
    assert stream.reader.drain() is None


def test_bad_rows_are_skipped_with_their_line(pipe):
    stream = pipe()
    assert stream.send("t,u,v\noops,1,2\n") is None
    assert stream.send("2024-01-05,1,2\n") == [("2024-01-05", "1", "2")]
    assert stream.send("2024-01-06T00:00:00.0000001,1,2\n") is None
    assert stream.send("2024-01-07,1,2\n") == [("2024-01-07", "1", "2")]
    assert stream.report.skipped == 2
    assert ["line 2" in stream.warnings[0], "line 4" in stream.warnings[1]] == [True, True]


def test_a_stream_that_has_begun_skips_a_row_that_does_not_decode(pipe):
    stream = pipe()
    assert stream.send(b"1,a,b\n") == [("1", "a", "b")]
    assert stream.send(b"2,Zo\xeb,J\xf6rg\n3,b,c\n") == [("3", "b", "c")]
    assert stream.report.skipped == len(stream.warnings) == 1
    assert "line 2: 'Zo\ufffd' is in an unknown encoding" in stream.warnings[0]


def test_rows_wait_out_a_doubt_whatever_their_unused_cells_hold(pipe):
    stream = pipe()
    assert stream.send(b"date,from,to,note\n01/02/2024,a,b,caf\xe9\n") is None
    assert [t for t, _, _ in stream.send(b"13/02/2024,a,b,x\n")] == ["2024-02-01", "2024-02-13"]


def test_an_endless_line_is_one_bad_row(file):
    result = follow(file("1,a,b\n2,a," + "x" * 5_000_000 + "\n3,a,b\nx,a,b"))
    assert result.times == ["1", "3"]
    assert ["line 2" in result.warnings[0], "line 4" in result.warnings[1]] == [True, True]


def test_an_open_quote_does_not_stall_the_stream(pipe):
    stream = pipe()
    assert stream.send('1,a,b\n2,"a\n') == [("1", "a", "b")]
    assert stream.send('b",c\n') == [("2", "a\nb", "c")]
    assert stream.send('3,"a,b\n4,a,b\n') is None
    assert stream.after_the_grace() == [("4", "a", "b")]
    assert stream.send('5,"a,b\n6,a,b\n') is None
    assert edges_of(stream.reader.drain()) == [("6", "a", "b")]


def test_a_fraction_refines_the_axis(pipe):
    stream = pipe(columns="t,u,v")
    assert stream.send("1 2 3\n") == [("1", "2", "3")]
    assert stream.send("1.5 2 3\n") == [("1.5", "2", "3")]


def test_doubtful_rows_wait_while_time_stands_still(pipe):
    stream = pipe()
    assert stream.send("20 7 8\n") is None
    assert stream.after_the_grace() is None
    assert stream.send("40 8 9\n60 7 9\n") == [("20", "7", "8"), ("40", "8", "9"), ("60", "7", "9")]


@pytest.mark.parametrize(
    ("text", "flag"),
    [("1 2 3\n2 3 4\n", "columns="), ("01/01/2024,a,b\n02/01/2024,a,b\n", "time_format=")],
)
def test_doubt_is_an_error_once_time_moves(pipe, text, flag):
    stream = pipe()
    assert stream.send(text) is None
    with pytest.raises(InputError, match=flag):
        stream.after_the_grace()


def test_held_rows_are_not_dropped_in_silence(pipe):
    stream = pipe()
    assert stream.send("1 2 3\n") is None
    with pytest.raises(InputError, match="columns="):
        stream.reader.drain()


def test_a_header_or_a_long_first_cell_may_come_line_by_line(pipe):
    log = "#separator \\x09\n#path\tconn\n#open\t2024-03-14-07-00-00\n#fields\tts\tsrc\tdst\n"
    log += "#types\ttime\taddr\taddr\n1\ta\tb\n"
    mail = 'time,from,to,body\n1,a,b,"x\n' + "5 6 7, 8\n" * 20 + '"\n'
    for text in (log, mail):
        stream = pipe()
        edges = [edge for line in text.splitlines(True) for edge in stream.send(line) or []]
        assert (edges, stream.warnings) == ([("1", "a", "b")], [])


def test_a_gzip_stream_that_stays_open(pipe):
    stream, packer = pipe(), zlib.compressobj(wbits=31)
    data = packer.compress(b"1,a,b\n") + packer.flush(zlib.Z_SYNC_FLUSH)
    edges = stream.send(data)
    while not edges:
        edges = stream.send("")
    assert edges == [("1", "a", "b")]


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_joined_streams_come_as_they_arrive_until_one_is_damaged(pipe, packer):
    stream = pipe()
    first = stream.send(packer.compress(b"1,ann,bob\n")) or stream.send("")
    assert first == [("1", "ann", "bob")]
    assert stream.send("") is None
    assert stream.send(packer.compress(b"2,bob,cy\n")) == [("2", "bob", "cy")]
    with pytest.raises(InputError, match="wrong after its stream 2"):
        stream.send(b"X" + packer.compress(b"3,ann,cy\n")[1:])


def test_batches_are_bounded(file, monkeypatch):
    monkeypatch.setattr(live_text, "_MOST_LINES", 50_000)
    result = follow(file("".join(f"{n},alice,bob\n" for n in range(200_000))))
    assert [t for rows in result.batches for t in rows.t.tolist()] == list(range(200_000))
    assert max(map(len, result.batches)) < 130_000


def test_streams_without_edges(file):
    assert follow(file("")).edges == follow(file("t,u,v\n")).edges == []
    for name, cause in [("parquet.dat", "Parquet"), ("truncated-gzip.dat", "incomplete")]:
        with pytest.raises(InputError, match=cause):
            follow(INPUTS / name)
