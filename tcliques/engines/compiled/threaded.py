"""The default engine: the compiled kernel on several threads."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from tcliques.core.tallies import SizeTally
from tcliques.engines.interface import Searcher, Stretch
from tcliques.tools.arrays import Ints
from tcliques.tools.kernels import is_compiled

if TYPE_CHECKING:
    from tcliques.engines.compiled.clique_kernel import Prober


def kernel_is_built() -> bool:
    return is_compiled(*(f"engines.compiled.{name}" for name in ("timeline", "alive", "clique")))


class CompiledSearch:
    least_roots = 1

    def __init__(self, stretch: Stretch) -> None:
        from tcliques.engines.compiled.timeline_kernel import Timeline

        self._stretch = stretch
        self.timeline = Timeline(stretch.links, stretch.frontier)
        self.roots = int(self.timeline.roots)

    def searcher(self) -> Searcher:
        from tcliques.engines.compiled import clique_kernel

        stretch = self._stretch
        return clique_kernel.CompiledSearcher(
            self.timeline, stretch.delta, stretch.min_size, stretch.count_only, stretch.bar
        )

    def tallying(self, values: Ints) -> tuple[Searcher, SizeTally]:
        """Return a searcher that only counts, and the tally that it fills as it goes."""
        from tcliques.engines.compiled import clique_kernel

        stretch = self._stretch
        searcher = clique_kernel.CompiledSearcher(
            self.timeline, stretch.delta, stretch.min_size, True, stretch.bar
        )
        return searcher, searcher.tally(values)

    def prober(self) -> Prober:
        from tcliques.engines.compiled import clique_kernel

        return clique_kernel.Prober(self.timeline, self._stretch.delta, self._stretch.min_size)


@dataclass
class CompiledEngine:
    workers: int
    task_seconds: float = 0.015
    stretch_edges: int = 1 << 17

    def prepare(self, stretch: Stretch) -> CompiledSearch:
        return CompiledSearch(stretch)
