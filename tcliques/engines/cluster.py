"""The compiled engine on a Dask cluster. Each local searcher stands in for one remote task."""

from __future__ import annotations

import logging
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tcliques.core.batches import Batch
from tcliques.core.version import VERSION
from tcliques.engines.compiled.threaded import CompiledSearch
from tcliques.engines.interface import Position, Stretch
from tcliques.notices.errors import Error, UsageError

CONNECT_SECONDS = FIRST_WORKER_SECONDS = 10
WORKER_SECONDS = 30  # how long a cluster may be without workers
TASK_SECONDS = 0.5
RESULT_BYTES = 32 * 10**6
# A task sets up every link alive, however few its roots, so the search must outweigh that.
SEARCH_OVER_SETUP = 3
MOST_GROWTH = 64


def search_part(stretch: Stretch, start: Position, stop: int) -> tuple[Batch, Position, float]:
    """Do a worker's task, and say how many times longer a task should be to pay its way."""
    began = time.monotonic()
    searcher = CompiledSearch(stretch).searcher()
    batch, start = searcher.search(start, start.root + 1)  # this loads the links that are alive
    ready, parts = time.monotonic(), [batch]
    worthwhile = SEARCH_OVER_SETUP * (ready - began)
    while start.root < stop and sum(part.nbytes for part in parts) < RESULT_BYTES:
        batch, start = searcher.search(start, stop)
        parts.append(batch)
        if time.monotonic() - ready > 4 * max(TASK_SECONDS, worthwhile):
            stop = min(stop, start.root + 1)  # taking up a root again means going over it again
    growth = worthwhile / max(time.monotonic() - ready, 1e-6)
    return Batch.join(parts), start, growth


def _envelope() -> Callable[..., str | bytes]:
    """Return a task's function. Being nested, it travels by value and runs without tcliques."""

    def run(version: str, task: bytes, *shared: bytes) -> str | bytes:
        try:
            from tcliques import __version__
        except ImportError:
            return "has no tcliques"
        if __version__ != version:
            return f"has tcliques {__version__}"
        from tcliques.engines.compiled.threaded import kernel_is_built

        if not kernel_is_built():
            return "has tcliques without its compiled kernel"
        if not task:
            return b""
        function, *arguments = pickle.loads(task)
        return pickle.dumps(function(*map(pickle.loads, shared), *arguments))

    return run


def check_pythons(client: Any) -> None:
    """Refuse another version of Python, which would crash on the bytecode of `_envelope`."""
    versions = client.get_versions()
    members = {f"The worker at {address}": its for address, its in versions["workers"].items()}
    ours = "{}.{}".format(*sys.version_info)
    for member, its in {"The scheduler": versions["scheduler"], **members}.items():
        theirs = ".".join(its["host"]["python"].split(".")[:2])
        if theirs != ours:
            raise Error(
                f"{member} runs Python {theirs}, and this is Python {ours}.",
                "Use one version of Python for the scheduler, the workers and this command.",
            )


def _unfit(worker: str, fault: str) -> Error:
    return Error(
        f"{worker} {fault}.",
        f"Install tcliques {VERSION}, with a C++ compiler, on every worker, and restart them.",
    )


@dataclass
class ClusterEngine:
    client: Any
    workers: int
    task_seconds: float = TASK_SECONDS
    stretch_edges: int = 1 << 20

    def prepare(self, stretch: Stretch) -> RemoteSearch:
        return RemoteSearch(self.client, stretch)

    def share(self, value: object) -> Any:
        """Send a value once for many tasks. It is a task itself, so that Dask can restore it."""
        return self.client.submit(bytes, pickle.dumps(value), pure=False)


