"""The one writer's lock. It is a file beside the store, which the system frees at any exit."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from tcliques.notices.errors import StoreError
from tcliques.store.databases.sidecars import in_the_way
from tcliques.tools import system
from tcliques.tools.permissions import create_like

PATIENCE = 3.0
RETRY = 0.01
_MARK = b"`tcliques "


def lock_file(store: Path) -> Path:
    return Path(f"{store.resolve()}.tcliques-lock")


class LockHolder(NamedTuple):
    """A job of ours that holds the lock, in words. It may have said which `run` it writes."""

    job: str
    process: int
    run: int | None


def writer_of(store: Path) -> LockHolder | None:
    try:
        with lock_file(store).open(errors="replace") as file:
            if not system.is_locked(file.fileno()):
                return None
            if found := re.match(r"(.* \(process (\d+)\))(?:\nrun (\d+))?", file.read(200)):
                return LockHolder(found[1], int(found[2]), int(found[3]) if found[3] else None)
    except OSError:
        pass
    return None


def holder(store: Path) -> str | None:
    """Return the job that is writing to the store, if one of ours is."""
    writer = writer_of(store)
    return writer.job if writer else None


def announce(store: Path, run: int) -> None:
    """Say in the lock, which this process holds, which run it is writing."""
    with suppress(OSError), lock_file(store).open("a") as file:  # a full disk must not stop the job
        file.write(f"\nrun {run}")


@contextmanager
def writer_lock(store: Path, job: str) -> Iterator[None]:
    path = lock_file(store)
    deadline = time.monotonic() + PATIENCE
    while (descriptor := _try_lock(store, path)) is None:
        if time.monotonic() > deadline:
            raise StoreError(
                f"{store} is locked: {holder(store) or 'another process'} is writing to it.",
                "Wait for it to finish, or use another `--db`.",
            )
        time.sleep(RETRY)
    if path.is_symlink() or not _MARK.startswith(os.read(descriptor, len(_MARK))):
        os.close(descriptor)
        raise in_the_way(path, store)
    try:
        os.ftruncate(descriptor, 0)
        os.lseek(descriptor, 0, os.SEEK_SET)
        os.write(descriptor, _MARK + f"{job}` (process {os.getpid()})".encode())
        yield
    finally:
        system.remove_lock(path, descriptor)


def _try_lock(store: Path, path: Path) -> int | None:
    try:
        if store.exists():  # whoever may write the store must be able to take over the lock
            create_like(store, path)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | system.BINARY, 0o666)
    except OSError as failure:
        raise StoreError(
            f"Cannot write {store}: {failure.strerror}.",
            "Give `--db` a path in a folder that exists and that you may write to.",
        ) from None
    # The last holder may have removed the file between our opening and locking it.
    with suppress(FileNotFoundError):
        if system.try_lock(descriptor) and os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    os.close(descriptor)
    return None
