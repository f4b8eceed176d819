"""The way from rows of names to numbered rows on one time axis, for `ingest` and `follow` alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tcliques.contacts.account import Account
from tcliques.contacts.address_book import AddressBook
from tcliques.contacts.attribute_values import AttributeValues
from tcliques.contacts.joining import joint_axis, rescaled
from tcliques.contacts.numbered_names import NumberedNames
from tcliques.contacts.remembered import doubts_of, with_memory_of
from tcliques.core.batches import member_pairs
from tcliques.core.edges import Edges
from tcliques.core.kept import KeptParts
from tcliques.core.timed import R, Timed
from tcliques.core.unpaired import Fixes, Messages, Sightings
from tcliques.graph.names import Numbering, numbering
from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import AtOnePlace, InReply, PairingRule, WithinRadius
from tcliques.notices.errors import UsageError
from tcliques.options.reading import ReadOptions
from tcliques.reading.doubts import parse_accepted
from tcliques.reading.rows import Rows
from tcliques.reading.shapes.positions import radius_of
from tcliques.reading.sources.typed_values import common_type
from tcliques.time.time_text import DAY
from tcliques.time.timeaxis import TimeAxis
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask, offsets_of


class Numbered(NamedTuple):
    """Rows with numbers for names, a mask of those that have no end, and their `Rows.origin`."""

    rows: Timed
    endless: Mask | None
    origin: Ints | None


class Intake:
    """Takes in batches of rows for a graph whose outline starts as `first`.

    Their names go into `numbers`, and their values into `attributes`. `axis` and `name_type` say
    what the times and the names have turned out to be so far.
    """

    def __init__(
        self,
        first: Outline,
        numbers: Numbering,
        attributes: AttributeValues,
        account: Account,
    ) -> None:
        self.axis, self.name_type = first.axis, first.name_type
        self._numbers, self._attributes = numbers, attributes
        self._first, self._account, self._doubts = first, account, doubts_of(first)
        self._addresses = AddressBook(numbers)
        self.names = account.known = NumberedNames(numbers, attributes.values, first.placed)
        self.open_ends = False

    def take(self, rows: Rows) -> Iterator[Numbered]:
        """Yield the rows in parts, on `axis`."""
        self.axis = joint_axis(self.axis, _axis_of(rows))
        self.name_type = common_type(self.name_type, rows.name_type)
        self.open_ends, rows = rows.open_ends, self._addresses.respelled(rows)
        sources = self._account.sources
        place = sources[0] if len(sources) == 1 else ""
        self._attributes.see(rows)
        self._attributes.check(self._doubts, place)
        self._account.self_loops += rows.contacts
        for part in _numbered(rows, self._numbers):
            self.names.see(part.rows, self._doubts, place)
            self._account.self_loops -= len(part.rows)
            yield part._replace(rows=rescaled(part.rows, rows.axis, self.axis))

    def with_ends(self, rows: R) -> R:
        return _with_ends(rows, self.open_ends)

    def times_of(self, rows: Rows) -> Timed:
        """Return the times that the rows will have, with no names."""
        nobody = np.zeros(len(rows), np.int32)
        times = rescaled(Edges(rows.t, nobody, nobody, rows.until), rows.axis, self.axis)
        return _with_ends(times, rows.open_ends)

    def describing(self, outline: Outline) -> Outline:
        outline = with_memory_of(outline, self._first)
        return replace(outline, axis=self.axis, name_type=self.name_type)


def _with_ends(rows: R, open_ends: bool) -> R:
    """If ends are open, end each row a step earlier, though not before it starts."""
    return rows.at_times(rows.t, np.maximum(rows.t, rows.last - 1)) if open_ends else rows


def outline_of(rows: Rows, options: ReadOptions, held: Outline | None) -> Outline:
    """Return the outline of no rows of this kind. The rule is by default that of a store `held`.

    `with_together` completes the rule, once the size of the times is known.
    """
    memory = held or Outline(rows.axis)
    return Outline(
        _axis_of(rows),
        weighted=rows.weight_whole is not None,
        lasting=rows.until is not None,
        name_type=rows.name_type,
        pairing=_rule_for(rows, options, held.pairing if held else None),
        rounding=None if options.resolution is None else options.round or "down",
        accepted=tuple(sorted(parse_accepted(options.accept) | {*memory.accepted})),
        max_recipients=options.max_recipients or memory.max_recipients,
        timing_given=options.together is not None or memory.timing_given,
    )


def outline_with_first(rows: Rows, options: ReadOptions, held: Outline | None) -> Outline:
    """Return the whole outline of a stream's first rows. It has no edges if all are self-loops."""
    outline = outline_of(rows, options, held)
    for part in _numbered_alone(rows, numbering()):
        outline = outline.including(part.rows)
    return with_together(outline, options, held)


