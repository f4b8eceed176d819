import io
import json
import os
import re
import threading
from datetime import timedelta
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from output.samples import NAMES, SEEDED, Notices, Terminal, clique_batch, parsed, written

from tcliques.notices.errors import UsageError
from tcliques.output.text import rows as rows_module
from tcliques.output.text import writer as writer_module
from tcliques.output.text.escapes import UNSAFE
from tcliques.output.text.formats import FORMATS, open_writer
from tcliques.output.text.rows import Memo
from tcliques.output.text.value_text import value_text
from tcliques.time.timeaxis import TimeAxis

DATA_FORMATS = ("csv", "tsv", "json", "jsonl")
CLIQUE = clique_batch([(3, 5, ["a", "b", "c"])])
OBJECT = '{"id": 1, "start_time": 3, "end_time": 5, "size": 3, "members": ["a", "b", "c"]}'
some_names = st.lists(st.sampled_from(NAMES) | st.text(), min_size=1, max_size=8)


@pytest.mark.parametrize(
    ("format", "text", "empty"),
    [
        ("jsonl", f"{OBJECT}\n{OBJECT}\n", ""),
        ("json", f"[\n{OBJECT},\n{OBJECT}\n]\n", "[]\n"),
        ("csv", '1,3,5,3,"[""a"", ""b"", ""c""]"\n' * 2, "id,start_time,end_time,size,members\n"),
        ("tsv", '1\t3\t5\t3\t["a", "b", "c"]\n' * 2, "id\tstart_time\tend_time\tsize\tmembers\n"),
    ],
)
def test_exact_text(format, text, empty):
    header = "" if "json" in format else empty
    assert written(format, CLIQUE[:0], CLIQUE, CLIQUE[:0], CLIQUE) == header + text
    with open_writer(format, CLIQUE.schema, stream := io.BytesIO()):
        pass
    assert stream.getvalue().decode() == empty


def test_unknown_format():
    with pytest.raises(UsageError, match="jsonl"):
        open_writer("xml", CLIQUE.schema, io.BytesIO())


@pytest.mark.parametrize("format", DATA_FORMATS)
@SEEDED
@given(names=some_names, cut=st.integers(0, 3))
def test_members_come_back_however_they_are_batched(format, names, cut):
    groups = [[0], list(range(len(names))), [len(names) - 1]]
    coded = clique_batch([(0, 1, group) for group in groups], names=pa.array(names))
    plain = clique_batch([(0, 1, [names[i] for i in group]) for group in groups])
    text = written(format, coded[:cut], coded[cut:])
    assert text == written(format, plain[:cut], plain[cut:]) == written(format, plain)
    assert [row["members"] for row in parsed(format, text)] == plain["members"].to_pylist()
    assert not re.search(f"[{UNSAFE}]", re.sub("[\t\n]", "", text))


@pytest.mark.parametrize("format", DATA_FORMATS)
@SEEDED
@given(names=some_names, coded=st.booleans())
def test_text_cells_come_back(format, names, coded):
    column = pa.array(names).dictionary_encode() if coded else pa.array(names)
    batch = pa.record_batch({"vertex": column})
    rows = parsed(format, written(format, batch, guard_formulas=False))
    assert [row["vertex"] for row in rows] == names


@pytest.mark.parametrize(("format", "separator"), [("csv", ","), ("tsv", "\t")])
def test_pandas_reads_the_names(format, separator):
    batch = pa.record_batch({"vertex": NAMES, "members": [[name, "z"] for name in NAMES]})
    text = written(format, batch, guard_formulas=False)
    frame = pd.read_csv(io.StringIO(text), sep=separator, dtype=str)
    assert frame.vertex.tolist() == NAMES
    assert frame.members.map(json.loads).tolist() == batch["members"].to_pylist()


@pytest.mark.parametrize("format", ["csv", "tsv"])
def test_formulas_become_text_with_one_notice(format):
    names = [*NAMES, "+1+1", "+4.5e3", "'-5", "-"]
    batch = pa.record_batch({"=h": names})
    rows = parsed(format, written(format, batch, batch, observer=(notices := Notices())))
    cells = [row["'=h"] for row in rows]
    assert {cell for cell in cells if cell[0] in "=+-@\t\r"} == {"-5", "+4.5e3"}
    assert [re.sub(r"^'(?='*[=+\-@\t\r])", "", cell) for cell in cells] == names * 2
    assert ["--raw-cells" in text for text in notices.texts] == [True]


