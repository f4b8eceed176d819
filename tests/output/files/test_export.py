import ast
import json
import re
import zipfile
from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from itertools import combinations_with_replacement
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from output.samples import NAMES, SEEDED, clique_batch, parsed
from python_calamine import CalamineWorkbook
from support import PAPER

import tcliques
from tcliques.notices.errors import Error, UsageError
from tcliques.output.files import gexf, parquet, xlsx
from tcliques.output.files.clique_files import EXPORT_FORMATS, GRAPH_FORMATS, write_cliques
from tcliques.time.timeaxis import TimeAxis

AWKWARD = clique_batch(
    [(0, 5, [0, 1]), (2, 9, range(len(NAMES))), (20, 20, [3])], names=pa.array([*NAMES, "unused"])
)
AXES = [
    TimeAxis(),
    TimeAxis(step=Decimal("0.001")),
    TimeAxis("date", Decimal(86400)),
    TimeAxis("datetime"),
    TimeAxis("zoned", Decimal("0.000001")),
]


def read(path, format):
    if format == "xlsx":
        with path.open("rb") as file:
            header, *rows = (
                CalamineWorkbook.from_filelike(file)
                .get_sheet_by_index(0, load_merged_cells=False)
                .to_python()
            )
        return [dict(zip(header, row, strict=True)) for row in rows]
    if format == "hif":
        return json.loads(path.read_text())["edges"]
    if format == "parquet":
        return pq.read_table(path).to_pylist()
    return parsed(format, path.read_bytes().decode())


@pytest.mark.parametrize("format", ["csv", "tsv", "json", "jsonl", "parquet"])
def test_names_come_back(tmp_path, format):
    path, batches = tmp_path / "out", [AWKWARD[:1], AWKWARD[:0], AWKWARD[1:]]
    assert write_cliques(path, format, AWKWARD.schema, iter(batches)) == 3
    assert [row["members"] for row in read(path, format)] == AWKWARD["members"].to_pylist()

    options = {"per_member": True, "guard_formulas": False}
    assert write_cliques(path, format, AWKWARD.schema, iter(batches), **options) == 3
    rows = read(path, format)
    assert list(rows[0]) == ["id", "start_time", "end_time", "size", "vertex"]
    assert [(int(row["id"]), row["vertex"]) for row in rows] == [
        (clique["id"], name) for clique in AWKWARD.to_pylist() for name in clique["members"]
    ]


def test_member_rows_are_guarded(tmp_path):
    write_cliques(path := tmp_path / "out", "csv", AWKWARD.schema, [AWKWARD], per_member=True)
    assert read(path, "csv")[0]["vertex"] == "'=1+1"


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_no_cliques_make_a_valid_file(tmp_path, format):
    assert write_cliques(path := tmp_path / "out", format, AWKWARD.schema, []) == 0
    assert len(nx.read_gexf(path) if format in GRAPH_FORMATS else read(path, format)) == 0


@pytest.mark.parametrize(("format", "per_member"), [("xls", False), ("gexf", True)])
def test_wrong_usage(tmp_path, format, per_member):
    with pytest.raises(UsageError):
        write_cliques(tmp_path / "out", format, AWKWARD.schema, [], per_member=per_member)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("axis", AXES)
def test_parquet_has_plain_types_and_streams_row_groups(tmp_path, axis, monkeypatch):
    monkeypatch.setattr(parquet, "ROW_GROUP_BYTES", 1)
    batch = clique_batch([(-3, 7, [0, 1])], axis, pa.array(["a", "b"]))
    write_cliques(path := tmp_path / "out", "parquet", batch.schema, [batch, batch])
    table = pq.read_table(path)
    assert table["members"].type.value_type == pa.string()
    assert table["start_time"].to_pylist() == [axis.value(-3)] * 2
    assert pq.read_metadata(path).num_row_groups == 2


@pytest.mark.parametrize("axis", AXES)
def test_gexf_times(tmp_path, axis):
    batch = clique_batch([(-3, 7, ["a", "b"]), (9, 9, ["a", "b"])], axis)
    write_cliques(path := tmp_path / "out", "gexf", batch.schema, [batch])
    time = str if axis.dated else float
    assert nx.read_gexf(path).edges["a", "b"]["spells"] == [
        (time(axis.text(start)), time(axis.text(end))) for start, end in ((-3, 7), (9, 9))
    ]