def has_contacts(rows: Rows) -> bool:
    """Say whether any of the rows is more than a self-loop."""
    if rows.sizes is not None or rows.kind in ("sightings", "fixes"):
        return bool(len(rows))
    if buffers.to_mask(pc.not_equal(pc.utf8_lower(rows.u[:1]), pc.utf8_lower(rows.v[:1]))).any():
        return True
    return any(len(part.rows) for part in _numbered_alone(rows, numbering()))


class FirstPart(NamedTuple):
    """One edge or unpaired row, with the names that its numbers stand for."""

    part: Timed
    names: pa.StringArray


def first_part(rows: Rows, axis: TimeAxis) -> FirstPart:
    """Return the first part of some rows that have contacts, on an axis."""
    numbers = numbering()
    part = next(each.rows for each in _numbered_alone(rows, numbers) if len(each.rows))[:1]
    return FirstPart(_with_ends(rescaled(part, rows.axis, axis), rows.open_ends), numbers.names(0))


def _numbered_alone(rows: Rows, numbers: Numbering) -> Iterator[Numbered]:
    return _numbered(AddressBook(numbers).respelled(rows), numbers)


def _axis_of(rows: Rows) -> TimeAxis:
    """With open ends, dates get a time of day, since the step before a date has one."""
    axis = rows.axis
    if rows.open_ends and axis.kind == "date" and axis.step % DAY:
        return replace(axis, kind="datetime")
    return axis


def _rule_for(rows: Rows, options: ReadOptions, held: PairingRule | None) -> PairingRule | None:
    together = held.together if held else Fraction(0)
    if rows.kind == "contacts":
        return None
    if rows.kind == "sightings":
        return AtOnePlace(together)
    if rows.kind == "messages":
        return InReply(together)
    if options.radius is not None:
        return WithinRadius(together, radius_of(options.radius), rows.degrees)
    if isinstance(held, WithinRadius):
        return WithinRadius(together, held.radius, rows.degrees)
    raise UsageError(
        "The rows are positions, but the store holds none.",
        "Use another `--db`, with `--radius R`.",
    )


def with_together(new: Outline, options: ReadOptions, held: Outline | None) -> Outline:
    """Return the outline with the time that the options allow between two rows of a contact."""
    given = options.mutual if isinstance(new.pairing, InReply) else options.together
    if new.pairing is None or given is None:
        return new
    axis = replace(new.axis, unit=new.axis.unit or (held.axis.unit if held else None))
    steps = axis.length(given, new.pairing.FLAG, new.magnitude)
    return replace(new, pairing=replace(new.pairing, together=steps * Fraction(axis.step)))


def kept_parts(rows: Rows, taken: Sequence[Numbered]) -> KeptParts | None:
    """Return all the parts that some rows gave, with their kept cells, if they have any."""
    if rows.kept is None:
        return None
    origin = np.concatenate([part.origin for part in taken if part.origin is not None])
    return KeptParts(Timed.join([part.rows for part in taken]), origin, rows.kept)


def _numbered(rows: Rows, numbers: Numbering) -> Iterator[Numbered]:
    """Yield the rows with numbers for names.

    Self-loops are left out. A name that is found only in those is no vertex.
    """
    if rows.kind == "fixes":
        assert rows.x is not None and rows.y is not None
        yield Numbered(Fixes(rows.t, numbers.number(rows.u), rows.x, rows.y), None, rows.origin)
    elif rows.kind == "sightings":
        vertex, place = numbers.number(rows.u), numbers.number(rows.v)
        yield Numbered(Sightings(rows.t, vertex, place, rows.until), rows.endless, rows.origin)
    elif rows.kind == "messages":
        good = buffers.to_mask(pc.not_equal(rows.u, rows.v))
        sender, recipient = (numbers.number(buffers.pick(side, good)) for side in (rows.u, rows.v))
        yield Numbered(Messages(rows.t[good], sender, recipient), None, _at(rows.origin, good))
    else:
        yield from _edges(rows, numbers)


def _edges(rows: Rows, numbers: Numbering) -> Iterator[Numbered]:
    amounts = rows.until, rows.weight_whole, rows.weight_fraction
    if rows.sizes is None:
        u, v = numbers.number_pairs(rows.u, rows.v)
        good = u >= 0
        edges = Edges(rows.t, u, v, *amounts)[good]
        yield Numbered(edges, _at(rows.endless, good), _at(rows.origin, good))
        return
    for owners, u, v in member_pairs(offsets_of(rows.sizes), numbers.number(rows.u)):
        extras = (_at(column, owners) for column in amounts)
        edges = Edges(rows.t[owners], np.minimum(u, v), np.maximum(u, v), *extras)
        yield Numbered(edges, _at(rows.endless, owners), _at(rows.origin, owners))


def _at(column: NDArray[Any] | None, rows: Ints | Mask) -> NDArray[Any] | None:
    return None if column is None else column[rows]