class RemoteSearch:
    def __init__(self, client: Any, stretch: Stretch) -> None:
        # A root is taken up again by counting its cliques, so the bar must not rise meanwhile.
        self.client, self._stretch = client, replace(stretch, bar=replace(stretch.bar))
        self._ends = np.sort(stretch.links.end[stretch.links.end < stretch.frontier])
        self.roots = len(self._ends)
        self.least_roots = 1

    def searcher(self) -> RemoteSearcher:
        return RemoteSearcher(self)

    def resize(self, roots: int, growth: float) -> None:
        if growth > MOST_GROWTH:  # too short a task to measure by
            self.least_roots = max(self.least_roots, roots * MOST_GROWTH)
        else:
            self.least_roots = max(1, int(roots * growth))

    def task(self, start: Position, stop: int) -> tuple[bytes, int]:
        """Pack the links alive at these roots, and say how far that shifts the roots' numbers."""
        first, last = int(self._ends[start.root]), int(self._ends[stop - 1])
        links = self._stretch.links
        needed = links[(links.end >= first) & (links.begin <= last)]
        shift = int(np.searchsorted(self._ends, first))
        part = replace(self._stretch, links=needed, frontier=last + 1)
        return pickle.dumps(
            (search_part, part, Position(start.root - shift, start.emitted), stop - shift)
        ), shift


class RemoteSearcher:
    def __init__(self, search: RemoteSearch) -> None:
        self._search = search
        self._task: RemoteTask | None = None
        self._shift = 0

    def search(self, start: Position, stop: int) -> tuple[Batch, Position]:
        if self._task is None:
            packed, self._shift = self._search.task(start, stop)
            self._task = RemoteTask(self._search.client, packed)
        if (result := self._task.wait()) is None:
            return Batch(), start
        self._task = None
        batch, (root, emitted), growth = result
        self._search.resize(root + self._shift - start.root, growth)
        return batch, Position(root + self._shift, emitted)


class RemoteTask:
    """A call on a worker. `packed` is a function with the arguments that follow the `shared`."""

    def __init__(self, client: Any, packed: bytes, *shared: Any) -> None:
        self._client, self._arguments = client, (VERSION, packed, *shared)
        self._future: Any = None
        self._done = threading.Event()
        self._staffed = time.monotonic()

    def wait(self) -> Any:
        """Return the result, or None if it has not come after a moment."""
        try:
            if self._future is None:
                self._future = self._client.submit(_envelope(), *self._arguments, pure=False)
                self._future.add_done_callback(lambda _: self._done.set())
            # Dask's own timeout would cancel a result in mid-transfer.
            if not self._done.wait(0.2):
                self._check_workers()
                return None
            result = self._future.result()
        except Error:
            raise
        except Exception as failure:
            with suppress(OSError, RuntimeError):  # a worker that joined later was never checked
                check_pythons(self._client)
            raise Error(
                f"The cluster failed: {type(failure).__name__}: {failure}",
                "What was stored is safe. Mend the cluster and repeat the command to resume.",
            ) from failure
        self._future = None
        if isinstance(result, str):
            raise _unfit("A worker", result)
        return pickle.loads(result)

    def _check_workers(self) -> None:
        waited = time.monotonic() - self._staffed
        if waited > 2 and self._client.nthreads():
            self._staffed = time.monotonic()
        elif waited > WORKER_SECONDS:
            raise Error(
                f"The cluster has had no workers for {WORKER_SECONDS} seconds.",
                "What was stored is safe. Start some and repeat the command to resume.",
            )


@contextmanager
def on_cluster(address: str) -> Iterator[ClusterEngine]:
    if not address.strip():
        raise UsageError("`--scheduler` needs an address.", "Give one like tcp://HOST:8786.")
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise Error(
            "`--scheduler` needs Dask, which is the extra `dask`.",
            'Install it from your clone with `pip install ".[dask]"`.',
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as failure:
        raise Error(
            f"No Dask scheduler answers at {address}: {failure}.",
            "Check the address, or start one with `dask scheduler`.",
        ) from None
    # Links travel inside their task, since Dask cannot restore data scattered to a dead worker.
    with client, dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise Error(
                f"The scheduler at {address} has no workers.",
                f"Start some with `dask worker {address}`.",
            ) from None
        check_pythons(client)
        for worker, fault in client.run(_envelope(), VERSION, b"", on_error="ignore").items():
            if fault:
                raise _unfit(f"The worker at {worker}", fault)
        # One spare task for each thread hides the round trip.
        yield ClusterEngine(client, 2 * max(1, sum(client.nthreads().values())))
