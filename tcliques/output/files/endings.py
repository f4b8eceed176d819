"""Which format the ending of a file's name stands for."""

from __future__ import annotations

from pathlib import Path

from tcliques.notices.errors import UsageError

_NAMED = "csv", "tsv", "json", "jsonl", "parquet", "xlsx", "gexf", "hif", "geojson", "sqlite"
_FORMATS = {f".{name}": name for name in _NAMED}
_FORMATS |= {".ndjson": "jsonl", ".sqlite3": "sqlite", ".db": "sqlite"}


def format_of(path: Path) -> str:
    if (suffix := path.suffix.lower()) not in _FORMATS:
        raise UsageError(
            f"The ending of {path} does not say what to write.",
            f"End it in one of {', '.join(_FORMATS)}.",
        )
    return _FORMATS[suffix]
