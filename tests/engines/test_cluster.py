"""A real Dask scheduler and worker processes, on loopback."""

import json
import os
import pickle
import signal
import socket
import threading
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from distributed import Client
from forked import Forked
from strategies import random_rows
from support import PAPER, multipartite, run, two_sided, wait_for, write_csv

import tcliques
from tcliques.core.batches import Batch
from tcliques.engines import cluster
from tcliques.engines.compiled.threaded import CompiledEngine
from tcliques.engines.interface import Position
from tcliques.engines.schedule import search_in_order

pytestmark = two_sided
ROWS = random_rows(1, 50, 20_000, 2000) + multipartite(9, t=900)
DASK = "from dask.__main__ import main; main()"
# A copy of the fork server has our package loaded, and must forget it to find another.
ANOTHER_PACKAGE = """
import sys
for name in [name for name in sys.modules if name.partition(".")[0] == "tcliques"]:
    del sys.modules[name]
sys.path.insert(0, "other")
"""


def launch(role, *arguments, code=DASK, **options):
    flags = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with Path(os.devnull).open("w") as nowhere:
        return Forked(role, *flags, *arguments, code=code, stderr=nowhere, **options)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    place = {"cwd": file.parent, "env": {"TMPDIR": str(file.parent)}}
    with launch("scheduler", "--port", 0, "--scheduler-file", file, **place):
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False, timeout=150) as client:
            yield client


class Cluster:
    def __init__(self, client):
        self.client, self.address = client, client.scheduler.address
        wait_for(lambda: not client.nthreads())  # the scheduler has missed the last test's workers

    def worker(self, **options):
        before = len(self.client.nthreads())
        process = launch("worker", self.address, "--nthreads", 1, "--no-nanny", **options)
        self.client.wait_for_workers(before + 1, timeout=150)
        return process


@pytest.fixture
def dask(client, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 150)
    return Cluster(client)


def test_a_goal_gives_the_local_rows(dask, monkeypatch):
    dask.worker()
    monkeypatch.setattr("tcliques.search.goals.PATIENCE", (1, 0))
    for goal in ({"sort": "size", "limit": 9}, {"vertex": "v7", "min_duration": 70}):
        local = list(tcliques.find(ROWS, 60, **goal))
        assert local and list(tcliques.find(ROWS, 60, scheduler=dask.address, **goal)) == local


def test_it_gives_the_local_result_even_if_a_worker_dies(dask, monkeypatch):
    local = tcliques.find(ROWS, 60, min_size=1).to_arrow()
    victim, _ = dask.worker(), dask.worker()
    store, remote = tcliques.Store(), {"delta": 60, "min_size": 1, "scheduler": dask.address}
    write_csv("edges.csv", ROWS)
    flags = f"-d 60 --min-size 1 --scheduler {dask.address} --max-cliques 5000"
    run("find", "edges.csv", *flags.split(), constants={"engines.cluster.CONNECT_SECONDS": 150})
    store.find(delta=60, min_size=1, max_cliques=5000)

    task, tasks = cluster.RemoteSearch.task, []

    def watched(search, start, stop):
        tasks.append(start)
        if len(tasks) == 2:
            victim.close()
        return task(search, start, stop)

    monkeypatch.setattr(cluster.RemoteSearch, "task", watched)
    assert store.find(**remote).status == "finished"
    assert victim.returncode == -signal.SIGKILL
    assert store.query().to_arrow().equals(local)
    assert tcliques.find(ROWS, **remote).count() == len(local)


def first_stretch(rows, delta, monkeypatch):
    stretches = []
    prepare = CompiledEngine.prepare
    monkeypatch.setattr(
        CompiledEngine, "prepare", lambda e, s: stretches.append(s) or prepare(e, s)
    )
    tcliques.find(rows, delta).count()
    return replace(stretches[0], count_only=False)


