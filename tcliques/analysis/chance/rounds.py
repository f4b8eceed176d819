"""Sharing the rounds among threads or a cluster. Results come in order, whoever made them."""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar, cast

from tcliques.analysis.chance.experiment import Experiment, Outcome
from tcliques.analysis.chance.measures import Expired
from tcliques.engines.interface import Engine
from tcliques.search.advance import Limits
from tcliques.tools.threads import result_of

if TYPE_CHECKING:
    from tcliques.engines.cluster import ClusterEngine

T = TypeVar("T")
Work = Callable[[range, Expired], list[T]]


def on_workers(experiment: Experiment[T], engine: Engine) -> Work[Outcome[T]]:
    cluster = cast("ClusterEngine", engine)
    return partial(_remotely, cluster, cluster.share(experiment))


def _remotely(cluster: ClusterEngine, shared: object, rounds: range, expired: Expired) -> list[Any]:
    from tcliques.engines.cluster import RemoteTask

    task = RemoteTask(cluster.client, pickle.dumps((Experiment.rounds, rounds)), shared)
    results: list[Any] | None = None
    while results is None and not expired():
        results = task.wait()
    return results or []


def run_rounds(
    work: Work[T], rounds: int, each: int, workers: int, limits: Limits
) -> Generator[T, None, None]:
    """Yield the results from the first round on, until the limits expire.

    A task has `each` rounds. Those after a round that was stopped are dropped, since keeping
    them would favour the copies that are quick to search.
    """
    each = max(1, min(each, rounds // (4 * workers)))
    tasks = (range(first, min(first + each, rounds)) for first in range(0, rounds, each))
    running: deque[Future[list[T]]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        try:
            for _ in range(0, rounds, each):
                while len(running) < 4 * workers and (task := next(tasks, None)):
                    running.append(pool.submit(work, task, limits.expired))
                yield from (done := result_of(running.popleft()))
                if len(done) < each:
                    break
        finally:
            limits.give_up()
