"""A file holds what was asked for, and nothing about anyone else."""

import base64
import gzip
import re
import zipfile
import zlib
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import pyarrow as pa
import pytest
from support import two_sided, write_csv

import tcliques

pytestmark = two_sided
# Each mark has these letters. They are planted in a bystander's name, attribute, cell and place, in
# an attribute that nobody asks for, in what Bo did without Ada, in a condition and in a folder.
MARK = "qzxjqkv"
TRIO, DAYS = ("Ada", "Bo", "Cy"), range(2)
SHAPES = {
    "contacts": ("who", "whom", {"columns": "t=time,u=who,v=whom"}),
    "sightings": ("who", "room", {"columns": "t=time,u=who,place=room", "together": 0}),
    "fixes": (
        "who",
        "lon",
        {"columns": "t=time,u=who,lon=lon,lat=lat", "together": 0, "radius": 9},
    ),
}
TESTED = {"groups": True, "size": 3, "shuffle": "shift", "rounds": 3, "max_p": 1}
TABLES = "csv", "tsv", "json", "jsonl", "parquet", "xlsx"


def meeting(shape, t, members, room, note):
    if shape == "contacts":
        return [(t, u, v, 1, note) for u, v in combinations(members, 2)]
    return [(t, name, room if shape == "sightings" else len(room), 1, note) for name in members]


def planted(shape, db):
    """Ada's trio meets so often that its names fill a long column of Parquet."""
    first, second, reading = SHAPES[shape]
    rows = []
    for day in DAYS:
        for t in range(day * 86400, day * 86400 + 4000, 20):
            rows += meeting(shape, t, TRIO, "ward", "seen")
        rows += meeting(shape, t + 900, ["Zed" + MARK, "Yan" + MARK, "Bo"], MARK + " room", MARK)
        rows += meeting(shape, t + 1000, ["Bo", "Cy"], MARK + " hall", MARK)
    (folder := Path(f"{MARK} folder").absolute()).mkdir()
    source = write_csv(folder / "in.csv", rows, ("time", first, second, "lat", "note"))
    store = tcliques.Store(folder / db)
    store.find(source, delta=5, keep="note", where=f"who!=Xi{MARK}", **reading)
    people = [(name, "nurse", MARK) for name in TRIO] + [("Zed" + MARK, MARK, MARK)]
    store.annotate(people, columns="vertex,role,status")
    return store, source, reading


def unpacked(path):
    """Return the bytes of a file, and of all that is packed in it."""
    parts = [data := path.read_bytes()]
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            parts += map(archive.read, archive.namelist())
    elif path.suffix == ".parquet":  # a dictionary can hold names that no row has
        parts.append(b"".join(_pages(data)))
    elif path.suffix == ".html":
        for text in re.findall(rb"[A-Za-z0-9+/=]{100,}", data):
            with suppress(ValueError, OSError):
                parts.append(gzip.decompress(base64.b64decode(text)))
        assert len(parts) > 1
    elif path.suffix == ".pdf":
        for stream in re.findall(rb"stream\n(.*?)\nendstream", data, re.DOTALL):
            with suppress(zlib.error):
                text = zlib.decompress(stream).replace(b"\0", b"")
                parts.append(re.sub(rb"\)[\s\d.-]*\(", b"", text))  # kerning splits words
    return b"\n".join(parts)


def _pages(data):
    for found in re.finditer(re.escape(b"\x28\xb5\x2f\xfd"), data):  # each frame of Zstandard
        stream = pa.CompressedInputStream(pa.BufferReader(data[found.start() :]), "zstd")
        with suppress(OSError):
            while byte := stream.read(1):
                yield byte


