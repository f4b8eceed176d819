import csv
import gzip
import io
import tempfile
import unicodedata
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path

from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from reading.harness import INPUTS, follow, read

from tcliques.notices.errors import Error
from tcliques.reading.doubts import WORDS

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
TRICKY = ["007", "7", "NA", "1e5", "O'Brien", "Doe, Jane", "a;b|c", 'x"y', "#tag", "a\nb", "東京"]
TRICKY += ["a@b'", "⚠#"]
names = st.sampled_from(TRICKY) | st.text(
    st.characters(categories=["L", "N", "P", "S"], include_characters=" "),
    min_size=1,
    max_size=6,
).map(lambda name: unicodedata.normalize("NFC", name).strip()).filter(
    lambda name: name and name[0] not in "#%`"
)
START = datetime(2024, 1, 13)
# How the nth time is written, and how it is printed.
SPELLINGS = [
    lambda n: (str(n), str(n)),
    lambda n: (f"{n}.50", f"{n}.5"),
    lambda n: (f"{n},25", f"{n}.25"),
    lambda n: (f"{START + timedelta(minutes=n)}", (START + timedelta(minutes=n)).isoformat()),
    lambda n: (
        f"{START + timedelta(minutes=n):%m/%d/%Y %I:%M %p}",
        (START + timedelta(minutes=n)).isoformat(),
    ),
]


@contextmanager
def saved(data):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges")
        path.write_bytes(data)
        yield path


@st.composite
def files(draw):
    """The bytes of a file in some dialect, and the edges in it."""
    header = draw(st.booleans())
    vertices = names if header else names.map("v{}".format)
    edges = draw(
        st.lists(st.tuples(st.integers(0, 9999), vertices, vertices), min_size=1, max_size=8)
    )
    spell = draw(st.sampled_from(SPELLINGS))
    order = draw(st.permutations([0, 1, 2]) if header else st.sampled_from([[0, 1, 2], [1, 2, 0]]))
    rows = [("Time", "Source", "Target")] * header + [(spell(t)[0], u, v) for t, u, v in edges]
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    delimiter = draw(st.sampled_from(",;\t| "))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    trailing = [""] * draw(st.integers(0, 1)) if delimiter != " " else []
    text = draw(st.sampled_from(["", f"# made up{end}", end]))
    for row in rows:
        line = io.StringIO()
        csv.writer(line, delimiter=delimiter, quoting=quoting).writerow(
            [row[n] for n in order] + trailing
        )
        text += (
            line.getvalue()[:-2] + end + draw(st.sampled_from(["", "", "", end, f"% note{end}"]))
        )
    data = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))
    return (
        gzip.compress(data, mtime=0) if draw(st.booleans()) else data,
        [(spell(t)[1], u, v) for t, u, v in edges],
    )


@seeded
@given(files())
def test_edges_come_back_from_any_dialect(file):
    data, edges = file
    # Many rows whose two sides share no name are rightly doubted.
    assume(len(edges) < 8 or {edge[1] for edge in edges} & {edge[2] for edge in edges})
    with saved(data) as path:
        try:
            assert read(path, accept=WORDS).edges == edges
            assert follow(path, accept=WORDS).edges == edges
        except Error as error:
            if "one name or a list" in str(error):  # as is `a;b|c`, where `c` is a name too
                reject()
            raise


PIECES = [
    *(bytes([byte]) for byte in b',;\t "#%\n\r\0\xe9{}[]:-./a1'),
    b"\n",
    b"12",
    b"2024-01-05",
    b"t,u,v\n",
]


@st.composite
def damaged_fixtures(draw):
    data = bytearray(draw(st.sampled_from(sorted(INPUTS.iterdir()))).read_bytes())
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 6))] = draw(st.sampled_from(PIECES))
    return bytes(data)


@settings(seeded, max_examples=400)
@given(
    st.binary() | st.lists(st.sampled_from(PIECES), max_size=40).map(b"".join) | damaged_fixtures(),
    st.sampled_from([None, None, "t,u,v", "u,v,t,end", "u,v,t,weight", "t,u,v,duration", "t=t"]),
    st.sampled_from([None, None, True, False]),
    st.sampled_from([read, follow]),
)
def test_any_bytes_give_rows_or_an_error(data, columns, header, reader):
    with saved(data) as path:
        try:
            result = reader(path, columns=columns, header=header, skip_bad=True)
        except Error as error:
            assert error.cause
        else:
            assert len(result.edges) == result.report.rows
            assert all(u and v and u == u.strip() for _, u, v, *_ in result.edges)
