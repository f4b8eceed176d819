"""What the store needs from a database. Everything built on this is written once for both kinds."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from tcliques.notices.errors import StoreError

if TYPE_CHECKING:
    import pyarrow as pa

    from tcliques.time.timeaxis import TimeAxis
    from tcliques.tools.arrays import Ints

APPLICATION = "tcliques"
FORMAT = 5
MOST_LISTED = 2000  # numbers in one condition of SQL
T = TypeVar("T")
VertexSets = Sequence[Sequence[int]]


class Database(ABC):
    """A store's database. It connects when first used and after `release`. Threads take turns.

    Only whole numbers of our own are ever written into SQL; text is always bound.
    """

    batch_rows: ClassVar[int]  # how many are worth inserting at once

    # The pieces of SQL in which the two kinds differ.
    greatest: ClassVar[str]
    least: ClassVar[str]
    divided_by: ClassVar[str]
    in_id_order: ClassVar[str]
    plain_text: ClassVar[str] = "TEXT"  # the type of a column that is not worth compressing
    numbers_in: ClassVar[str]  # a query for the numbers in the text of a list
    is_empty_block: ClassVar[str]  # a condition on blocks with ids from {low} to {high}
    clique_tables: ClassVar[tuple[str, ...]]
    edge_indexes: ClassVar[tuple[str, ...]] = ()
    sighting_indexes: ClassVar[tuple[str, ...]] = ()
    kept_indexes: ClassVar[tuple[str, ...]] = ()
    # For the view of cliques: its rows, and the names of a row's members.
    clique_rows: ClassVar[str]
    member_names: ClassVar[str]
    member_view: ClassVar[str]
    exact_weight: ClassVar[str]

    def __init__(self, path: Path, write: bool) -> None:
        self.file = path
        self.path = path  # by which the user knows it, if `file` is a copy
        self.write = write
        # Asked when the usual wait for a lock has run out.
        self.keep_waiting: Callable[[], bool] = lambda: False
        self._turn = threading.RLock()
        self._connection: Any = None
        self._writing_thread: int | None = None  # the one that is in a transaction

    @property
    def connection(self) -> Any:
        if self._connection is None:
            self._connection = self._connect()
        return self._connection

    def execute(self, sql: str, values: Sequence[object] = ()) -> list[Any]:
        with self._turn:
            rows: list[Any] = self.connection.execute(sql, values).fetchall()
            return rows

    def value(self, sql: str, values: Sequence[object] = ()) -> Any:
        rows = self.execute(sql, values)
        return rows[0][0] if rows else None

    def numbers(self, numbers: Ints) -> str:
        """Return a query for some whole numbers. Unlike a list in SQL, it may be long."""
        return self.numbers_in.format(f"'{numbers.tolist()}'")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self._turn:
            try:
                self._begin()
                self._writing_thread = threading.get_ident()
                yield
                self.execute("COMMIT")
            except BaseException:
                # A failure may have ended the transaction already.
                with suppress(Exception):
                    self._connection.execute("ROLLBACK")
                raise
            finally:
                self._writing_thread = None

    def _begin(self) -> None:
        self.execute("BEGIN")

    def close(self) -> None:
        with self._turn:
            if self._connection is not None:
                connection, self._connection = self._connection, None
                self._disconnect(connection)

    @abstractmethod
    def release(self) -> None:
        """Let other processes at the file until it is next used here."""

    def forget_written(self) -> None:  # noqa: B027
        """Free the memory that holds what has been committed. No stream may be open."""

    @abstractmethod
    def _connect(self) -> Any: ...

    @abstractmethod
    def _disconnect(self, connection: Any) -> None: ...

    @abstractmethod
    def translate(self, failure: Exception) -> StoreError | None:
        """Return what to tell the user, if the failure is the database's and not a bug."""

    @abstractmethod
    def table(self, sql: str) -> pa.Table:
        """Return the whole result. A column `members` or `palette` is a list of vertex numbers."""

    def committed_table(self, sql: str) -> pa.Table:
        """Return the same as `table`, if possible without waiting for another's transaction."""
        return self.table(sql)

    @abstractmethod
    def stream(self, sql: str) -> Iterator[pa.RecordBatch]:
        """Yield the rows of `table` in batches."""

    def at_leisure(self, items: Iterator[T]) -> Iterator[T]:
        """Wrap the last thing that is read, for a caller who may take long over it."""
        return items

    @abstractmethod
    def passing_table(self, columns: Sequence[str], parts: Iterable[Sequence[Ints]]) -> str:
        """Put whole numbers in a table that lasts as long as this connection, and return its name.

        Nothing is written to the store. The values of the first column are all different.
        """

    @abstractmethod
    def user_query(self, sql: str) -> Iterator[pa.RecordBatch]:
        """Run one read-only statement of the user's, and yield at least one batch."""

    @abstractmethod
    def insert(self, table: str, columns: Mapping[str, Any]) -> None:
        """Append numpy or Arrow columns."""

    @abstractmethod
    def insert_blocks(self, blocks: Mapping[str, Ints], bounds: Ints, palettes: Ints) -> None: ...

    @abstractmethod
    def delete_blocks(self, condition: str) -> None: ...

    @abstractmethod
    def blocks_having(self, vertices: Ints) -> str:
        """Return a query for the blocks, of any run, that have one of these vertices."""

    @abstractmethod
    def copy_to(self, path: Path) -> None:
        """Copy all that is committed to a new file."""

    def check_rewrite(self) -> None:  # noqa: B027
        """Raise whatever is sure to stop `rewrite`."""

    @abstractmethod
    def rewrite(self, forget: str) -> bool:
        """Write the file anew, so that nothing that was deleted is left in it or its journals.

        Then run the statement `forget`. Say whether that could be done, as a reader may prevent it.
        """

    def blocks_with(self, run_id: int, sets: VertexSets) -> Ints | None:
        """List in order the blocks that may hold cliques with a member of each set.

        Return None where such a list would not make a query quicker.
        """
        return None

    @abstractmethod
    def cliques_with(self, run_id: int, sets: VertexSets, blocks: Ints | None) -> str:
        """Return SQL for the cliques with a member of each set, which ends in its conditions.

        `blocks` is what `blocks_with` gave, or the start of that.
        """

    @abstractmethod
    def scaled(self, whole: str, decimals: int) -> str:
        """Return an SQL expression for `whole` / 10 ** `decimals`."""

    @abstractmethod
    def moment(self, ticks: str, decimals: int, axis: TimeAxis) -> str:
        """Return an SQL expression for the date and time at `ticks` / 10 ** `decimals` seconds."""


def damaged(path: Path, reason: str) -> StoreError:
    return StoreError(
        f"{path} is damaged: {reason.splitlines()[0].rstrip('.')}.",
        "Restore it from a backup, or load the input again into another `--db`.",
    )


@contextmanager
def drafting(path: Path, draft: Path) -> Iterator[None]:
    """Report trouble with a `draft`, which is about to be deleted, as a failure to write `path`."""
    try:
        yield
    except StoreError as failure:
        if str(draft) not in "".join(failure.marked):
            raise
        raise StoreError(
            f"{failure.marked[0].replace(str(draft), str(path))} {path} was not written.",
            "Check that its disk has room, then run the same command again.",
        ) from failure


def disk_trouble(path: Path, failure: Exception) -> StoreError:
    text = str(failure).splitlines()[0]
    if any(sign in text.lower() for sign in ("no space", "disk is full", "too large", "quota")):
        return StoreError(
            f"The disk is full: {text}.",
            f"What was committed to {path} is safe. Free some space there and in the temporary "
            "folder (or set TMPDIR), then run the same command again.",
        )
    return StoreError(
        f"{path} cannot be used: {text}.",
        "Check that the file is whole, that you may write beside it, and that the disk has room.",
    )
