"""Listing the sets of members that meet again and again."""

from __future__ import annotations

import pyarrow as pa

from tcliques.answers.behind import kept_in
from tcliques.answers.group_result import group_rows
from tcliques.answers.recurring import GroupSearch, check_groups
from tcliques.answers.result_files import picture_file, result_file
from tcliques.answers.several_deltas import models_by_name, with_occasion
from tcliques.api.keywords import with_options
from tcliques.core.batches import with_typed_names
from tcliques.jobs.inputs import Input, graph_of
from tcliques.options.filters import GroupFilter
from tcliques.options.grouping import Recurring, SeveralDeltas
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Filing, Naming, Plotting, Tracing
from tcliques.options.searching import AnyDelta, Timeout
from tcliques.search.criteria import Criteria


@with_options
def groups(
    edges: object,
    deltas: SeveralDeltas,
    *,
    model: AnyDelta,
    recurring: Recurring,
    tracing: Tracing,
    wanted: GroupFilter,
    search: Timeout,
    filing: Filing,
    plotting: Plotting,
    naming: Naming,
    reading: ReadOptions,
    resources: Resources,
) -> pa.Table:
    """Find the sets of vertices that meet on many occasions in `edges`. Nothing is stored.

    An occasion is a bin of the length `per`, or a place. A set meets on an occasion if it is a
    Δ-clique in that occasion's contacts alone, whoever else is there. A set is left out if a larger
    one meets on all the same occasions, unless `size` asks for all the sets of one size.

    The rows go by `occasions`, then by `size`, both falling, and then by `members`. The ids only
    number them. `start`, `end` and `on` choose the contacts beforehand. Each further Δ adds a
    column such as `occasions_1m`. `output` writes a file too, and `plot` draws the first rows.

    >>> trio = [(t, u, v) for t in (1, 11) for u, v in ("ab", "ac", "bc")]
    >>> edges = [*trio, (11, "a", "d"), (11, "b", "d"), (11, "c", "d"), (21, "a", "b")]
    >>> groups(edges, delta=0, per=10).select(["occasions", "members"]).to_pylist()
    [{'occasions': 3, 'members': ['a', 'b']}, {'occasions': 2, 'members': ['a', 'b', 'c']}]
    """
    given, asked = Input.of(edges, reading, resources), deltas.models(model)
    with (
        result_file(filing, given) as file,
        picture_file(plotting, filing.force, given) as picture,
        given.scratch() as scratch,
    ):
        sheets = file is not None and file.has_sheets
        check_groups(wanted, recurring, tracing.rows and not sheets, len(asked))
        with graph_of(given, scratch, lists_rows=tracing.rows or sheets) as graph:
            if tracing.rows:
                kept_in(graph)
            models = models_by_name(asked, graph.outline, given.observer)
            options = with_occasion(recurring, "1d", models.values(), graph.outline)
            finder = GroupSearch(Criteria(wanted, graph), models, options, scratch, given.observer)
            found = finder.find(search.seconds)
            if picture:
                from tcliques.answers.group_picture import draw_register

                draw_register(finder, found, picture)
            table = group_rows(finder, found, file, tracing.rows)
            names = "vertex" if recurring.per_member else "members"
            columns = [] if recurring.per_occasion or tracing.rows else [names]
            return with_typed_names(table, naming.typed_names and graph.outline.name_type, *columns)
