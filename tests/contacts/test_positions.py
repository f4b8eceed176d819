"""Fixes, against the distance of every two of them."""

import math
import random
import shlex
from itertools import combinations
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from support import DATA, digest_of, expected, keywords_of, lines, run

import tcliques

PLANE, GLOBE = "t,u,x,y", "t,u,lon,lat"


def haversine(a, b):
    (lon, lat), (lon2, lat2) = map(math.radians, a), map(math.radians, b)
    half = (
        math.sin((lat2 - lat) / 2) ** 2
        + math.cos(lat) * math.cos(lat2) * math.sin((lon2 - lon) / 2) ** 2
    )
    return 2 * 6_371_008.8 * math.asin(min(1, math.sqrt(half)))


def contacts(rows, radius, together, distance):
    return sorted(
        {
            (b[0], *sorted((a[1], b[1])))
            for a, b in combinations(sorted(rows), 2)
            if a[1] != b[1] and b[0] - a[0] <= together and distance(a[2:], b[2:]) <= radius
        }
    )


def edges(store):
    return sorted(zip(*store.sql("SELECT t, u, v FROM edges").to_pydict().values(), strict=True))


def wandering(position, count=320, times=12):
    rng = random.Random(0)
    return [(rng.randrange(times), f"a{rng.randrange(9)}", *position(rng)) for _ in range(count)]


AREAS = {
    "a grid, with distances of just the radius": (
        PLANE,
        5,
        lambda r: (r.randrange(-12, 12), r.randrange(-12, 12)),
    ),
    "the antimeridian": (
        GLOBE,
        60,
        lambda r: (r.choice([-1, 1]) * (180 - r.random() / 500), r.random() / 500),
    ),
    "the north pole": (
        GLOBE,
        40,
        lambda r: (r.uniform(-180, 360), 90 - r.choice([0, r.random()]) / 500),
    ),
    "the whole earth": (GLOBE, 3e6, lambda r: (r.uniform(-180, 180), r.uniform(-90, 90))),
    "a radius beyond the antipodes": (GLOBE, 3e7, lambda r: (r.choice([0.5, -179.5]), 0.0)),
}


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("area", AREAS)
def test_every_two_fixes_within_the_radius(area, compiled, without_kernels, monkeypatch):
    monkeypatch.setattr("tcliques.contacts.pairing.CONTACTS_AT_ONCE", 50)
    columns, radius, position = AREAS[area]
    rows, store = wandering(position), tcliques.Store("fixes.sqlite")
    if not compiled:
        without_kernels()
    for together in (0, 2, 20):
        store.ingest(rows, columns=columns, radius=radius, together=together, replace=True)
        right = contacts(rows, radius, together, math.dist if columns == PLANE else haversine)
        assert edges(store) == right and len(right) > 30


@pytest.mark.parametrize("compiled", [True, False])
def test_a_decimal_distance_of_just_the_radius_counts(compiled, without_kernels):
    if not compiled:
        without_kernels()
    rows = [
        (t, name, f"{(7158514 + t + n) / 10:.1f}", "5505339.9")
        for t in range(30)
        for name, n in (("a", 0), ("b", 3), ("c", 7))
    ]
    store = tcliques.Store()
    store.ingest(rows, columns=PLANE, radius=0.3)
    assert edges(store) == [(t, "a", "b") for t in range(30)]


