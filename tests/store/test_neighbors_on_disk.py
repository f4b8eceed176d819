"""We remove or overwrite only our own files, and the output that was asked for."""

import gzip
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from forked import skip_if_quick
from oracle import triples
from support import PAPER, PAPER_CLIQUES, ROOT, multipartite, run, write_csv

import tcliques


@pytest.mark.parametrize("suffix", ["-wal", "-shm", "-journal", ".wal", ".tcliques-lock"])
@pytest.mark.parametrize("existing", [False, True])
def test_a_file_named_like_a_journal_survives(db, suffix, existing):
    store = tcliques.Store(db)
    if existing:
        store.ingest(PAPER)
    edges = write_csv(Path(f"{db}{suffix}"), PAPER)
    before = edges.read_bytes()
    if suffix == ".tcliques-lock" or (suffix == ".wal") == (db.suffix == ".duckdb"):
        with pytest.raises(tcliques.Error, match="Rename that file"):
            store.find(edges, delta=2)
    else:
        assert store.find(edges, delta=2).cliques == 4
    assert edges.read_bytes() == before


def test_a_name_is_not_a_uri():
    tcliques.Store("x.sqlite").find(PAPER, delta=2)
    tcliques.Store("file:x.sqlite").find(PAPER[:1], delta=2, replace=True)
    assert [tcliques.Store(name).query().count() for name in ("x.sqlite", "file:x.sqlite")] == [
        4,
        1,
    ]


def test_no_output_takes_the_place_of_the_store_or_an_input():
    tcliques.Store("s.png").find(PAPER, delta=2)
    before = write_csv(Path("e.png"), PAPER).read_bytes()
    Path("twin.png").hardlink_to("s.png")
    for command in (
        "plot -o s.png",
        "plot -o twin.png",
        "export -f csv -o s.png.wal",
        "scan e.png --plot s.png",
        "scan e.png --plot e.png",
    ):
        assert "itself" in run(*command.split(), "--force", "--db", "s.png", status=2).stderr
    assert triples(tcliques.Store("s.png").query()) == PAPER_CLIQUES
    assert Path("e.png").read_bytes() == before


@pytest.mark.parametrize(
    "mistake",
    [{"scheduler": " "}, {"min_size": 2.5}, {"lifetime": "9..x"}, {"threads": 1.5}, {"gamma": 0.5}],
    ids=str,
)
def test_replace_drops_nothing_before_the_options_are_checked(mistake):
    store = tcliques.Store()
    store.find(PAPER, delta=2)
    with pytest.raises(tcliques.Error):
        store.find(PAPER[:1], delta=2, replace=True, **mistake)
    assert triples(store.query()) == PAPER_CLIQUES


def test_duckdb_is_read_but_not_written_in_a_folder_with_a_question_mark(store):
    Path("what?/next").mkdir(parents=True)
    moved = tcliques.Store(store.path.rename(Path("what?/next", store.path.name)))
    if moved.path.suffix == ".duckdb":
        with pytest.raises(tcliques.StoreError, match=r"question mark.*Move the store"):
            moved.find(delta=0)
    else:
        assert moved.find(delta=0).cliques == 4
    assert triples(moved.query(run=1)) == PAPER_CLIQUES
    assert [path.name for path in Path().iterdir()] == ["what?"]


def test_a_folder_that_is_not_utf8(db, tmp_path):
    (home := tmp_path / os.fsdecode(b"caf\xe9")).mkdir()
    write_csv(home / os.fsdecode(b"\xff.csv"), PAPER)
    run("find", os.fsdecode(b"\xff.csv"), "-d", 2, "--db", db.name, cwd=home)
    run("export", "-o", "out.sqlite", "--db", db.name, cwd=home)
    for name in (db.name, "out.sqlite"):
        assert triples(tcliques.Store(home / name).query()) == PAPER_CLIQUES
    assert list(tmp_path.iterdir()) == [home]


def unprivileged(*arguments):
    """Root may write anywhere, unless it gives that right up."""
    skip_if_quick()
    drop = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    return subprocess.check_output(
        [*drop, *map(str, arguments)], text=True, stdin=subprocess.DEVNULL
    )


def test_old_stores_answer_in_a_read_only_folder(tmp_path):
    (folder := tmp_path / "kept").mkdir()
    for packed in (ROOT / "fixtures/stores").glob("format-*.gz"):
        (folder / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
        (folder / packed.stem).chmod(0o444)
    folder.chmod(0o555)
    files = sorted(folder.iterdir())
    code = """import sys, tcliques
for path in sys.argv[1:]: print(tcliques.Store(path).query(run=1).count())"""
    assert unprivileged(sys.executable, "-c", code, *files).split() == ["5"] * len(files)
    assert sorted(folder.iterdir()) == files
    folder.chmod(0o755)


@pytest.mark.parametrize("folder_mode", [0o555, 0o755])
def test_read_only_sqlite_stores(tmp_path, folder_mode):
    (folder := tmp_path / "kept").mkdir()
    tcliques.Store(folder / "new.sqlite").find(PAPER, delta=2)
    run("export", "-o", folder / "export.sqlite", "--db", folder / "new.sqlite")
    files = sorted(folder.iterdir())
    for file in files:
        file.chmod(0o444)
    folder.chmod(folder_mode)
    query = [sys.executable, "-m", "tcliques", "query", "--run", 1, "--count", "--db"]
    assert [unprivileged(*query, file) for file in files] == ["4\n", "4\n"]
    assert sorted(folder.iterdir()) == files
    assert files[0].read_bytes()[18] == files[1].read_bytes()[18] == 1  # not in WAL mode
    folder.chmod(0o755)


def test_a_slow_reader_of_sqlite_makes_way_for_a_writer():
    store = tcliques.Store("x.sqlite")
    store.find(multipartite(10), delta=0)
    cliques = iter(store.query())
    first = next(cliques)
    store.find(PAPER, delta=2, replace=True)
    assert len({first, *cliques}) == 3**10
    with closing(sqlite3.connect("x.sqlite")) as connection:
        assert connection.execute("SELECT count(*) FROM cliques").fetchone() == (4,)
