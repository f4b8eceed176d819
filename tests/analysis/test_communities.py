"""Communities against their definition, against NetworkX, and on the public data."""

import hashlib
import random
from collections import defaultdict
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings
from oracle import maximal_cliques, triples
from strategies import cases, random_rows
from support import DATA, expected, lines, multipartite, records, run

import tcliques
from tcliques.notices.observer import Observer, observing
from tcliques.search.advance import Limits


def by_definition(cliques, delta, k):
    """Each community as its sorted spells, from (start, end, members) of the maximal cliques."""
    graph = nx.Graph()
    graph.add_nodes_from(clique for clique in cliques if len(clique[2]) >= k)
    for a, b in combinations(graph, 2):
        if min(a[1], b[1]) - max(a[0], b[0]) >= delta and len({*a[2]} & {*b[2]}) >= k - 1:
            graph.add_edge(a, b)
    found = []
    for component in nx.connected_components(graph):
        spells = []
        for vertex, start, end in sorted((v, a, b) for a, b, group in component for v in group):
            if spells and spells[-1][0] == vertex and start <= spells[-1][2]:
                spells[-1] = (vertex, spells[-1][1], max(end, spells[-1][2]))
            else:
                spells.append((vertex, start, end))
        found.append(spells)
    return sorted(found)


def spells_of(edges, delta, k, **options):
    found = defaultdict(list)
    for row in tcliques.communities(edges, delta, k, per_member=True, **options).to_pylist():
        found[row["id"]].append((row["vertex"], row["start_time"], row["end_time"]))
    return sorted(map(sorted, found.values()))


def rows_of(table):
    return [(r["start_time"], r["end_time"], tuple(r["members"])) for r in table.to_pylist()]


@pytest.mark.filterwarnings("ignore:Δ is longer")
@settings(max_examples=40)
@given(cases(min_sizes=(3, 3, 4)))
def test_small_graphs_meet_the_definition(case):
    found = spells_of(case.rows, case.delta, case.min_size, columns=case.columns, **case.model)
    assert found == by_definition(maximal_cliques(case), case.delta, case.min_size)


def crowd(seed):
    """Rows, Δ, k and a model, dense enough for communities to meet, merge and part."""
    rng = random.Random(seed)
    vertices, k, delta = rng.randint(7, 14), rng.choice([3, 4, 4, 5, 5, 6]), rng.choice([0, 2, 6])
    width = rng.choice([2, 8, 16]) + delta
    kind = rng.choice(["plain", "plain", "gamma", "weight", "end"])
    pairs = vertices * (vertices - 1) // 2
    share = rng.uniform(0.15, 0.3) * k * (2 if kind in ("gamma", "weight") else 1)
    rows = random_rows(seed, vertices, int(share * pairs * width / (delta + 1)), width)
    options = {
        "time_model": rng.choice(["discrete", "continuous"]),
        "lifetime": rng.choice(["padded", "padded", "data", (1, width - 1)]),
        "gamma": 2 if kind == "weight" or (kind == "gamma" and delta) else None,
        "columns": "t,u,v" + {"weight": ",weight", "end": ",end"}.get(kind, ""),
    }
    if kind == "weight":
        rows = [(*row, rng.choice([1, 2, 2, 3, -1])) for row in rows]
    if kind == "end":
        rows = [(*row, row[0] + rng.choice([0, 0, 1, 4])) for row in rows]
    return rows, delta, k, options


@pytest.mark.parametrize("way", ["whole", "in stretches", "without kernels"])
@pytest.mark.thorough
def test_crowds_meet_the_definition(way, request, without_kernels):
    crowds = [crowd(seed) for seed in range(60 if way == "whole" else 25)]
    wanted = [
        by_definition(triples(tcliques.find(rows, delta, min_size=k, **options)), delta, k)
        for rows, delta, k, options in crowds
    ]
    assert sum(len(communities) > 1 for communities in wanted) > len(crowds) / 5
    if way == "in stretches":
        request.getfixturevalue("short_stretches")
    if way == "without kernels":
        without_kernels()
    with observing(Observer()):
        for (rows, delta, k, options), communities in zip(crowds, wanted, strict=True):
            assert spells_of(rows, delta, k, **options) == communities


@pytest.mark.parametrize(
    ("vertices", "edges", "k"), [(3000, 30000, 3), (200, 2500, 4), (70, 1100, 5), (30, 450, 7)]
)
def test_a_window_over_all_of_the_data_gives_static_communities(vertices, edges, k):
    rows = random_rows(k, vertices, edges, 50)
    static = nx.community.k_clique_communities(nx.Graph(row[1:] for row in rows), k)
    found = tcliques.communities(rows, 50, k)["members"].to_pylist()
    assert found
    assert sorted(found) == sorted(map(sorted, static))


def test_links_that_only_touch_overlap():
    def count(later):
        rows = [(0, "a", "b"), (0, "a", "c"), (0, "b", "c"), (4, "b", "c")]
        return len(tcliques.communities([*rows, (later, "b", "d"), (later, "c", "d")], 4))

    assert [count(4), count(5)] == [1, 2]


@pytest.mark.compiled
def test_a_large_meeting_is_not_taken_apart():
    rng = random.Random(0)
    names = [f"p{n:03}" for n in range(100)]
    came = {name: rng.randrange(1000) for name in names}
    rows = [(max(came[a], came[b]), a, b) for a, b in combinations(names, 2)]
    assert tcliques.communities(rows, 1000, 10, sort="size")["members"][0].as_py() == names


