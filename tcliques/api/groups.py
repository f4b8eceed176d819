"""Listing the sets of members that meet again and again."""

from __future__ import annotations

import pyarrow as pa

from tcliques.answers.behind import kept_in
from tcliques.answers.recurring import GroupSearch, check_groups
from tcliques.api.keywords import with_options
from tcliques.core.batches import with_plain_names, with_typed_names
from tcliques.graph.model import Model
from tcliques.jobs.inputs import Input, graph_of
from tcliques.options.filters import GroupFilter
from tcliques.options.grouping import Recurring
from tcliques.options.reading import ReadOptions, Resources
from tcliques.options.results import Naming, Tracing
from tcliques.options.searching import ModelOptions, Timeout
from tcliques.search.criteria import Criteria


@with_options
def groups(
    edges: object,
    model: ModelOptions,
    *,
    recurring: Recurring,
    tracing: Tracing,
    wanted: GroupFilter,
    search: Timeout,
    naming: Naming,
    reading: ReadOptions,
    resources: Resources,
) -> pa.Table:
    """Find the sets of vertices that meet on many occasions in `edges`. Nothing is stored.

    An occasion is a bin of the length `per`, or a place. A set meets on an occasion if it is a
    Δ-clique in that occasion's contacts alone, whoever else is there. A set is left out if a larger
    one meets on all the same occasions, unless `size` asks for all the sets of one size.

    The rows go by `occasions`, then by `size`, both falling, and then by `members`. The ids only
    number them. `start`, `end` and `on` choose the contacts beforehand.

    >>> trio = [(t, u, v) for t in (1, 11) for u, v in ("ab", "ac", "bc")]
    >>> edges = [*trio, (11, "a", "d"), (11, "b", "d"), (11, "c", "d"), (21, "a", "b")]
    >>> groups(edges, delta=0, per=10).select(["occasions", "members"]).to_pylist()
    [{'occasions': 3, 'members': ['a', 'b']}, {'occasions': 2, 'members': ['a', 'b', 'c']}]
    """
    given = Input.of(edges, reading, resources)
    check_groups(wanted, recurring, tracing.rows)
    with given.scratch() as scratch, graph_of(given, scratch, lists_rows=tracing.rows) as graph:
        settled = Model.of(model, graph.outline, given.observer)
        finder = GroupSearch(Criteria(wanted, graph), settled, recurring, scratch, given.observer)
        if tracing.rows:
            kept_in(graph)
            return finder.rows_behind(finder.find(search.seconds))[0]
        table = with_plain_names(finder.table(finder.find(search.seconds)))
        columns = [] if recurring.per_occasion else ["members"]
        return with_typed_names(table, naming.typed_names and graph.outline.name_type, *columns)
