"""Pipelines: items are gathered, and one is made while the one before it is used."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator
from concurrent import futures
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


def result_of(future: Future[T]) -> T:
    """Wait for a result in short turns, since on Windows Ctrl-C does not end a wait."""
    while not future.done():
        futures.wait([future], 0.2)
    return future.result()


def grouped_by(
    items: Iterator[T], size: Callable[[T], int], most: int, seconds: float
) -> Iterator[list[T]]:
    """Yield the items in lists, each once it is large enough or has waited long enough."""
    group: list[T] = []
    total, since = 0, time.monotonic()
    for item in items:
        group.append(item)
        if (total := total + size(item)) >= most or time.monotonic() - since >= seconds:
            yield group
            group, total, since = [], 0, time.monotonic()
    if group:
        yield group


def prefetched(
    items: Iterator[T], threads: int, give_up: Callable[[], None] = lambda: None
) -> Generator[T, None, None]:
    """Yield the items, each made on a second thread if there is one. No item may be None.

    If the rest are not wanted, `give_up` must make the one under way come soon.
    """
    if threads == 1:
        yield from items
        return
    with ThreadPoolExecutor(1) as pool:
        try:
            coming = pool.submit(next, items, None)
            while (item := result_of(coming)) is not None:
                coming = pool.submit(next, items, None)
                yield item
        except BaseException:
            give_up()
            raise


@contextmanager
def in_background(threads: int) -> Iterator[Callable[[Callable[[], None]], None]]:
    """Yield a function that starts a job once the last is done, on a second thread if there is one.

    Use it when the maker may block on a pipe, and so must stay on the thread that hears Ctrl-C.
    """
    if threads == 1:
        yield lambda job: job()
        return
    running: list[Future[None]] = []

    def wait() -> None:
        while running:
            result_of(running.pop())

    def start(job: Callable[[], None]) -> None:
        wait()
        running.append(pool.submit(job))

    with ThreadPoolExecutor(1) as pool:
        yield start
        wait()
