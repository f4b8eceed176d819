"""Working space for one job: a memory budget, a temporary folder and a DuckDB that spills to it."""

from __future__ import annotations

import os
import re
import tempfile
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from tcliques.errors import UsageError

if TYPE_CHECKING:
    import duckdb

DEFAULT_MEMORY = 2 * 10**9
LEAST_MEMORY = 500 * 10**6
_POWERS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}


def parse_memory(limit: str | int) -> int:
    """Bytes in a size as people write it.

    >>> parse_memory("4GB"), parse_memory("512 MiB")
    (4000000000, 536870912)
    """
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *([kmgt]?)(i?)b?", str(limit).strip().lower())
    if not found:
        raise UsageError(f"--memory-limit {limit!r} is not a size.", "Write it like 4GB or 800MB.")
    size = int(float(found[1]) * (1024 if found[3] else 1000) ** _POWERS[found[2]])
    if size < LEAST_MEMORY:
        raise UsageError(f"--memory-limit {limit} is too small to work in.", "Give 500MB or more.")
    return size


def all_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Scratch:
    """Nothing is created until it is used, and `close` removes it all."""

    def __init__(self, memory_limit: str | int | None = None, threads: int | None = None) -> None:
        if threads is not None and threads < 1:
            raise UsageError(f"--threads must be 1 or more, not {threads}.")
        self.memory = DEFAULT_MEMORY if memory_limit is None else parse_memory(memory_limit)
        self.threads = threads or all_cores()

    @cached_property
    def _temporary(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="tcliques-")

    @property
    def folder(self) -> Path:
        return Path(self._temporary.name)

    def duckdb_config(self, name: str) -> dict[str, Any]:
        """Settings for a DuckDB instance that stays offline and within its share of the budget."""
        share = self.memory // 4
        return {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "memory_limit": f"{share}B",
            "temp_directory": str(self.folder / name),
            # Each thread pins buffers of its own, which cannot spill.
            "threads": max(1, min(self.threads, share // 10**8)),
        }

    @cached_property
    def duckdb(self) -> duckdb.DuckDBPyConnection:
        import duckdb

        connection = duckdb.connect(config=self.duckdb_config("spill"))
        connection.execute("SET enable_progress_bar = false")
        return connection

    def close(self) -> None:
        if connection := vars(self).pop("duckdb", None):
            connection.close()
        if temporary := vars(self).pop("_temporary", None):
            temporary.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