def written(store, source, reading, shape):
    """Write every kind of file about Ada, and yield its name."""
    ada = {"vertex": "Ada", "attribute": "role"}
    extra = ["geojson"] if shape == "fixes" else []
    for ending in (*TABLES, "sqlite", "gexf", "hif", *extra):
        store.export(name := f"cliques.{ending}", **ada)
        yield name
    for ending in ("csv", "xlsx"):
        store.export(name := f"rows.{ending}", vertex="Ada", rows=True)
        yield name
        for by in ("vertex", "pair", "group", "mix"):
            store.export(name := f"{by}.{ending}", by=by, **ada)
            yield name
    for ending in (*TABLES, "sqlite", "gexf", "hif"):
        tcliques.communities(store, 5, output=(name := f"communities.{ending}"), **ada)
        yield name
        tcliques.groups(store, 5, output=(name := f"groups.{ending}"), contacts=True, **ada)
        yield name
        tcliques.chance(store, 5, output=(name := f"chance.{ending}"), **TESTED, **ada)
        yield name
        if ending != "hif":
            tcliques.pairs(store, output=(name := f"pairs.{ending}"), **ada)
            yield name
    for ending in ("csv", "xlsx"):
        behind = {"vertex": "Ada", "rows": True}
        tcliques.groups(store, 5, output=(name := f"group_rows.{ending}"), **behind)
        yield name
        tcliques.chance(store, 5, output=(name := f"chance_rows.{ending}"), **TESTED, **behind)
        yield name
    listed = {"cliques": True, "shuffle": "names", "rounds": 3, "max_p": 1, "limit": 5}
    tcliques.chance(store, 5, output="unlikely.xlsx", **listed, **ada)
    yield "unlikely.xlsx"
    tcliques.groups(source, 5, output="groups_read.xlsx", vertex="Ada", keep="note", **reading)
    yield "groups_read.xlsx"
    tcliques.pairs(source, output="read.xlsx", vertex="Ada", where=f"who!={MARK}", **reading)
    yield "read.xlsx"


def drawn(store, shape):
    ada = {"vertex": "Ada", "attribute": "role", "limit": 5}
    for name in ("page.html", "auto.pdf", "auto.png"):
        store.plot(name, dpi=None if name == "page.html" else 30, **ada)
        yield name
    for kind in ("stream", "timeline", "overview", "mix"):
        store.plot(name := f"{kind}.svg", kind=kind, **ada)
        yield name
    tcliques.communities(store, 5, plot="communities.svg", **ada)
    yield "communities.svg"
    tcliques.groups(store, 5, plot="groups.svg", **ada)
    yield "groups.svg"
    tcliques.chance(store, 5, plot="chance.svg", **TESTED, **ada)
    yield "chance.svg"
    if shape == "fixes":
        store.plot("map.svg", kind="map", vertex="Ada", limit=5)
        yield "map.svg"


def check(names):
    for name in names:
        text = unpacked(Path(name))
        if not name.endswith(".png"):
            assert re.search(b"Ada|nurse|seen", text), f"{name} was not unpacked"
        assert MARK.encode() not in text, name


@pytest.mark.parametrize(
    ("shape", "db"),
    [("contacts", "store.duckdb"), ("sightings", "store.sqlite"), ("fixes", "store.duckdb")],
)
def test_no_file_has_a_bystanders_mark(shape, db):
    check(written(*planted(shape, db), shape))


def test_no_picture_has_a_bystanders_mark():
    check(drawn(planted("fixes", "store.sqlite")[0], "fixes"))


def test_the_marks_are_found_where_they_were_asked_for():
    store, *_ = planted("sightings", "store.sqlite")
    for ending in ("sqlite", "xlsx", "parquet", "gexf", "hif"):
        store.export(name := f"all.{ending}")
        assert f"Zed{MARK}".encode() in unpacked(Path(name))
    store.plot("all.html", vertex="Ada", attribute="all")
    assert MARK.encode() in unpacked(Path("all.html"))


@pytest.mark.parametrize("shape", SHAPES)
def test_an_excerpt_answers_as_its_store_did(shape):
    store, *_ = planted(shape, "store.duckdb")
    ada = {"vertex": "Ada", "end": 100}
    assert store.export("ada.sqlite", attribute="role", **ada) == 6
    excerpt, asked = tcliques.Store("ada.sqlite"), {"contacts": True, "attribute": "role"}
    assert excerpt.query(**asked).to_arrow() == store.query(**asked, **ada).to_arrow()
    first = next(iter(excerpt.query())).id
    assert excerpt.show(first) == store.show(first)
    rows, right = excerpt.query(rows=True), store.query(rows=True, **ada)
    assert rows.drop_columns("source") == right.drop_columns("source")
    assert set(rows["source"].to_pylist()) == {"in.csv"}
    assert (tcliques.stats(excerpt)["edges"][0].as_py(), excerpt.runs()[0].status) == (
        18,
        "excerpt",
    )
    assert excerpt.remove(vertex="Cy") > 0
    assert store.export("none.sqlite", min_size=9) == tcliques.Store("none.sqlite").query().count()
