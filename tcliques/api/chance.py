"""Comparing the cliques with those of shuffled data."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from tcliques.analysis.chance.measures import CliqueMeasure
from tcliques.analysis.chance.setting_up import value_numbers
from tcliques.analysis.chance.verdict import Unlikely, Verdict
from tcliques.answers.chance_words import OF_GROUPS, remarks_on_measures, shuffle_in_words
from tcliques.api.keywords import with_options
from tcliques.core.batches import with_plain_names, with_typed_names
from tcliques.core.column_names import with_column
from tcliques.graph.outline import Graph
from tcliques.jobs.group_trials import check_group_test, tested_groups
from tcliques.jobs.inputs import Input, graph_of
from tcliques.jobs.searching import Job, Listing, opened
from tcliques.jobs.trials import Trials
from tcliques.notices.errors import UsageError
from tcliques.notices.mentions import for_shell
from tcliques.options.filters import ChanceFilter
from tcliques.options.grouping import Recurring, TestedGroups
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Naming
from tcliques.options.searching import ModelOptions, RoundsSearch
from tcliques.options.shuffling import Shuffling
from tcliques.output.figures.paper import Paper
from tcliques.search.advance import Advance
from tcliques.search.criteria import Criteria


@with_options
def chance(
    edges: object,
    model: ModelOptions,
    *,
    shuffling: Shuffling,
    recurring: TestedGroups,
    wanted: ChanceFilter,
    search: RoundsSearch,
    naming: Naming,
    reading: ReadOptions,
    resources: Resources,
) -> pa.Table:
    """Say whether `edges` have more cliques, or longer ones, than shuffled copies of them.

    There is a row for each `size` and `measure`, of the maximal cliques with that many members or
    more. The measures are `cliques`, their number; `longest`, the longest duration; and with an
    `attribute`, `unmixed`, the number whose members all have the same value. `expected` is the mean
    of the copies, and `low` and `high` are their 2.5% and 97.5% points. `p` is one more than the
    copies that reach `observed`, over one more than all the copies.

    With `cliques` the rows are the observed cliques that pass the filters. The `p` of each counts
    the copies that have any clique at least as large and at least as long.

    With `groups` the rows are the sets of `size` members that meet, as `tcliques.groups` lists
    them. Each has its `expected` occasions, and a `p` that allows for having looked at every set.

    >>> trio = [(t, u, v) for t in (0, 1, 2) for u, v in ("ab", "ac", "bc")] + [(999, "a", "b")]
    >>> chance(trio, 0, min_size=3, rounds=99).select(["measure", "p"]).to_pylist()
    [{'measure': 'cliques', 'p': 0.01}, {'measure': 'longest', 'p': 0.01}]
    """
    job = Job(Input.of(edges, reading, resources), model, search, wanted)
    _check(job, shuffling, recurring)
    with ExitStack() as stack:
        paper = None
        if shuffling.plot:
            from tcliques.api.plot import picture

            target = picture(
                Path(shuffling.plot), shuffling.force, job.given.store, job.given.sources
            )
            paper = Paper(*stack.enter_context(target))
        tools, graph = stack.enter_context(opened(job, graph_of))
        advance = tools.advance(graph)
        if shuffling.groups:
            table, rounds, about = _of_groups(job, shuffling, recurring, graph, advance, paper)
        else:
            table, rounds, about = _of_cliques(job, shuffling, graph, advance, paper)
        if "members" in table.column_names:
            name_type = naming.typed_names and graph.outline.name_type
            table = with_typed_names(with_plain_names(table), name_type, "members")
        axis = advance.parameters.model.shown_on(graph.outline.axis)
    if shuffling.largest_p * (rounds + 1) < 1:
        job.given.observer.warning(
            f"No p can be as small as `--max-p {shuffling.max_p}` after {rounds:,} rounds. Give "
            "more `--rounds`."
        )
    if shuffling.plot:
        job.given.observer.notice(f"Drew the result in {shuffling.plot}.")
    settings = {"shuffle": shuffling.method, "block": str(shuffling.block), "rounds": rounds}
    for name, value in (settings | {"seed": int(shuffling.seed)}).items():
        table = with_column(table, name, pa.repeat(value, len(table)))
    return table.replace_schema_metadata({**(axis.metadata or {}), "about": about})


def _check(job: Job, shuffling: Shuffling, recurring: Recurring) -> None:
    if job.search.min_size < 2:
        raise UsageError("A single vertex is no group to test.", "Give `--min-size 2` or more.")
    if shuffling.groups:
        check_group_test(job, recurring)
        return
    recurring.refuse_any("Add `--groups`.")
    if not shuffling.cliques and job.wanted.given().keys() - {"attribute"}:
        raise UsageError(
            "The measures are of all cliques, and the filters choose among listed ones.",
            "Add `--cliques` or `--groups`, or drop them. `--where` chooses rows of the input.",
        )


def _of_groups(
    job: Job,
    shuffling: Shuffling,
    recurring: Recurring,
    graph: Graph,
    advance: Advance,
    paper: Paper | None,
) -> tuple[pa.Table, int, str]:
    """Return the rows, the number of rounds, and the words for what they mean."""
    table, rounds, remarks = tested_groups(job, shuffling, recurring, graph, advance)
    about = " ".join([shuffle_in_words(shuffling, graph.outline, rounds), *remarks, OF_GROUPS])
    if paper:
        from tcliques.answers.pictures import attribute_of
        from tcliques.output.figures.chance import draw_groups

        model = advance.parameters.model
        delta = model.shown_on(graph.outline.axis).length_text(model.delta)
        counted = "places" if recurring.per == "place" else f"periods of {recurring.per}"
        attribute = attribute_of(Criteria(job.wanted, graph))
        draw_groups(paper, table, delta, counted, about, attribute)
    return table, rounds, about


def _of_cliques(
    job: Job, shuffling: Shuffling, graph: Graph, advance: Advance, paper: Paper | None
) -> tuple[pa.Table, int, str]:
    """Return the same as `_of_groups`, of the measures or of the cliques."""
    parameters, attribute = advance.parameters, job.wanted.attribute
    Criteria(job.wanted, graph).check()
    values = value_numbers(graph, attribute)
    measure = CliqueMeasure(parameters.model, parameters.min_size, values)
    trials = Trials(job, shuffling, graph, advance, lambda room: measure)
    sizes, copies = trials.observed.largest + 1, [trials.observed] * shuffling.rounds
    if trials.observed.largest:
        copies = trials.copies()
    else:
        job.given.observer.warning(
            f"No clique has {parameters.min_size} members, so nothing is tested."
        )
    verdict = Verdict(trials.observed.resized(sizes), [copy.resized(sizes) for copy in copies])
    axis = parameters.model.shown_on(graph.outline.axis)
    measures = ["cliques", "longest"] if attribute is None else ["cliques", "longest", "unmixed"]
    table = verdict.table(parameters.min_size, measures, axis)
    remarks = [*trials.remarks, *remarks_on_measures(table, shuffling)]
    about = for_shell(" ".join([shuffle_in_words(shuffling, graph.outline, len(copies)), *remarks]))
    if paper:
        from tcliques.output.figures.chance import draw_chance

        draw_chance(paper, table, axis, parameters.model.delta, about, attribute)
    if shuffling.cliques:
        table = _cliques(job, shuffling, graph, advance, verdict)
    return table, len(copies), about


def _cliques(
    job: Job, shuffling: Shuffling, graph: Graph, advance: Advance, verdict: Verdict
) -> pa.Table:
    criteria = Unlikely(job.wanted, graph, verdict, shuffling.largest_p)
    rounds = len(verdict.shuffled)
    search = Listing(replace(job, search=replace(job.search, timeout=None)))
    return pa.Table.from_batches(
        with_column(page.arrow(), "p", pa.array((1 + verdict.rivals(page.batch)) / (rounds + 1)))
        for page in search.answers(criteria, advance)
    )
