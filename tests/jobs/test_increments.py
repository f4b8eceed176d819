"""However a graph and its search are split up, the stored run ends as the batch result."""

import re
from itertools import chain
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracle import Case, maximal_cliques, triples
from strategies import cases, random_rows, splits
from support import multipartite

import tcliques
from tcliques.notices.observer import Observer, observing
from tcliques.reading.sources.tables import TupleReader
from tcliques.reading.streams.feed import Feed
from tcliques.search.advance import Limits

pytestmark = pytest.mark.filterwarnings("ignore:.*have no name in common", "ignore:Δ is longer")


def examples(count):
    return settings(max_examples=count)


def fresh(db):
    db.unlink(missing_ok=True)
    return tcliques.Store(db)


def check(store, case):
    cliques = list(store.query())
    assert triples(cliques) == maximal_cliques(case)
    assert len({clique.id for clique in cliques}) == len(cliques)
    assert [(run.status, run.cliques) for run in store.runs()] == [("finished", len(cliques))]


def all_differ(case, parts):
    """With weights, rows that an earlier part has too could count as the same input again."""
    sets = [{(t, *sorted((u, v)), *rest) for t, u, v, *rest in part} for part in parts]
    return case.extra != "weight" or sum(map(len, sets)) == len(set().union(*sets))


@examples(25)
@given(case=cases(), data=st.data())
def test_appends_and_stops(db, short_stretches, case, data):
    parts = data.draw(splits(case.rows))
    assume(all_differ(case, parts))
    store = fresh(db)
    engine = {"pivot": data.draw(st.sampled_from([None, None, "1G"]))}
    for part in parts:
        store.ingest(part, append=True, columns=case.columns)
        if data.draw(st.integers(0, 4)):
            store.find(
                max_cliques=data.draw(st.sampled_from([None, 1, 4])), **case.options, **engine
            )
    store.find(**case.options, **engine)
    check(store, case)


class Heard(Observer):
    def __init__(self):
        self.warnings = []

    def warning(self, text):
        self.warnings.append(text)


def follow(db, case, parts, lateness=0, interrupt=False, pivot=None):
    """Runs `follow` on a reader that hands over one part at each poll.

    Returns the cliques printed after each part and at the end, and the warnings.
    """
    waiting, printed, heard, early = list(parts), [], Heard(), []

    class Parts(Feed):
        def __init__(self, source, session, watch):
            self.session, self._rows = session, TupleReader(session)

        @property
        def ended(self):
            if not waiting:
                printed.append([])
            return not waiting

        def poll(self, seconds):
            printed.append([])
            return self._rows.read(list(waiting.pop(0)))

        def close(self):
            pass

    options = case.options | {"pivot": pivot, "lateness": lateness, "append": True}
    options |= {"columns": case.columns, "stop": lambda: interrupt and len(printed) > len(parts)}
    with patch("tcliques.jobs.following.Pipe", Parts), observing(heard):
        for clique in tcliques.Store(db).follow("-", **options):
            (printed[-1] if printed else early).append(clique)
    printed[0][:0] = early
    return printed, heard.warnings


@pytest.mark.filterwarnings("ignore:Run 1 is unfinished")
@examples(25)
@given(case=cases(), data=st.data())
def test_follow_in_any_order_and_in_several_sittings(db, short_stretches, case, data):
    parts = data.draw(splits(case.rows))
    cut = data.draw(st.integers(0, len(parts) - 1))
    assume(all_differ(case, [list(chain(*parts[:cut])), list(chain(*parts[cut:]))]))
    store, lateness = fresh(db), data.draw(st.sampled_from([0, 2, 50]))
    if cut:
        follow(db, case, parts[:cut], lateness, interrupt=data.draw(st.booleans()))
    shown = set(store.query()) if cut else set()
    printed, warnings = follow(db, case, parts[cut:], lateness)
    check(store, case)
    printed = list(chain(*printed))
    assert len({clique.id for clique in [*shown, *printed]}) == len(shown) + len(printed)
    standing = [c for c in [*shown, *printed] if c.id not in superseded(warnings)]
    assert sorted(standing, key=lambda clique: clique.id) == list(store.query())


def superseded(warnings):
    lists = re.findall(r"Cliques? ([\d, -]+) (?:is|are) superseded", " ".join(warnings))
    spans = [list(map(int, span.split("-"))) for ids in lists for span in ids.split(", ")]
    return {n for span in spans for n in range(span[0], span[-1] + 1)}


