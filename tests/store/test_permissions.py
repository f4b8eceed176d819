"""Whatever is written beside a store, or in its place, is as private as the store."""

import os
import shutil
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import duckdb
import pytest
from support import PAPER

import tcliques
from tcliques.store.databases.database import Database

pytestmark = pytest.mark.posix
as_root = pytest.mark.skipif(
    sys.platform != "linux" or os.geteuid() != 0, reason="only root can give a file away"
)


def rights(path):
    found = path.stat()
    return stat.S_IMODE(found.st_mode), found.st_uid, found.st_gid


def make_private(path):
    path.chmod(0o600)
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    return rights(path)


@pytest.fixture
def duck():
    store = tcliques.Store("store.duckdb")
    store.find([*PAPER, (3, "a", "Zelda")], delta=2)
    return store


def test_no_file_is_ever_more_open_than_the_store(store, monkeypatch):
    private, seen, execute = make_private(store.path), {}, Database.execute

    def watched(database, *arguments):
        rows = execute(database, *arguments)
        for path in Path().iterdir():
            mode, *owners = rights(path)
            seen[path.name] = (mode & 0o666, *owners)
            assert seen[path.name] == private, path
        return rows

    monkeypatch.setattr(Database, "execute", watched)
    store.remove(vertex="c")
    store.find([(9, "a", "b")], delta=2, append=True)
    logs = (".wal", ".tcliques-draft") if store.path.suffix == ".duckdb" else ("-wal", "-shm")
    assert seen.keys() >= {store.path.name + end for end in (*logs, ".tcliques-lock")}
    assert [(path.name, rights(path)) for path in Path().iterdir()] == [(store.path.name, private)]


def test_an_empty_file_keeps_its_rights_as_a_store_or_an_export(db):
    for path in (db, Path("out.csv")):
        path.touch()
        private = make_private(path)
    tcliques.Store(db).find(PAPER, delta=2)
    tcliques.Store(db).export("out.csv", force=True)
    assert rights(db) == rights(Path("out.csv")) == private


@as_root
@pytest.mark.thorough
def test_someone_who_cannot_keep_the_owner_changes_nothing(duck):
    private = make_private(duck.path)
    command = [sys.executable, "-m", "tcliques", "remove", "-v", "Zelda", "-y", "--db", duck.path]
    done = subprocess.run(
        ["setpriv", "--bounding-set=-chown", *map(str, command)], capture_output=True, text=True
    )
    assert done.returncode == 1 and "as the store's owner" in done.stderr
    assert duck.query(vertex="Zelda").count() and rights(duck.path) == private


@pytest.mark.parametrize("name", ["store.duckdb.tcliques-draft", "store.duckdb.tcliques-draft/a"])
def test_what_has_the_name_of_the_draft_survives(duck, name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("mine")
    with pytest.raises(tcliques.StoreError, match="Rename that file"):
        duck.remove(vertex="Zelda")
    assert Path(name).read_text() == "mine" and duck.query(vertex="Zelda").count()


def test_a_draft_that_a_crash_left_goes(duck):
    Path("store.duckdb.tcliques-draft").mkdir()
    shutil.copy(duck.path, "store.duckdb.tcliques-draft/tcliques-draft")
    duck.remove(vertex="Zelda")
    assert list(Path().iterdir()) == [duck.path]


def test_a_hard_link_that_keeps_the_name_is_mentioned(duck):
    Path("twin").hardlink_to(duck.path)
    with pytest.warns(UserWarning, match="hard link"):
        duck.remove(vertex="Zelda")


def test_a_table_that_cannot_be_copied_stops_the_removal_before_it_starts(duck):
    with closing(duckdb.connect(duck.path)) as connection:
        connection.execute(
            "CREATE TABLE staff (id INT PRIMARY KEY, boss INT REFERENCES staff (id))"
        )
        connection.execute("INSERT INTO staff VALUES (1, NULL); INSERT INTO staff VALUES (2, 1)")
    with pytest.raises(tcliques.StoreError, match=r"'staff'.*Nothing was changed"):
        duck.remove(vertex="Zelda")
    assert duck.query(vertex="Zelda").count()


def test_the_rename_waits_for_a_reader_on_windows(duck, monkeypatch):
    refusals, replace = [PermissionError(), PermissionError()], Path.replace

    def when_free(draft, path):
        if refusals:
            raise refusals.pop()
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", when_free)
    monkeypatch.setattr("tcliques.tools.system.is_in_use", lambda failure: True)
    monkeypatch.setattr("tcliques.store.databases.locks.PATIENCE", 600)
    duck.remove(vertex="Zelda")
    assert not refusals and b"Zelda" not in duck.path.read_bytes()
