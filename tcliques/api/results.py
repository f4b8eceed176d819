"""`Cliques`, the lazy result of a search or a query."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from contextlib import closing
from importlib import import_module
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from tcliques.core.batches import Attributes, Batch, Namer, Page, with_plain_names
from tcliques.core.cliques import Clique
from tcliques.core.spells import Coverage
from tcliques.notices.errors import Error, UsageError
from tcliques.notices.number_text import counted
from tcliques.output.text.escapes import member_list
from tcliques.time.timeaxis import TimeAxis

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame as PandasFrame
    from polars import DataFrame as PolarsFrame
else:
    Graph = PandasFrame = PolarsFrame = Any  # these libraries need not be installed

PREVIEW_ROWS, PREVIEW_NAMES = 10, 12
_TITLES = ("id", "start_time", "end_time", "size", "members")


class Cliques(ABC):
    """A lazy result. Each way of reading it does the work again, in bounded memory."""

    @abstractmethod
    def _pages(self) -> Generator[Page, None, None]:
        """Yield the cliques. If there are none, an empty page still gives the columns."""

    def _first(self, n: int) -> Cliques:
        return _Head(self, n)

    def _attributes(self, last: Page) -> Attributes:
        """Return the vertices' attributes, once the `last` page has been read."""
        return last.attributes

    def _preview(self) -> tuple[list[Clique], str]:
        """Return the first few, and what to say beneath them."""
        return preview_of(list(self._first(PREVIEW_ROWS + 1)), whole=True)

    def __iter__(self) -> Iterator[Clique]:
        for page in self._pages():
            yield from page.objects()

    def count(self) -> int:
        """Count them, which is quicker than listing them."""
        return sum(page.batch.count for page in self._pages())

    def head(self, n: int = 5) -> Cliques:
        """Return the first `n`. Reading them does only the work that they need."""
        if n < 0:
            raise UsageError(f"head() cannot give {n} cliques.", "Give 0 or more.")
        return self._first(n)

    def batches(self) -> Iterator[pa.RecordBatch]:
        """Yield one Arrow batch or more, with the names in `members` dictionary-encoded."""
        for page in self._pages():
            yield page.arrow()

    def to_arrow(self) -> pa.Table:
        """Return `id`, `start_time`, `end_time`, `size` and `members`. Names are text."""
        return with_plain_names(pa.Table.from_batches(self.batches()))

    def to_pandas(self, *, per_member: bool = False) -> PandasFrame:
        """Return a row for each clique, or with `per_member` for each member.

        Names have the type that they had in the input.
        """
        _library("pandas")
        table = self._typed(per_member)
        if per_member:
            return table.to_pandas()
        return (
            table.drop_columns("members").to_pandas().assign(members=table["members"].to_pylist())
        )

    def to_polars(self, *, per_member: bool = False) -> PolarsFrame:
        """Return the rows of `to_pandas`, which also explains `per_member`."""
        frame: PolarsFrame = _library("polars").from_arrow(self._typed(per_member))
        return frame

    def to_networkx(self) -> Graph:
        """Return the pairs that share a clique, each with its time in cliques as its `weight`.

        Overlaps count once. Weights are in the data's unit, or in seconds for dates. The nodes
        have the attributes of the vertices.
        """
        from tcliques.output.files.clique_spells import CliqueSpells
        from tcliques.time.arrow_times import axis_of

        graph, spells = _library("networkx").Graph(), CliqueSpells()
        for page in self._pages():
            spells.add(batch := page.arrow())
        attributes = self._attributes(page)
        names = _as_given(pa.array(spells.numbers, pa.string()), page).to_pylist()
        for name, text in zip(names, spells.numbers, strict=True):
            graph.add_node(name)
            for attribute, values in attributes.items():
                if text in values:
                    graph.nodes[name][attribute] = values[text]
        links = spells.of_pairs.spells()
        pairs, durations = links[links.firsts()], Coverage.of(links).duration
        amounts = map(axis_of(batch["start_time"].type).amount, durations.tolist())
        weights = (n if isinstance(n, int) else float(n) for n in amounts)
        ends = ([names[n] for n in side] for side in (pairs.u, pairs.v))
        graph.add_weighted_edges_from(zip(*ends, weights, strict=True))
        return graph

    def _typed(self, per_member: bool) -> pa.Table:
        from tcliques.output.files.clique_files import member_rows, plain_parts

        parts = []
        for page in self._pages():
            batch = page.arrow()
            coded = batch["members"].values
            names = pa.DictionaryArray.from_arrays(coded.indices, _as_given(coded.dictionary, page))
            lists = pa.ListArray.from_arrays(batch["members"].offsets, names)
            batch = batch.set_column(batch.schema.get_field_index("members"), "members", lists)
            parts += plain_parts(member_rows(batch) if per_member else batch)
        return pa.Table.from_batches(parts)

    def _cells(self) -> tuple[list[list[str]], str]:
        def cells(clique: Clique) -> list[str]:
            more = ", …" if clique.size > PREVIEW_NAMES else ""
            numbers = clique.id, clique.start_time, clique.end_time, clique.size
            return [*map(str, numbers), member_list(clique.members[:PREVIEW_NAMES]) + more]

        try:
            cliques, note = self._preview()
        except Error as failure:
            cliques, note = [], f"Reading them fails: {failure}"
        return [list(_TITLES), *map(cells, cliques)] if cliques else [], note

    def __repr__(self) -> str:
        rows, note = self._cells()
        widths = [max(len(row[n]) for row in rows) for n in range(4) if rows]
        lines = ["  ".join([*map(str.rjust, row, widths), row[-1]]) for row in rows]
        return "\n".join([*lines, f"<Cliques: {note}>"])

    def _repr_html_(self) -> str:
        import html

        rows, note = self._cells()
        lines = [
            "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
            for n, row in enumerate(rows)
            for tag in ["td" if n else "th"]
        ]
        body = "".join(f"<tr>{line}</tr>" for line in lines)
        # The classes keep a notebook from typesetting a name like $x$.
        table = f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>' if rows else ""
        return f"{table}<p>{html.escape(note)}</p>"


