"""Pairs, or numbered sets of members, as a GEXF graph with no times.

A pair is an edge. A set is a node, with an edge to each of its members. The other columns become
the attributes of that edge or node.
"""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, BinaryIO

import pyarrow as pa

from tcliques.output.files.gexf import free_titles, xml_value
from tcliques.output.text.value_text import is_list, value_text

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">
<meta><creator>tcliques</creator></meta>
<graph mode="static" defaultedgetype="undirected">
<attributes class="node">
{}</attributes>
<attributes class="edge">
{}</attributes>
<nodes>
"""


def write_static_gexf(
    stream: BinaryIO,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    attributes: Mapping[str, Mapping[str, str]],
) -> None:
    """Write rows with `u`, `v` and `contacts`, which is the weight, or with `id` and `members`."""
    of_sets = "members" in schema.names
    of_nodes = {f"{end}.{name}" for end in "uv" for name in attributes} | {"id", "u", "v"}
    fields = [field for field in schema if field.name not in of_nodes and not is_list(field.type)]
    own = [(f"c{n}", xml_value(field.name), _type(field.type)) for n, field in enumerate(fields)]
    titles = free_titles(attributes, {field.name for field in fields if of_sets})
    of_vertices = [(f"a{n}", title, "string") for n, title in enumerate(titles)]
    declared = (own + of_vertices, []) if of_sets else (of_vertices, own)
    stream.write(_HEAD.format(*map(_declarations, declared)).encode())
    names: set[str] = set()
    count = 0
    with tempfile.TemporaryFile() as edges:
        for batch in batches:
            for row, values in zip(_keys(batch, of_sets), _values(batch, fields), strict=True):
                if of_sets:
                    node, members = f"set:{row[0]}", row[1]
                    stream.write(_node(node, f"#{row[0]}", values))
                    ends = [(node, f"member:{name}", 1, "") for name in members]
                else:
                    members, ends = row[:2], [(row[0], row[1], row[2], values)]
                names.update(members)
                for source, target, weight, inside in ends:
                    count += 1
                    edges.write(_edge(count, source, target, weight, inside))
        for name in sorted(names):
            known = _attvalues("a", (each.get(name) for each in attributes.values()))
            stream.write(_node(f"member:{name}" if of_sets else name, name, known))
        stream.write(b"</nodes>\n<edges>\n")
        edges.seek(0)
        shutil.copyfileobj(edges, stream)
    stream.write(b"</edges>\n</graph>\n</gexf>\n")


def _type(kind: pa.DataType) -> str:
    if pa.types.is_integer(kind):
        return "long"
    return "double" if pa.types.is_floating(kind) or pa.types.is_decimal(kind) else "string"


def _declarations(attributes: Iterable[tuple[str, str, str]]) -> str:
    return "".join(
        '  <attribute id="{}" title={} type="{}"/>\n'.format(*each) for each in attributes
    )


def _keys(batch: pa.RecordBatch, of_sets: bool) -> Iterator[tuple[Any, ...]]:
    names = ("id", "members") if of_sets else ("u", "v", "contacts")
    return zip(*(batch[name].to_pylist() for name in names), strict=True)


def _values(batch: pa.RecordBatch, fields: list[pa.Field]) -> Iterator[str]:
    columns = (value_text(batch[field.name]).to_pylist() for field in fields)
    return (_attvalues("c", row) for row in zip(*columns, strict=True))


def _attvalues(prefix: str, values: Iterable[str | None]) -> str:
    listed = "".join(
        f'<attvalue for="{prefix}{number}" value={xml_value(value)}/>'
        for number, value in enumerate(values)
        if value is not None
    )
    return listed and f"<attvalues>{listed}</attvalues>"


def _node(key: str, label: str, inside: str) -> bytes:
    return f"  <node id={xml_value(key)} label={xml_value(label)}>{inside}</node>\n".encode()


def _edge(number: int, source: str, target: str, weight: int, inside: str) -> bytes:
    ends = f"source={xml_value(source)} target={xml_value(target)}"
    return f'  <edge id="{number}" {ends} weight="{weight}">{inside}</edge>\n'.encode()
