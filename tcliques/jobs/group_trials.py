"""Testing whether each set of one size meets more often than in shuffled data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tcliques.analysis.chance.measures import GroupMeasure, SetTally
from tcliques.analysis.chance.setting_up import named_in
from tcliques.analysis.chance.shuffles import moves_sightings
from tcliques.analysis.chance.verdict import GroupVerdict
from tcliques.analysis.groups.search import TooManySetsError
from tcliques.analysis.groups.sets import Groups
from tcliques.answers.recurring import GroupSearch
from tcliques.core.column_names import with_column
from tcliques.graph.names import name_ranks
from tcliques.graph.outline import Graph
from tcliques.jobs.searching import Job
from tcliques.jobs.trials import Trials
from tcliques.notices.errors import Error, UsageError
from tcliques.options.grouping import Recurring
from tcliques.options.shuffling import Shuffling
from tcliques.search.advance import Advance
from tcliques.search.criteria import Criteria

SET_BYTES = 86  # for each set in each copy, while they are compared


def check_group_test(job: Job, recurring: Recurring) -> None:
    """Refuse what has no meaning, whatever the data."""
    if recurring.size is None:
        raise UsageError("`--groups` tests the sets of one size.", "Add `--size 3`, say.")
    if job.search.min_size != 2:
        raise UsageError("With `--groups`, `--size` gives the size.", "Drop `--min-size`.")
    job.wanted.check_for_groups()
    if job.wanted.given().keys() & {"start", "end", "on"}:
        raise UsageError(
            "All of the data is shuffled, so `--groups` takes no range of time.",
            "Choose rows of the input with `--where`.",
        )


def tested_groups(
    job: Job, shuffling: Shuffling, recurring: Recurring, graph: Graph, advance: Advance
) -> tuple[pa.Table, int, list[str]]:
    """Return the rows of `groups` with `expected` and `p`, the rounds, and any remarks."""
    model, scratch, size = advance.parameters.model, advance.budget, int(recurring.size or 0)
    criteria, options = Criteria(job.wanted, graph), replace(recurring, min_occasions=1)
    search = GroupSearch(criteria, model, options, scratch, job.given.observer)
    search.remark()
    held = 0

    def heed(copy: SetTally) -> None:
        nonlocal held
        held += len(copy)
        if held * SET_BYTES > scratch.memory:
            raise TooManySetsError(held)

    try:
        trials = Trials(
            job,
            shuffling,
            graph,
            advance,
            lambda room: GroupMeasure(model, search.occasions, size, room),
        )
        heed(trials.observed)
        copies = trials.copies(heed)
    except TooManySetsError as full:
        raise Error(
            f"The sets of {size} in the data and in all of its copies are held in memory, and more "
            f"than {full.count:,} do not fit.",
            "Give a smaller `--size` or `--delta`, or fewer `--rounds`, or raise `--memory-limit`.",
        ) from None
    groups, rounds = search.unordered(), len(copies)
    scores, expected, rivals = GroupVerdict(trials.observed, copies).judge(_tally(groups, graph))
    rows = np.flatnonzero(rivals < int(shuffling.largest_p * (rounds + 1)))
    keys = [-scores[rows].view(np.int64), -groups.occasions[rows]]  # such floats sort as their bits
    if job.wanted.sort in ("occasions", "contacts"):
        keys.insert(0, search.order_keys(groups.take(rows))[0])
    rows = rows[search.first_by(keys, groups.take(rows))]
    table = with_column(search.table(groups.take(rows)), "expected", pa.array(expected[rows]))
    return (
        with_column(table, "p", pa.array((1 + rivals[rows]) / (rounds + 1))),
        rounds,
        trials.remarks,
    )


def _tally(groups: Groups, graph: Graph) -> SetTally:
    """Return the groups as the copies know them, in which names have other numbers."""
    numbers = name_ranks(named_in(graph).names)
    if moves_sightings(graph.outline):
        numbers = numbers[graph.unpaired.labels_of_vertices()]
    return SetTally.of(replace(groups, members=numbers[groups.members]))
