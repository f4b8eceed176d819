"""Comparing the groups or the cliques with those of shuffled data."""

from __future__ import annotations

from functools import partial

import pyarrow as pa

from tcliques.analysis.chance.suiting import check_shuffle
from tcliques.answers.behind import kept_in
from tcliques.answers.chance_words import CLIQUE_COLUMNS, MEASURE_COLUMNS, group_columns
from tcliques.answers.group_result import group_rows
from tcliques.answers.recurring import check_groups
from tcliques.answers.result_files import Picture, Result, ResultFile, picture_file, result_file
from tcliques.answers.several_deltas import models_by_name
from tcliques.api.keywords import with_options
from tcliques.core.batches import with_plain_names, with_typed_names
from tcliques.core.column_names import with_column
from tcliques.jobs.clique_trials import CliqueTest
from tcliques.jobs.group_trials import GroupTest, check_group_test
from tcliques.jobs.inputs import Input, graph_of
from tcliques.jobs.searching import Job, opened
from tcliques.notices.errors import UsageError
from tcliques.options.filters import ChanceFilter
from tcliques.options.grouping import Recurring, SeveralDeltas, TestedGroups
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Filing, Naming, Plotting, Tracing
from tcliques.options.searching import AnyDelta, RoundsSearch
from tcliques.options.shuffling import Shuffling


@with_options
def chance(
    edges: object,
    deltas: SeveralDeltas,
    *,
    model: AnyDelta,
    shuffling: Shuffling,
    recurring: TestedGroups,
    tracing: Tracing,
    wanted: ChanceFilter,
    search: RoundsSearch,
    filing: Filing,
    plotting: Plotting,
    naming: Naming,
    reading: ReadOptions,
    resources: Resources,
) -> pa.Table:
    """Say whether sets meet more often in `edges` than in copies that a `shuffle` makes of them.

    With `groups` the rows are the sets of `size` members that meet, as `tcliques.groups` lists
    them. Each has its `expected` occasions, and a `p` that allows for having looked at every set.
    Each further Δ adds columns such as `occasions_1m` and `p_1m`, and every p allows for those too.

    Without it, there is a row for each `size` and `measure`, of the maximal cliques with that many
    members or more. The measures are `cliques`, their number; `longest`, the longest duration; and
    with an `attribute`, `unmixed`, the share whose members all have the same value. `expected` is
    the mean of the copies, and `low` and `high` are their 2.5% and 97.5% points. With `cliques` the
    rows are the observed cliques that pass the filters. These p also allow for all the rows.

    The schema's metadata has a methods paragraph under `about`. `output` writes a file too.

    >>> trio = [(3600 * hour, u, v) for hour in range(9) for u, v in ("ab", "ac", "bc")]
    >>> rest = [(3600 * hour + 60 * n, "d", "e") for hour in range(9) for n in range(1, 20)]
    >>> found = chance(trio + rest, 0, shuffle="times", groups=True, size=3, rounds=99)
    >>> found.select(["members", "occasions", "p"]).to_pylist()
    [{'members': ['a', 'b', 'c'], 'occasions': 9, 'p': 0.01}]
    """
    asked = deltas.models(model)
    job = Job(Input.of(edges, reading, resources), asked[0], search, wanted)
    _check(job, shuffling, recurring, tracing.rows, len(asked))
    with (
        result_file(filing, job.given) as file,
        picture_file(plotting, filing.force, job.given) as picture,
    ):
        sheets = file is not None and file.has_sheets and shuffling.groups
        if shuffling.groups:
            check_groups(wanted, recurring, tracing.rows and not sheets)
        elif file and file.format == "hif" and not shuffling.cliques:
            raise UsageError("HIF has no place for measures.", "Write .csv, .xlsx or .parquet.")
        with opened(job, partial(graph_of, lists_rows=tracing.rows or sheets)) as (tools, graph):
            check_shuffle(shuffling, graph.outline)
            if tracing.rows:
                kept_in(graph)
            advance = tools.advance(graph)
            if shuffling.groups:
                models = models_by_name(asked, graph.outline, job.given.observer)
                test = GroupTest(job, shuffling, recurring, models, graph, advance)
                table = _of_groups(test, shuffling, tracing.rows, file, picture)
            else:
                table = _of_cliques(
                    CliqueTest(job, shuffling, graph, advance), shuffling, file, picture
                )
            if tracing.rows or "members" not in table.column_names:
                return table
            name_type = naming.typed_names and graph.outline.name_type
            return with_typed_names(table, name_type, "members")