@pytest.mark.compiled
def test_maximal_cliques_are_not_needed():
    assert tcliques.communities(multipartite(30), 0, 5)["size"].to_pylist() == [90]


@pytest.mark.compiled
def test_a_timeout_gives_the_communities_so_far(monkeypatch):
    class Watcher(Observer):
        warnings, late = [], False

        def progress(self, fraction, count=0):
            self.late = (fraction or 0) > 0.5

        def phase(self, title, unit=""):
            self.late = False

        def warning(self, text):
            self.warnings.append(text)

    watcher = Watcher()
    monkeypatch.setattr(Limits, "expired", lambda limits: limits.seconds == 7 and watcher.late)

    with observing(watcher):
        table = tcliques.communities(
            meeting(0, map(str, range(30))) + multipartite(40, t=9), 1, 30, timeout=7
        )
    assert rows_of(table)[0] == (-1, 1, tuple(sorted(map(str, range(30)))))
    assert "`--timeout` stopped the search at time 9." in watcher.warnings[0]


@pytest.mark.compiled
def test_an_interrupt_ends_the_search():
    class Impatient(Observer):
        def progress(self, fraction, count=0):
            if (fraction or 0) > 0.5 and self.searching:
                raise KeyboardInterrupt

        def phase(self, title, unit=""):
            self.searching = "communities" in title

    with observing(Impatient()), pytest.raises(KeyboardInterrupt):
        tcliques.communities([(0, "a", "b"), *multipartite(40, t=9)], 1, 30)


@pytest.mark.parametrize("row", expected("communities.csv"))
def test_public_data(row):
    table = tcliques.communities(DATA / row["file"], row["delta"], int(row["k"]))
    found = sorted(f"{a} {b} {' '.join(members)}\n" for a, b, members in rows_of(table))
    assert len(found) == int(row["communities"])
    assert max(table["size"].to_pylist()) == int(row["largest"])
    assert hashlib.sha256("".join(found).encode()).hexdigest()[:16] == row["digest"]


def meeting(t, names):
    return [(t, a, b) for a, b in combinations(names, 2)]


# A gathering that a leaves and e joins, and two later ones.
DAY = [*meeting(10, "abcd"), *meeting(14, "bcd"), *meeting(18, "bcde")]
DAY += [*meeting(50, "axy"), *meeting(90, "vwxyz"), *meeting(92, "vwx")]


@pytest.mark.parametrize(
    ("options", "ids"),
    [
        ({}, [1, 2, 3]),
        ({"vertex": ["a", "e"]}, [1]),
        ({"any_vertex": ["e", "z"]}, [1, 3]),
        ({"at": 23}, [1]),
        ({"at": 24}, []),
        ({"start": 45, "end": 96, "within": True}, [2]),
        ({"min_size": 4}, [1, 3]),
        ({"max_size": 4}, [2]),
        ({"min_duration": 12}, [1, 3]),
        ({"id": [3, 2]}, [2, 3]),
        ({"sort": "volume"}, [1, 3, 2]),
        ({"sort": "duration", "reverse": True, "limit": 2}, [2, 3]),
        ({"distinct": True, "limit": 2}, [1, 3]),
    ],
)
def test_filters_choose_whole_communities(options, ids):
    assert tcliques.communities(DAY, 5, **options)["id"].to_pylist() == ids
    spells = tcliques.communities(DAY, 5, per_member=True, **options)
    assert list(dict.fromkeys(spells["id"].to_pylist())) == ids


def test_spells_are_clipped_and_carry_attributes():
    rows = [(*row, row[1].upper(), row[2].upper()) for row in DAY]
    options = {"columns": "t,u,v,u.role,v.role", "attribute": "role", "has": "role=E"}
    options |= {"start": 16, "end": 20, "clip": True}
    spells = tcliques.communities(rows, 5, per_member=True, **options)
    assert [tuple(row.values()) for row in spells.to_pylist()] == [
        (1, name, 16, 20, name.upper()) for name in "bcde"
    ]
    [whole] = tcliques.communities(rows, 5, contacts=True, **options).to_pylist()
    assert (whole["role"], whole["contacts"]) == (list("ABCDE"), 6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 2}, "3 or more"),
        ({"k": 3.5}, "whole number"),
        ({"vertex": "nobody"}, "nobody"),
        ({"sort": "cliques"}, "Communities cannot be sorted"),
        ({"per_member": True, "contacts": True}, "Drop one"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(tcliques.Error, match=message):
        tcliques.communities(DAY, 5, **options)


def test_the_command_from_a_pipe_and_from_the_store(db):
    edges = "t,u,v\n" + lines(DAY)
    found = records("communities", "-d", 5, "--db", db, input=edges)
    assert found[0] == {"id": 1, "start_time": 5, "end_time": 23, "size": 5, "members": [*"abcde"]}
    assert not db.exists()
    tcliques.Store(db).ingest(DAY)
    assert tcliques.communities(tcliques.Store(db), 5).to_pylist() == found
    assert run("communities", "-d", 5, "--per-member", "--count", "--db", db).stdout == "13\n"
    nothing = run("communities", "-d", 5, "-k", 10**30, input=edges).stdout
    assert nothing == "id,start_time,end_time,size,members\n"
