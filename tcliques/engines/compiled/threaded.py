"""The default engine: the compiled kernel on several threads."""

from __future__ import annotations

from dataclasses import dataclass

from tcliques.core.kernels import is_compiled
from tcliques.engines.interface import Searcher, Stretch


def kernel_is_built() -> bool:
    return is_compiled(*(f"engines.compiled.{name}" for name in ("timeline", "alive", "clique")))


class CompiledSearch:
    least_roots = 1

    def __init__(self, stretch: Stretch) -> None:
        from tcliques.engines.compiled.timeline_kernel import Timeline

        self._options = stretch.delta, stretch.min_size, stretch.count_only, stretch.bar
        self.timeline = Timeline(stretch.links, stretch.frontier)
        self.roots = int(self.timeline.roots)

    def searcher(self) -> Searcher:
        from tcliques.engines.compiled import clique_kernel

        return clique_kernel.Searcher(self.timeline, *self._options)


@dataclass
class CompiledEngine:
    workers: int
    task_seconds: float = 0.015
    stretch_edges: int = 1 << 17

    def prepare(self, stretch: Stretch) -> CompiledSearch:
        return CompiledSearch(stretch)