@pytest.mark.filterwarnings("ignore:.*(came later|superseded|no contacts yet)")
@pytest.mark.thorough
def test_one_file_for_each_animal_and_a_stream(db, monkeypatch):
    monkeypatch.setattr("tcliques.store.unpaired.FEW_ROWS", 5)
    monkeypatch.setattr("tcliques.store.unpaired.MOST_ROWS", 100)
    rows = wandering(lambda r: (r.uniform(100, 130), r.uniform(200, 230)), 250, 30)
    reading, store = {"columns": PLANE, "radius": 6, "together": 1}, tcliques.Store(db)
    whole = {(c.start_time, c.end_time, c.members) for c in tcliques.find(rows, 3, **reading)}
    for n in (4, 0, 8, 1, 7, 2, 6, 3, 5, 4):
        own = [row for row in rows if row[1] == f"a{n}"]
        store.ingest(own, append=True, **(reading if n == 4 else {"columns": PLANE}))
    assert edges(store) == contacts(rows, 6, 1, math.dist)
    assert len(store.sql("SELECT * FROM sightings WHERE place IS NULL")) == len(rows)
    store.find(delta=3)
    assert {(c.start_time, c.end_time, c.members) for c in store.query()} == whole
    store.export("copy.sqlite")
    tcliques.Store("copy.sqlite").ingest(
        [(rows[0][0], "new", *rows[0][2:])], append=True, columns=PLANE
    )
    assert (rows[0][0], rows[0][1], "new") in edges(tcliques.Store("copy.sqlite"))
    monkeypatch.setattr("tcliques.jobs.following.TICK", 0)
    store.follow(iter(sorted(rows[3:]) + rows[:3]), 3, replace=True, **reading).count()
    assert {(c.start_time, c.end_time, c.members) for c in store.query()} == whole


@pytest.mark.parametrize("library", [pd, pl])
def test_a_frame(library):
    frame = {
        "when": [1, 1, 1, 1],
        "id": [1, 2, 3, 4],
        "e": [0.5, 1.5, None, math.nan],
        "n": [7] * 4,
    }
    columns = {"t": "when", "u": "id", "x": "e", "y": "n"}
    [clique] = tcliques.find(
        library.DataFrame(frame, **{"strict": False} if library is pl else {}),
        0,
        columns=columns,
        radius=1,
    )
    assert clique.members == ("1", "2")


MOVEBANK = """\
event-id,visible,timestamp,location-long,location-lat,tag-id,individual-local-identifier
1,true,2025-05-01 06:00:00.000,36.92300,0.35090,90,ada
2,true,2025-05-01 06:00:00.000,36.92301,0.35090,91,bo
3,false,2025-05-01 06:00:00.000,36.92302,0.35090,92,cy
4,true,2025-05-01 06:00:00.000,,,93,di
5,true,2025-05-01 06:00:00.000,NA,NA,94,
"""


@pytest.mark.parametrize("command", [["find", "--no-store"], ["follow"]])
def test_a_movebank_export_needs_only_a_radius(command):
    result = run(*command, "-d", 0, "--radius", 5, "-f", "csv", input=MOVEBANK)
    said = " ".join(result.stderr.split())
    assert '"[""ada"", ""bo""]"' in result.stdout and "cy" not in result.stdout
    assert "1 without a position, 1 marked as outliers, 1 with no animal. Pairing up 2" in said
    flags = "-d", 0, "--radius", 5, "--where", "visible!=false", "--count"
    assert "outliers" not in run("find", *flags, input=MOVEBANK).stderr
    assert (
        "Add --radius R, in metres"
        in run(*command, "-d", 0, "--db", "b", input=MOVEBANK, status=2).stderr
    )


def collars(jitter, period=600):
    rng = random.Random(1)
    return [(period * n + jitter(rng), name, 500 + n, 900) for n in range(1, 70) for name in "abcd"]


@pytest.mark.parametrize("command", ["find", "follow"])
def test_collars_that_are_out_of_step_get_a_value_that_works(command):
    flags = command, "-d", "1h", "--columns", PLANE, "--radius", 5, "--replace"
    text = lines(sorted(collars(lambda rng: rng.randrange(-8, 9))))
    said = " ".join(run(*flags, input=text, status=1).stderr.split())
    assert "--together 20." in said
    for more in (["--together", 20], ["--resolution", 600, "--round", "nearest"]):
        result = run(*flags, *more, input=text)
        assert "414 edges" in result.stderr and "same instant" not in result.stderr
    assert "same instant" not in run(*flags, input=lines(collars(lambda rng: 0))).stderr


