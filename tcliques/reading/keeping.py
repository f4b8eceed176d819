"""--keep: which columns of a source it names, and their cells as plain text."""

from __future__ import annotations

import csv
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from tcliques.notices.errors import UsageError
from tcliques.reading.columns.sample import Sample
from tcliques.reading.sources.typed_values import ERROR_MARK, as_text
from tcliques.tools import buffers

# What the reader's marks become. A value that has no text is named in brackets.
_SPELLINGS = (
    (f"^{buffers.ITEM}", ""),
    (buffers.ITEM, "; "),
    (buffers.UNDECODED, "\ufffd"),
    (f"^{buffers.UNKNOWN}(.*)", r"(\1 value)"),
    (f"^{ERROR_MARK}", "#"),
)


def parse_keep(given: str | Sequence[str] | None) -> list[str]:
    """Return the names that the option lists.

    >>> parse_keep('Subject, "To, first"'), parse_keep(None)
    (['Subject', 'To, first'], [])
    """
    if given is None:
        return []
    if isinstance(given, str):
        given = next(csv.reader([" ".join(given.splitlines())], skipinitialspace=True), [])
    names = [str(name).strip() for name in given]
    if not names or not all(names):
        raise UsageError("`--keep` lacks a header.", "Write it like `--keep Subject,From`.")
    return names


def kept_columns(sample: Sample, names: Sequence[str]) -> dict[str, int]:
    """Return each column to keep by its header. One that has none goes by its position."""
    columns: Sequence[int] = range(len(sample.columns))
    if list(names) != ["all"]:
        columns = [column for name in names for column in sample.locate(name, "--keep")]
    found: dict[str, int] = {}
    for column in dict.fromkeys(columns):
        header = sample.name(column) or f"column {column + 1}"
        while header in found:
            header += f" ({column + 1})"
        found[header] = column
    return found


def plain_text(column: pa.Array) -> pa.StringArray:
    """Return cells of any type as the text that a person would read."""
    text = as_text(column)
    if buffers.byte_range(text)[1] >= ERROR_MARK.encode()[0]:
        for mark, spelling in _SPELLINGS:
            text = pc.replace_substring_regex(text, mark, spelling)
    return text
