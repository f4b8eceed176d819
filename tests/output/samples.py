"""Awkward names, clique batches and streams for the output tests."""

import csv
import io
import json

import numpy as np
import pyarrow as pa
from hypothesis import settings

from tcliques.notices.observer import Observer
from tcliques.output.text.formats import open_writer
from tcliques.time.timeaxis import TimeAxis

SEEDED = settings(derandomize=True, deadline=None, max_examples=40, database=None)

NAMES = [
    *("=1+1", "'=1+1", "@cmd", "-5", "-x", "'; DROP TABLE x; --", "[/bold]", ":smile:", "$x$"),
    *("_a", "<a&b>", "Doe, Jane", "007", "7", 'say "hi"', '"a"', "\tx", "a\tb", "a\nb", "a\\nb"),
    *("\ra", "\x1b[2J", "\\x1b[2J", "\x7f\x9b", "\u202eabc", "\uffff", " a", "a ", "日本語", "Zoë"),
]


class Terminal(io.BytesIO):
    def isatty(self):
        return True


class Notices(Observer):
    def __init__(self):
        self.texts = []

    def notice(self, text):
        self.texts.append(text)


def clique_batch(cliques, axis=TimeAxis(), names=None):  # noqa: B008
    """A batch of (start, end, members). With `names`, members are indices into that dictionary."""
    starts, ends, groups = zip(*cliques, strict=True) if cliques else ((), (), ())
    members = pa.array(groups, pa.list_(pa.string() if names is None else pa.int32()))
    if names is not None:
        coded = pa.DictionaryArray.from_arrays(members.values, names)
        members = pa.ListArray.from_arrays(members.offsets, coded)
    return pa.record_batch(
        {
            "id": pa.array(range(1, len(groups) + 1), pa.int64()),
            "start_time": axis.column(np.array(starts, np.int64)),
            "end_time": axis.column(np.array(ends, np.int64)),
            "size": pa.array(map(len, groups), pa.int32()),
            "members": members,
        }
    )


def written(format, *batches, stream=None, **options):
    stream = stream or io.BytesIO()
    with open_writer(format, batches[0].schema, stream, **options) as writer:
        for batch in batches:
            writer.write(batch)
    return stream.getvalue().decode()


def parsed(format, text):
    """The rows as dicts. Numbers stay the text that they were written as."""
    if format in ("csv", "tsv"):
        dialect = "excel" if format == "csv" else "excel-tab"
        rows = list(csv.DictReader(io.StringIO(text, newline=""), dialect=dialect))
        return [{k: json.loads(v) if k == "members" else v for k, v in r.items()} for r in rows]
    decode = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=int).decode
    return decode(text) if format == "json" else [decode(line) for line in text.splitlines()]
