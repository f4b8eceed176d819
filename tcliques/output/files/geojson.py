"""Cliques as GeoJSON, by RFC 7946."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from itertools import groupby, pairwise
from typing import BinaryIO

import pyarrow as pa

from tcliques.output.files.clique_files import plain_parts
from tcliques.output.lines import Lines
from tcliques.output.text.jsontext import json_text

Position = list[float]


def write_geojson(stream: BinaryIO, batches: Iterable[tuple[pa.RecordBatch, Lines]]) -> int:
    """Write a feature for each row, with its line as its geometry, and return their number."""
    stream.write(b'{"type": "FeatureCollection", "features": [')
    count = 0
    for batch, lines in batches:
        objects = (
            text
            for part in plain_parts(batch)
            for text in json_text(part.to_struct_array()).to_pylist()
        )
        for number, properties, line in zip(batch["id"].to_pylist(), objects, lines, strict=True):
            shape = json.dumps(geometry(line.tolist()))
            feature = f'"type": "Feature", "id": {number}, "geometry": {shape}'
            opening = ",\n" if count else "\n"
            stream.write(f'{opening}{{{feature}, "properties": {properties}}}'.encode())
            count += 1
    stream.write(b"\n]}\n")
    return count


def geometry(line: list[Position]) -> dict[str, object] | None:
    """Return a point, a line, or a line in parts where it crosses the antimeridian.

    >>> geometry([[179.0, 10.0], [-179.0, 20.0]])["coordinates"]
    [[[179.0, 10.0], [180.0, 15.0]], [[-180.0, 15.0], [-179.0, 20.0]]]
    """
    if not line:
        return None
    # A part of no length is not valid. One arises where a line only touches the antimeridian.
    moves = ([position for position, _ in groupby(part)] for part in _cut_at_antimeridian(line))
    parts = [part for part in moves if len(part) > 1]
    if not parts:
        return {"type": "Point", "coordinates": line[0]}
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _cut_at_antimeridian(line: list[Position]) -> list[list[Position]]:
    parts = [[line[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            way = next_lon + 2 * edge - lon
            share = (edge - lon) / way if way else 0
            crossing = round(lat + share * (next_lat - lat), 7)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts
