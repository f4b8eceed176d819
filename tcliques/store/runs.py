"""The stored runs: their parameters, their checkpoints and the writing of their cliques."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np

from tcliques.core.cliques import Run, Status, id_of
from tcliques.core.packing import Packed
from tcliques.core.time_ranges import Ranges, coalesced
from tcliques.graph.model import Model, Span
from tcliques.graph.outline import Outline
from tcliques.notices.errors import StoreError
from tcliques.search.checkpoint import Checkpoint, Cursor, Gap
from tcliques.search.request import Parameters
from tcliques.store.cliques.tables import CliqueTables, out_of_order
from tcliques.store.databases import locks
from tcliques.store.databases.database import Database
from tcliques.time.time_text import Duration
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools.arrays import is_sorted


@dataclass
class StoredRun:
    """A run in a store.

    `changes` covers the times of the edges that arrived since the checkpoint was revised.
    """

    database: Database
    id: int
    parameters: Parameters
    checkpoint: Checkpoint
    changes: Ranges
    cliques: int = 0
    calls: int = 0
    seconds: float = 0.0
    next_id: int = 1

    @property
    def status(self) -> Status:
        if self.checkpoint.excerpt:
            return "unfinished" if self.checkpoint.gaps else "excerpt"
        return "behind" if self.changes else "unfinished" if self.checkpoint.gaps else "finished"

    @property
    def in_id_order(self) -> bool:
        """Say whether the cliques were written in order of id. Putting some back ends that."""
        return not self.database.execute(
            "SELECT 1 FROM _meta WHERE key = ?", [out_of_order(self.id)]
        )

    @property
    def writer(self) -> locks.LockHolder | None:
        """Return the job that is writing this run now."""
        writer = locks.writer_of(self.database.path)
        return writer if writer and writer.run == self.id else None

    def described(self, axis: TimeAxis) -> Run:
        parameters, model = self.parameters, self.parameters.model
        return Run(
            id=self.id,
            delta=axis.amount(model.delta),
            time_model=model.time_model,
            lifetime=model.lifetime_text(axis),
            min_size=parameters.min_size,
            gamma=model.gamma,
            engine=parameters.engine,
            pivot=parameters.pivot,
            status=self.status,
            cliques=self.cliques,
            calls=self.calls,
            seconds=round(self.seconds, 3),
            once_per=model.once_per_text(axis),
            options=" ".join(self._flags(axis)),
        )

    def _flags(self, axis: TimeAxis) -> Iterator[str]:
        parameters, model = self.parameters, self.parameters.model
        for flag, value, default in (
            ("delta", model.shown_on(axis).length_text(model.delta), None),
            ("time-model", model.time_model, "discrete"),
            ("lifetime", model.lifetime_text(axis), "padded"),
            ("gamma", model.gamma, None),
            ("once-per", model.once_per_text(axis), None),
            ("min-size", parameters.min_size, 2),
            ("pivot", parameters.pivot, None),
        ):
            if value != default:
                yield f"--{flag} {value}"
        if parameters.filters:
            yield parameters.filters

    def note(self, changes: Ranges) -> None:
        self.changes = coalesced(*np.array(self.changes + changes).T)
        self._save()

    def revised(self, outline: Outline) -> Checkpoint:
        """Return the checkpoint as it must be, given the `changes`."""
        model = self.parameters.model
        model.check_fits(outline)
        singles = self.parameters.min_size == 1
        return self.checkpoint.revised(self.changes, model, model.span(outline), singles)

    def is_reopened_by(self, revised: Checkpoint) -> bool:
        """Say whether a revised checkpoint may have stored cliques in its gaps."""
        return revised != replace(self.checkpoint, span=revised.span)

    def catch_up(self, outline: Outline) -> int:
        """Withdraw the cliques that new edges may have changed, and say how many there were."""
        revised, deleted = self.revised(outline), 0
        for gap in revised.gaps if self.is_reopened_by(revised) else ():
            deleted += CliqueTables(self.database).take_out(self.id, self.in_gap(gap))
        self.checkpoint, self.changes = revised, []
        self.cliques -= deleted
        self._save()
        return deleted

    def in_gap(self, gap: Gap) -> str:
        """Return the SQL condition that a clique of this run lies in a gap."""
        latest_start = gap.begins_by - self.parameters.model.delta
        return f"(end_step >= {gap.ends_from} AND start_step <= {latest_start})"

    def make_latest(self) -> None:
        """Make it the run that queries read, and tell other processes that it is being written."""
        locks.announce(self.database.path, self.id)
        latest = self.database.value("SELECT max(touched) FROM _runs")
        self.database.execute(f"UPDATE _runs SET touched = {latest + 1} WHERE id = {self.id}")

    def add(
        self, packed: Packed | None, checkpoint: Checkpoint, calls: int = 0, seconds: float = 0
    ) -> None:
        if packed:
            CliqueTables(self.database).insert(self.id, packed)
            ids = packed.ids
            if ids[0] < self.next_id or not is_sorted(ids):
                CliqueTables(self.database).note_disorder(self.id)
            self.next_id = max(self.next_id, int(ids.max()) + 1)
            self.cliques += len(packed)
        self.checkpoint = checkpoint
        self.calls += calls
        self.seconds += seconds
        self._save()

    def delete(self, for_good: bool = False) -> None:
        """Delete the run. If `for_good`, no later one gets its id."""
        if for_good:
            self.database.execute("INSERT INTO _meta VALUES ('run id in use', ?)", [str(self.id)])
        CliqueTables(self.database).delete(f"run_id = {self.id}")
        self.database.execute(f"DELETE FROM _runs WHERE id = {self.id}")
        self.database.execute(f"DELETE FROM _withdrawals WHERE run_id = {self.id}")
        self.database.execute("DELETE FROM _meta WHERE key = ?", [out_of_order(self.id)])

    def _save(self) -> None:
        self.database.execute(
            f"""UPDATE _runs SET status = ?, cliques = {self.cliques}, calls = {self.calls},
            seconds = {self.seconds:.3f}, next_id = {self.next_id}, progress = ?, changes = ?
            WHERE id = {self.id}""",
            [self.status, json.dumps(asdict(self.checkpoint)), json.dumps(self.changes)],
        )


def all_runs(database: Database) -> list[StoredRun]:
    """Return the runs. The one used last comes last."""
    rows = database.execute(
        """SELECT id, parameters, progress, changes, cliques, calls, seconds, next_id
        FROM _runs ORDER BY touched"""
    )
    return [
        StoredRun(
            database,
            number,
            _parameters(parameters),
            _checkpoint(progress),
            [(first, last) for first, last in json.loads(changes)],
            *counts,
        )
        for number, parameters, progress, changes, *counts in rows
    ]


def run_numbered(database: Database, number: int) -> StoredRun:
    for run in all_runs(database):
        if run.id == number:
            return run
    raise StoreError(f"{database.path} has no run {number}.", "`tcliques runs` lists its runs.")


def chosen_run(
    database: Database, outline: Outline, number: int | Run | None, delta: Duration | None
) -> StoredRun:
    """Return the run that --run or --delta names, or else the latest."""
    if number is not None:
        return run_numbered(database, id_of(number))
    if not (runs := runs_at(database, outline, delta)):
        raise StoreError(
            f"{database.path} has no run{'' if delta is None else f' at Δ = {delta}'}.",
            f"Make one with `tcliques find --delta {'D' if delta is None else delta}`.",
        )
    return runs[-1]


def runs_at(database: Database, outline: Outline, delta: Duration | None) -> list[StoredRun]:
    """Return the runs with this Δ, or with no Δ all of them. The one used last comes last."""
    if delta is None:
        return all_runs(database)
    steps = (
        outline.length
        if delta == "all"
        else outline.axis.length(delta, "--delta", outline.magnitude)
    )
    return [run for run in all_runs(database) if run.parameters.model.delta == steps]


def run_for(database: Database, parameters: Parameters, axis: TimeAxis) -> StoredRun:
    """Return the run with these parameters, made if there is none. It becomes the latest."""
    for run in all_runs(database):
        if run.parameters == parameters:
            run.make_latest()
            return run
    return new_run(database, parameters, axis)


def new_run(database: Database, parameters: Parameters, axis: TimeAxis) -> StoredRun:
    """Make an empty run, which becomes the latest."""
    used = "SELECT CAST(value AS INTEGER) AS id FROM _meta WHERE key = 'run id in use'"
    number = (database.value(f"SELECT max(id) FROM (SELECT id FROM _runs UNION {used})") or 0) + 1
    run, model = StoredRun(database, number, parameters, Checkpoint(), []), parameters.model
    row = {
        "id": number,
        "touched": 0,
        "delta_steps": model.delta,
        "time_model": model.time_model,
        "lifetime": model.lifetime_text(axis),
        "min_size": parameters.min_size,
        "gamma": model.gamma,
        "engine": parameters.engine,
        '"pivot"': parameters.pivot,
        "parameters": json.dumps(asdict(parameters)),
    }
    blanks = ", ".join("?" for _ in row)
    database.execute(f"INSERT INTO _runs ({', '.join(row)}) VALUES ({blanks})", list(row.values()))
    run.add(None, run.checkpoint)
    run.make_latest()
    return run


def _parameters(text: str) -> Parameters:
    fields = json.loads(text)
    model = fields["model"]
    if isinstance(model["lifetime"], list):
        model["lifetime"] = tuple(model["lifetime"])
    model["bins_on"] = tuple(model.get("bins_on", ()))
    return Parameters(**fields | {"model": Model(**model)})


def _checkpoint(text: str) -> Checkpoint:
    fields = json.loads(text)
    return Checkpoint(
        tuple(Gap(*gap) for gap in fields["gaps"]),
        fields["cursor"] and Cursor(*fields["cursor"]),
        fields["span"] and Span(*fields["span"]),
        fields["excerpt"],
    )