def test_gexf_names_and_attributes(tmp_path):
    write_cliques(path := tmp_path / "out", "gexf", AWKWARD.schema, [AWKWARD])
    graph = nx.read_gexf(path)
    assert [ast.literal_eval(name) if name[0] == '"' else name for name in graph] == NAMES
    assert not graph.is_directed() and nx.density(graph) == 1
    assert graph.nodes["=1+1"] == {
        "label": "=1+1",
        "cliques": 2,
        "largest_size": len(NAMES),
        "spells": [(0, 9)],
    }


def merged_by_hand(cliques):
    found = defaultdict(list)
    for start, end, members in sorted(cliques):
        for pair in combinations_with_replacement(members, 2):
            if found[pair] and start <= found[pair][-1][1]:
                found[pair][-1] = (found[pair][-1][0], max(end, found[pair][-1][1]))
            else:
                found[pair].append((start, end))
    return found


some_cliques = st.builds(
    lambda start, length, members: (start, start + length, sorted(members)),
    st.integers(-20, 20),
    st.integers(0, 8),
    st.sets(st.sampled_from("abcdef"), min_size=1),
)


@SEEDED
@given(st.lists(some_cliques, max_size=15), st.integers(0, 15))
def test_gexf_spells_are_the_merged_cliques(tmp_path_factory, cliques, cut):
    batch, path = clique_batch(cliques), tmp_path_factory.getbasetemp() / "spells.gexf"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tcliques.core.spells.WAITING_ROWS", 4)
        patch.setattr(gexf, "CHUNK_SPELLS", 3)
        write_cliques(path, "gexf", batch.schema, [batch[:cut], batch[cut:]])
    graph = nx.read_gexf(path)
    found = {tuple(sorted(pair)): own for *pair, own in graph.edges(data="spells")}
    found |= {(name, name): own for name, own in graph.nodes(data="spells")}
    assert found == merged_by_hand(cliques)


@pytest.fixture
def store(db):
    store = tcliques.Store(db)
    store.find(PAPER, delta=2)
    store.annotate([("a", "<N>", "x"), ("b", "=P", "y")], columns="vertex,role,label")
    return store


@pytest.mark.parametrize("format", GRAPH_FORMATS)
def test_gexf_has_weights_and_attributes(store, format):
    store.export("out.gexf", format=format, attribute="all")
    graph = nx.read_gexf("out.gexf")
    assert sorted(graph.edges(data="weight")) == [("a", "b", 5), ("a", "c", 6), ("b", "c", 4)]
    assert dict(graph.nodes(data="role")) == {"a": "<N>", "b": "=P", "c": None}
    assert (graph.nodes["a"]["label"], graph.nodes["a"]["label_value"]) == ("a", "x")


@pytest.mark.parametrize(
    ("format", "axis", "declared", "weight"),
    [
        ("gexf", AXES[3], ("1.2", "date"), "1"),
        ("gephi", AXES[3], ("1.3", "dateTime"), "1"),
        ("gephi", AXES[2], ("1.3", "date"), "86400"),
        ("gephi", AXES[1], ("1.3", "double"), "0.001"),
    ],
)
def test_gexf_declares_its_times_and_an_instant_has_weight(format, axis, declared, weight):
    batch = clique_batch([(9, 9, ["a", "b"])], axis)
    write_cliques(Path("out"), format, batch.schema, [batch])
    root = ElementTree.parse("out").getroot()
    assert (root.get("version"), root.find("{*}graph").get("timeformat")) == declared
    assert root.find(".//{*}edge").get("weight") == weight


