"""Cells that hold several names.

Whatever its spelling, a list is first rewritten with `ITEM` between its names. It passes through
the checks of a row as one cell, and is taken apart afterwards.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from tcliques.core.arrays import Ints
from tcliques.core.build import pc
from tcliques.core.errors import InputError, UsageError
from tcliques.reading import buffers
from tcliques.reading.bad_rows import quoted
from tcliques.reading.buffers import ITEM
from tcliques.reading.rows import Rows
from tcliques.reading.sources.typed_values import as_names, as_text

NO_SPLIT = "none"
_WORDS = {"comma": ",", "semicolon": ";", "pipe": "|", "space": " ", "tab": "\t", r"\t": "\t"}
# JSON's arrays, and Python's lists and tuples as they are printed.
_ENTRY = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|-?\d+(?:\.\d+)?|null|None"""
_ENTRIES = rf"\s*(?:(?:{_ENTRY})\s*(?:,\s*(?:{_ENTRY})\s*)*,?)?"
_ARRAY = re.compile(rf"\[{_ENTRIES}\]|\((?=.*,){_ENTRIES}\)")
_ADDRESS = re.compile(r"""(?<![^\s<>,;:"()])[^\s<>,;:"()@]+@[^\s<>,;:"()@]+""")
_MAILBOX = r"""(?:"(?:[^"\\]|\\.)*"|<[^<>]*>|\([^()]*\)|[^{}])+"""
_ASIDES = re.compile(r""""(?:[^"\\]|\\.)*"|\([^()]*\)""")


def checked_split(given: str | None) -> str | None:
    if given is not None and not (
        (isinstance(given, str) and given and given.isprintable()) or given == "\t"
    ):
        raise UsageError(
            f"--split {given!r} cannot separate names.",
            "Give the separator itself, or one of comma, semicolon, pipe, space, tab and none.",
        )
    return given and _WORDS.get(given, given)


@dataclass(frozen=True)
class Listing:
    """How a source spells its lists."""

    separators: tuple[str, ...] = ()
    arrays: bool = False
    addresses: bool = False

    def __bool__(self) -> bool:
        return bool(self.separators or self.arrays or self.addresses)

    def marked(self, column: pa.Array) -> pa.StringArray:
        """The cells with `ITEM` between their names."""
        text = as_text(column)
        special = [r"^\s*[\[(]"] * self.arrays + [r"@.*[\s,;>]|[\s,;<].*@|:\s*;"] * self.addresses
        if special and buffers.matches(text, "|".join(special)).any():
            cells, places = buffers.distinct(text)
            return buffers.pick(buffers.texts(list(map(self._marked, cells.to_pylist()))), places)
        for separator in self.separators:
            text = pc.replace_substring(text, separator, ITEM)
        return text

    def _marked(self, cell: str) -> str:
        cell = cell.strip()
        if self.arrays and _ARRAY.fullmatch(cell):
            cell = ITEM + ITEM.join(map(_entry, re.findall(_ENTRY, cell)))
        elif ITEM not in cell:
            mail = self.addresses and _ADDRESS.search(cell)
            for separator in self.separators:
                cell = cell if mail and separator in ",; " else cell.replace(separator, ITEM)
        if self.addresses:
            cell = ITEM.join(name for item in cell.split(ITEM) for name in _addresses(item))
        return cell


def _entry(text: str) -> str:
    if text[0] == "'":
        return re.sub(r"\\(['\\])", r"\1", text[1:-1])
    try:
        return str(json.loads(text, strict=False)) if text[0] == '"' else text.strip("nulNoe")
    except ValueError:
        return text[1:-1]


def _addresses(cell: str) -> list[str]:
    """The addresses, less their display names. A recipient with no address keeps its name.

    >>> _addresses('"Doe, Jane" <jd@x.test>; b@x.test, Roe, Al <al@x.test>; Poe, Ed')
    ['jd@x.test', 'b@x.test', 'al@x.test', 'Poe, Ed']
    """
    if not _ADDRESS.search(cell):
        nobody = re.fullmatch(r"[^;]*:\s*;", cell)  # as in undisclosed-recipients:;
        return ["", ""] if nobody else [cell]
    names = []
    for part in re.findall(_MAILBOX.format(";"), cell):
        loose: list[str] = []
        for piece in re.findall(_MAILBOX.format(","), part):
            bare = _ASIDES.sub(" ", piece)
            angled = _ADDRESS.findall(" ".join(re.findall("<[^<>]*>", bare)))
            if not (found := angled or _ADDRESS.findall(bare) or _ADDRESS.findall(piece)):
                loose.append(piece)
                continue
            # In `Roe, Al <al@x.test>` the word before the comma belongs to the display name.
            if angled and piece.strip()[0] not in '"<':
                loose = loose[:-1]
            names += [",".join(loose), *(address.strip("'") for address in found)]
            loose = []
        names.append(",".join(loose))
    return [name for each in names if (name := each.strip().strip('"'))]


