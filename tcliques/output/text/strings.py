"""Whole-column operations on text."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.output.text.rows import TEXT, concatenate
from tcliques.tools import buffers

Spelling: TypeAlias = "Callable[[pa.Array], pa.Array]"


def literal(text: str) -> pa.Scalar:
    return pa.scalar(text, TEXT)


def surround(before: str, texts: pa.Array, after: str = "") -> pa.Array:
    return concatenate([before, texts, after], len(texts))


def holds(texts: pa.Array, characters: str) -> bool:
    """Say whether any text has one of a regex class of `characters`, in one search for all rows."""
    data = pa.py_buffer(buffers.content(texts))
    ends = pa.py_buffer(np.array([0, data.size], np.int64))
    whole = pa.Array.from_buffers(TEXT, 1, [None, ends, data])
    return bool(pc.match_substring_regex(whole, f"[{characters}]")[0].as_py())


def matching(texts: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(texts, pattern).fill_null(False)


def change_where(texts: pa.Array, mask: pa.Array, change: Spelling) -> pa.Array:
    if not mask.true_count:
        return texts
    return pc.replace_with_mask(texts, mask, change(texts.filter(mask)))


def rewrite(texts: pa.Array, pattern: str, change: Callable[[str], str]) -> pa.Array:
    """Pass the rare texts that match `pattern` through Python, each distinct one once."""

    def change_each(rare: pa.Array) -> pa.Array:
        coded = rare.dictionary_encode()
        return pa.array(map(change, coded.dictionary.to_pylist()), TEXT).take(coded.indices)

    return change_where(texts, matching(texts, pattern), change_each)
