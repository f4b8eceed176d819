"""What a search is asked for, and how it is to be carried out."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from tcliques.errors import UsageError
from tcliques.graph.model import Model
from tcliques.observer import Observer
from tcliques.timeaxis import Duration, parse_duration

if TYPE_CHECKING:
    from tcliques.engines.interface import Engine

EngineName = Literal["compiled", "reference"]
Pivot = Literal["none", "1A", "1G", "MA", "MG", "MM"]


def seconds_of(limit: Duration, flag: str) -> float:
    seconds, _ = parse_duration(limit, flag)
    if not seconds:
        raise UsageError(f"{flag} must be more than 0.")
    return float(seconds)


@dataclass(frozen=True)
class Parameters:
    """What tells one run from another."""

    model: Model
    min_size: int = 2
    pivot: Pivot | None = None  # only the reference engine has one

    @property
    def engine(self) -> EngineName:
        return "compiled" if self.pivot is None else "reference"


@dataclass(frozen=True)
class SearchOptions:
    min_size: int = 2
    engine: EngineName | None = None
    pivot: Pivot | None = None
    threads: int | None = None
    memory_limit: str | int | None = None
    scheduler: str | None = None
    max_cliques: int | None = None
    timeout: Duration | None = None

    def __post_init__(self) -> None:
        for flag, value, choices in (
            ("--engine", self.engine, get_args(EngineName)),
            ("--pivot", self.pivot, get_args(Pivot)),
        ):
            if value is not None and value not in choices:
                raise UsageError(f"There is no {flag} {value!r}.", f"Give {', '.join(choices)}.")
        if self.pivot and self.engine == "compiled":
            raise UsageError(
                "--pivot chooses a strategy of the reference engine; the compiled one has its own.",
                "Drop --engine compiled or --pivot.",
            )
        if self.scheduler is not None and (self.pivot or self.engine == "reference"):
            raise UsageError(
                "The reference engine does not run on a cluster.",
                "Drop --scheduler, or drop --engine and --pivot.",
            )
        if self.min_size < 1:
            raise UsageError(f"--min-size must be 1 or more, not {self.min_size}.")
        if self.max_cliques is not None and self.max_cliques < 1:
            raise UsageError(f"--max-cliques must be 1 or more, not {self.max_cliques}.")
        if self.timeout is not None:
            seconds_of(self.timeout, "--timeout")

    @property
    def seconds(self) -> float | None:
        return None if self.timeout is None else seconds_of(self.timeout, "--timeout")

    def parameters(self, model: Model, observer: Observer) -> Parameters:
        from tcliques.engines.compiled import kernel_is_built

        min_size = min(self.min_size, 2**31 - 1)
        if self.pivot or self.engine == "reference":
            return Parameters(model, min_size, self.pivot or "1G")
        if self.scheduler is not None or kernel_is_built():
            return Parameters(model, min_size)
        observer.warning(
            "The compiled kernel was not built when tcliques was installed, so the much slower "
            "reference engine is used. Install a C++ compiler, then install tcliques again."
        )
        return Parameters(model, min_size, "1G")

    @contextmanager
    def open_engine(self, parameters: Parameters, threads: int) -> Iterator[Engine]:
        if self.scheduler is not None:
            from tcliques.engines.cluster import on_cluster

            with on_cluster(self.scheduler) as engine:
                yield engine
        elif parameters.pivot is None:
            from tcliques.engines.compiled import CompiledEngine

            yield CompiledEngine(threads)
        else:
            from tcliques.engines.reference import ReferenceEngine

            yield ReferenceEngine(parameters.pivot)
