"""Edges as they are now, for a result that reads them later."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Set, ValuesView
from copy import copy
from typing import Any

import numpy as np


def snapshot(source: Any) -> object:
    """Return a source that later edits of this one do not reach.

    Files, queries and iterators are passed on as they are, and Arrow's tables cannot be edited.

    >>> rows = [[1, "a", "b"]]
    >>> before = snapshot(rows)
    >>> rows[0][0] = 2
    >>> before
    [[1, 'a', 'b']]
    """
    kind = type(source)  # the columns of a table can pass for its attributes
    if hasattr(kind, "is_multigraph") or isinstance(source, np.ndarray):
        return source.copy()
    if hasattr(kind, "iloc"):
        # From its version 3, pandas itself copies a column when it is first written to.
        version = getattr(sys.modules.get("pandas"), "__version__", "0")
        return source.copy(deep=int(version.partition(".")[0]) < 3)
    if hasattr(kind, "get_columns") and hasattr(kind, "clone"):  # Polars, which does so too
        return source.clone()
    if isinstance(source, list | tuple | deque | Set | ValuesView):
        rows = list(source)
        if all(issubclass(each, tuple) for each in set(map(type, rows))):
            return rows
        return [copy(row) if isinstance(row, list | dict | np.ndarray) else row for row in rows]
    return source
