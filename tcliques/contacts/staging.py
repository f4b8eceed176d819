"""Input that has been read in full but not yet stored, which makes ingest all or nothing."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from tcliques.contacts.account import Account
from tcliques.contacts.address_book import as_stored
from tcliques.contacts.attribute_values import AttributeValues
from tcliques.contacts.fix_timing import FixTiming
from tcliques.contacts.intake import Intake, Numbered, kept_parts, outline_of, with_together
from tcliques.contacts.joining import check_fits, rescaled
from tcliques.contacts.kept_spool import KeptSpool, SpooledKept
from tcliques.contacts.labels import Labels
from tcliques.contacts.name_digests import NameDigests
from tcliques.contacts.numbered_names import check_spellings
from tcliques.contacts.pairing import Pairing, refuse_crowds
from tcliques.contacts.remembered import doubts_of, habits_of
from tcliques.contacts.sieve import Forgetting, without
from tcliques.contacts.unpaired import UnpairedInBlocks
from tcliques.core.edges import Edges
from tcliques.core.kept import KeptParts
from tcliques.core.timed import Timed
from tcliques.core.unpaired import Unpaired
from tcliques.graph.names import Numbering, lookalikes, name_order, numbering
from tcliques.graph.outline import GraphInBlocks, Outline
from tcliques.graph.spill import Block, Pile, in_time_order
from tcliques.notices.errors import InputError
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer
from tcliques.options.reading import ReadOptions
from tcliques.reading.reader import read_rows
from tcliques.reading.rows import Rows
from tcliques.reading.shapes.name_doubts import pointed
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints
from tcliques.tools.scratch import Scratch
from tcliques.tools.threads import grouped_by, in_background, prefetched

CHUNK = 1 << 18
_KEPT_BYTES = 40 * 10**6
SHARE_OF_MEMORY = 0.1  # sorting the edges takes about three times their size


class Staged:
    """The input's contacts and, if they come from pairing, the unpaired rows too.

    `held` is the outline of a store that the input is to join, and `forgotten` has the names that
    must stay out of it.
    """

    outline: Outline  # its count of edges includes repeats

    def __init__(
        self,
        sources: Sequence[object],
        options: ReadOptions,
        scratch: Scratch,
        observer: Observer,
        held: Outline | None = None,
        forgotten: NameDigests | None = None,
    ) -> None:
        self.forgetting = Forgetting(forgotten or NameDigests())
        self.account, self.attributes, self.options = Account(), AttributeValues(), options
        self.step_was_given = options.resolution is not None
        self._scratch = scratch
        self._edges: Pile[Edges] = self._new_pile()
        self._unpaired: Pile[Unpaired] = self._new_pile()
        self._endless: Pile[Timed] = self._new_pile()
        self._kept = KeptSpool(scratch)
        self._latest: Fraction | None = None  # of all the times in the input, in its unit
        self._stored = buffers.texts([])  # the names of a store that the input joins
        self._labels = Labels()
        self._numbers = self._labels.numbers  # of the vertices, which pairing numbers anew
        self._read(sources, held, observer)
        self._remark(observer)
        if self._intake.open_ends:
            self._open_ends(held)
        self._end_endless(observer)
        self.outline = with_together(self.outline, options, held)
        self.timing = FixTiming(self.outline)
        if self.outline.pairing:
            self._pair(observer)
        self.outline = replace(self.outline, vertices=len(self._numbers))

    @property
    def threads(self) -> int:
        return self._scratch.threads

    def _new_pile(self) -> Pile[Any]:
        return Pile(self._scratch, SHARE_OF_MEMORY, max(1, CHUNK // 8))

    @property
    def _arrivals(self) -> Pile[Any]:
        """Return the pile for the rows as they are read."""
        return self._unpaired if self.outline.pairing else self._edges

    def _read(self, sources: Sequence[object], held: Outline | None, observer: Observer) -> None:
        options, account = self.options, self.account
        with (
            closing(read_rows(sources, options, account, observer, habits_of(held))) as batches,
            in_background(self._scratch.threads) as later,
        ):
            for index, rows in enumerate(batches):
                if index == 0:
                    first = self.outline = outline_of(rows, options, held)
                    self._intake = Intake(first, self._numbers, self.attributes, account)
                if self.forgetting.names:
                    rows = without(rows, self.forgetting.slots(rows), account)
                    rows = self.forgetting.with_clean_cells(rows)
                if rows:
                    later(partial(self._add, rows))
        self.forgetting.report(observer)
        if held and account.contacts == account.removed:  # what it remembers leaves out every row
            self.outline = held.emptied()
            self._intake = Intake(self.outline, self._numbers, self.attributes, account)

    def _add(self, rows: Rows) -> None:
        if rows.axis.step < self._intake.axis.step:
            self._refine(rows.axis.step)
        if rows.until is not None:
            latest = int(rows.until.max()) * Fraction(rows.axis.step)
            self._latest = latest if self._latest is None else max(latest, self._latest)
        taken: Iterable[Numbered] = self._intake.take(rows)
        if rows.kept:
            taken = list(taken)
            self._keep(rows, taken)
        for part, endless, _ in taken:
            self.outline = self.outline.including(part)
            self._arrivals.add(part if endless is None else part[~endless])
            if endless is not None:
                self._endless.add(part[endless])
        self.outline = self._intake.describing(self.outline)

    def _keep(self, rows: Rows, taken: Sequence[Numbered]) -> None:
        if kept := kept_parts(rows, taken):
            marks = [part.endless for part in taken if part.endless is not None]
            self._kept.add(kept, self._intake.axis, np.concatenate(marks) if marks else None)

    def _remark(self, observer: Observer) -> None:
        if self.account.contacts and not (len(self._numbers) or self.account.removed):
            with self.account.doubting_any_guess():
                raise InputError(
                    f"There are no edges in {', '.join(self.account.sources)}: every row is a "
                    "self-loop or was skipped.",
                    "Check which columns hold the two vertices, and name them with `--columns`.",
                )
        if alike := lookalikes(self._numbers.names(0)):
            kind = "vertices or places" if self.outline.placed else "vertices"
            observer.warning(
                f"Some names look alike but are different {kind}, such as {alike}. If they are "
                "meant to be one, make them the same in the input."
            )

    def _refine(self, step: Decimal) -> None:
        """Move what has been read to a finer step."""
        old = self.outline
        axis = self._intake.axis = replace(old.axis, step=step)
        self.outline = replace(old, axis=axis)
        if not old.edges:
            return
        for time in (old.first, old.last):
            check_fits(time, old.axis, axis)
        for pile in (self._arrivals, self._endless):
            pile.change(partial(rescaled, old=old.axis, new=axis))
        factor = int(old.axis.step / step)
        first, latest, last = old.first * factor, old.latest * factor, old.last * factor
        self.outline = replace(self.outline, first=first, latest=latest, last=last)

    def _open_ends(self, held: Outline | None) -> None:
        """Take a step off the end of each row. The step is the store's, if that is finer."""
        if held and not self.step_was_given and not self.outline.axis.step % held.axis.step:
            self._refine(held.axis.step)
        self._arrivals.change(self._intake.with_ends)
        last = max((block.last for block in self._arrivals.blocks()), default=self.outline.latest)
        self.outline = replace(self.outline, last=last)

    @property
    def _end_of_the_endless(self) -> int:
        return self.latest_on(self.outline.axis)

    def _end_endless(self, observer: Observer) -> None:
        if not (blocks := self._endless.blocks()):
            return
        last = self._end_of_the_endless
        for rows in map(Block.load, blocks):
            self._arrivals.add(rows.at_times(rows.t, np.full(len(rows), last, np.int64)))
        self.outline = replace(self.outline, last=last)
        count = counted(sum(map(len, blocks)), self.outline.row_noun)
        observer.notice(
            f"The end of {count} is missing or infinite. It is taken to be the latest time, "
            f"which in this input is {self.outline.axis.text(last)}."
        )

    def latest_on(self, axis: TimeAxis) -> int:
        """Return the latest time of rows that last, as a step of `axis`."""
        assert self._latest is not None
        return int(self._latest / Fraction(axis.step))

    def endless(self, numbers: Numbering, axis: TimeAxis) -> Timed | None:
        """Return the rows with no end as the others are given, if there are any."""
        if not (blocks := self._endless.blocks()):
            return None
        rows = Timed.join(list(map(Block.load, blocks)))
        rows = rows.at_times(rows.t, np.full(len(rows), self._end_of_the_endless, np.int64))
        renumber = self._renumbering(self._labels.numbers, numbers)
        rows = rows if renumber is None else rows.renumbered(renumber)
        return rescaled(rows, self.outline.axis, axis).distinct()

    def join(self, stored: pa.StringArray, side: Callable[[bool], pa.StringArray]) -> None:
        """Spell addresses as a store with these names does, and doubt numbers that it does not.

        `side` gives the names of its places, or else those of its vertices.
        """
        self._stored, self.attributes = stored, self.attributes.spelled_as(stored)
        names, doubts = self._intake.names, doubts_of(self.outline)
        if names.pointed or len(pointed(stored)):
            for of_places in (False, True) if self.outline.placed else (False,):
                place = "The input and the store"
                check_spellings(names.names(of_places), side(of_places), doubts, place)

    def _pair(self, observer: Observer) -> None:
        observer.phase("Pairing", "contacts")
        of_rows, labels, self._numbers = self.outline, self._labels, numbering()
        chunks = partial(self.unpaired, labels.numbers, of_rows.axis)
        if self.timing.watching:  # they may yet be out of step with those of a store
            self.timing.judge(next(chunks()), of_rows.axis, stored=False, final=False)
        refuse_crowds(chunks(), of_rows, labels)
        pairing, outline, done = Pairing(of_rows), of_rows.emptied(), 0
        for chunk in chunks():
            for contacts, rows in pairing.contacts(chunk):
                edges = labels.among_vertices(replace(contacts, place=None), self._numbers)
                outline = outline.including(edges)
                self._edges.add(edges)
                observer.progress((done + int(rows[-1])) / of_rows.edges, outline.edges)
            done += len(chunk)
        # Rows that have no contacts among themselves may still have some with those of a store.
        self.outline = outline if outline.edges else replace(of_rows, edges=0, marks=())
        self.account.paired, self.account.noun = outline.edges, of_rows.row_noun
        if self.account.false_fixes and not outline.edges:  # an error may come before the account
            observer.notice(
                f"Left out {counted(self.account.false_fixes, 'fix', 'fixes')} at 0, 0, marked as "
                "outliers or with no animal."
            )

    def unpaired(self, labels: Numbering, axis: TimeAxis) -> Iterator[Unpaired]:
        """Yield the distinct unpaired rows by time, on `axis` and numbered in `labels`."""
        renumber = self._renumbering(self._labels.numbers, labels)
        for raw in in_time_order(self._unpaired.blocks(), CHUNK):
            rows = raw if renumber is None else raw.renumbered(renumber)
            yield rescaled(rows, self.outline.axis, axis).distinct()

    def kept(self, numbers: Numbering, axis: TimeAxis) -> Iterator[KeptParts]:
        """Yield the parts that have kept cells, on `axis`. `numbers` has the vertices or labels."""
        renumber = self._renumbering(self._labels.numbers, numbers)
        for kept, read_on, endless in self._kept:
            parts = self._intake.with_ends(rescaled(kept.parts, read_on, self.outline.axis))
            if endless is not None:
                ends = np.where(endless, self._end_of_the_endless, parts.last)
                parts = parts.at_times(parts.t, ends)
            parts = parts if renumber is None else parts.renumbered(renumber)
            yield replace(kept, parts=rescaled(parts, self.outline.axis, axis))

    def kept_in_bulk(self, numbers: Numbering, axis: TimeAxis) -> Iterator[KeptParts]:
        """Yield the same in batches that are large enough for a database to write quickly."""
        deliveries = groupby(self.kept(numbers, axis), lambda kept: kept.cells.delivery)
        for _, of_one in deliveries:
            for batches in grouped_by(of_one, lambda kept: kept.nbytes, _KEPT_BYTES, math.inf):
                yield KeptParts.join(batches)

    def chunks(self, numbers: Numbering, axis: TimeAxis, least: int = 0) -> Iterator[Edges]:
        """Yield the distinct edges by time, on `axis` and with their vertices in `numbers`.

        Chunks are joined until they have at `least` so many edges.
        """
        renumber = self._renumbering(self._numbers, numbers)
        self.account.repeats = 0

        def prepared(raw: Edges) -> Edges:
            edges = raw if renumber is None else raw.renumbered(renumber)
            edges = rescaled(edges, self.outline.axis, axis).distinct()
            self.account.repeats += len(raw) - len(edges)
            return edges

        chunks = map(prepared, in_time_order(self._edges.blocks(), CHUNK))
        joined = map(Edges.join, grouped_by(chunks, len, least, math.inf))
        return prefetched(joined, self._scratch.threads)

    def count_repeats(self) -> None:
        for _ in self.chunks(self._numbers, self.outline.axis):
            pass

    @property
    def sketch(self) -> GraphInBlocks:
        """Return the graph without its edges, to check options against."""
        return self._graph(self.outline, self._numbers.names(0), [])

    def graph(self, by_name: bool) -> GraphInBlocks:
        """Hand the edges over. Merely counting cliques needs no `by_name`."""
        self.outline.check_contacts()
        numbers = numbering() if by_name else self._numbers
        outline, blocks = replace(self.outline, edges=0, marks=()), []
        chunks = self.chunks(numbers, self.outline.axis)
        self._edges.clear()  # the new blocks then take the memory of the old
        for chunk in chunks:
            outline = outline.including(chunk)
            blocks.append(self._edges.kept(chunk))
        of_parts = self._labels.numbers if outline.pairing else numbers
        kept = SpooledKept(self._kept.deliveries, partial(self.kept, of_parts, outline.axis))
        graph = self._graph(outline, numbers.names(0), blocks)
        return replace(graph, kept=kept) if kept.deliveries else graph

    def _graph(
        self, outline: Outline, names: pa.StringArray, blocks: list[Block[Edges]]
    ) -> GraphInBlocks:
        unpaired = None
        if outline.pairing:
            rows, labels = self._unpaired.blocks(), self._labels.names
            unpaired = UnpairedInBlocks(rows, labels, self.attributes, outline, names)
        return GraphInBlocks(outline, names, blocks, self.attributes.columns(names), unpaired)

    def _renumbering(self, old: Numbering, new: Numbering) -> Ints | None:
        """Map `old` numbers to `new`. New names are numbered by name, whatever the rows' order."""
        if old is new or not len(old):
            return None
        names = as_stored(old.names(0), self._stored)
        order, renumber = name_order(names), np.empty(len(names), np.int32)
        renumber[order] = new.number(buffers.pick(names, order))
        return renumber
