"""What a file of groups holds, whether they were only listed or were tested too."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

import pyarrow as pa

from tcliques.analysis.groups.sets import Groups
from tcliques.answers.behind import owners_of_rows
from tcliques.answers.glossary import TIME, Column, Glossary
from tcliques.answers.recurring import GroupSearch
from tcliques.answers.result_files import Result, ResultFile
from tcliques.core.batches import with_plain_names
from tcliques.output.files.clique_files import member_rows


def group_rows(
    search: GroupSearch,
    groups: Groups,
    file: ResultFile | None,
    rows: bool,
    notes: Mapping[str, str] | None = None,
    columns: Glossary | None = None,
    extended: Callable[[pa.Table], pa.Table] = lambda table: table,
) -> pa.Table:
    """Return the table of the groups, or of the `rows` behind them, and write it to any file.

    A workbook has both, and what was observed. A test adds its `notes`, and has the table
    `extended` by its `columns`.
    """

    def listed(contacts: bool) -> pa.Table:
        table = extended(with_plain_names(search.table(groups, contacts)))
        if not search.options.per_member:
            return table
        parts = table.to_batches() or [pa.RecordBatch.from_pylist([], table.schema)]
        return pa.Table.from_batches(map(member_rows, parts))

    table = search.rows_behind(groups)[0] if rows else listed(contacts=False)
    if not file:
        return table
    from tcliques.answers.captions import groups_in_words

    about = file.provenance(search.criteria, search.model)
    about |= {"Groups": groups_in_words(search.options), **(notes or {})}
    split = search.options.per_occasion or search.options.per_member
    noun = ("row", "rows") if split else ("group", "groups")
    result = Result(table, ("row", "rows") if rows else noun, search.criteria, about, of_input=rows)
    if file.has_sheets:
        file.check_rows(len(groups))
        result = replace(
            result,
            table=listed(contacts=True),
            noun=noun,
            columns={**_columns(search), **(columns or {})},
            behind=_behind(search, groups) if search.graph.kept else None,
            of_input=False,
        )
    file.write(result)
    return table


def _behind(search: GroupSearch, groups: Groups) -> pa.Table:
    rows, ties = search.rows_behind(groups)
    return owners_of_rows(rows, replace(ties, owner=ties.owner + 1), "groups")


def _columns(search: GroupSearch) -> Glossary:
    unit, by_place = search.options.counted, search.options.per == "place"
    meets = f"The number of {unit} where the group meets, at Δ ="
    first, *others = search.models
    return {
        "id": Column("The number of the group. It holds only in this file."),
        "occasions": Column(f"{meets} {first}.", unit),
        **{f"occasions_{name}": Column(f"{meets} {name}.", unit) for name in others},
        "occasion": Column("The place.") if by_place else Column("The period's start.", TIME),
        "contacts": Column("Its members' contacts with each other while it meets.", "contacts"),
        "places": Column("The places at which it meets, in order of time."),
    }