def test_no_notice_unless_a_written_cell_is_changed():
    names = pa.DictionaryArray.from_arrays([0, 2, 0, 0], ["a", "=unused", "-5"])
    batch = pa.record_batch({"vertex": names, "members": [["=1+1"]] * 4, "n": [-1] * 4})
    assert "'" not in written("csv", batch, observer=(notices := Notices()))
    assert "'" not in written(
        "csv", pa.record_batch({"v": ["=1"]}), guard_formulas=False, observer=notices
    )
    assert notices.texts == []


def test_null_and_empty_text_differ():
    assert written("csv", pa.record_batch({"a": ["", None], "b": [1, None]})) == 'a,b\n"",1\n,\n'
    assert written("csv", pa.record_batch({"a": [None, 1]})) == 'a\n""\n1\n'


@pytest.mark.parametrize("format", FORMATS)
def test_nothing_acts_on_a_terminal(format, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    columns = {"\x1b[1m": NAMES, "members": [[name] for name in NAMES]}
    batch = pa.record_batch(columns | {"nested": [{"\x1b": name} for name in NAMES]})
    text = written(format, batch, stream=Terminal())
    assert not re.search(f"[{UNSAFE}]", re.sub("[\t\n]", "", text))
    assert "[2J" in text


def test_json_on_a_terminal_leaves_no_line_open():
    with open_writer("json", CLIQUE.schema, stream := Terminal()) as writer:
        for _ in range(2):
            writer.write(CLIQUE)
            assert stream.getvalue().endswith(b"}\n")
    assert json.loads(stream.getvalue()) == CLIQUE.to_pylist() * 2


def test_an_interrupted_json_array_stays_open():
    stream = io.BytesIO()
    with pytest.raises(KeyboardInterrupt), open_writer("json", CLIQUE.schema, stream) as writer:
        writer.write(CLIQUE)
        raise KeyboardInterrupt
    assert stream.getvalue().decode() == f"[\n{OBJECT}"


AXES = [
    *(TimeAxis(step=Decimal(step)) for step in ("1", "20", "0.25", "1e-6", "1e-9")),
    TimeAxis("date", Decimal(86400)),
    *(
        TimeAxis(kind, Decimal(step))
        for kind in ("datetime", "zoned")
        for step in ("1", "60", "0.001", "1e-6")
    ),
]


@pytest.mark.parametrize("axis", AXES, ids=lambda axis: f"{axis.kind}-{axis.step}")
def test_times_agree_with_the_axis(axis):
    low, high = axis.bounds
    drawn = np.random.default_rng(1).integers(low, high, 30).tolist()
    steps = [low, high, 0, 1, -1, 10, -1000, 10**6 * (high > 10**6), *drawn]
    batch = clique_batch([(step, step, ["a"]) for step in steps], axis)
    expected = [axis.text(step) for step in steps]
    for format in DATA_FORMATS:
        rows = parsed(format, written(format, batch[:3], batch[3:]))
        assert [row["start_time"] for row in rows] == expected
    assert set(expected) <= set(written("table", batch).split())


def test_nanoseconds_are_kept():
    column = pa.array([0, 1000, -1, None], pa.timestamp("ns", "UTC"))
    assert value_text(column).to_pylist() == [
        "1970-01-01T00:00:00Z",
        "1970-01-01T00:00:00.000001Z",
        "1969-12-31T23:59:59.999999999Z",
        None,
    ]


@SEEDED
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False)))
def test_floats_are_exact_and_plain(numbers):
    texts = value_text(pa.array(numbers, pa.float64())).to_pylist()
    assert [float(text) for text in texts] == numbers
    assert all(re.fullmatch(r"-?\d+(\.\d*[1-9])?", text) for text in texts)


SQL_VALUES = {
    "null": None,
    "true": True,
    "'nan'::double": "NaN",
    "'-inf'::float": "-Infinity",
    "1e22::double": "1" + "0" * 22,
    f"{2**127 - 1}::hugeint": str(2**127 - 1),
    "-12345678901234567890123.500::decimal(38, 3)": "-12345678901234567890123.5",
    "0::decimal(18, 9)": "0",
    r"'\x00\xff'::blob": "0x00ff",
    "interval '1 month 2 days 3.5 seconds'": "P1M2DT3.5S",
    "interval '-90 minutes'": "PT-1H-30M",
    "time '12:00:01'": "12:00:01",
    "'infinity'::timestamp": "infinity",
    "'-infinity'::date": "-infinity",
    "'2020-01-01 00:00:00.12'::timestamp_ms": "2020-01-01T00:00:00.120000",
    "'a'::enum('a', 'b')": "a",
    "union_value(n := 2)": "2",
    "[[1, null], null, []]": [["1", None], None, []],
    "['x', null]::varchar[2]": ["x", None],
    "['b', null]::enum('a', 'b')[]": ["b", None],
    "{'a': 'q\"', 'b': [date '2020-01-01'], 'c': null}": {
        "a": 'q"',
        "b": ["2020-01-01"],
        "c": None,
    },
    "[{'a': 'q\"'}, null]": [{"a": 'q"'}, None],
    "map {'k': 1}": [{"key": "k", "value": "1"}],
}


