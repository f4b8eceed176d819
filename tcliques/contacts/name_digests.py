"""Recognising names without holding them."""

from __future__ import annotations

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.graph.names import ADDRESS
from tcliques.tools import buffers
from tcliques.tools.arrays import Mask

_WORD = re.compile(r"[^\W_]+")
_NO_WORD_BEFORE = re.compile(r"(?<![^\W_])(?=.)", re.DOTALL)


class _Trace(NamedTuple):
    """The length of a name, and its digests as it is and in lower case.

    `hint` is a digest of its longest word, which is too short to tell what that is. It only spares
    a close look at most cells.
    """

    length: int
    exact: str
    lower: str
    hint: str


@dataclass(frozen=True)
class NameDigests:
    """Salted digests of some names. As in the input, a mail address is the same in any case."""

    salt: str = field(default_factory=lambda: os.urandom(16).hex())
    traces: frozenset[_Trace] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.traces)

    def to_json(self) -> list[Any]:
        return [self.salt, sorted(self.traces)]

    @staticmethod
    def from_json(stored: list[Any]) -> NameDigests:
        return NameDigests(stored[0], frozenset(_Trace(*trace) for trace in stored[1]))

    def _digest(self, text: str, size: int = 16) -> str:
        salt = bytes.fromhex(self.salt)
        return hashlib.blake2b(text.encode(), digest_size=size, salt=salt).hexdigest()

    def _exact(self, name: str) -> str:
        return self._digest(name.lower() if re.match(ADDRESS, name) else name)

    def _trace(self, name: str) -> _Trace:
        word = max(_WORD.findall(name), key=len, default="")
        hint = self._digest(word.lower(), 2) if word else ""
        return _Trace(len(name), self._exact(name), self._digest(name.lower()), hint)

    def including(self, names: Iterable[str]) -> NameDigests:
        return replace(self, traces=self.traces | set(map(self._trace, names)))

    def excluding(self, names: Iterable[str]) -> NameDigests:
        return replace(self, traces=self.traces - set(map(self._trace, names)))

    @cached_property
    def _columns(self) -> list[set[Any]]:
        return [{trace[n] for trace in self.traces} for n in range(len(_Trace._fields))]

    def __contains__(self, name: str) -> bool:
        lengths, exact, _, _ = self._columns
        return len(name) in lengths and self._exact(name) in exact

    def among(self, names: pa.StringArray) -> Mask:
        spelled, places = buffers.distinct(names)
        return np.array([name in self for name in spelled.to_pylist()], np.bool_)[places]

    def found_in(self, text: str, any_case: bool = False) -> list[str]:
        """Return the names that a text has as whole words.

        >>> NameDigests().including(["Jo Li", "Al"]).found_in("Alf saw jo li, and Jo Li_2")
        ['Jo Li']
        """
        lengths, _, lower, _ = self._columns
        starts = (match.start() for match in _NO_WORD_BEFORE.finditer(text))
        spans = (
            text[start : start + length]
            for start in starts
            for length in lengths
            if not text[start + length : start + length + 1].isalnum()
        )
        return [s for s in spans if (self._digest(s.lower()) in lower if any_case else s in self)]

    def mentioned_by(self, cells: pa.StringArray) -> Mask:
        """Mark the cells that have one of the names as a whole word."""
        spelled, places = buffers.distinct(buffers.without_nulls(cells))
        if pc.string_is_ascii(spelled).false_count:  # older versions of Arrow only decompose
            spelled = pa.array([unicodedata.normalize("NFC", text) for text in spelled.to_pylist()])
        hints = self._columns[-1]
        lists = pc.split_pattern_regex(spelled, r"[^\pL\pN]+")
        words, codes = buffers.distinct(lists.flatten())
        hinted = [self._digest(word.lower(), 2) in hints for word in words.to_pylist()]
        owners = buffers.to_ints(pc.list_parent_indices(lists))
        suspects = np.unique(owners[np.array(hinted, np.bool_)[codes] | ("" in hints)])
        found = np.zeros(len(spelled), np.bool_)
        texts = buffers.pick(spelled, suspects).to_pylist()
        found[suspects] = [bool(self.found_in(text)) for text in texts]
        return found[places]
