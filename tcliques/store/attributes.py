"""Attributes: named text values of vertices, such as their class or role."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tcliques.store.databases.database import Database

TABLE = "CREATE TABLE _attributes (vertex INTEGER, name TEXT, value TEXT)"
VIEW = """SELECT _vertices.name AS vertex, _attributes.name, value
    FROM _attributes JOIN _vertices ON id = _attributes.vertex"""


def read_attributes(database: Database, vertices: int) -> dict[str, pa.StringArray]:
    """Return each attribute's value for each vertex number, or null."""
    rows = database.table("SELECT vertex, name, value FROM _attributes").combine_chunks()
    found = {}
    for name in sorted(rows["name"].unique().to_pylist()):
        held = rows.filter(pc.equal(rows["name"], name))
        places = np.full(vertices, -1)
        places[held["vertex"].to_numpy()] = np.arange(len(held))
        found[name] = held["value"].combine_chunks().take(pa.array(places, mask=places < 0))
    return found


def write_attributes(database: Database, attributes: Mapping[str, pa.StringArray]) -> None:
    """Store the attributes, in place of all that they held before."""
    for name, values in attributes.items():
        database.execute("DELETE FROM _attributes WHERE name = ?", [name])
        vertices = np.flatnonzero(values.is_valid().to_numpy(zero_copy_only=False))
        columns = {"vertex": vertices, "name": pa.repeat(name, len(vertices))}
        database.insert("_attributes", columns | {"value": values.drop_null()})
