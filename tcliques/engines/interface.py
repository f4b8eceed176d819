"""What every engine takes and gives."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, runtime_checkable

from tcliques.core.batches import Batch
from tcliques.core.links import Links

Path = tuple[int, ...]  # leads a searcher to a part of a root


@dataclass
class Bar:
    """What a clique must reach to be of use, which may rise during a search. Engines may ignore it.

    `least` is a size, a duration and an end. A clique that ends later must beat the bar.
    With `patience`, an engine may give up on a root after so many steps that find nothing.
    """

    least: tuple[int, int, int] = (0, 0, 0)
    most_members: int = 2**31 - 1
    patience: int = 0
    gave_up: bool = False

    def __getstate__(self) -> dict[str, object]:
        """Drop the patience, since a copy in another process could not tell that it gave up."""
        return vars(self) | {"patience": 0}


@dataclass(frozen=True, eq=False)
class Stretch:
    """A self-contained part of a run. Its result is the maximal cliques that end before `frontier`.

    `links` holds, in any order, every link that those cliques can touch. A link with `end` ≥
    `frontier` is still open: its begin is true, but its end may yet move later.
    """

    links: Links
    frontier: int
    delta: int
    min_size: int = 2
    count_only: bool = False
    bar: Bar = field(default_factory=Bar)


class Position(NamedTuple):
    """A point in a search: `root` roots are done, and `emitted` cliques of the next one."""

    root: int = 0
    emitted: int = 0


class Searcher(Protocol):
    """One thread's state while it searches one stretch."""

    def search(self, start: Position, stop: int) -> tuple[Batch, Position]:
        """Search from `start` up to root `stop`, and say how far it got.

        It returns early, even inside a root, so that a batch stays small and a call takes a
        fraction of a second. Carrying on from the position returned is cheap. Any other `start`
        is allowed too. The cliques and their order depend only on the stretch, and its bar.
        """


@runtime_checkable
class Splitting(Searcher, Protocol):
    """A searcher that can share one root with others."""

    def split(self) -> list[Path]:
        """Give up the rest of the root at hand, as parts in the order of their cliques."""

    def search_part(self, root: int, path: Path) -> tuple[Batch, Position]:
        """Search a part as `search` does. If the root is not passed, `split` gives the rest."""


class Search(Protocol):
    """A stretch made ready for searching, split into `roots` independent pieces."""

    roots: int
    least_roots: int  # the fewest that are worth a task, as far as is known

    def searcher(self) -> Searcher: ...


class Engine(Protocol):
    @property
    def workers(self) -> int:
        """Return how many searchers are worth running at once."""

    @property
    def task_seconds(self) -> float:
        """Return how much work to hand a searcher at a time."""

    @property
    def stretch_edges(self) -> int:
        """Return how many edges make a stretch that is worth preparing."""

    def prepare(self, stretch: Stretch) -> Search: ...