def test_a_second_animal_is_compared_with_the_store(db):
    store, rows = tcliques.Store(db), collars(lambda rng: rng.randrange(3))
    reading = {"columns": PLANE, "radius": 5, "time_unit": "s"}
    with pytest.warns(UserWarning, match="no contacts yet"):
        store.ingest(rows[::4], **reading)
    with pytest.raises(
        tcliques.InputError, match=r"round='nearest', or together='2s'.*replace=True"
    ):
        store.ingest(rows[1::4], append=True, **reading)


@pytest.mark.parametrize(
    ("times", "step", "options", "right"),
    [
        ([-15, -11, -10, 4, 5, 14], 10, {}, [-10, 0, 10]),
        (["0.04", "0.05", "0.26"], "0.1", {}, ["0", "0.1", "0.3"]),
        (
            ["2025-03-01 11:59", "2025-03-02 12:00"],
            "1d",
            {"zone": "Asia/Tokyo"},
            ["2025-03-01", "2025-03-03"],
        ),
    ],
)
def test_rounding_to_the_nearest_step(times, step, options, right):
    rows = [(t, *pair) for t in times for pair in ("ab", "ba")]
    store = tcliques.Store()
    store.ingest(rows, resolution=step, round="nearest", columns="t,u,v", **options)
    found = [str(t) for t, *_ in edges(store)]
    assert [t.removesuffix(" 00:00:00").removesuffix(".0") for t in found] == list(map(str, right))
    with pytest.raises(tcliques.InputError, match="round='nearest'"):
        store.ingest(rows, resolution=step, append=True, columns="t,u,v", **options)


@pytest.mark.parametrize(
    ("rows", "options", "words"),
    [
        ([(1, "a", 45.1, 120.3)], {"columns": GLOBE}, "beyond 90 degrees.* may be swapped"),
        ([(1, "a", "east", 3)], {}, "the coordinate x 'east' is not a number"),
        ([(1, "a", math.inf, 3.0)], {}, "the coordinate x"),
        ([(1, "a", None, 3)], {}, "has a position"),
        ([(1, "a", 1, 1), (1, "b", 500, 500)], {}, "no two fixes are within radius=5"),
        ([(1, "a", 1, 1)], {"columns": "t,u,x,lat"}, "not one position"),
        ([(1, "a", 1, 1, 2)], {"columns": "t,u,x,y,end"}, "both a position and end"),
        ([(1, "a", 1, 1)], {"radius": "5m"}, "is not a distance"),
        ([(1, "a", 1, 1)], {"radius": 0}, "is not a distance"),
        ([(1, "a", "b")], {"columns": "t,u,v"}, "needs the columns of a position"),
        ([(1, "a", 1, 1)], {"round": "nearest"}, "says how resolution= rounds"),
    ],
)
def test_what_is_refused(rows, options, words):
    with pytest.raises(tcliques.Error, match=words):
        tcliques.find(rows, 1, **{"columns": PLANE, "radius": 5} | options).count()


def test_an_append_must_fit_the_store(db):
    store, rows = tcliques.Store(db), [(1, "a", 50, 1), (1, "b", 50, 2)]
    store.ingest(rows, columns=PLANE, radius=5)
    for options, words in (({"radius": 6}, "radius=5"), ({"columns": GLOBE}, "on a plane")):
        with pytest.raises(tcliques.InputError, match=words):
            store.ingest(rows, append=True, **{"columns": PLANE} | options)


@pytest.mark.parametrize("compiled", [True, False])
def test_a_crowd_is_refused(compiled, without_kernels, monkeypatch):
    monkeypatch.setattr("tcliques.contacts.pairing.MOST_TOGETHER", 5)
    if not compiled:
        without_kernels()
    rows = [(1, f"a{n}", 200 + n, 300) for n in range(8)]
    assert tcliques.find(rows, 0, columns=PLANE, radius=4).count() == 4
    with pytest.raises(tcliques.InputError, match=r"More than 5 vertices .* of 205\.0, 300"):
        tcliques.find(rows, 0, columns=PLANE, radius=5).count()


