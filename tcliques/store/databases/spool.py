"""A spool for the rest of a slow reader's rows, which lets that reader make way for a writer."""

from __future__ import annotations

import pickle
import tempfile
import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

T = TypeVar("T")
_LOOK_EVERY = 0.1  # seconds


def yielding_to(
    waiting: Callable[[], bool], items: Iterator[T], release: Callable[[], None]
) -> Iterator[T]:
    """Yield the items, none of them None. Once someone is `waiting`, spool all and `release`."""
    turn, over = threading.Lock(), threading.Event()
    spooled: list[int] = []  # where each item lies in the file
    failures: list[Exception] = []

    def watch() -> None:
        while not waiting():
            if over.wait(_LOOK_EVERY):
                return
        with turn:
            try:
                while not over.is_set() and (item := next(items, None)) is not None:
                    spooled.append(file.tell())
                    pickle.dump(item, file)
                release()
            except Exception as failure:
                failures.append(failure)
            spooled.reverse()

    def following() -> T | None:
        with turn:
            if failures:
                raise failures[0]
            if not spooled:
                return next(items, None)
            file.seek(spooled.pop())
            item: T = pickle.load(file)
            return item

    with tempfile.TemporaryFile() as file:
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            while (item := following()) is not None:
                yield item
        finally:
            over.set()
            watcher.join()
