"""Writing chosen cliques, their sums or communities to a file, or cliques to a new store."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.answers.behind import behind_selection, kept_in, owners_of_rows, rows_of_cliques
from tcliques.answers.choosing import remark_on_days, selected
from tcliques.answers.extras import Extras
from tcliques.answers.percolation import check_request, stored_communities
from tcliques.answers.recurring import stored_groups
from tcliques.answers.sums import summed
from tcliques.answers.whereabouts import rule_of_fixes
from tcliques.contacts.support import Ties
from tcliques.core.batches import Attributes, with_plain_names
from tcliques.core.column_names import with_column
from tcliques.graph.model import Model
from tcliques.graph.outline import Graph, attributes_by_name
from tcliques.jobs.store_copy import exported_pages, write_store
from tcliques.notices.errors import UsageError
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer, current
from tcliques.options.exporting import Exporting
from tcliques.options.filters import Filter
from tcliques.options.grouping import Recurring, Summing
from tcliques.output.files.clique_files import EXPORT_FORMATS, GRAPH_FORMATS, write_cliques
from tcliques.output.files.geojson import write_geojson
from tcliques.output.files.whole_file import whole_file
from tcliques.search.criteria import Criteria
from tcliques.store import opening
from tcliques.store.cliques.selection import Selection
from tcliques.store.databases import sidecars
from tcliques.store.databases.database import drafting
from tcliques.store.databases.locks import writer_lock
from tcliques.store.stored_graph import StoredGraph

_SUFFIXES = (
    {f".{name}": name for name in EXPORT_FORMATS if name != "gephi"}
    | {".ndjson": "jsonl", ".geojson": "geojson"}
    | dict.fromkeys(opening.SQLITE_SUFFIXES, "sqlite")
)
_COLUMNS = (
    "start_time, end_time and duration include the padding of Δ. first_contact and last_contact "
    "are the first and last contact that was observed."
)


def format_of(path: Path) -> str:
    if (suffix := path.suffix.lower()) not in _SUFFIXES:
        raise UsageError(
            f"The ending of {path} does not say what to write.",
            f"End it in one of {', '.join(_SUFFIXES)}, or add `--format`.",
        )
    return _SUFFIXES[suffix]


@dataclass(frozen=True)
class Export:
    """What to write and where. Whatever makes no sense is refused before any work."""

    store: Path
    wanted: Filter
    path: Path
    options: Exporting
    summing: Summing
    recurring: Recurring
    rows: bool

    @property
    def format(self) -> str:
        return self.options.format or format_of(self.path)

    @property
    def communities(self) -> bool:
        return self.options.communities or self.options.k is not None

    @property
    def _listing(self) -> Filter:
        """Return the filter. Workbooks and maps are for people, so they have what was observed."""
        of_groups = self.summing.by in (None, "group") and not self.communities and not self.rows
        if self.format in ("xlsx", "geojson") and of_groups:
            return replace(self.wanted, contacts=True)
        return self.wanted

    def _about(
        self, graph: Graph, criteria: Criteria, model: Model, min_size: int = 0
    ) -> dict[str, str]:
        if self.format not in ("xlsx", "hif"):
            return {}
        from tcliques.answers.captions import groups_in_words, provenance

        assert isinstance(graph, StoredGraph)
        about = provenance(criteria, model, min_size)
        if self.options.groups:
            return about | {"Groups": groups_in_words(self.recurring)}
        return about if self.wanted.observed or self.rows else about | {"Columns": _COLUMNS}

    def _attributes(self, graph: Graph) -> Attributes:
        """Return the values of the vertices by name, if the format has a place for them."""
        if self.format not in ("hif", *GRAPH_FORMATS):
            return {}
        return attributes_by_name(graph)

    def _about_run(self, selection: Selection) -> dict[str, str]:
        run = selection.run.parameters
        return self._about(selection.graph, selection.criteria, run.model, run.min_size)

    def __post_init__(self) -> None:
        if self.summing.by and self.communities:
            raise UsageError("`--by` sums up cliques, and not communities.", "Drop one of the two.")
        if not self.options.groups:
            self.recurring.refuse_any("Add `--groups`.")
        elif self.summing.by or self.communities:
            raise UsageError(
                "`--groups` writes neither sums nor communities.", "Ask for one thing."
            )
        elif self.recurring.per_occasion and self.options.per_member:
            raise UsageError(
                "The rows of `--per-occasion` have no members.", "Drop `--per-member`."
            )
        if self.options.per_member and self.summing.by not in (None, "group"):
            raise UsageError(
                f"The rows of `--by {self.summing.by}` have no members.", "Drop `--per-member`."
            )
        if self.communities:
            check_request(self.wanted, self.options.per_member)
        if self.rows:
            self._check_for_rows()
        self._check_format()
        opening.check_output(self.path, self.store)

    def _check_for_rows(self) -> None:
        self.wanted.check_for_rows()
        for flag, given in (
            ("--by", self.summing.by),
            ("--communities", self.communities),
            ("--per-member", self.options.per_member),
            ("--per-occasion", self.recurring.per_occasion),
        ):
            if given:
                raise UsageError(f"`--rows` and `{flag}` are different lists.", "Give one of them.")

    def _check_format(self) -> None:
        lists_no_sets = self.summing.by or self.communities or self.rows
        is_other = lists_no_sets or self.options.groups
        if self.format in ("sqlite", *GRAPH_FORMATS) and (is_other or self.wanted.contacts):
            raise UsageError(
                f"The format {self.format} holds cliques, and has no place for sums, groups, "
                "communities, rows or counts of contacts.",
                "Write .csv, .xlsx or .parquet.",
            )
        splits_sets = self.options.per_member or self.recurring.per_occasion
        if self.format == "hif" and (lists_no_sets or splits_sets):
            raise UsageError(
                "HIF has an edge for each clique or group, and no other rows.",
                "Write .csv, .xlsx or .parquet.",
            )
        if self.format == "geojson" and (is_other or self.options.per_member):
            raise UsageError(
                "GeoJSON has a feature for each clique, and no other rows.",
                "Write .csv, .xlsx or .parquet.",
            )
        if self.format == "sqlite" and self.options.per_member:
            raise UsageError(
                "A store has its own row per member.", "Query its clique_members view."
            )
        if self.format == "sqlite" and (self.wanted.clip or self.wanted.observed):
            flag = "--clip" if self.wanted.clip else "--observed"
            raise UsageError("A store holds whole cliques.", f"Drop `{flag}`.")

    def write(self) -> int:
        """Return how many cliques, groups, communities or rows were written."""
        observer = current()
        if self.format == "sqlite":
            written = counted(count := self._store(observer), "clique")
        else:
            with whole_file(self.path, self.options.force) as draft:
                if self.rows:
                    written = counted(count := self._rows(draft, observer), "row")
                elif self.format == "geojson":
                    written = counted(count := self._features(draft, observer), "clique")
                elif self.communities:
                    count = self._communities(draft, observer)
                    written = counted(count, "community", "communities")
                elif self.options.groups:
                    count = self._groups(draft, observer)
                    written = counted(count, "row" if self.recurring.per_occasion else "group")
                elif self.summing.by:
                    written = counted(count := self._sum(draft, observer), "row")
                else:
                    written = counted(count := self._cliques(draft, observer), "clique")
        observer.notice(f"Wrote {written} to {self.path}.")
        return count

    def _store(self, observer: Observer) -> int:
        with (
            selected(self.store, self.wanted) as selection,
            writer_lock(self.path, "export"),
            whole_file(self.path, self.options.force) as draft,
            drafting(self.path, draft),
        ):
            count = write_store(selection, draft, observer)
            sidecars.remove_journals(self.path, "sqlite")
            excerpt, outline = count < selection.run.cliques, selection.graph.outline
        tell = observer.warning if excerpt else observer.notice
        tell(
            f"{self.path} holds all {counted(outline.edges, 'edge')} among "
            f"{outline.vertices:,} vertices, with any sightings, attributes and kept cells, "
            "whichever cliques were chosen."
        )
        return count

    def _rows(self, draft: Path, observer: Observer) -> int:
        if self.options.groups:
            with stored_groups(self.store, self.wanted, self.recurring) as search:
                kept_in(search.graph)
                table, _ = search.rows_behind(search.find())
                about = self._about(search.graph, search.criteria, search.model)
        else:
            with selected(self.store, self.wanted) as selection:
                table, about = behind_selection(selection)[0].table, self._about_run(selection)
        self._check_rows(len(table))
        return self._table(draft, table, False, about, observer)

    def _features(self, draft: Path, observer: Observer) -> int:
        with selected(self.store, self._listing) as selection, draft.open("wb") as stream:
            if not rule_of_fixes(selection.graph.outline, "GeoJSON").degrees:
                raise UsageError(
                    "GeoJSON holds degrees, and x and y lie on a plane that is not known.",
                    "Load the fixes with the roles lon and lat, or write .csv with `--contacts`.",
                )
            extras = Extras(selection.graph, selection.wanted)
            pages = exported_pages(selection, observer)
            return write_geojson(
                stream, ((extras.add(page).arrow(), extras.lines(page)) for page in pages)
            )

    def _groups(self, draft: Path, observer: Observer) -> int:
        with stored_groups(self.store, self._listing, self.recurring) as search:
            groups = search.find()
            table = with_plain_names(search.table(groups))
            about, behind = self._about(search.graph, search.criteria, search.model), None
            self._check_rows(len(groups.members) if self.options.per_member else len(table))
            if self.format == "xlsx" and search.graph.kept:
                rows, ties = search.rows_behind(groups)
                behind = owners_of_rows(rows, replace(ties, owner=ties.owner + 1), "groups")
            attributes = self._attributes(search.graph)
        per_member = self.options.per_member
        return self._table(draft, table, per_member, about, observer, behind, attributes)

    def _cliques(self, draft: Path, observer: Observer) -> int:
        with selected(self.store, self._listing) as selection:
            behind = None
            if self.format == "xlsx":
                selection = selection.settled()
                size, cliques = (c.to_numpy() for c in selection.tally("size").columns)
                self._check_rows(int(size @ cliques if self.options.per_member else cliques.sum()))
                behind = self._sheet_of_rows(selection) if selection.graph.kept else None
            pages = map(
                Extras(selection.graph, selection.wanted).add, exported_pages(selection, observer)
            )
            batches = (page.arrow() for page in pages)
            first = next(batches)
            if self.format == "gexf" and pa.types.is_timestamp(first["start_time"].type):
                observer.notice(
                    "Gephi will label these times by the day. `--format gephi` shows the time of "
                    "day too, but NetworkX cannot load that."
                )
            return write_cliques(
                draft,
                self.format,
                first.schema,
                chain([first], batches),
                per_member=self.options.per_member,
                guard_formulas=not self.options.raw_cells,
                attributes=self._attributes(selection.graph),
                about=self._about_run(selection),
                behind=behind,
                observer=observer,
            )

    def _sheet_of_rows(self, selection: Selection) -> pa.Table:
        rows, index = behind_selection(selection)
        self._check_rows(len(rows.table))
        parts = (rows_of_cliques(rows, index, page.ids, page.batch) for page in selection.pages())
        return owners_of_rows(rows.table, Ties.gathered(parts), "cliques")

    def _sum(self, draft: Path, observer: Observer) -> int:
        with selected(self.store, self._listing) as selection:
            observer.phase("Querying")
            assert self.summing.by
            table = summed(selection, self.summing.by, self.summing.bin)
            about = self._about_run(selection)
            remark_on_days(table, selection)
        self._check_rows(
            pc.sum(table["size"]).as_py() or 0 if self.options.per_member else len(table)
        )
        if self.options.per_member:  # or else nothing would say which rows are of one group
            table = with_column(table, "group", pa.array(np.arange(1, len(table) + 1)), at=0)
        return self._table(draft, table, self.options.per_member, about, observer)

    def _communities(self, draft: Path, observer: Observer) -> int:
        with stored_communities(self.store, self.wanted, self.options.k) as chosen:
            table = chosen.table(self.options.per_member)
            about = self._about(chosen.criteria.graph, chosen.criteria, chosen.model)
        self._check_rows(len(table))
        self._table(draft, table, False, about, observer)
        return chosen.found.batch.count

    def _table(
        self,
        draft: Path,
        table: pa.Table,
        per_member: bool,
        about: dict[str, str],
        observer: Observer,
        behind: pa.Table | None = None,
        attributes: Attributes | None = None,
    ) -> int:
        return write_cliques(
            draft,
            self.format,
            table.schema,
            table.to_batches(),
            per_member=per_member,
            attributes=attributes,
            about=about,
            behind=behind,
            guard_formulas=not self.options.raw_cells,
            observer=observer,
        )

    def _check_rows(self, rows: int) -> None:
        if self.format == "xlsx":
            from tcliques.output.files.xlsx import check_rows

            check_rows(rows)