def preview_of(cliques: list[Clique], whole: bool) -> tuple[list[Clique], str]:
    """Return the rows to show and their note. The search for them was `whole`, or was stopped."""
    if len(cliques) > PREVIEW_ROWS or not whole:
        shown = cliques[:PREVIEW_ROWS]
        return shown, f"The first {len(shown)} cliques. count() counts them all."
    return cliques, counted(len(cliques), "clique") + "."


class Following(Cliques):
    """The cliques of a stream. Unlike other results it is an iterator, and is read once.

    Every way of reading it carries on from the last clique that was taken.
    """

    def __init__(self, pages: Generator[Page, None, None], changes: bool) -> None:
        self._coming = pages
        self._page = Page(
            1,
            Batch(),
            TimeAxis(),
            Namer(pa.array([], pa.string())),
            change="found" if changes else None,
        )
        self._taken = 0  # of that page's cliques
        self._objects: Iterator[Clique] | None = None  # of the rest of them

    def _turn(self) -> bool:
        """Move to the next page if this one is spent, and say whether there is one to read."""
        if self._taken == self._page.batch.count:
            if (page := next(self._coming, None)) is None:
                return False
            self._page, self._taken, self._objects = page, 0, None
        return True

    def _pages(self, most: float = math.inf) -> Generator[Page, None, None]:
        given = False
        while most and self._turn():
            first, given, self._objects = self._taken, True, None
            self._taken = int(min(self._page.batch.count, first + most))
            most -= self._taken - first
            yield self._page.part(first, self._taken)
        if not given:
            yield self._page.part(0, 0)

    def _first(self, n: int) -> Cliques:
        return _Next(self, n)

    def _preview(self) -> tuple[list[Clique], str]:
        return [], "A stream, which can be read only once."

    def __iter__(self) -> Following:
        return self

    def __next__(self) -> Clique:
        while self._taken == self._page.batch.count:
            if not self._turn():
                raise StopIteration
        self._objects = (
            self._objects or self._page.part(self._taken, self._page.batch.count).objects()
        )
        self._taken += 1
        return next(self._objects)

    def close(self) -> None:
        """Stop following, and let go of the stream and the store."""
        self._coming.close()
        self._taken = self._page.batch.count


class _Next(Cliques):
    """The next few cliques of a stream. They are taken from it when first read, and then kept."""

    def __init__(self, stream: Following, n: int) -> None:
        self._coming, self._kept = stream._pages(n), list[Page]()

    def _pages(self) -> Generator[Page, None, None]:
        yield from self._kept
        for page in self._coming:
            self._kept.append(page)
            yield page


class _Head(Cliques):
    def __init__(self, whole: Cliques, n: int) -> None:
        self._whole, self._n = whole, n

    def _pages(self) -> Generator[Page, None, None]:
        left = self._n
        with closing(self._whole._pages()) as pages:
            for page in pages:
                count = min(left, page.batch.count)
                yield page.part(0, count)
                if not (left := left - count):
                    return

    def _preview(self) -> tuple[list[Clique], str]:
        return self._whole._preview() if self._n > PREVIEW_ROWS else super()._preview()


def _as_given(names: pa.StringArray, page: Page) -> pa.Array:
    kind = page.namer.name_type
    return names.cast(pa.type_for_alias(kind)) if kind else names


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise Error(f"This needs {name}.", f"Install it with: pip install {name}") from None
