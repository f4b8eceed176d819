import sys
from datetime import date, datetime
from decimal import Decimal
from itertools import combinations
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pyarrow as pa
import pytest
from matplotlib.colors import to_hex
from matplotlib.image import imread
from output.samples import NAMES
from support import DATA

import tcliques
from tcliques.notices.errors import Error, UsageError
from tcliques.output.figures import membership
from tcliques.output.figures.arrange import row_order
from tcliques.output.figures.overview import size_bands
from tcliques.output.figures.palette import MANY, NONE, OTHER, Key
from tcliques.output.figures.paper import Paper
from tcliques.output.figures.scan import draw_scan
from tcliques.output.figures.subjects import Attribute

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
KINDS = ["stream", "timeline", "overview", "mix"]


def store_of(meetings, roles=(), path="store.sqlite", **options):
    """Each (start, end, members) is a clique at Δ = 0."""
    store = tcliques.Store(path)
    edges = [(a, u, v, b) for a, b, members in meetings for u, v in combinations(members, 2)]
    store.find(edges, columns="t,u,v,end", **{"delta": 0} | options)
    if roles:
        store.annotate(list(roles), columns="vertex,role")
    return store


def of_communities(store, delta=0, **options):
    """Return the figure that `communities` draws."""
    with mock.patch.object(membership, "draw", wraps=membership.draw) as draw:
        tcliques.communities(store, delta, plot="out.svg", force=True, **options)
    return draw.call_args.args[0].figure


def scan_table(deltas, **columns):
    ones = [1] * len(deltas)
    usual = dict.fromkeys(("cliques", "largest_size", "longest_duration", "degeneracy"), ones)
    return pa.table({"delta": deltas, **usual, "complete": [True] * len(deltas), **columns})


def texts(path):
    return ["".join(text.itertext()) for text in ElementTree.parse(path).iterfind(".//{*}text")]


def shapes(figure, name):
    return next(c for axes in figure.axes for c in axes.collections if c.get_gid() == name)


def rows(axes):
    return [label.get_text() for label in axes.get_yticklabels()]


def legend(figure):
    return [text.get_text() for own in figure.legends[::-1] for text in own.get_texts()]


def bars(figure, name, length):
    """Each as (start, end, its row's label, its colour), on an axis from 0 to `length`."""
    found, labels = shapes(figure, name), rows(figure.axes[0])
    boxes = [path.get_extents() for path in found.get_paths()]
    return sorted(
        (round(length * box.x0), round(length * box.x1), labels[round(box.y0)], to_hex(colour))
        for box, colour in zip(boxes, found.get_facecolor(), strict=True)
    )


@pytest.mark.parametrize("kind", KINDS)
def test_labels_stay_text_whatever_the_user_s_settings(kind):
    values = ["_x", r"$\bad$", "<a&b>"]
    store = store_of([(0, 5, NAMES[8:11])], zip(NAMES[8:11], values, strict=True))
    with mpl.rc_context({"text.usetex": True}):
        store.plot("out.svg", kind=kind, attribute="role", title=r"$\bad$ <a&b>" + "\x1b")
    shown = texts("out.svg")
    assert {*values, r"$\bad$ <a&b>\x1b"} <= set(shown)
    assert kind in ("overview", "mix") or all(name in "".join(shown) for name in NAMES[8:11])


def test_bars_lie_on_the_members_rows_and_a_circle_keeps_its_colour():
    cliques = [(0, 25, "ab"), (20, 70, "ac"), (30, 30, "bd"), (60, 100, "ab")]
    figure = store_of(cliques).plot(kind="stream")
    found = bars(figure, "members", 100)
    assert [bar[:3] for bar in found] == [(a, b, name) for a, b, own in cliques for name in own]
    assert found[0][3] == found[-1][3] != found[2][3]
    boxes = [bar.get_extents() for bar in shapes(figure, "members").get_paths()]
    assert all(box.width > 0.004 and box.count_overlaps(boxes) == 1 for box in boxes)
    ends = [round(100 * line.vertices[-1][0]) for line in shapes(figure, "contacts").get_paths()]
    assert sorted(ends[4:]) == [25, 70, 100]


