"""Real processes, ended at seeded moments. The same command must then finish the job."""

import os
import random
import resource
import signal
import subprocess
import sys

import pytest
from oracle import triples
from strategies import random_rows
from support import PAPER, PAPER_CLIQUES, lines, pentagons, run, start, wait_for, write_csv

import tcliques
from tcliques.core.scratch import Scratch

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROWS = sorted(random_rows(8, 25, 3000, 1500))

# The real program with small batches. It counts the lines of store code that it runs, and either
# sends itself a signal at one of them or says how many there were.
CRASHING = """
import os, sys
import tcliques.graph.staging, tcliques.api.stored_search, tcliques.api.follower
from tcliques.__main__ import main
tcliques.graph.staging.CHUNK = 500
tcliques.api.stored_search.COMMIT_SECONDS = 0
tcliques.api.follower.TICK = 600
number, moment, seen = int(sys.argv.pop(1)), int(sys.argv.pop(1)), 0

def trace(frame, event, argument):
    global seen
    if os.path.join("tcliques", "store") not in frame.f_code.co_filename:
        return None
    seen += frame.f_code.co_name != "<module>"
    if seen == moment:
        seen += 1
        os.kill(os.getpid(), number)
    return trace

sys.settrace(trace)
try:
    main()
finally:
    print(seen, file=sys.stderr)
"""


def crash(arguments, number=0, moment=-1):
    command = [sys.executable, "-c", CRASHING, str(int(number)), str(moment), *map(str, arguments)]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)


@pytest.mark.parametrize("job", ["ingest", "find", "follow", "append", "replace"])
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
            assert all(run.cliques == store.query(run=run.id).count() for run in runs)
            if job == "replace" and [run.delta for run in runs] == [2]:
                assert triples(store.query()) == PAPER_CLIQUES
        run(*arguments)
        if job == "ingest":
            store.find(delta=20)
        assert [run.status for run in store.runs()] == ["finished"]
        assert triples(store.query()) == expected
    assert ended == 3


@pytest.mark.parametrize("job", ["find", "follow"])
def test_a_full_disk(db, job):
    """A limit on the size of files fails writes as a full disk does."""
    rows = sorted(random_rows(9, 40, 40_000, 4000))
    write_csv("edges.csv", rows)
    store = tcliques.Store(db)
    store.find(PAPER, delta=2)
    room = db.stat().st_size + 100_000

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    arguments = [job, "edges.csv", "--delta", 40, "--replace", "--db", db]
    assert "disk" in run(*arguments, preexec_fn=limit, status=1).stderr
    if [run.delta for run in store.runs()] == [2]:
        assert triples(store.query()) == PAPER_CLIQUES
    run(*arguments)
    assert triples(store.query()) == triples(tcliques.find(rows, 40))


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGHUP, 129)]
)
@pytest.mark.parametrize("engine", ["compiled", "reference"])
def test_an_endless_root_can_be_interrupted(tmp_path, number, status, engine):
    db, temporary = tmp_path / "store.sqlite", tmp_path / "temporary"
    temporary.mkdir()
    arguments = f"find -d 0 --min-size 49 --engine {engine} --columns t,u,v --db {db.name}".split()
    environment = os.environ | {"TMPDIR": str(temporary)}
    with start(*arguments, stdin=subprocess.PIPE, env=environment) as process:
        process.stdin.write(lines(pentagons(24)).encode())
        process.stdin.close()
        wait_for(lambda: db.exists() and tcliques.Store(db).runs())
        process.send_signal(number)
        assert process.wait(120) == status
        assert process.stderr.read().splitlines()[-1].startswith(b"Interrupted.")
    assert not list(tmp_path.glob("*lock"))
    assert list(temporary.iterdir()) == []
    assert tcliques.Store(db).runs()[0].status == "unfinished"


def test_a_full_temporary_folder():
    with pytest.raises(tcliques.Error, match=r"is full.*TMPDIR"), Scratch() as scratch:
        scratch.duckdb.execute("SET memory_limit = '20MB'; SET max_temp_directory_size = '1MB'")
        scratch.duckdb.execute("CREATE TABLE spilled AS SELECT hash(range) FROM range(10000000)")
    assert not scratch.folder.exists()
