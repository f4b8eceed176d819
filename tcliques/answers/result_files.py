"""The one way from a result to a file, and to a picture.

A function of the API takes the groups `Filing` (`-o`) and `Plotting` (`--plot`). It opens its files
before any work, so that a bad name fails at once. They appear when the block ends, or not at all:

    with (
        result_file(filing, given) as file,
        picture_file(plotting, filing.force, given) as picture,
        given.scratch() as scratch,
        graph_of(given, scratch) as graph,
    ):
        ...
        if file:
            notes = file.provenance(criteria, model) | {"Groups": "A group is ..."}
            columns = {"occasions": Column("The days on which it meets.", "days")}
            file.write(Result(table, ("group", "groups"), criteria, notes, columns))
        if picture:
            draw(picture.paper, picture.title)
            picture.shows = "3 groups"

Its command takes `FileFlags` and passes on `result_keywords`, both of `cli/options.py`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import pyarrow as pa

from tcliques.answers import glossary
from tcliques.answers.glossary import Column, Glossary
from tcliques.core.batches import by_name
from tcliques.core.kept import with_base_names
from tcliques.graph.model import Model
from tcliques.notices import observer
from tcliques.notices.errors import UsageError
from tcliques.notices.number_text import counted
from tcliques.options.results import Filing, Plotting
from tcliques.output.figures.paper import PLOT_FORMATS, Paper, check_plotting, inches
from tcliques.output.files.clique_files import GRAPH_FORMATS, write_cliques
from tcliques.output.files.endings import format_of
from tcliques.output.files.whole_file import whole_file
from tcliques.search.criteria import Criteria


class Given(Protocol):
    """What a result is made from, which no file may replace. `jobs.inputs.Input` is one."""

    @property
    def store(self) -> Path: ...

    @property
    def sources(self) -> Sequence[object]: ...

    @property
    def credits(self) -> list[list[str]]: ...


@dataclass(frozen=True, eq=False)
class Result:
    """Rows, with all that a reader who has only the file needs to know of them.

    Names are text. `noun` is the word for one row and for several. `criteria` gives the attributes
    that were asked for, and no others are written. `notes` has a sentence for each topic.
    `columns` defines those that `glossary.COMMON` and the attributes do not, and a workbook fails
    on one that has no definition.

    `behind` has the kept rows of input behind the rows, from `behind.owners_of_rows`. Only a
    workbook or SQLite has room for them.
    If the rows are themselves rows of input, they are `of_input`.
    """

    table: pa.Table
    noun: tuple[str, str]
    criteria: Criteria
    notes: Mapping[str, str] = field(default_factory=dict)
    columns: Glossary = field(default_factory=dict)
    behind: pa.Table | None = None
    of_input: bool = False


class ResultFile:
    """A file that is being written. `holds` says what is in it, for the closing line."""

    def __init__(self, draft: Path, format: str, raw_cells: bool, given: Given) -> None:
        self.draft, self.format, self.holds = draft, format, ""
        self._raw_cells, self._given = raw_cells, given

    @property
    def has_sheets(self) -> bool:
        """Say whether it has room for the rows `behind` a result."""
        return self.format in ("xlsx", "tables")

    def provenance(
        self, criteria: Criteria, model: Model | None, min_size: int = 0
    ) -> dict[str, str]:
        """Return the notes on the source, the contacts, the model, the filters and the units."""
        if not self.has_sheets and self.format != "hif":
            return {}
        from tcliques.answers.captions import provenance

        return provenance(criteria, model, min_size, credits=self._given.credits)

    def write(
        self,
        result: Result,
        batches: Iterable[pa.RecordBatch] | None = None,
        per_member: bool = False,
    ) -> int:
        """Write the result, and return the number of its rows.

        Rows that may not fit in memory come as `batches`, and the table gives only their columns.
        """
        table = with_base_names(result.table) if result.of_input else result.table
        behind = result.behind if self.has_sheets else None
        names = set() if result.of_input else set(table.column_names)
        are_sets, are_pairs = {"id", "members"} <= names, {"u", "v", "contacts"} <= names
        if not {"hif": are_sets, "network": are_sets or are_pairs}.get(self.format, True):
            raise UsageError(
                f"{self.draft.suffix} has no place for these rows, which are no numbered sets.",
                "Write .csv, .xlsx or .parquet.",
            )
        self.check_rows(len(table))
        graph, asked = result.criteria.graph, result.criteria.attributes
        has_nodes = self.format in ("hif", "network", *GRAPH_FORMATS)
        count = write_cliques(
            self.draft,
            self.format,
            table.schema,
            table.to_batches() if batches is None else batches,
            per_member=per_member,
            guard_formulas=not self._raw_cells,
            attributes={name: by_name(graph.names, asked[name]) for name in asked if has_nodes},
            about=result.notes,
            columns=_definitions(result, behind, per_member) if self.has_sheets else (),
            behind=None if behind is None else with_base_names(behind),
            observer=observer.current(),
        )
        cells = ["their kept cells"] if result.of_input else []
        if behind is not None:
            cells = [f"{counted(len(behind), 'row')} of input with their kept cells"]
        self.holds = holding(counted(count, *result.noun), [*cells, *attributes_in_words(asked)])
        return count

    def check_rows(self, rows: int) -> None:
        """Fail now if the file cannot hold so many rows."""
        if self.format == "xlsx":
            from tcliques.output.files.xlsx import check_rows

            check_rows(rows)


def attributes_in_words(names: Iterable[str]) -> list[str]:
    listed = list(names)
    return [f"the attribute{'s' * (len(listed) > 1)} {', '.join(listed)}"] if listed else []


def holding(rows: str, extras: Sequence[str]) -> str:
    """Say what a file holds.

    >>> holding("2 pairs", ["their contacts", "their kept cells", "the attribute role"])
    '2 pairs, with their contacts, their kept cells and the attribute role,'
    """
    if not extras:
        return rows
    return f"{rows}, with {' and '.join(filter(None, [', '.join(extras[:-1]), extras[-1]]))},"


def _definitions(
    result: Result, behind: pa.Table | None, per_member: bool
) -> list[tuple[str, str, str]]:
    """Return the title, the meaning and the unit of each column of a workbook."""
    schema = result.table.schema
    if per_member:
        at = schema.get_field_index("members")
        schema = schema.set(at, schema.field(at).with_name("vertex"))
    if result.of_input:
        columns = glossary.defined(
            schema, {**glossary.OF_INPUT, **result.columns}, glossary.KEPT_CELL
        )
    else:
        ours = {**glossary.COMMON, **result.columns}
        values = glossary.of_attributes(schema, result.criteria.attributes, ours)
        columns = glossary.defined(schema, {**ours, **values})
    lines = [(f"Column {name}", *column) for name, column in columns.items()]
    if behind is not None:
        owners = {
            behind.column_names[0]: Column(f"The ids of the {result.noun[1]} that it supports.")
        }
        columns = glossary.defined(
            behind.schema, {**glossary.OF_INPUT, **owners}, glossary.KEPT_CELL
        )
        lines += [(f"Column {name} of rows", *column) for name, column in columns.items()]
    return lines


@contextmanager
def result_file(filing: Filing, given: Given) -> Iterator[ResultFile | None]:
    """Yield the file of `-o`, or None if there is to be none."""
    if filing.output is None:
        yield None
        return
    path = Path(filing.output)
    if (format := format_of(path)) == "geojson":
        raise UsageError(
            "GeoJSON has the lines of cliques, which `tcliques export` writes.",
            "Write .csv, .xlsx or .parquet.",
        )
    format = {"sqlite": "tables", "gexf": "network"}.get(format, format)
    with opened_file(path, format, filing.force, filing.raw_cells, given) as file:
        yield file


@contextmanager
def opened_file(
    path: Path, format: str, force: bool, raw_cells: bool, given: Given
) -> Iterator[ResultFile]:
    """Yield a file whose format is settled, and say at the end what it holds."""
    with _draft(path, force, given) as draft:
        yield (file := ResultFile(draft, format, raw_cells, given))
    observer.current().notice(f"Wrote {file.holds} to {path}.")


@dataclass
class Picture:
    """A picture that is being drawn. Whoever draws it says what it `shows`."""

    paper: Paper
    title: str | None
    shows: str = "the result"


@contextmanager
def picture_file(
    plotting: Plotting, force: bool, given: Given, formats: tuple[str, ...] = PLOT_FORMATS
) -> Iterator[Picture | None]:
    """Yield the picture of `--plot`, or None if there is to be none."""
    if plotting.plot is None:
        yield None
        return
    path = Path(plotting.plot)
    check_plotting(format := path.suffix.lower().removeprefix("."), formats)
    with _draft(path, force, given) as draft:
        dpi = Paper.dpi if plotting.dpi is None else plotting.dpi
        paper = Paper(draft, format, *inches(plotting.plot_size, "--plot-size"), dpi=dpi)
        yield (picture := Picture(paper, plotting.title))
    observer.current().notice(f"Drew {picture.shows} in {path}.")


@contextmanager
def _draft(path: Path, force: bool, given: Given) -> Iterator[Path]:
    from tcliques.store.opening import check_output

    check_output(path, given.store, given.sources)
    with whole_file(path, force) as draft:
        yield draft