def test_a_task_has_only_its_own_links_and_a_bounded_result(monkeypatch):
    rows = [(t, u, v) for t in (0, 10, 20) for _, u, v in multipartite(13)]
    search = cluster.RemoteSearch(None, first_stretch(rows, 0, monkeypatch))
    third = search.roots // 3
    monkeypatch.setattr(cluster, "RESULT_BYTES", 10**6)
    position, parts = Position(third), []
    while position.root == third:
        task, shift = search.task(position, third + 1)
        function, stretch, *rest = pickle.loads(task)
        assert set(stretch.links.end) == {10}
        batch, (root, emitted), _ = function(stretch, *rest)
        position = Position(root + shift, emitted)
        parts.append(batch)
    assert len(parts) > 1
    members = Batch.join(parts).members.reshape(-1, 13)
    assert len(members) == len({row.tobytes() for row in members}) == 3**11


def test_tasks_that_are_slow_to_set_up_do_not_shrink_to_single_roots(monkeypatch):
    stretch = first_stretch([(t, f"a{t}", f"b{t}") for t in range(500)], 1000, monkeypatch)
    build, tasks = cluster.CompiledSearch, []
    clock = threading.local()  # it moves only while a task is set up

    def slow_build(stretch):
        clock.now = 1
        return build(stretch)

    monkeypatch.setattr(cluster, "CompiledSearch", slow_build)
    monkeypatch.setattr(
        cluster, "time", SimpleNamespace(monotonic=lambda: getattr(clock, "now", 0))
    )

    class InProcess:
        def submit(self, job, *arguments, pure):
            tasks.append(job)
            clock.now = 0
            (future := Future()).set_result(job(*arguments))
            return future

    engine = cluster.ClusterEngine(InProcess(), workers=2, task_seconds=0.01)
    steps = search_in_order(engine, engine.prepare(stretch), 0, 10**6)
    assert Batch.join([batch for batch, _ in steps]).end.tolist() == list(range(1000, 1500))
    assert len(tasks) < 100


@pytest.mark.parametrize(
    ("package", "message"),
    [("raise ImportError", "has no tcliques"), ("__version__ = '0.0.1'", "has tcliques 0.0.1")],
)
def test_a_worker_with_the_wrong_package(dask, tmp_path, package, message):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "tcliques.py").write_text(package)
    dask.worker(code=ANOTHER_PACKAGE + DASK)
    with pytest.raises(tcliques.Error, match=message):
        tcliques.find(PAPER, 2, scheduler=dask.address).count()


def test_no_scheduler_or_no_workers(dask, monkeypatch):
    monkeypatch.setattr(cluster, "FIRST_WORKER_SECONDS", 0.2)
    with pytest.raises(tcliques.Error, match="has no workers"):
        tcliques.find(PAPER, 2, scheduler=dask.address).count()
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:  # bound but not listening, so it refuses
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(tcliques.Error, match="No Dask scheduler answers"):
            tcliques.find(PAPER, 2, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}").count()


def test_rounds_of_chance_give_the_same_on_workers(dask):
    dask.worker()
    options = {"delta": 3, "block": 500, "rounds": 9, "min_size": 3, "shuffle": "times"}
    rows = random_rows(1, 20, 3000, 2000)
    assert tcliques.chance(rows, scheduler=dask.address, **options) == tcliques.chance(
        rows, **options
    )
    for shuffle, reading in (("days", {}), ("visits", {"columns": "t,u,place", "together": 9})):
        options = {"groups": True, "size": 3, "per": 200, "shuffle": shuffle, **reading}
        options |= {"delta": 3, "block": 500, "rounds": 4}
        on_workers = tcliques.chance(rows, scheduler=dask.address, **options)
        assert on_workers == tcliques.chance(rows, **options)


@pytest.mark.parametrize("odd", ["scheduler", "worker"])
def test_another_python_is_refused_before_any_bytecode_is_sent(dask, monkeypatch, odd):
    def get_versions(client):
        versions = real(client)
        [worker] = versions["workers"].values()
        (worker if odd == "worker" else versions["scheduler"])["host"]["python"] = "3.99.0.final.0"
        return versions

    real = Client.get_versions
    dask.worker()
    monkeypatch.setattr(Client, "get_versions", get_versions)
    monkeypatch.delattr(cluster, "_envelope")
    with pytest.raises(tcliques.Error, match=f"The {odd} .*runs Python 3.99, and this is"):
        tcliques.find(PAPER, 2, scheduler=dask.address).count()