def test_a_stream_is_solid_only_where_contacts_were_observed():
    store = tcliques.Store("store.sqlite")
    store.find([(t, "a", "b") for t in (30, 50, 70)], delta=30)
    figure = store.plot(kind="stream")
    assert [bar[:3] for bar in bars(figure, "members", 100)] == [(0, 100, "a"), (0, 100, "b")]
    assert [bar[:3] for bar in bars(figure, "observed", 100)] == [(30, 70, "a"), (30, 70, "b")]
    assert shapes(figure, "members").get_facecolor()[0, 3] < 0.5
    assert "padding of Δ" in legend(figure)


def test_a_crowded_stream_draws_only_its_cliques_own_contacts():
    store = tcliques.Store("store.sqlite")
    edges = [(t, "a", "b") for t in range(400)] + [(t, v, "c") for t in (9, 390) for v in "ab"]
    store.find(edges, delta=1)
    figure = store.plot(kind="stream", min_size=3)
    assert len(shapes(figure, "contacts").get_paths()) == 2 * (3 + 2)
    assert "contact within a clique" in legend(figure)


def test_members_of_a_chain_of_cliques_become_adjacent():
    chain = [str(number) for number in np.random.default_rng(0).permutation(21)]
    cliques = [chain[at : at + 3] for at in range(0, 19, 2)]
    order = row_order(sorted(chain), cliques, [])
    assert all(np.ptp([order.index(name) for name in clique]) == 2 for clique in cliques)


def beside(figure, column):
    return [text.get_text() for text in figure.axes[0].texts if text.get_gid() == column]


def test_a_bar_is_solid_only_over_what_was_observed():
    seen = [(t, name, place) for t, place in ((40, "oak"), (50, "elm")) for name in "ab"]
    store = tcliques.Store()
    store.find(
        [*seen, (41, "c", "oak")], columns="t,u,place", together=0, delta=20, lifetime="0..100"
    )
    figure = store.plot(kind="timeline")
    assert [bar[:3] for bar in bars(figure, "meetings", 50)] == [(0, 50, "a, b")]
    assert [bar[:3] for bar in bars(figure, "observed", 50)] == [(20, 30, "a, b")]
    shown = [beside(figure, column) for column in ("observed", "contacts", "places")]
    assert shown == [["10"], ["2"], ["elm +1"]]


def test_the_groups_of_a_sum_are_drawn_in_its_order():
    store = store_of([(0, 90, "xy"), *((t, t + 1, "ab") for t in (5, 15, 25)), (3, 4, "bc")])
    assert rows(store.plot(by="group", limit=2).axes[0]) == ["a, b", "x, y"]
    assert rows(store.plot(by="group", sort="duration", reverse=True).axes[0])[0] == "b, c"


def test_one_large_clique_gets_a_row_for_each_member():
    names = [f"bird {n}" for n in range(45)]
    figure = store_of([(0, 30, names)]).plot(id=1)
    assert rows(figure.axes[0]) == names
    assert figure.axes[0].collections[0].get_array().max() == 44


def test_long_names_keep_the_part_that_differs():
    shared = [f"member.{n:02}@a.long.mail.domain.example" for n in range(12)]
    ends = [f"https://example.org/a/long/path/to/{n}/index" for n in "xy"]
    labels = rows(
        store_of([(0, 1, [*shared, ends[0]]), (5, 6, [*shared, ends[1]])])
        .plot(kind="timeline")
        .axes[0]
    )
    assert len(set(labels)) == 2 and all("member.00@…" in label for label in labels)


def test_colours_are_for_communities_alone():
    store = store_of([(0, 30, "abc"), (50, 80, "xyz")], zip("abcxyz", "NPNMMM", strict=True))
    axes = of_communities(store, attribute="role").axes[0]
    strips = [patch.get_facecolor()[:3] for patch in axes.patches if patch.get_gid() == "value"]
    assert len(strips) == 3 and all(len(set(colour)) == 1 for colour in strips)


