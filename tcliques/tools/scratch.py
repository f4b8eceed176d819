"""Working space for one job: a memory budget, a temporary folder and a DuckDB that spills to it."""

from __future__ import annotations

import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Self

from tcliques.notices import observer
from tcliques.notices.errors import Error, UsageError
from tcliques.tools.kernels import KERNELS, is_compiled
from tcliques.tools.system import all_cores

if TYPE_CHECKING:
    import duckdb

DEFAULT_MEMORY = 2 * 10**9
_SAFE_MEMORY, _LEAST_MEMORY = 700 * 10**6, 500 * 10**6
_MOST_THREADS = 1024
_SCAN_MEMORY = 25 * 10**6  # for each thread
_POWERS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}


def parse_memory(limit: str | int) -> int:
    """Return the bytes in a size as people write it.

    >>> parse_memory("4GB"), parse_memory("1.5 GiB")
    (4000000000, 1610612736)
    """
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *([kmgt]?)(i?)b?", str(limit).strip().lower())
    if not found:
        raise UsageError(
            f"`--memory-limit {limit!r}` is not a size.", "Write it like 4GB or 800MB."
        )
    size = int(float(found[1]) * (1024 if found[3] else 1000) ** _POWERS[found[2]])
    if size < _SAFE_MEMORY:
        observer.current().warning(
            f"`--memory-limit {limit}` may be exceeded: large jobs need about 700MB at the least."
        )
    return max(size, _LEAST_MEMORY)


def is_utf8(text: str) -> bool:
    """Say whether a path or an argument is UTF-8. Python gives other bytes as lone surrogates."""
    return not re.search("[\ud800-\udfff]", text)


@cache
def _warn_of_missing_kernels() -> None:
    """Warn once in a process of kernels that were not built. Every job makes a `Scratch`."""
    if missing := [name.rpartition(".")[2] for name in KERNELS if not is_compiled(name)]:
        observer.current().warning(
            f"A compiled kernel was not built when tcliques was installed ({', '.join(missing)}), "
            "so much slower Python stands in. Install a C++ compiler, then install tcliques again."
        )


class Scratch:
    """One job's working space. Nothing is created until it is used, and `close` removes it all."""

    def __init__(self, memory_limit: str | int | None = None, threads: int | None = None) -> None:
        _warn_of_missing_kernels()
        self._remedy = "" if memory_limit is None else ", or raise `--memory-limit`"
        self.memory = DEFAULT_MEMORY if memory_limit is None else parse_memory(memory_limit)
        self.threads = min(threads or all_cores(), _MOST_THREADS)
        self._temporary: tempfile.TemporaryDirectory[str] | None = None
        self._duckdb: duckdb.DuckDBPyConnection | None = None
        self._files: list[IO[bytes]] = []
        self._creating = threading.RLock()

    @property
    def folder(self) -> Path:
        with self._creating:
            if not self._temporary:
                if not is_utf8(tempfile.gettempdir()):
                    raise Error(
                        f"The path of the temporary folder {tempfile.gettempdir()} is not UTF-8.",
                        "Set TMPDIR to another folder.",
                    )
                self._temporary = tempfile.TemporaryDirectory(prefix="tcliques-")
            return Path(self._temporary.name)

    def spelled(self, path: Path) -> str:
        """Spell the path in UTF-8, which is all that DuckDB takes, by way of a link if need be."""
        if is_utf8(text := str(path.absolute())):
            return text
        link = Path(tempfile.mkdtemp(dir=self.folder), "link")
        # DuckDB does not follow a link to a file that it is about to create.
        link.symlink_to(path.absolute() if path.exists() else path.absolute().parent)
        return str(link if path.exists() else link / path.name)

    @property
    def duckdb(self) -> duckdb.DuckDBPyConnection:
        """Return an instance that stays offline and within its share of the budget."""
        import duckdb

        with self._creating:
            if self._duckdb is None:
                config: dict[str, Any] = {
                    "autoinstall_known_extensions": False,
                    "autoload_known_extensions": False,
                    "python_enable_replacements": False,
                    "memory_limit": f"{self._duckdb_memory}B",
                    "temp_directory": str(self.folder / "spill"),
                    "threads": self._duckdb_threads,
                }
                self._duckdb = duckdb.connect(config=config)
                self._duckdb.execute("SET enable_progress_bar = false")
            return self._duckdb

    @property
    def _duckdb_memory(self) -> int:
        return self.memory // 4

    @property
    def _duckdb_threads(self) -> int:
        """Return as many as fit. Each pins buffers of its own, which cannot spill."""
        return max(1, min(self.threads, self._duckdb_memory // 10**8))

    @contextmanager
    def few_buffers(self) -> Iterator[None]:
        """Have DuckDB reuse a few buffers for a long scan. Nothing else may run in it meanwhile.

        It would otherwise keep all that it reads, and fresh memory costs as much as the reading.
        """
        self._limit_duckdb(self._duckdb_threads * _SCAN_MEMORY)
        try:
            yield
        finally:
            self._limit_duckdb(self._duckdb_memory)

    def drop_buffers(self) -> None:
        """Have DuckDB let go of most of what it holds, if that is over half of its share.

        Nothing else may run in it meanwhile. It keeps all that it writes, and once it is nearly
        full it keeps giving the whole process's free memory back, which must be faulted in again.
        """
        import duckdb

        used = "SELECT sum(memory_usage_bytes) FROM duckdb_memory()"
        [(held,)] = self.duckdb.execute(used).fetchall()
        if held > self._duckdb_memory // 2:
            with suppress(duckdb.OutOfMemoryException):  # then it needs what it holds
                self._limit_duckdb(self._duckdb_memory // 8)
            self._limit_duckdb(self._duckdb_memory)

    def _limit_duckdb(self, memory: int) -> None:
        self.duckdb.execute(f"SET memory_limit = '{memory}B'")

    def closing(self, file: IO[bytes]) -> IO[bytes]:
        self._files.append(file)
        return file

    def close(self) -> None:
        try:
            for file in self._files:
                file.close()
            if self._duckdb:
                self._duckdb.close()
        finally:
            if self._temporary:
                self._temporary.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, failure: BaseException | None, traceback: object) -> None:
        self.close()
        if self._duckdb and failure:
            import duckdb

            if isinstance(failure, duckdb.OutOfMemoryException | duckdb.IOException):
                raise Error(
                    f"The temporary folder {tempfile.gettempdir()} is full, or memory is short: "
                    f"{str(failure).splitlines()[0].rstrip('.')}.",
                    f"Set TMPDIR to a folder with more room{self._remedy}. Whatever was "
                    "committed to the store is safe.",
                ) from failure