def test_doubtful_positions():
    degrees = [(1, name, 36.9230 + n / 1e4, 0.3509) for n, name in enumerate("abc")]
    with pytest.raises(tcliques.InputError, match="look like degrees"):
        tcliques.find(degrees, 0, columns=PLANE, radius=5).count()
    fixes = [*degrees, (1, "d", 0, 0), (1, "e", 0, 0)]
    assert [c.members for c in tcliques.find(fixes, 0, columns=GLOBE, radius=50)] == [tuple("abc")]
    arena = lines(wandering(lambda r: (r.uniform(0, 40), r.uniform(0, 40))))
    flags = "find", "-d", 0, "--columns", PLANE, "--radius", 3, "--count"
    assert "Warning" not in run(*flags, input=arena).stderr


def test_the_stop_offers_the_roles_of_a_position():
    rows = [
        (f"2025-05-01 06:0{n}", name, f"52.{n}1", f"13.{n}7") for n in range(9) for name in "ab"
    ]
    Path("bus.csv").write_text("time,vehicle,latitude,longitude\n" + lines(rows))
    said = run("find", "bus.csv", "-d", 0, status=1).stderr
    assert "--columns t=time,u=vehicle,lon=longitude,lat=latitude --radius R" in said
    assert "on a plane" not in said


@pytest.mark.parametrize("row", expected("positions.csv"))
def test_the_public_data(row):
    store = tcliques.Store()
    found = store.find(DATA / row["file"], delta=row["delta"], **keywords_of(row["flags"]))
    assert (len(edges(store)), found.cliques) == (int(row["edges"]), int(row["cliques"]))
    assert digest_of(store.query().to_arrow()) == row["digest"]


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(("columns", "options"), [(PLANE, {"radius": 1}), ("t,u,place,_", {})])
def test_an_append_does_not_pair_old_rows_again(
    columns, options, compiled, without_kernels, caplog
):
    if not compiled:
        without_kernels()
    store = tcliques.Store("store.sqlite")
    store.ingest([(0, "a", 500, 500), (0, "b", 500, 500)], columns=columns, together=0, **options)
    with caplog.at_level("INFO", "tcliques"):
        store.ingest([(0, "c", 500, 500)], columns=columns, append=True)
    assert "gives 2 edges." in caplog.text


def test_a_coordinate_of_minus_zero_is_zero():
    store = tcliques.Store("store.sqlite")
    fixes = {"t": [0, 0, 0], "u": ["a", "a", "b"], "x": [0.0, -0.0, 0.0], "y": [500.0] * 3}
    store.ingest(pd.DataFrame(fixes), columns=PLANE, radius=1)
    assert len(store.sql("SELECT * FROM sightings")) == 2


def test_the_share_of_equal_stamps_counts_each_pair_of_fixes_once():
    stamps = {"a": [0, 3600, 7200, 10800], "b": [0, 3605, 7205, 10805]}
    rows = [(t, name, 1000.0, 1000.0) for name, times in stamps.items() for t in times]
    with pytest.raises(tcliques.InputError, match="25% have equal stamps"):
        tcliques.find(rows, 0, columns="t,u,x,y", radius=5).count()


def test_several_missing_flags_come_as_a_command_that_can_be_pasted():
    Path("my collars.csv").write_text(lines(collars(lambda rng: rng.randrange(-8, 9))))
    stop = run("find", "my collars.csv", "-d", "1h", "--columns", PLANE, status=2).stderr
    program, *words = shlex.split(stop.splitlines()[-1].replace("--radius R", "--radius 5"))
    assert program == "tcliques" and "414 edges" in run(*words).stderr
