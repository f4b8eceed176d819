"""Measuring the data and its shuffled copies, on the threads or on a cluster."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Generic, TypeVar

from tcliques.analysis.chance.experiment import Outcome
from tcliques.analysis.chance.measures import Measure
from tcliques.analysis.chance.rounds import Work, on_workers, run_rounds
from tcliques.analysis.chance.setting_up import experiment_on, rounds_at_once
from tcliques.analysis.chance.suiting import recommended
from tcliques.graph.model import Model
from tcliques.graph.outline import Graph
from tcliques.jobs.searching import Job
from tcliques.notices.errors import Error
from tcliques.options.shuffling import Shuffling
from tcliques.search.advance import Advance, Limits

T = TypeVar("T")
_TASK_SECONDS = 0.05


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
        models: Sequence[Model],
        measure_in: Callable[[int], Measure[T]],
    ) -> None:
        self._job, self._shuffling, self._engine = job, shuffling, advance.engine
        self._observer, self._limits = job.given.observer, Limits(seconds=job.search.seconds)
        self.remarks: list[str] = []
        self._workers = rounds_at_once(graph, advance.budget)
        room = advance.budget.memory // self._workers
        self._observer.phase("Searching the data")
        self._experiment, rows = experiment_on(
            graph, models, measure_in(room), shuffling, room, self._observer
        )
        started = time.monotonic()
        if (outcome := self._experiment.outcome(rows, self._limits.expired)) is None:
            raise self._too_short()
        self.observed, self._statistic = outcome
        self._seconds = time.monotonic() - started + 1e-4

    def copies(self) -> Generator[T, None, None]:
        """Yield what was measured of each copy."""
        rounds, engine = self._shuffling.copies, self._engine
        self._observer.phase("Shuffling", "rounds")
        work: Work[Outcome[T]] = self._experiment.rounds
        workers, each = self._workers, int(_TASK_SECONDS / self._seconds)
        if self._job.search.scheduler is not None:
            work, workers = on_workers(self._experiment, engine), engine.workers
            each = int(engine.task_seconds / self._seconds)
        done = rivals = 0
        with closing(run_rounds(work, rounds, each, workers, self._limits)) as coming:
            for done, (measured, statistic) in enumerate(coming, 1):
                rivals += statistic is None or statistic >= (self._statistic or 0)
                self._observer.progress(done / rounds, done)
                yield measured
        if not done:
            raise self._too_short()
        if done < rounds:
            self._observer.warning(
                f"`--timeout` ran out, so this is the result of the first {done:,} of {rounds:,} "
                f"rounds. No p can be below {1 / (done + 1):.2g}."
            )
        self._check_timing((1 + rivals) / (done + 1))

    def _check_timing(self, p: float) -> None:
        """Say so if the data's times stand out among the copies in a way that no group explains."""
        check, shuffle = self._experiment.check, self._shuffling.shuffle
        if shuffle == "shift" and self._statistic is None:
            self.remarks.append(
                "Busy hours alone can give a small p under this shuffle. That could not be "
                "checked, as it takes contacts on two days."
            )
        elif check and p <= check.LARGEST_P:
            self.remarks.append(check.DOUBT)
            better = recommended(self._experiment.outline)
            remedy = f"Give `--shuffle {better}`."
            if better == shuffle:
                remedy = "Large real groups look the same. Choose like days with `--where`."
            self._observer.warning(f"{check.DOUBT} {remedy}")

    def _too_short(self) -> Error:
        return Error(
            f"`--timeout {self._job.search.timeout}` ran out before the first round was done.",
            "Give a longer one, or a smaller `--delta`.",
        )