@pytest.mark.parametrize(("sql", "expected"), SQL_VALUES.items())
def test_any_sql_type(sql, expected):
    query = f"select i, case when i = 1 then {sql} end as x from range(3) t(i)"
    if sql.endswith("[2]"):
        query = f"select * from (values (0, null), (1, {sql}), (2, null)) t(i, x)"
    with duckdb.connect() as connection:
        batch = connection.sql(query).to_arrow_table().to_batches()[0][1:]
    for format in ("json", "jsonl"):
        assert [row["x"] for row in parsed(format, written(format, batch))] == [expected, None]
    for format in ("csv", "tsv"):
        cell, null = (row["x"] for row in parsed(format, written(format, batch)))
        if isinstance(expected, list | dict):
            assert parsed("json", cell) == expected
        else:
            assert cell == {None: "", True: "true"}.get(expected, expected)
        assert null == ""
    if isinstance(expected, list) and isinstance(expected[0], str):
        cell = f"{expected[0]},"  # a table shows a list of texts as members, and a null as a blank
    assert written("table", batch).splitlines()[2:] == [f"1  {cell}".strip(), "2"]


def test_types_that_duckdb_does_not_return():
    batch = pa.record_batch(
        {
            "span": [timedelta(days=1, seconds=1.5)],
            "wide": pa.array([Decimal("1.50")], pa.decimal256(50, 2)),
            "view": pa.array(["a"], pa.string_view()),
            "large": pa.array([["a"]], pa.large_list(pa.large_string())),
        }
    )
    assert written("tsv", batch).splitlines()[1] == 'P1DT1.5S\t1.5\ta\t["a"]'


def test_repeated_column_names_lose_nothing():
    batch = pa.record_batch([[1], [2]], names=["a", "a"])
    assert written("jsonl", batch) == '{"a": 1, "a_2": 2}\n'
    assert written("csv", batch) == "a,a\n1,2\n"


@pytest.mark.parametrize("format", FORMATS)
def test_short_writes(format):
    class Trickle(io.BytesIO):
        def write(self, data):
            return super().write(data[:7])

    assert written(format, CLIQUE, stream=Trickle()) == written(format, CLIQUE)


@pytest.mark.parametrize("buffering", [0, -1])
@pytest.mark.posix
def test_a_full_non_blocking_pipe(buffering):
    batch = clique_batch([(0, 1, ["a" * 100])] * 5000)
    source, sink = os.pipe()
    os.set_blocking(sink, False)
    received = []
    with os.fdopen(source, "rb") as reading:
        reader = threading.Thread(target=lambda: received.append(reading.read()))
        reader.start()
        with os.fdopen(sink, "wb", buffering) as stream:
            open_writer("csv", batch.schema, stream).write(batch)
        reader.join()
    assert received == [written("csv", batch).encode()]


@pytest.mark.parametrize("format", FORMATS)
def test_each_batch_is_flushed(format):
    raw = io.BytesIO()
    with open_writer(format, CLIQUE.schema, io.BufferedWriter(raw)) as writer:
        writer.write(clique_batch([(0, 1, ["zed"])]))
        assert b"zed" in raw.getvalue()


def test_large_cliques_are_turned_into_text_a_few_at_a_time(monkeypatch):
    batch = clique_batch([(0, 1, ["a"] * size) for size in (2, 2, 90, 90, 2, 500, 2)])
    whole = written("json", batch)
    monkeypatch.setattr(writer_module, "SLICE_VALUES", 50)
    assert [len(part) for part in writer_module.slices(batch)] == [2, 1, 2, 2]
    monkeypatch.setattr(rows_module, "BUFFER_BYTES", 100)
    monkeypatch.setattr(writer_module, "MOST_ROWS", 3)
    assert written("json", batch) == whole


def test_a_dictionary_is_spelled_only_once_it_pays():
    spelled = []
    memo = Memo(lambda names: spelled.append(len(names)) or names)
    names = pa.array(map(str, range(1000)))
    for indices in ([5, 5, 7], [1] * 1000, [2] * 1000, [9]):
        column = pa.DictionaryArray.from_arrays(indices, names)
        assert memo(column).to_pylist() == column.to_pylist()
    assert spelled == [2, 1000]
    assert memo(pa.DictionaryArray.from_arrays([0], names[1:])).to_pylist() == ["1"]
