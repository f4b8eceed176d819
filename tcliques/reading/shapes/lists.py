"""Reads cells that hold several names.

Whatever its spelling, a list is first rewritten with `ITEM` between its names. It passes through
the checks of a row as one cell, and is taken apart afterwards.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import UsageError
from tcliques.reading.rows import Rows
from tcliques.reading.shapes import arrays
from tcliques.reading.shapes.addresses import mailboxes
from tcliques.reading.shapes.list_doubts import ListDoubt, ListWatch, stray_commas
from tcliques.reading.shapes.members import Members
from tcliques.reading.sources.typed_values import as_names, as_text
from tcliques.tools import buffers
from tcliques.tools.arrays import Ints
from tcliques.tools.buffers import ITEM

NO_SPLIT = "none"
_WORDS = {"comma": ",", "semicolon": ";", "pipe": "|", "space": " ", "tab": "\t", "newline": "\n"}
_ESCAPES = {r"\t": "\t", r"\n": "\n"}
_OPENERS = "[({c \t\n"
_BRACKETED = r"^(?:c\(|[\[({])"
_BESIDE_ADDRESSES = " \t\n,;|<(['\""
_NOBODY = re.compile(r"[^;@]*:\s*;")  # as in undisclosed-recipients:;


def checked_split(given: str | None) -> str | None:
    printable = isinstance(given, str) and given and given.isprintable()
    if not (printable or given in (None, "\t", "\n")):
        raise UsageError(
            f"`--split {given!r}` cannot separate names.",
            f"Give the separator itself, or one of {', '.join(_WORDS)} and none.",
        )
    return given and (_WORDS | _ESCAPES).get(given, given)


def is_list_role(role: str) -> bool:
    return bool(re.fullmatch(r"v|members|place\d*|cc.*", role))


class ListMarker:
    """Marks the lists of one source, whose `sample` has some cells for each role.

    Lists in brackets and lists of addresses are known by their own cell, wherever it stands. Other
    text is one name unless `split` says otherwise, and `watch` looks out for signs to the contrary.
    A `sheet` is one of a workbook. Several columns of places have `prefixes` for their names.
    """

    def __init__(
        self,
        source: str,
        sample: Mapping[str, Sequence[str]],
        split: str | None,
        watch: ListWatch,
        sheet: bool,
        prefixes: Sequence[str] = (),
    ) -> None:
        self.prefixes = prefixes
        self._source, self._split, self._watch = source, split, watch
        self._placed, self._grouped = "place" in sample, "members" in sample
        self._array_seen: str | None = None  # a cell that was split as a list in brackets
        senders = list(dict.fromkeys(sample.get("u", ())))
        cells = [
            cell for role in sample if is_list_role(role) for cell in dict.fromkeys(sample[role])
        ]
        self._bracketed_names = any(map(arrays.is_wrapped, senders))
        self._arrays_are_names = any(map(_is_name_like_an_array, senders))
        self._members = None
        if self._grouped and split is None:
            plain = [c for c in cells if not (ITEM in c or "@" in c or arrays.entries(c))]
            bare = [cell[1:-1] if arrays.is_wrapped(cell) else cell for cell in plain]
            self._members = Members(source, buffers.texts(bare), len(plain) < len(cells))
        sure = [] if self._placed else [name for name in senders if "@" not in name]
        watch.begin(source, sure, cells, self._placed, by_line=sheet or self._grouped)

    def marked(
        self, senders: pa.Array | None, columns: Sequence[pa.Array]
    ) -> tuple[pa.Array | None, pa.Array]:
        """Gives the names in `senders`, and one list for each row from all of the `columns`."""
        sure = None
        if senders is not None and not self._placed and not pa.types.is_primitive(senders.type):
            sure = senders = self._senders(senders)
        if len(columns) == 1 and pa.types.is_primitive(columns[0].type):
            return senders, columns[0]
        texts = list(map(as_text, columns))
        if self._split == NO_SPLIT:
            return senders, self._together(texts)
        texts = [self._rewritten(text, self._recognised) for text in texts]
        if self._split:
            return senders, self._together([self._as_lists(text) for text in texts])
        if self._members:
            return None, self._marked_members(self._members, buffers.trimmed(texts[0]))
        for text in texts:
            self._watch.suspect_cells(text)
        partners = _joined(texts)
        self._watch.see(sure, partners)
        return senders, self._together(texts) if self.prefixes else partners

    def _together(self, texts: Sequence[pa.StringArray]) -> pa.StringArray:
        if self.prefixes:
            start = rf"(^|{ITEM})[\s\pZ]*([^\s\pZ{ITEM}])"
            texts = [
                pc.replace_substring_regex(text, start, r"\1" + prefix.replace("\\", r"\\") + r"\2")
                for text, prefix in zip(texts, self.prefixes, strict=True)
            ]
        return _joined(texts)

    def _senders(self, column: pa.Array) -> pa.StringArray:
        text = as_text(column)
        return text if self._split == NO_SPLIT else self._rewritten(text, self._sender)

    def _rewritten(self, text: pa.StringArray, rewrite: Callable[[str], str]) -> pa.StringArray:
        """Rewrites each different cell that may have brackets or addresses. Most have neither."""
        marks, wanted = buffers.marks_in(text, "[({@;"), []
        if {*marks} & {*"[({"} and buffers.any_starts_with(text, _OPENERS):
            wanted.append(_BRACKETED)
        if "@" in marks and not self._placed and buffers.marks_in(text, _BESIDE_ADDRESSES):
            wanted.append(r"(?s)@.*[\s,;|>)\]'\"]|[\s,;|<].*@")
        if ";" in marks and not self._placed and buffers.marks_in(text, ":"):
            wanted.append(r":\s*;$")
        if not wanted:
            return text
        cells, places = buffers.distinct(text)
        cells = buffers.trimmed(cells)
        if not len(special := np.flatnonzero(buffers.matches(cells, "|".join(wanted)))):
            return text
        done = buffers.texts(list(map(rewrite, buffers.pick(cells, special).to_pylist())))
        moved = np.arange(len(cells))
        moved[special] = len(cells) + np.arange(len(special))
        return buffers.pick(pa.concat_arrays([cells, done]), moved[places])

    def _sender(self, cell: str) -> str:
        self._bracketed_names |= arrays.is_wrapped(cell)
        if _is_name_like_an_array(cell):
            if self._array_seen:
                raise ListDoubt(
                    self._source,
                    cell,
                    "are in the column u, which takes one name, but others like them were lists",
                    "Add `--split none` if each such cell is one name, or give each sender a row.",
                )
            self._arrays_are_names = True
            return cell
        (name,) = arrays.entries(cell) or [cell]
        found = mailboxes(name, ";") if "@" in name else None
        return ITEM.join(found.names) if found else name

    def _recognised(self, cell: str) -> str:
        """Marks the cell if it shows by itself that it is a list."""
        if ITEM in cell:
            return ITEM.join(self._addresses(item) or item for item in cell.split(ITEM))
        if self._placed and arrays.is_point(cell):
            return cell
        if (entries := arrays.entries(cell)) is not None:
            if self._arrays_are_names:
                return cell
            self._array_seen = cell
            return ITEM + ITEM.join(self._addresses(entry) or entry for entry in entries)
        if arrays.opens_with_a_name(cell) and not self._arrays_are_names:
            remedy = (
                "Export the lists in full, or add `--split none` if each such cell is one name."
            )
            raise ListDoubt(self._source, cell, "seem to be lists that were cut short", remedy)
        inner = cell[1:-1].strip() if arrays.is_wrapped(cell) else cell
        if found := self._addresses(inner):
            return found
        square = cell[:1] != "(" and not self._bracketed_names
        separators = [self._split] if self._split else [",", ";"] if self._grouped else []
        if inner != cell and any(square or separator in inner for separator in separators):
            return inner or ITEM
        return cell

    def _addresses(self, text: str) -> str | None:
        if self._placed:
            return None
        if "@" not in text:
            return ITEM if _NOBODY.fullmatch(text) else None
        parts = [text] if not self._split or self._split in ",; " else text.split(self._split)
        found = [mailboxes(part, ";" if parts[1:] else self._split) for part in parts]
        names: list[str] = []
        for part, boxes in zip(parts, found, strict=True):
            names += boxes.names if boxes else [part]
            if boxes and boxes.tangled:
                raise stray_commas(self._source, text)
            for unsure in boxes.unsure if boxes else ():
                self._watch.suspect(unsure, ",", text)
        return ITEM.join(names) if any(found) else None

    def _as_lists(self, text: pa.StringArray) -> pa.StringArray:
        return _beside_lists(text, lambda plain, _: pc.replace_substring(plain, self._split, ITEM))

    def _marked_members(self, members: Members, text: pa.StringArray) -> pa.StringArray:
        def split(plain: pa.StringArray, any_list: bool) -> pa.StringArray:
            marked = members.split(plain, any_list)
            parted = buffers.lengths(marked) > buffers.lengths(plain)
            self._watch.suspect_cells(buffers.pick(marked, ~parted))
            if buffers.marks_in(marked, "\n|"):  # beside the separator, these may be a second one
                odd = buffers.matches(marked, r"[\n|]")
                names = pc.split_pattern(buffers.pick(marked, odd), ITEM).flatten()
                self._watch.suspect_cells(names)
                parted &= ~odd
            self._watch.see(buffers.pick(marked, parted), marked)
            return marked

        return _beside_lists(text, split)


def _is_name_like_an_array(cell: str) -> bool:
    """Says whether a sender looks like a list, as the node (1, 2) does. ['ida'] is just ida."""
    entries = arrays.entries(cell)
    return entries is not None and not (len(entries) == 1 and arrays.opens_with_a_name(cell))


def _beside_lists(
    text: pa.StringArray, split: Callable[[pa.StringArray, bool], pa.StringArray]
) -> pa.StringArray:
    """Splits the cells that are no lists yet. `split` is also told whether there are others."""
    if not buffers.has_lists(text):
        return split(text, False)
    listed = pc.match_substring(text, ITEM)
    return pc.if_else(listed, text, split(buffers.blanked(text, buffers.to_mask(listed)), True))


def _joined(columns: Sequence[pa.StringArray]) -> pa.StringArray:
    """Makes one list from several. It is empty only if all of them are."""
    if len(columns) == 1:
        return columns[0]
    columns = list(map(buffers.trimmed, columns))
    text = pc.binary_join_element_wise(*columns, buffers.texts([ITEM])[0])
    return buffers.blanked(text, np.all([buffers.lengths(c) == 0 for c in columns], axis=0))


def _items(column: pa.StringArray) -> tuple[Ints, pa.StringArray]:
    """Gives the row of each name, and the names."""
    lists = pc.split_pattern(column, ITEM)
    names = as_names(lists.flatten())
    owners = np.repeat(np.arange(len(column)), buffers.lengths(lists))
    filled = buffers.lengths(names) > 0
    return owners[filled], buffers.pick(names, filled)


def list_sizes(column: pa.StringArray, short: int) -> Ints:
    """Counts the different names in each list. One that is `short` may be counted too high."""
    sizes = buffers.to_ints(pc.count_substring(column, ITEM)) + 1
    sizes -= buffers.to_mask(pc.starts_with(column, ITEM))
    if len(rows := np.flatnonzero(sizes > short)):
        owners, names = _items(buffers.pick(column, rows))
        values, codes = buffers.distinct(names)
        entries = np.unique(owners * len(values) + codes)
        sizes[rows] = np.bincount(entries // max(1, len(values)), minlength=len(rows))
    return sizes


def one_to_each(rows: Rows) -> tuple[Rows, int]:
    """Gives a row for each name in `v`, and the number of rows that name nobody."""
    owners, names = _items(rows.v)
    alone = int((np.bincount(owners, minlength=len(rows)) == 0).sum())
    return rows.at(owners, buffers.pick(rows.u, owners), names), alone


def as_groups(rows: Rows) -> tuple[Rows, int]:
    """Makes groups of the rows with two or more different names in `v`, and counts the others."""
    owners, names = _items(rows.v)
    values, codes = buffers.distinct(names)
    firsts = np.unique(owners * len(values) + codes, return_index=True)[1]
    sizes = np.bincount(owners[firsts], minlength=len(rows))
    names = buffers.pick(names, firsts[sizes[owners[firsts]] > 1])
    kept = np.flatnonzero(sizes > 1)
    return replace(rows.at(kept, names, names), sizes=sizes[kept]), len(rows) - len(kept)