def test_a_narrow_mix_has_hours_and_labels_that_do_not_collide():
    meetings = [(t, t + 18_000, pair) for t in range(0, 340_000, 20_000) for pair in ("ab", "bc")]
    store = store_of(meetings, zip("abc", "NPM", strict=True), time_unit="s")
    figure = store.plot("mix.png", kind="mix", attribute="role", size="85mm")
    assert "12" in [label.get_text() for label in figure.axes[1].child_axes[1].get_xticklabels()]
    figure.draw_without_rendering()
    for axes in figure.axes:
        places = [label.get_window_extent() for label in axes.get_xticklabels()]
        assert not any(a.overlaps(b) for a, b in combinations(places, 2))


def test_a_timeline_has_a_row_for_each_set_of_members(db):
    meetings = [(0, 30, "xy"), (20, 80, "abc"), (70, 100, "xy")]
    store = store_of(meetings, zip("abcx", "NPNM", strict=True), db)
    figure = store.plot(kind="timeline")
    assert rows(figure.axes[0]) == ["x, y", "a, b, c"]
    assert beside(figure, "observed") == ["60", "60"] and beside(figure, "contacts") == ["2", "3"]
    assert rows(store.plot(kind="timeline", sort="size").axes[0])[0] == "a, b, c"
    figure = store.plot(kind="timeline", attribute="role", start=10, end=60, clip=True)
    key = Key(Attribute("role", dict(zip("abcx", "NPNM", strict=True))), [])
    assert set(bars(figure, "meetings", 50)) == {
        *((0, 20, "M: x; no role: y", colour) for colour in (key.colours[0], NONE)),
        *((10, 50, "N: a, c; P: b", colour) for colour in key.colours[1:3]),
    }
    assert legend(figure)[:5] == ["role:", "M", "N", "P", "no role"]


def test_a_row_of_hashes_has_room_for_its_members():
    store = store_of([(0, 5, [digit * 32 for digit in "abc"])])
    assert rows(store.plot(kind="timeline").axes[0]) == ["aaaaaaaa…, bbbbbbbb…, cccccccc…"]


def test_auto_chooses_and_a_full_timeline_keeps_the_main_groups(caplog):
    pairs = [(1000 * n, 1000 * n + n, [f"u{n}", f"v{n}"]) for n in range(70)]
    store = store_of([*pairs, (5, 5, ["v69", "u69"])])
    caplog.set_level("INFO", "tcliques")
    for limit, said in [(2, "link stream"), (20, "timeline"), (None, "overview")]:
        store.plot("out.svg", limit=limit, force=True)
        assert said in caplog.messages[-1]
    figure = store.plot(kind="timeline")
    assert set(rows(figure.axes[0])) == {f"u{n}, v{n}" for n in range(40, 70)}
    assert len(shapes(figure, "meetings").get_paths()) == 31
    assert "30 main groups" in figure.get_suptitle()


def total(figure):
    return next(own for own in figure.axes[0].patches if own.get_gid() == "total").get_data()[0]


def test_the_overview_counts_cliques_that_coexist(db):
    brief = [(t, t, "xy") for t in range(0, 20, 2)]
    store = store_of([(0, 100_000, "abc"), *brief], [("a", "N"), ("b", "N")], db)
    figure = store.plot(kind="overview", attribute="role")
    assert total(figure).tolist() == [2] + [1] * 399
    assert figure.axes[2].collections[0].get_array()[::2, :2].tolist() == [[1, None], [1, 1]]
    assert [round(area.get_data()[0][9], 6) for area in figure.axes[1].patches] == [2, 3]
    assert len(size_bands(2, 500)) <= 49


@pytest.mark.skipif(DATA is None, reason="TCLIQUES_DATA is not set")
def test_the_hospital():
    store = tcliques.Store("store.sqlite")
    store.find(DATA / "hospital-ward.dat.gz", delta="5m")
    cliques = store.query().to_arrow()
    start, end = cliques["start_time"].to_numpy(), cliques["end_time"].to_numpy()
    assert total(store.plot()).max() == max(((start <= t) & (t <= end)).sum() for t in start)
    longest = store.plot(min_size=4, sort="duration", limit=10)
    assert longest.get_suptitle() == "When 10 groups meet, Δ = 5 min"