def test_late_rows_print_only_what_changed(db):
    rows = [(t, f"a{t}", f"b{t}") for t in range(12)] + [(50, "x", "y")]
    late = [(5, "new", "pair"), (6, "a5", "b5")]
    (first, second, *_), warnings = follow(db, Case((), 10), [rows, late])
    assert triples(second) == [(-5, 15, ("new", "pair")), (-5, 16, ("a5", "b5"))]
    assert superseded(warnings) == {c.id for c in first if "a5" in c.members}
    assert [clique.id for clique in tcliques.Store(db).query()] == [1, 2, 3, 4, 5, *range(7, 16)]


@examples(40)
@given(case=cases(min_sizes=[2, 3]), data=st.data())
def test_follow_prints_each_clique_once_as_soon_as_it_is_final(tmp_path, case, data):
    rows = sorted(case.rows, key=lambda row: row[0] + data.draw(st.integers(0, 2)))
    db = fresh(tmp_path / "live.sqlite").path
    printed, warnings = follow(db, case, [[row] for row in rows], lateness=2)
    expected = maximal_cliques(case)
    assert triples(clique for part in printed for clique in part) == expected
    assert not warnings
    lag = case.time_model == "discrete" or (case.extra == "weight" and case.gamma is not None)
    for count in range(1, len(rows) + 1):
        now = max(row[0] for row in rows[:count]) - 2
        so_far = triples(clique for part in printed[:count] for clique in part)
        assert so_far == [clique for clique in expected if clique[1] + lag < now]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.thorough
def test_a_trickle_into_many_open_links(tmp_path, seed):
    rows = sorted(random_rows(seed, 40, 900, 900))
    parts = [rows[:500], *(rows[n : n + 3] for n in range(500, 900, 3))]
    printed, _ = follow(tmp_path / "live.sqlite", Case(tuple(rows), 400), parts)
    assert triples(c for part in printed for c in part) == triples(tcliques.find(rows, 400))


@pytest.mark.parametrize("engine", [{"threads": 1}, {"threads": 3}, {"pivot": "MG"}], ids=str)
def test_stopping_and_resuming_keeps_every_id(db, engine):
    rows = random_rows(5, 12, 150, 60) + multipartite(5, t=30)
    whole = list(tcliques.find(rows, 5, min_size=1, **engine))
    store = tcliques.Store(db)
    store.ingest(rows)
    for stored in range(47, len(whole), 47):
        run = store.find(delta=5, min_size=1, max_cliques=47, **engine)
        assert (run.status, run.cliques) == ("unfinished", stored)
    assert store.find(delta=5, min_size=1, max_cliques=47, **engine).status == "finished"
    assert list(store.query()) == whole


@pytest.mark.parametrize("times", [[0], [5000], [9999], [100, 9000]])
def test_an_append_redoes_only_the_cliques_near_it(db, times):
    store, rows = tcliques.Store(db), random_rows(6, 8, 3000, 10_000)
    rows += [(t, "always", "on") for t in range(0, 10_000, 10)]
    store.find(rows, delta=10)
    before = set(store.query())
    new = [(t, "v1", "v2") for t in times] + [(t, "v1", "new") for t in times]
    store.find(new, delta=10, append=True)
    assert triples(store.query()) == triples(tcliques.find(rows + new, 10))
    redone = before - set(store.query())
    assert redone
    assert all(any(c.start_time - 1 <= t <= c.end_time + 1 for t in times) for c in redone)


def test_a_cursor_of_another_release_is_not_trusted(db):
    store, rows = tcliques.Store(db), multipartite(4)
    store.find(rows, delta=0, max_cliques=10)
    with patch("tcliques.search.checkpoint.ORDER", "next"):
        assert store.find(delta=0).cliques == 81
    assert [clique.id for clique in store.query()] == list(range(11, 92))


def test_follow_stopped_inside_a_stretch_leaves_no_cursor_to_trust(tmp_path):
    """Its stretches lack the open links far from their roots, so they are cut into other roots."""
    rows = [(t, "far", f"away{t}") for t in range(5, 9)] * 2
    rows += [(8, "far", f"on{n}") for n in range(400)]
    rows = [(0, "x", "y"), (0, "x", "z"), (0, "y", "w"), *rows]
    stopping = (Limits(), Limits(cliques=2))
    with patch("tcliques.store.streams.live_run.Limits", side_effect=stopping):
        db, late = tmp_path / "live.sqlite", [(12, "far", "on0")]
        follow(db, Case((), 10), [rows, late], interrupt=True, pivot="1G")
    store = tcliques.Store(db)
    assert store.runs()[0].cliques == 2
    store.find(delta=10, pivot="1G")
    assert triples(store.query()) == triples(tcliques.find(rows + late, 10))
    assert min(clique.id for clique in store.query()) == 3
