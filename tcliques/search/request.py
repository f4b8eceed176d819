"""The parameters of a search, and the engine that carries it out."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from tcliques.core.choices import EngineName, Pivot
from tcliques.engines.compiled.threaded import CompiledEngine, kernel_is_built
from tcliques.engines.interface import Engine
from tcliques.graph.model import Model
from tcliques.options.searching import SearchOptions


@dataclass(frozen=True)
class Parameters:
    """The parameters that tell one run from another."""

    model: Model
    min_size: int = 2
    pivot: Pivot | None = None  # only the reference engine has one
    filters: str | None = None  # the flags of a filtered result that was saved

    @property
    def engine(self) -> EngineName:
        return "compiled" if self.pivot is None else "reference"

    @staticmethod
    def of(search: SearchOptions, model: Model) -> Parameters:
        return Parameters(model, int(min(search.min_size, 2**31 - 1)), _pivot(search))


def _pivot(search: SearchOptions) -> Pivot | None:
    """Return the reference engine's pivot, if that is the engine to use."""
    if search.pivot or search.engine == "reference":
        return search.pivot or "1G"
    return None if search.scheduler is not None or kernel_is_built() else "1G"


@contextmanager
def open_engine(search: SearchOptions, threads: int) -> Iterator[Engine]:
    """Yield the engine that was asked for. Only that one is loaded."""
    if search.scheduler is not None:
        from tcliques.engines.cluster import on_cluster

        with on_cluster(search.scheduler) as engine:
            yield engine
    else:
        yield engine_for(_pivot(search), threads)


def engine_for(pivot: Pivot | None, threads: int) -> Engine:
    """Return the reference engine if there is a pivot or no kernel, and else the compiled one."""
    if pivot is None and kernel_is_built():
        return CompiledEngine(threads)
    from tcliques.engines.reference.bron_kerbosch import ReferenceEngine

    return ReferenceEngine(pivot or "1G")
