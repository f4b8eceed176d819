"""Cliques as a dynamic GEXF graph, for Gephi's timeline.

A node is present while it is in a clique, and an edge while a clique holds both of its ends.

The schema's format for date-times is `dateTime`, and NetworkX cannot load spells of that format.
So the default is version 1.2 with `date`, under which the schema still admits a time of day and
Gephi still parses it. The form for Gephi alone is version 1.3 with `dateTime`.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import BinaryIO
from xml.sax.saxutils import quoteattr

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.core.links import Links
from tcliques.core.spells import Coverage, Spells
from tcliques.output.files.clique_spells import CliqueSpells
from tcliques.output.text.escapes import AMBIGUOUS_CELL, quoted
from tcliques.output.text.rows import TEXT, Pieces, concatenate, written
from tcliques.output.text.strings import literal
from tcliques.output.text.value_text import is_time, value_text
from tcliques.time.arrow_times import axis_of, from_ticks
from tcliques.tools.arrays import Ints, group_ends

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="{namespace}" version="{version}">
<meta><creator>tcliques</creator></meta>
<graph mode="dynamic" defaultedgetype="undirected" timeformat="{timeformat}"{timezone}>
<attributes class="node" mode="static">
  <attribute id="cliques" title="cliques" type="long"/>
  <attribute id="largest_size" title="largest_size" type="integer"/>
{attributes}</attributes>
<nodes>
"""
_AMBIGUOUS = re.compile(AMBIGUOUS_CELL)
# What Gephi or NetworkX would confuse with something of their own.
_TAKEN = {"cliques", "largest_size", "id", "label", "spells", "start", "end", "pid", "parents"}
_TAKEN |= {"viz", "timeset", "self", "node_for_adding"}
_NODE = (
    '  <node id={} label={}><attvalues><attvalue for="cliques" value="{}"/>'
    '<attvalue for="largest_size" value="{}"/>{}</attvalues><spells>\n'
)
_EDGE = '  <edge id="{}" source={} target={} weight="{}"><spells>\n'
CHUNK_SPELLS = 1 << 16


def write_gexf(
    stream: BinaryIO,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    attributes: Mapping[str, Mapping[str, str]],
    for_gephi: bool,
) -> None:
    spells = CliqueSpells()
    for batch in batches:
        spells.add(batch)
    graph = _GexfWriter(stream, spells, schema.field("start_time").type, attributes)
    head = _HEAD.format(
        namespace="http://gexf.net/1.3" if for_gephi else "http://www.gexf.net/1.2draft",
        version="1.3" if for_gephi else "1.2",
        timeformat=_timeformat(graph.time_type, for_gephi),
        timezone=_timezone(graph.time_type),
        attributes="".join(
            f'  <attribute id="a{number}" title={title} type="string"/>\n'
            for number, title in enumerate(free_titles(attributes))
        ),
    )
    stream.write(head.encode())
    graph.write("node", spells.of_vertices.spells())
    stream.write(b"</nodes>\n<edges>\n")
    graph.write("edge", spells.of_pairs.spells())
    stream.write(b"</edges>\n</graph>\n</gexf>\n")


def _timeformat(kind: pa.DataType, for_gephi: bool) -> str:
    if is_time(kind):
        return "dateTime" if for_gephi and pa.types.is_timestamp(kind) else "date"
    return "integer" if pa.types.is_integer(kind) else "double"


def _timezone(kind: pa.DataType) -> str:
    """Return the attribute that tells Gephi in which zone to show times, if they have one."""
    zone = getattr(kind, "tz", None)
    return f" timezone={quoteattr(zone)}" if zone else ""


def xml_value(name: str) -> str:
    """Quote a name for XML, spelled as in tables, since XML forbids most control characters."""
    return quoteattr(quoted(name) if _AMBIGUOUS.search(name) else name)


def free_titles(names: Collection[str], taken: Collection[str] = ()) -> Iterator[str]:
    """Yield a different title for each attribute, which is its name unless that is taken."""
    used = {*names, *taken}
    for title in names:
        if title.lower() in _TAKEN or title in taken:
            while title in used:
                title += "_value"
            used.add(title)
        yield xml_value(title)


class _GexfWriter:
    def __init__(
        self,
        stream: BinaryIO,
        spells: CliqueSpells,
        time_type: pa.DataType,
        attributes: Mapping[str, Mapping[str, str]],
    ) -> None:
        self.time_type = time_type
        self._stream = stream
        self._spells = spells
        self._names = pa.array(map(xml_value, spells.numbers), TEXT)
        values = (
            "".join(
                f'<attvalue for="a{number}" value={xml_value(by_vertex[name])}/>'
                for number, by_vertex in enumerate(attributes.values())
                if name in by_vertex
            )
            for name in spells.numbers
        )
        self._values = pa.array(values, TEXT)

    def write(self, tag: str, spells: Spells | Links) -> None:
        """Write a line per spell. A node's or edge's first opens it, and its last closes it."""
        if not len(spells):
            return
        opens = spells.firsts()
        closes, numbers = group_ends(opens), np.cumsum(opens.astype(np.int64))
        # Gephi can drop an edge of weight 0, so an instant counts as one tick.
        weights = Coverage.of(spells, shortest=1).duration
        nothing, closing = literal(""), literal(f"  </spells></{tag}>\n")
        for start in range(0, len(spells), CHUNK_SPELLS):
            rows = slice(start, start + CHUNK_SPELLS)
            part, first = spells[rows], opens[rows]
            heads, ids = part[first], numbers[rows][first]
            if isinstance(heads, Links):
                head = self._edge(heads, ids, weights[ids - 1])
            else:
                head = self._node(heads.owner)
            openings = concatenate(head, len(heads))
            begin, end = self._times(part.begin), self._times(part.end)
            line = [
                pc.replace_with_mask(pa.repeat(nothing, len(part)), pa.array(first), openings),
                *_filled('    <spell start="{}" end="{}"/>\n', begin, end),
                pc.if_else(closes[rows], closing, nothing),
            ]
            self._stream.writelines(written(line, len(part)))

    def _times(self, ticks: Ints) -> pa.Array:
        return value_text(from_ticks(ticks, self.time_type))

    def _node(self, vertices: Ints) -> Pieces:
        names = self._names.take(vertices)
        cliques = pa.array(self._spells.cliques[vertices])
        largest = pa.array(self._spells.largest[vertices])
        return _filled(_NODE, names, names, cliques, largest, self._values.take(vertices))

    def _edge(self, heads: Links, numbers: Ints, ticks: Ints) -> Pieces:
        weights = value_text(axis_of(self.time_type).amounts(ticks))
        source, target = self._names.take(heads.u), self._names.take(heads.v)
        return _filled(_EDGE, pa.array(numbers), source, target, weights)


def _filled(template: str, *columns: pa.Array) -> Pieces:
    """Return the pieces of a text that has a column in place of each {}."""
    opening, *texts = template.split("{}")
    pieces: Pieces = [opening]
    for column, text in zip(columns, texts, strict=True):
        pieces += [column, text]
    return pieces