def test_the_mix_agrees_with_the_sums():
    meetings = [(0, 30, "ab"), (10, 50, "cd"), (20, 100, "ac"), (40, 45, "xy")]
    store = store_of(meetings, zip("abcd", "NPNP", strict=True))
    dots, cells, *_ = store.plot(kind="mix", attribute="role").axes
    assert rows(dots) == ["N only", "N + P", "no role only"]
    sums = store.aggregate("mix", attribute="role", sort="duration")
    assert rows(cells.child_axes[0]) == list(map(str, sums["duration"].to_pylist()))
    counts = cells.collections[0].get_array()[::2].filled(0)
    assert counts[:, [20, 100, 170, 300]].T.tolist() == [[0, 1, 0], [1, 2, 0], [1, 1, 1], [1, 0, 0]]


def test_communities_are_adjacent_and_have_a_colour_each(db, monkeypatch):
    meetings = [(0, 60, "ace"), (50, 100, "ceg"), (10, 90, "bdf")]
    store = store_of(meetings, [("g", "A")], db)
    figure = of_communities(store)
    assert "".join("01"[name in "bdf"] for name in rows(figure.axes[0])) == "0000111"
    found = bars(figure, "spells", 100)
    assert [bar[:3] for bar in found] == [
        *[(0, 60, "a"), (0, 100, "c"), (0, 100, "e")],
        *[(10, 90, name) for name in "bdf"],
        (50, 100, "g"),
    ]
    assert len({(name in "bdf", colour) for *_, name, colour in found}) == 2
    assert found[0][3] != found[3][3]
    assert rows(of_communities(store, attribute="role").axes[0])[0] == "g"
    assert "Δ = 7" in of_communities(store, 7).get_suptitle()
    monkeypatch.setattr(membership, "MOST_ROWS", 5)
    assert "1 of 2 communities" in of_communities(store).get_suptitle()


def test_rare_values_share_a_colour():
    values = {f"{n}.{m}": f"v{n}" for n in range(20) for m in range(n + 1)}
    key = Key(Attribute("team", values), values)
    colours = [key.colours[key.class_of(name)] for name in [*(f"{n}.0" for n in range(20)), "x"]]
    assert colours == [*[OTHER] * 9, *MANY, NONE]


@pytest.mark.parametrize("kind", KINDS)
def test_an_instant_in_a_column_of_a_paper_is_the_same_file_each_time(kind):
    store = store_of([(5, 5, "abc")], [("a", "N")])
    for name in ("a.svg", "b.svg"):
        store.plot(name, kind=kind, attribute="role", size="85mm")
    assert "5" in texts("a.svg")
    assert Path("a.svg").read_bytes() == Path("b.svg").read_bytes()


@pytest.mark.parametrize(
    ("times", "options", "words"),
    [
        ((10**18 * 4, 10**18 * 4 + 4), {}, {f"time since stamp {4 * 10**18}", "4"}),
        ((Decimal("-0.005"), Decimal("0.004")), {}, {"time stamp", "−0.004"}),
        ((date(1, 1, 1), date(1, 1, 10)), {}, {"time, 1 Jan 1 to 10 Jan 1", "2 Jan"}),
        ((date(9990, 1, 1), date(9999, 12, 31)), {}, {"9995"}),
        ((datetime(2025, 3, 4), datetime(2025, 3, 4, 0, 0, 0, 5)), {}, {"00:00:00.000002"}),
        ((1085000000, 1086000000), {"delta": "1d"}, {"When 1 group meets, Δ = 1 day", "24 May"}),
        ((0, 7200), {"origin": "2025-03-30 01:00", "zone": "Europe/Paris"}, {"01:30", "03:30"}),
        ((30000, 120000), {"delta": "5m"}, {"12:00", "day 1"}),
    ],
)
def test_every_kind_of_time(times, options, words):
    store_of([(*times, "ab")], **options).plot("out.svg", kind="timeline")
    assert words <= set(texts("out.svg"))