def _check(job: Job, shuffling: Shuffling, recurring: Recurring, rows: bool, deltas: int) -> None:
    if job.search.min_size < 2:
        raise UsageError("A single vertex is no group to test.", "Give `--min-size 2` or more.")
    if shuffling.groups:
        check_group_test(job, recurring)
        return
    recurring.refuse_any("Add `--groups`.")
    if rows:
        raise UsageError("`--rows` lists the rows of input behind groups.", "Add `--groups`.")
    if deltas > 1:
        raise UsageError("Only groups are tested at several Δ.", "Add `--groups`, or give one Δ.")
    if not shuffling.cliques and job.wanted.given().keys() - {"attribute"}:
        raise UsageError(
            "The measures are of all cliques, and the filters choose among listed ones.",
            "Add `--cliques` or `--groups`, or drop them. `--where` chooses rows of the input.",
        )


def _of_groups(
    test: GroupTest,
    shuffling: Shuffling,
    rows: bool,
    file: ResultFile | None,
    picture: Picture | None,
) -> pa.Table:
    search = test.search
    if file and shuffling.max_p is None and not search.wanted.distinct:
        limit = search.wanted.limit
        file.check_rows(len(test.groups) if limit is None else min(limit, len(test.groups)))
    tested, deltas = test.run(), list(search.models)

    def extended(table: pa.Table) -> pa.Table:
        return _with_settings(tested.added_to(table), shuffling, tested.rounds)

    if picture:
        from tcliques.answers.group_picture import first_attribute
        from tcliques.output.figures.chance import draw_groups

        table = tested.added_to(with_plain_names(search.table(tested.groups)))
        words = search.options.counted, tested.about
        draw_groups(
            picture.paper, picture.title, table, deltas, *words, first_attribute(search.criteria)
        )
    notes, columns = {"Methods": tested.about}, group_columns(deltas, search.options)
    table = group_rows(search, tested.groups, file, rows, notes, columns, extended)
    return table.replace_schema_metadata({**(table.schema.metadata or {}), "about": tested.about})


def _of_cliques(
    test: CliqueTest, shuffling: Shuffling, file: ResultFile | None, picture: Picture | None
) -> pa.Table:
    table = with_plain_names(test.cliques()) if shuffling.cliques else test.measures
    table = _with_settings(table, shuffling, test.rounds)
    table = table.replace_schema_metadata({**(test.axis.metadata or {}), "about": test.about})
    if picture:
        from tcliques.output.figures.chance import draw_chance

        measures = test.measures.replace_schema_metadata(test.axis.metadata)
        draw_chance(picture.paper, picture.title, measures, test.delta, test.about, test.shares)
    if file:
        notes = file.provenance(test.criteria, test.model, test.min_size) | {"Methods": test.about}
        noun = ("clique", "cliques") if shuffling.cliques else ("row", "rows")
        columns = CLIQUE_COLUMNS if shuffling.cliques else MEASURE_COLUMNS
        file.write(Result(table, noun, test.criteria, notes, columns))
    return table


def _with_settings(table: pa.Table, shuffling: Shuffling, rounds: int) -> pa.Table:
    settings = {"shuffle": shuffling.shuffle, "block": str(shuffling.block_length)}
    for name, value in (settings | {"rounds": rounds, "seed": int(shuffling.seed)}).items():
        table = with_column(table, name, pa.repeat(value, len(table)))
    return table
