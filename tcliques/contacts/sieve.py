"""Taking rows and names out of input before anything is numbered, so that they leave no trace.

A **slot** is an entry of `Rows.u`: a row, or one member of a group. A group that loses a member
keeps the contacts of the others.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.contacts.account import Account
from tcliques.contacts.name_digests import NameDigests
from tcliques.core.kept import Delivery
from tcliques.notices.number_text import counted
from tcliques.notices.observer import Observer
from tcliques.reading.rows import Rows
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints, Mask, offsets_of
from tcliques.tools.blanking import blanked


def slots_of(rows: Rows, marked: Mask) -> Mask:
    return marked if rows.sizes is None else marked.repeat(rows.sizes)


def slots_naming(rows: Rows, names: NameDigests) -> Mask:
    named = names.among(rows.u)
    if rows.sizes is None and rows.kind in ("contacts", "messages"):
        named |= names.among(rows.v)
    return named


def _slots_left(rows: Rows, doomed: Mask) -> Ints:
    left: Ints = (~doomed).astype(np.int64)
    return left if rows.sizes is None else np.add.reduceat(left, offsets_of(rows.sizes)[:-1])


def parts_of(rows: Rows, doomed: Mask | None = None) -> Ints:
    """Count the edges or unpaired rows that each row gives, less any `doomed` slots."""
    left = _slots_left(rows, np.zeros(len(rows.u), np.bool_) if doomed is None else doomed)
    if rows.sizes is not None:
        return left * (left - 1) // 2
    if rows.kind in ("contacts", "messages"):
        return left * buffers.to_mask(pc.not_equal(rows.u, rows.v))
    return left


def without(rows: Rows, doomed: Mask, account: Account) -> Rows:
    """Take out some slots. What is left of their rows of input loses its kept cells."""
    if not doomed.any():
        return rows
    left = _slots_left(rows, doomed)
    stay = left > (rows.sizes is not None)
    slots, chosen = slots_of(rows, stay) & ~doomed, np.flatnonzero(stay)
    rest = rows.at(chosen, buffers.pick(rows.u, slots), buffers.pick(rows.v, slots))
    if rows.sizes is not None:
        rest = replace(rest, sizes=left[chosen])
    if rows.x is not None and rows.y is not None:
        rest = replace(rest, x=rows.x[chosen], y=rows.y[chosen])
    if rows.kept and rows.origin is not None:
        touched = np.zeros(len(rows.kept.lines), np.bool_)
        touched[rows.origin[left < (1 if rows.sizes is None else rows.sizes)]] = True
        columns = [_emptied(column, touched) for column in rows.kept.columns]
        rest = replace(rest, kept=replace(rows.kept, columns=columns))
    named = pa.concat_arrays([rest.u, rest.v])
    attributes = {
        attribute: [
            (names, buffers.blanked(values, ~buffers.to_mask(pc.is_in(names, named))))
            for names, values in sides
        ]
        for attribute, sides in rows.attributes.items()
    }
    account.removed += rows.contacts - rest.contacts
    return replace(rest, attributes=attributes)


def _emptied(cells: pa.StringArray, rows: Mask) -> pa.StringArray:
    return pc.if_else(rows, None, cells) if rows.any() else cells


class Forgetting:
    """Reads input as if the removal of some forgotten `names` followed it."""

    def __init__(self, names: NameDigests) -> None:
        self.names = names
        self._rows = 0  # that have not been reported yet
        self._sources: tuple[Delivery, Delivery] | None = None  # the last, and what stands for it

    def slots(self, rows: Rows) -> Mask:
        if not self.names:
            return np.zeros(len(rows.u), np.bool_)
        doomed = slots_naming(rows, self.names)
        self._rows += int((parts_of(rows) - parts_of(rows, doomed)).sum())
        return doomed

    def blanked(self, text: str) -> str:
        return blanked(text, self.names.found_in(text, any_case=True)) if self.names else text

    def with_clean_cells(self, rows: Rows) -> Rows:
        """Take the names out of the kept cells, and out of the name of their source."""
        if not (self.names and rows.kept):
            return rows
        delivery = rows.kept.delivery
        if not self._sources or self._sources[0] is not delivery:
            self._sources = delivery, replace(delivery, name=self.blanked(delivery.name))
        columns = [_emptied(cells, self.names.mentioned_by(cells)) for cells in rows.kept.columns]
        return replace(rows, kept=replace(rows.kept, delivery=self._sources[1], columns=columns))

    def report(self, observer: Observer) -> None:
        if self._rows:
            observer.notice(
                f"Left out {counted(self._rows, 'row')} of someone who has been forgotten. "
                "`tcliques remove --readmit NAME` ends that."
            )
        self._rows = 0
