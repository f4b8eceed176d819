"""Measuring the data and its shuffled copies, on the threads or on a cluster."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Generic, TypeVar

from tcliques.analysis.chance.experiment import Outcome
from tcliques.analysis.chance.measures import Measure
from tcliques.analysis.chance.rounds import Work, on_workers, run_rounds
from tcliques.analysis.chance.setting_up import check_shuffle, experiment_on, rounds_at_once
from tcliques.graph.outline import Graph
from tcliques.jobs.searching import Job
from tcliques.notices.errors import Error
from tcliques.options.shuffling import Shuffling
from tcliques.search.advance import Advance, Limits

T = TypeVar("T")
_TASK_SECONDS = 0.05
_RHYTHM_P = 0.05


class Trials(Generic[T]):
    """An experiment whose data has been measured. `measure_in` gets a round's room in bytes.

    Once the copies have been measured too, `remarks` has sentences for whoever reads the result.
    """

    def __init__(
        self,
        job: Job,
        shuffling: Shuffling,
        graph: Graph,
        advance: Advance,
        measure_in: Callable[[int], Measure[T]],
    ) -> None:
        self._job, self._shuffling, self._engine = job, shuffling, advance.engine
        self._observer, self._limits = job.given.observer, Limits(seconds=job.search.seconds)
        self.remarks: list[str] = []
        check_shuffle(shuffling, graph.outline)
        self._workers = rounds_at_once(graph, advance.budget)
        room, model = advance.budget.memory // self._workers, advance.parameters.model
        self._observer.phase("Searching the data")
        self._experiment, rows = experiment_on(
            graph, model, measure_in(room), shuffling, room, self._observer
        )
        started = time.monotonic()
        if (outcome := self._experiment.outcome(rows, self._limits.expired)) is None:
            raise self._too_short()
        self.observed, self._likeness = outcome
        self._seconds = time.monotonic() - started + 1e-4

    def copies(self, heed: Callable[[T], None] = lambda _: None) -> list[T]:
        """Return what was measured of each copy. `heed` sees each as it comes."""
        rounds, engine = self._shuffling.rounds, self._engine
        self._observer.phase("Shuffling", "rounds")
        work: Work[Outcome[T]] = self._experiment.rounds
        workers, each = self._workers, int(_TASK_SECONDS / self._seconds)
        if self._job.search.scheduler is not None:
            work, workers = on_workers(self._experiment, engine), engine.workers
            each = int(engine.task_seconds / self._seconds)
        outcomes = []
        with closing(run_rounds(work, rounds, each, workers, self._limits)) as coming:
            for outcome in coming:
                heed(outcome.measured)
                outcomes.append(outcome)
                self._observer.progress(len(outcomes) / rounds, len(outcomes))
        if not outcomes:
            raise self._too_short()
        if len(outcomes) < rounds:
            self._observer.warning(
                f"`--timeout` ran out, so this is the result of the first {len(outcomes):,} of "
                f"{rounds:,} rounds."
            )
        if self._shuffling.method == "shift":
            self._check_clock([outcome.likeness for outcome in outcomes])
        return [outcome.measured for outcome in outcomes]

    def _check_clock(self, copies: Sequence[float | None]) -> None:
        if self._likeness is None:
            self.remarks.append(
                "Busy hours alone can give a small p under this shuffle. That could not be "
                "checked, as it takes contacts on two days."
            )
            return
        rivals = sum(likeness is None or likeness >= self._likeness for likeness in copies)
        if (1 + rivals) / (len(copies) + 1) <= _RHYTHM_P:
            self._observer.warning(
                "These contacts come at the same times each day, and `--shuffle shift` evens that "
                "out. So the daily rhythm alone could give a small p. Give `--shuffle days`."
            )

    def _too_short(self) -> Error:
        return Error(
            f"`--timeout {self._job.search.timeout}` ran out before the first round was done.",
            "Give a longer one, or a smaller `--delta`.",
        )
