"""Testing whether each set of one size meets more often than in shuffled data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from tcliques.analysis.chance.measures import GroupMeasure, SetTally
from tcliques.analysis.chance.set_verdict import GroupVerdict
from tcliques.analysis.chance.setting_up import named_in
from tcliques.analysis.chance.shuffles import moves_sightings
from tcliques.analysis.chance.suiting import check_occasions, check_pairs
from tcliques.analysis.groups.search import TooManySetsError
from tcliques.analysis.groups.sets import Groups
from tcliques.answers.chance_words import Methods, SetCounts
from tcliques.answers.recurring import GroupSearch
from tcliques.answers.several_deltas import with_occasion
from tcliques.core.column_names import with_column
from tcliques.graph.model import Model
from tcliques.graph.names import name_ranks
from tcliques.graph.outline import Graph
from tcliques.jobs.searching import Job
from tcliques.jobs.trials import Trials
from tcliques.notices.errors import Error, UsageError
from tcliques.options.grouping import Recurring
from tcliques.options.shuffling import SMALL_P, Shuffling
from tcliques.search.advance import Advance
from tcliques.search.criteria import Criteria
from tcliques.tools.arrays import Floats


def check_group_test(job: Job, recurring: Recurring) -> None:
    """Refuse what has no meaning, whatever the data."""
    if recurring.size is None:
        raise UsageError("`--groups` tests the sets of one size.", "Add `--size 3`, say.")
    if job.search.min_size != 2:
        raise UsageError("With `--groups`, `--size` gives the size.", "Drop `--min-size`.")
    if job.wanted.given().keys() & {"start", "end", "on"}:
        raise UsageError(
            "All of the data is shuffled, so `--groups` takes no range of time.",
            "Choose rows of the input with `--where`.",
        )


@dataclass(frozen=True, eq=False)
class Tested:
    """The chosen `groups` in order, the `columns` that the test adds, and its methods."""

    groups: Groups
    columns: Mapping[str, Floats]
    rounds: int
    about: str

    def added_to(self, table: pa.Table) -> pa.Table:
        for name, values in self.columns.items():
            table = with_column(table, name, pa.array(values))
        return table


class GroupTest:
    """A test that has passed its checks. `groups` are the sets that pass the filters."""

    def __init__(
        self,
        job: Job,
        shuffling: Shuffling,
        recurring: Recurring,
        models: Mapping[str, Model],
        graph: Graph,
        advance: Advance,
    ) -> None:
        self._job, self._shuffling, self._advance, outline = job, shuffling, advance, graph.outline
        if recurring.size == 2:
            check_pairs(shuffling, outline, "--size")
        options = replace(with_occasion(recurring, "1h", models.values(), outline), min_occasions=1)
        criteria = Criteria(job.wanted, graph)
        self.search = GroupSearch(criteria, models, options, advance.budget, job.given.observer)
        if recurring.size == 2:
            check_occasions(shuffling, outline, self.search.occasions.width)
        self.search.remark()
        self.groups = self.search.unordered()

    def run(self) -> Tested:
        search, shuffling, (_, *others) = self.search, self._shuffling, self.search.models
        trials, verdict = self._trials()
        sets = _tally(self.groups, search.graph)
        scores, expected, rivals = verdict.judge(sets)
        rows = np.flatnonzero(rivals < int(shuffling.largest_p * (verdict.rounds + 1)))
        chosen = self.groups.take(rows)
        keys = [-scores[rows].view(np.int64), -chosen.occasions]  # such floats sort as their bits
        if search.wanted.sort in ("occasions", "contacts"):
            keys.insert(0, search.order_keys(chosen)[0])
        rows = rows[search.first_by(keys, chosen)]
        columns = {"expected": expected[rows], "p": verdict.p(sets[rows], 0)}
        for number, name in enumerate(others, 1):
            columns[f"p_{name}"] = verdict.p(sets[rows], number)
        methods = Methods(shuffling, search.graph.outline, verdict.rounds, trials.remarks)
        counts = _counted(trials.observed, verdict)
        about = methods.of_groups(search.options, [*search.models], counts)
        return Tested(self.groups.take(rows), columns, verdict.rounds, about)

    def _trials(self) -> tuple[Trials[list[SetTally]], GroupVerdict]:
        search, shuffling = self.search, self._shuffling
        models, size = list(search.models.values()), int(search.options.size or 0)
        try:
            trials = Trials(
                self._job,
                shuffling,
                search.graph,
                self._advance,
                models,
                lambda room: GroupMeasure(models, search.occasions, size, room),
            )
            with closing(trials.copies()) as coming:
                # If no set meets, there is no row whose p the copies could change.
                copies = coming if len(trials.observed[0]) else [trials.observed]
                scratch = self._advance.budget
                return trials, GroupVerdict(trials.observed, copies, shuffling.copies, scratch)
        except TooManySetsError as full:
            raise Error(
                f"The sets of {size} in one copy of the data are held in memory, and more than "
                f"{full.count:,} do not fit.",
                "Give a smaller `--size` or `--delta`, fewer `--threads`, or a higher "
                "`--memory-limit`.",
            ) from None


def _counted(observed: Sequence[SetTally], verdict: GroupVerdict) -> SetCounts:
    """Count among all the sets of the first Δ, whatever the filters choose."""
    sets = observed[0]
    small = np.array([verdict.p(sets, delta) <= SMALL_P for delta in range(len(observed))])
    steady = verdict.judge(sets).expected == sets.occasions
    return SetCounts(len(sets), *(int(each.sum()) for each in (small[0], small.all(0), steady)))


def _tally(groups: Groups, graph: Graph) -> SetTally:
    """Return the groups as the copies know them, in which names have other numbers."""
    numbers = name_ranks(named_in(graph).names)
    if moves_sightings(graph.outline):
        numbers = numbers[graph.unpaired.labels_of_vertices()]
    return SetTally.of(replace(groups, members=numbers[groups.members]))