def test_size_and_dpi():
    store_of([(0, 5, "ab")]).plot("out.png", size="12.7x7.62cm", dpi=40, title="")
    assert imread("out.png").shape[:2] == (120, 200)


def test_the_scan_marks_lower_bounds_and_shows_zero():
    table = scan_table(
        [10**6, 0, 10], cliques=[7, 5, 6], degeneracy=[None] * 3, complete=[False, True, True]
    )
    figure = draw_scan(Paper(None, "png"), table.append_column("other", table["delta"]), "", "")
    assert len(figure.axes) == 3 and len(figure.legends) == 1
    axes = figure.axes[0]
    bounds = [line.get_xydata().tolist() for line in axes.lines if line.get_gid() == "bound"]
    assert bounds == [[[10**6, 7]]]
    assert axes.get_xscale() == "symlog" and axes.get_xlim()[0] < 0 < 10**6 < axes.get_xlim()[1]


@pytest.mark.parametrize(
    ("deltas", "unit", "shown"),
    [
        ([0], "$x$", {"Δ ($x$)", "0"}),
        ([Decimal("0.001"), Decimal("10")], "seconds", {"Δ (seconds)", "0.01"}),
        ([0, 60, 86400], "seconds", {"Δ", "0", "1m", "1d"}),
    ],
)
def test_scan_axes(tmp_path, deltas, unit, shown):
    table = scan_table(deltas, longest_duration=deltas)
    draw_scan(Paper(path := tmp_path / "out", "svg"), table, unit, "")
    assert shown <= set(texts(path))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "pie"}, "timeline"),
        ({"kind": "mix"}, "needs an attribute"),
        ({"attribute": "age"}, "no attribute 'age'"),
        ({"size": "big"}, "not a size"),
        ({"size": "1920x1080"}, "out of range"),
        ({"size": (3, 1.5)}, "height of at least"),
        ({"size": "100x100", "dpi": 600}, "pixels"),
        ({"dpi": 0}, "out of range"),
    ],
)
def test_what_cannot_be_drawn_leaves_no_file(options, message):
    with pytest.raises(Error, match=message):
        store_of([(0, 5, "ab")]).plot("out.png", **options)
    assert not [path for path in Path().iterdir() if "store" not in path.name]


def test_with_no_community_there_is_neither_picture_nor_file():
    with pytest.raises(Error, match="No 3-community"):
        tcliques.communities([(0, "a", "b")], 0, plot="out.png", output="out.csv")
    assert not list(Path().iterdir())


def test_clear_errors(tmp_path, monkeypatch):
    store = store_of([(0, 5, "ab")])
    with pytest.raises(UsageError, match="png, svg, pdf, html"):
        store.plot("out.gif")
    draw_scan(Paper(path := tmp_path / "out", "svg"), scan_table([1])[:0], "", "")
    assert texts(path) == ["no results"]
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    for name in ("out.html", "out.png"):
        with pytest.raises(Error, match=r'matplotlib.*pip install "\.\[plot\]"'):
            store.plot(name)


def test_communities_at_one_time_share_a_row():
    left, right = np.array([0, 0.25, 0.25]), np.array([0.5, 1, 1])
    pieces = membership._side_by_side(np.array([0, 0, 1]), left, right, np.array([0, 1, 1]))
    assert np.column_stack(pieces).tolist() == [
        [0, 0, 0.25, 0, 1],
        [0, 0.25, 0.5, 0, 0.5],
        [1, 0.25, 0.5, 0.5, 1],
        [1, 0.5, 1, 0, 1],
        [2, 0.25, 1, 0, 1],
    ]


def test_a_vertex_of_many_groups_gets_a_timeline(caplog):
    store = tcliques.Store("star.sqlite")
    store.find([(t, *["hub", f"v{t}"][:: (-1) ** t]) for t in range(70)], delta=0)
    with caplog.at_level("INFO"):
        store.plot("hub.svg", vertex="hub")
    assert "Drew a timeline of the 30 main groups" in caplog.text