def is_list_role(role: str) -> bool:
    return role in ("v", "members", "place") or role.startswith("cc")


def listing_of(source: str, sample: Mapping[str, Sequence[str]], split: str | None) -> Listing:
    """What the `sample` of each role shows, or a stop where it could be lists or names."""
    if split == NO_SPLIT or not any(map(is_list_role, sample)):
        return Listing()
    senders = set(sample.get("u", ()))
    cells = [cell for role in sample if is_list_role(role) for cell in dict.fromkeys(sample[role])]
    arrays = any(map(_ARRAY.fullmatch, cells)) and not any(map(_ARRAY.fullmatch, senders))
    mail = "place" not in sample and any(
        "@" in c and _ADDRESS.search(c) for c in [*cells, *senders]
    )
    listing = Listing((split,) if split else (), arrays, mail)
    if split or "place" in sample:
        return listing
    plain = [c for c in cells if not (ITEM in c or _ARRAY.fullmatch(c) or _ADDRESS.search(c))]
    if "members" in sample:
        return replace(listing, separators=_member_separators(source, plain, plain == cells))
    for separator in ";,| ":
        if (cell := _listlike(plain, senders, separator)) is not None:
            raise _in_doubt(source, cell, separator)
    return listing


def _listlike(cells: list[str], senders: set[str], separator: str) -> str | None:
    """A cell whose parts are names in their own right."""
    parted = [cell for cell in cells if separator in cell and cell not in senders]
    if not parted or any(separator in name for name in senders):
        return None
    names = senders | set(cells)
    if separator in ";|":  # these are so rare in names that a part need only recur
        parts = Counter(part.strip() for cell in parted for part in set(cell.split(separator)))
        names |= {part for part, count in parts.items() if count > 1}
    enough = any if separator in ";|" else all
    found = [c for c in parted if enough(part.strip() in names for part in c.split(separator))]
    # Spaces are so common inside names that most of the cells must tell.
    return found[0] if found and (separator != " " or 2 * len(found) > len(parted)) else None


def _member_separators(source: str, cells: list[str], only: bool) -> tuple[str, ...]:
    if any(";" in cell for cell in cells):
        names = {name.strip() for cell in cells if ";" in cell for name in cell.split(";")}
        parts = [cell.split(",") for cell in cells if "," in cell and ";" not in cell]
        mixed = any(part.strip() in names for its in parts for part in its)
        mixed = mixed or any(len(its) > 2 for its in parts)
        return (";", ",") if mixed else (";",)
    if only and not any("," in cell for cell in cells):
        for separator in "| ":
            if found := [cell for cell in cells if separator in cell]:
                raise _in_doubt(source, found[0], separator)
    return ";", ","


def _in_doubt(source: str, cell: str, separator: str) -> InputError:
    return InputError(
        f"{source}: cells such as {quoted(cell)} could be one name or a list of names.",
        f"Add --split '{separator}' for lists, or --split none for one name.",
    )


def joined(columns: Sequence[pa.StringArray]) -> pa.StringArray:
    """One list from several. It is empty only if all of them are."""
    if len(columns) == 1:
        return columns[0]
    text = pc.binary_join_element_wise(*map(buffers.trimmed, columns), buffers.texts([ITEM])[0])
    empty = np.all([buffers.lengths(buffers.trimmed(column)) == 0 for column in columns], axis=0)
    return buffers.blanked(text, empty)


def _items(column: pa.StringArray) -> tuple[Ints, pa.StringArray]:
    """The names, each with its row."""
    lists = pc.split_pattern(column, ITEM)
    names = as_names(lists.flatten())
    filled = buffers.lengths(names) > 0
    return np.repeat(np.arange(len(column)), buffers.lengths(lists))[filled], buffers.pick(
        names, filled
    )


def one_to_each(rows: Rows) -> tuple[Rows, int]:
    """A row for each name in `v`, and the number of rows that name nobody."""
    owners, names = _items(rows.v)
    return replace(rows.at(owners), v=names), int(
        (np.bincount(owners, minlength=len(rows)) == 0).sum()
    )


def as_groups(rows: Rows) -> tuple[Rows, int]:
    """The rows with two or more different names in `v` as groups, and the number of others."""
    owners, names = _items(rows.v)
    values, codes = buffers.distinct(names)
    firsts = np.unique(owners * len(values) + codes, return_index=True)[1]
    sizes = np.bincount(owners[firsts], minlength=len(rows))
    names = buffers.pick(names, firsts[sizes[owners[firsts]] > 1])
    kept = np.flatnonzero(sizes > 1)
    return replace(rows.at(kept), u=names, v=names, sizes=sizes[kept]), len(rows) - len(kept)