def test_names_in_a_workbook_are_never_formulas_numbers_or_markup():
    names = [*NAMES, "<r><t>x</t></r>", "<r></is><f>1+1</f><is></r>", "{=1}", "_x0041_"]
    batch = clique_batch([(0, 1, names), (0, 1, ["=A1", "Doe, Jane"])])
    write_cliques(path := Path("out.xlsx"), "xlsx", batch.schema, [batch[:1]], per_member=True)
    sheet = ElementTree.fromstring(zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml"))
    cells = ["".join(row[-1].find("{*}is").itertext()) for row in sheet.find("{*}sheetData")[1:]]
    assert [re.sub("_x([0-9A-F]{4})_", lambda m: chr(int(m[1], 16)), c) for c in cells] == names
    assert sheet.find(".//{*}f") is None
    write_cliques(path, "xlsx", batch.schema, [batch[1:]])
    assert read(path, "xlsx")[0]["members"] == '=A1, "Doe, Jane"'


@pytest.mark.parametrize(
    ("axis", "steps", "title", "cell"),
    [
        (AXES[1], -3, "start_time", -0.003),
        (AXES[0], 10**18 + 1, "start_time", str(10**18 + 1)),
        (AXES[2], 1, "start_time", date(1970, 1, 2)),
        (AXES[2], -30000, "start_time", "1887-11-12"),
        (AXES[3], 61, "start_time", datetime(1970, 1, 1, 0, 1, 1)),
        (
            TimeAxis("zoned", zone="Asia/Tokyo"),
            0,
            "start_time (Asia/Tokyo)",
            datetime(1970, 1, 1, 9),
        ),
    ],
)
def test_a_workbook_has_real_dates_and_loses_no_digit(axis, steps, title, cell):
    batch = clique_batch([(steps, steps, ["a", "b"])], axis)
    write_cliques(path := Path("out.xlsx"), "xlsx", batch.schema, [batch])
    assert read(path, "xlsx")[0][title] == cell


def test_what_a_sheet_cannot_hold_is_refused(store, monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 4)
    assert store.export("fits.xlsx") == 4
    with pytest.raises(Error, match="holds 4 rows, and these are 9"):
        store.export("out.xlsx", per_member=True)
    store.annotate([("c", "x" * 40_000)], columns="vertex,role")
    with pytest.raises(Error, match="the role of row 2 has more"):
        store.export("out.xlsx", attribute="role")
    assert {path.name for path in Path().iterdir()} == {store.path.name, "fits.xlsx"}


@pytest.mark.parametrize("format", ["parquet", "xlsx", "csv"])
def test_sums_and_extras_are_the_rows_that_queries_give(store, format):
    role, path = {"attribute": "role"}, Path(f"out.{format}")
    for options, table in [
        ({"by": "mix", "bin": 3, **role}, store.aggregate("mix", bin=3, **role)),
        (
            {"by": "group", "distinct": True},
            store.aggregate("group", distinct=True, contacts=format == "xlsx"),
        ),
        ({"by": "vertex", **role}, store.aggregate("vertex", **role)),
        ({"by": "size", "min_size": 9}, store.aggregate("size", min_size=9)),
        ({"contacts": True, **role}, store.query(contacts=True, **role).to_arrow()),
    ]:
        store.export(path, force=True, **options)
        rows = read(path, format)
        assert [list(row) for row in rows] == [table.column_names] * len(table)
        assert format != "parquet" or rows == table.to_pylist()


def test_the_members_of_a_group_share_its_number(store):
    assert store.export("out.parquet", by="group", per_member=True, sort="size", limit=2) == 2
    assert pq.read_table("out.parquet")["group"].to_pylist() == [1, 1, 1, 2, 2]


def test_communities_write_the_rows_that_they_give(store):
    for options in ({"attribute": "role"}, {"per_member": True}):
        table = tcliques.communities(store, 2, output="out.parquet", force=True, **options)
        assert read(Path("out.parquet"), "parquet") == table.to_pylist() != []
    tcliques.communities(store, 2, output="out.gexf", attribute="role")
    graph = nx.read_gexf("out.gexf")
    assert sorted(graph["set:1"]) == ["member:a", "member:b", "member:c"]
    assert (graph.nodes["set:1"]["size"], graph.nodes["member:a"]["role"]) == (3, "<N>")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("out.gexf", {"by": "group"}),
        ("out.sqlite", {"rows": True}),
        ("out.sqlite", {"start": 3, "clip": True}),
        ("out.csv", {"by": "size", "per_member": True}),
        ("out.csv", {"by": "size", "rows": True}),
        ("out.csv", {"bin": 5}),
    ],
)
def test_exports_that_make_no_sense(name, options):
    with pytest.raises(UsageError):
        tcliques.Store("absent.sqlite").export(name, **options)
    assert not list(Path().iterdir())
