"""Where cliques of fixes were: GeoJSON, the map, the view, and cells that hold a point."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from support import PAPER, ROOT

import tcliques
from tcliques.output.files.geojson import geometry

DEGREES = {"columns": "t,u,lon,lat", "radius": 500}
# Two cross the antimeridian together, and two others meet once.
CROSSING = [
    *(
        (t, name, lon, lat + 0.001 * (name == "b"))
        for t, lon, lat in [(0, 179.8, 10), (1, 180.2, 12), (2, -179.5, 12)]
        for name in "ab"
    ),
    (1, "c", 179.999, -5),
    (1, "d", -179.999, -5),
]


def test_geojson_is_cut_at_the_antimeridian(db):
    store = tcliques.Store(db)
    store.find(CROSSING, delta=0, **DEGREES)
    assert store.export("out.geojson") == 2
    once, crossing = json.loads(Path("out.geojson").read_text())["features"]
    assert once["geometry"]["type"] == "Point"
    assert np.abs(once["geometry"]["coordinates"]) == pytest.approx([180, 5])
    east, west = crossing["geometry"]["coordinates"]
    assert np.array(east) == pytest.approx(np.array([[179.8, 10.0005], [180, 11.0005]]))
    assert np.array(west) == pytest.approx(
        np.array([[-180, 11.0005], [-179.8, 12.0005], [-179.5, 12.0005]])
    )
    assert [once["properties"], crossing["properties"]] == store.query(
        contacts=True
    ).to_arrow().to_pylist()
    assert crossing["properties"]["lon"] == pytest.approx(-179.83, abs=0.01)
    [axes] = store.plot(kind="map", vertex="a").axes
    assert np.ptp(axes.get_xlim()) < 200_000  # metres, and not the long way round
    if shutil.which("ogrinfo"):
        summary = subprocess.check_output(["ogrinfo", "-so", "-al", "out.geojson"], text=True)
        assert "Feature Count: 2" in summary and "members: StringList" in summary


def test_what_needs_degrees_or_positions_refuses(db):
    store = tcliques.Store(db)
    store.find([(0, "a", 1000, 0), (0, "b", 1001, 0)], delta=0, columns="t,u,x,y", radius=2)
    with pytest.raises(tcliques.UsageError, match="a plane that is not known"):
        store.export("out.geojson")
    assert "in the unit of x and y" in store.plot(kind="map").axes[0].texts[0].get_text()
    store.find(PAPER, delta=2, replace=True)
    for call in (lambda: store.export("out.geojson"), lambda: store.plot(kind="map")):
        with pytest.raises(tcliques.UsageError, match="these contacts have none"):
            call()
    assert not Path("out.geojson").exists()


def test_the_map_has_a_line_for_each_clique_and_a_true_scale():
    store, reading = tcliques.Store(), {"radius": 50, "resolution": "1h", "round": "nearest"}
    store.find(ROOT / "fixtures" / "collars.csv", delta="3h", **reading)
    [axes] = store.plot("map.svg", kind="map", min_size=3).axes
    drawn = {each.get_gid(): each.get_segments() for each in axes.collections[:2]}
    assert (len(drawn["cliques"]), len(drawn["tracks"])) == (3, 4)
    fixes = store.sql("SELECT y FROM fixes WHERE vertex IN ('Ash', 'Birch', 'Cedar', 'Dell')")
    north = np.ptp(np.concatenate(drawn["tracks"])[:, 1])
    assert north == pytest.approx(np.ptp(fixes["y"].to_numpy()) * 111_195, rel=0.01)
    amount, unit = axes.texts[0].get_text().split()
    assert np.ptp(axes.lines[0].get_xdata()) == pytest.approx(
        float(amount) * {"m": 1, "km": 1000}[unit]
    )


def test_the_view_gives_the_coordinates_exactly(db):
    values = [0.0, 1.0, -0.1, 715851.44751505, -3e-12, 9.9e17, 1 / 3]
    table = pa.table(
        {"t": range(len(values)), "u": ["a"] * len(values), "x": values, "y": values[::-1]}
    )
    store = tcliques.Store(db)
    with pytest.warns(UserWarning, match="no contacts yet"):
        store.ingest(table, columns="t,u,x,y", radius=1e-30)
    viewed = store.sql("SELECT * FROM fixes ORDER BY t")
    assert viewed.column_names == ["t", "vertex", "x", "y"]
    assert (viewed["x"].to_pylist(), viewed["y"].to_pylist()) == (values, values[::-1])


def test_a_cell_can_hold_a_point():
    file = ROOT / "fixtures" / "columns" / "wkt_points.csv"
    [found] = tcliques.stats(file, columns="t=datetime,u=id,lonlat=geometry", radius=10).to_pylist()
    assert (found["edges"], found["vertices"]) == (12, 3)
    cells = [
        "POINT (1000 2000)",
        "point z(1001.5 2e3 7)",
        "SRID=3857;POINT(1000 2001)",
        "POINT EMPTY",
        "",
    ]
    rows = [(0, f"v{n}", cell) for n, cell in enumerate(cells)]
    [clique] = (
        tcliques.find(rows, 0, columns="t,u,point", radius=2, contacts=True).to_arrow().to_pylist()
    )
    assert (clique["size"], clique["x"]) == (3, 1000.5)
    with pytest.raises(tcliques.InputError, match=r"row 6.*LINESTRING.* not spelled like POINT"):
        tcliques.stats([*rows, (0, "w", "LINESTRING (0 0, 1 1)")], columns="t,u,point", radius=2)
    with pytest.raises(tcliques.InputError, match="look like degrees"):
        tcliques.stats(file, columns="t=datetime,u=id,point=geometry", radius=10)


def test_a_point_that_lacks_a_coordinate_is_a_missing_fix():
    missing = ["POINT (NaN NaN)", "POINT Z (nan nan nan)", "POINT (1 -nan)", "POINT (NA NA)"]
    cells = ["POINT (1 2)", "POINT Z (1 2 NaN)", *missing]
    rows = [(0, f"v{n}", cell) for n, cell in enumerate(cells)]
    [clique] = tcliques.find(rows, 0, columns="t,u,lonlat", radius=2)
    assert clique.members == ("v0", "v1")


@pytest.mark.parametrize(
    ("longitudes", "kind", "coordinates"),
    [
        ([180, -179], "LineString", [[-180, 3], [-179, 3]]),
        ([180, -180, -179], "LineString", [[-180, 3], [-179, 3]]),
        ([179, -180], "LineString", [[179, 3], [180, 3]]),
        ([180, -180], "Point", [180, 3]),
        ([5, 5], "Point", [5, 3]),
        ([179, 180, -179], "MultiLineString", [[[179, 3], [180, 3]], [[-180, 3], [-179, 3]]]),
    ],
)
def test_no_part_of_a_line_is_of_no_length(longitudes, kind, coordinates):
    assert geometry([[lon, 3] for lon in longitudes]) == {"type": kind, "coordinates": coordinates}
