"""Real processes, ended at seeded moments. The same command must then finish the job."""

import contextlib
import random
import signal
from collections import Counter

import pyarrow as pa
import pyarrow.compute as pc
import pytest
from crashing import crash
from forked import MAIN, Forked
from oracle import triples
from strategies import random_rows
from support import PAPER, PAPER_CLIQUES, lines, pentagons, run, wait_for, write_csv

import tcliques
from tcliques.tools.scratch import Scratch

pytestmark = pytest.mark.filterwarnings("ignore:.*have no name in common", "ignore:Δ is longer")
ROWS = sorted(random_rows(8, 25, 3000, 1500))


@pytest.mark.parametrize("job", ["ingest", "find", "follow", "append", "replace"])
@pytest.mark.filterwarnings("ignore:Run 1 is unfinished")
def test_killed_at_seeded_points(db, job):
    write_csv("edges.csv", ROWS)
    arguments = {
        "ingest": ["ingest"],
        "find": ["find", "-d", 20, "-q"],
        "follow": ["follow", "-d", 20],
        "append": ["find", "-d", 20, "-q", "--append"],
        "replace": ["find", "-d", 20, "-q", "--replace"],
    }[job] + ["edges.csv", "--db", db, "--threads", 1]  # so the lines run are always the same
    store, expected = tcliques.Store(db), triples(tcliques.find(ROWS, 20))

    def prepare():
        db.unlink(missing_ok=True)
        if job in ("append", "replace"):
            store.find(ROWS[::2] if job == "append" else PAPER, delta=20 if job == "append" else 2)

    prepare()
    total = int(crash(arguments).stderr.split()[-1])
    rng, ended = random.Random(job + db.suffix), 0
    for part, number in enumerate([signal.SIGKILL, signal.SIGINT, signal.SIGKILL]):
        prepare()
        result = crash(arguments, number, int(total * (part + rng.random()) / 3.3))
        ended += result.returncode in (-signal.SIGKILL, 130)
        assert "Traceback" not in result.stderr, result.stderr
        if db.exists():
            runs = store.runs()
            held = Counter(store.sql("SELECT run_id FROM cliques")["run_id"].to_pylist())
            assert held == Counter({run.id: run.cliques for run in runs})
            readable = [run for run in runs if run.status != "behind"]
            assert all(run.cliques == store.query(run=run.id).count() for run in readable)
            if job == "replace" and [run.delta for run in runs] == [2]:
                assert triples(store.query()) == PAPER_CLIQUES
        run(*arguments)
        if job == "ingest":
            store.find(delta=20)
        assert [run.status for run in store.runs()] == ["finished"]
        assert triples(store.query()) == expected
    assert ended == 3


@pytest.mark.parametrize("within", ["upkeep", "databases"])
@pytest.mark.thorough
def test_a_removal_that_is_killed_is_all_or_nothing(db, within):
    rows = [*ROWS[:600], *((t, "secret", u) for t, u, _ in ROWS[:600:20])]
    arguments = ["remove", "--vertex", "secret", "--yes", "--db", db]
    store = tcliques.Store(db)
    store.find(rows, delta=20)
    content, before = db.read_bytes(), triples(store.query())
    after = triples(tcliques.find(ROWS[:600], 20))
    total, rng = int(crash(arguments, within=within).stderr.split()[-1]), random.Random(db.suffix)
    for share in (rng.uniform(0.3, 0.8), rng.uniform(0.9, 0.98)):
        db.write_bytes(content)
        result = crash(arguments, signal.SIGKILL, int(total * share), within)
        assert result.returncode == -signal.SIGKILL
        assert triples(store.query()) in (before, after)
        with contextlib.suppress(tcliques.Error):  # the kill may have come after the scrub
            store.remove(vertex="secret")
        assert triples(store.query()) == after
        assert not any(b"secret" in file.read_bytes() for file in db.parent.glob(f"{db.name}*"))


def test_a_removal_on_a_full_disk(db):
    rows = [*ROWS, (5, "secret", ROWS[0][1])]
    store = tcliques.Store(db)
    store.find(rows, delta=20)
    before, after = triples(store.query()), triples(tcliques.find(ROWS, 20))
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))"
    arguments = ["remove", "--vertex", "secret", "--yes", "--db", db]
    assert "disk" in run(*arguments, code=f"{limit}; {MAIN}", status=1).stderr
    assert triples(store.query()) in (before, after)
    run(*arguments)
    assert triples(store.query()) == after


def in_order(cliques):
    """Like `triples`, but without an object for each clique."""
    table = cliques.to_arrow()
    members = pc.binary_join(table["members"].cast(pa.list_(pa.string())), " ")
    table = table.select(["start_time", "end_time"]).append_column("members", members)
    return table.sort_by([(name, "ascending") for name in table.column_names])


@pytest.mark.parametrize("job", ["find", "follow"])
def test_a_full_disk(db, job):
    """A limit on the size of files fails writes as a full disk does."""
    rows = sorted(random_rows(9, 40, 40_000, 4000))
    write_csv("edges.csv", rows)
    store = tcliques.Store(db)
    store.find(PAPER, delta=2)
    room = db.stat().st_size + 100_000
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    arguments = [job, "edges.csv", "--delta", 40, "--replace", "--db", db]
    assert "disk" in run(*arguments, code=f"{limit}; {MAIN}", status=1).stderr
    if [run.delta for run in store.runs()] == [2]:
        assert triples(store.query()) == PAPER_CLIQUES
    run(*arguments)
    assert in_order(store.query()).equals(in_order(tcliques.find(rows, 40)))


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGHUP, 129)]
)
@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_an_endless_root_can_be_interrupted(tmp_path, monkeypatch, number, status, engine):
    monkeypatch.setattr("tcliques.store.databases.locks.PATIENCE", 150)
    db, temporary = tmp_path / "store.sqlite", tmp_path / "temporary"
    temporary.mkdir()
    arguments = f"find -d 0 --min-size 49 --engine {engine} --columns t,u,v --db {db.name}".split()
    with Forked(*arguments, env={"TMPDIR": str(temporary)}) as process:
        process.stdin.write(lines(pentagons(24)))
        process.stdin.close()
        wait_for(lambda: db.exists() and tcliques.Store(db).runs())
        process.send_signal(number)
        assert process.wait() == status
        assert process.stderr.read().splitlines()[-1].startswith("Interrupted.")
    assert not list(tmp_path.glob("*lock"))
    assert list(temporary.iterdir()) == []
    assert tcliques.Store(db).runs()[0].status == "unfinished"


@pytest.mark.own_duckdb
def test_a_full_temporary_folder():
    with pytest.raises(tcliques.Error, match=r"is full.*TMPDIR"), Scratch() as scratch:
        scratch.duckdb.execute("SET memory_limit = '20MB'; SET max_temp_directory_size = '1MB'")
        scratch.duckdb.execute("CREATE TABLE spilled AS SELECT hash(range) FROM range(10000000)")
    assert not scratch.folder.exists()
