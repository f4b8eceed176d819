"""Writing stored cliques, their sums or the rows behind them to a file, or to a new store."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.answers import glossary
from tcliques.answers.behind import behind_selection, owners_of_rows, rows_of_cliques
from tcliques.answers.choosing import remark_on_days, selected
from tcliques.answers.extras import Extras
from tcliques.answers.result_files import (
    Result,
    ResultFile,
    attributes_in_words,
    holding,
    opened_file,
)
from tcliques.answers.sums import summed
from tcliques.answers.whereabouts import rule_of_fixes
from tcliques.contacts.support import Ties
from tcliques.core.choices import Grouping
from tcliques.core.column_names import with_column
from tcliques.jobs.inputs import Input
from tcliques.jobs.store_copy import exported_pages, write_store
from tcliques.notices import observer
from tcliques.notices.errors import UsageError
from tcliques.notices.number_text import counted
from tcliques.options.exporting import Exporting
from tcliques.options.filters import Filter
from tcliques.options.grouping import Summing
from tcliques.output.files.clique_files import GRAPH_FORMATS, TABLE_FORMATS
from tcliques.output.files.endings import format_of
from tcliques.output.files.geojson import write_geojson
from tcliques.store import opening
from tcliques.store.cliques.selection import Selection
from tcliques.store.databases import sidecars
from tcliques.store.databases.database import drafting
from tcliques.store.databases.locks import writer_lock

_A_TABLE = "Write .csv, .xlsx or .parquet."


@dataclass(frozen=True)
class Export:
    """What to write and where. Whatever makes no sense is refused before any work."""

    store: Path
    wanted: Filter
    path: Path
    options: Exporting
    summing: Summing
    rows: bool

    @property
    def format(self) -> str:
        return self.options.format or format_of(self.path)

    def __post_init__(self) -> None:
        by, per_member = self.summing.by, self.options.per_member
        if per_member and by not in (None, "group"):
            raise UsageError(f"The rows of `--by {by}` have no members.", "Drop `--per-member`.")
        if self.rows:
            self.wanted.check_for_rows()
        if self.rows and (by or per_member):
            flag = "--by" if by else "--per-member"
            raise UsageError(f"`--rows` and `{flag}` are different lists.", "Give one of them.")
        if self.format not in TABLE_FORMATS and (by or self.rows or per_member):
            raise UsageError(
                f"The format {self.format} holds cliques, and no other rows.", _A_TABLE
            )
        if self.format in ("sqlite", *GRAPH_FORMATS) and self.wanted.contacts:
            raise UsageError(f"The format {self.format} has no place for `--contacts`.", _A_TABLE)
        if self.format == "sqlite" and (self.wanted.clip or self.wanted.observed):
            flag = "--clip" if self.wanted.clip else "--observed"
            raise UsageError("A store holds whole cliques.", f"Drop `{flag}`.")
        opening.check_output(self.path, self.store)

    @property
    def _listing(self) -> Filter:
        """Return the filter. Workbooks and maps are for people, so they have what was observed."""
        of_sets = self.summing.by in (None, "group") and not self.rows
        if self.format in ("xlsx", "geojson") and of_sets:
            return replace(self.wanted, contacts=True)
        return self.wanted

    def write(self) -> int:
        """Return how many cliques or rows were written."""
        options, given = self.options, Input.of_store(self.store)
        target = opened_file(self.path, self.format, options.force, options.raw_cells, given)
        if self.format == "sqlite":
            with (
                writer_lock(self.path, "export"),
                target as file,
                selected(self.store, self.wanted) as selection,
                drafting(self.path, file.draft),
            ):
                count, extras = write_store(selection, file.draft, observer.current())
                sidecars.remove_journals(self.path, "sqlite")
                file.holds = holding(counted(count, "clique"), extras)
            return count
        with target as file, selected(self.store, self._listing) as selection:
            if self.rows:
                return _rows(file, selection)
            if self.summing.by:
                return self._sum(file, selection, self.summing.by)
            if self.format == "geojson":
                return _features(file, selection)
            return self._cliques(file, selection)

    def _cliques(self, file: ResultFile, selection: Selection) -> int:
        behind, per_member = None, self.options.per_member
        if file.has_sheets:
            selection = selection.settled()
            size, cliques = (c.to_numpy() for c in selection.tally("size").columns)
            file.check_rows(int(size @ cliques if per_member else cliques.sum()))
            behind = _sheet_of_rows(file, selection) if selection.graph.kept else None
        extras = Extras(selection.graph, selection.wanted)
        batches = (extras.add(p).arrow() for p in exported_pages(selection, observer.current()))
        first = next(batches)
        if self.format == "gexf" and pa.types.is_timestamp(first["start_time"].type):
            observer.current().notice(
                "Gephi will label these times by the day. `--format gephi` shows the time of "
                "day too, but NetworkX cannot load that."
            )
        columns = {"id": glossary.Column("The id of the clique, which `tcliques show` takes.")}
        if self.wanted.observed:
            columns |= glossary.OF_SPANS
        no_rows, notes = first.schema.empty_table(), _notes(file, selection)
        result = Result(no_rows, ("clique", "cliques"), selection.criteria, notes, columns, behind)
        return file.write(result, chain([first], batches), per_member)

    def _sum(self, file: ResultFile, selection: Selection, by: Grouping) -> int:
        observer.current().phase("Querying")
        table, per_member = summed(selection, by, self.summing.bin), self.options.per_member
        remark_on_days(table, selection)
        if per_member:  # or else nothing would say which rows are of one group
            file.check_rows(pc.sum(table["size"]).as_py() or 0)
            table = with_column(table, "group", pa.array(np.arange(1, len(table) + 1)), at=0)
        columns = glossary.of_sums(binned=by == "time" or self.summing.bin is not None)
        result = Result(
            table, ("row", "rows"), selection.criteria, _notes(file, selection), columns
        )
        return file.write(result, per_member=per_member)


def _notes(file: ResultFile, selection: Selection) -> dict[str, str]:
    run = selection.run.parameters
    return file.provenance(selection.criteria, run.model, run.min_size)


def _rows(file: ResultFile, selection: Selection) -> int:
    table, notes = behind_selection(selection)[0].table, _notes(file, selection)
    return file.write(Result(table, ("row", "rows"), selection.criteria, notes, of_input=True))


def _sheet_of_rows(file: ResultFile, selection: Selection) -> pa.Table:
    rows, index = behind_selection(selection)
    file.check_rows(len(rows.table))
    parts = (rows_of_cliques(rows, index, page.ids, page.batch) for page in selection.pages())
    return owners_of_rows(rows.table, Ties.gathered(parts), "cliques")


def _features(file: ResultFile, selection: Selection) -> int:
    if not rule_of_fixes(selection.graph.outline, "GeoJSON").degrees:
        raise UsageError(
            "GeoJSON holds degrees, and x and y lie on a plane that is not known.",
            "Load the fixes with the roles lon and lat, or write .csv with `--contacts`.",
        )
    extras = Extras(selection.graph, selection.wanted)
    pages = exported_pages(selection, observer.current())
    with file.draft.open("wb") as stream:
        count = write_geojson(stream, ((extras.add(p).arrow(), extras.lines(p)) for p in pages))
    attributes = attributes_in_words(selection.criteria.attributes)
    file.holds = holding(counted(count, "clique"), ["their positions", *attributes])
    return count
