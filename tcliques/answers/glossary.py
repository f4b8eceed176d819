"""What the columns of a result mean, and their units, for a reader who has only the file."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

import pyarrow as pa

from tcliques.time.time_text import UNIT_NAMES

# These two stand for units that depend on the data.
TIME, LENGTH = "time", "length of time"


class Column(NamedTuple):
    meaning: str
    unit: str = ""


Glossary = Mapping[str, Column]

COMMON: Glossary = {
    "id": Column("The number of the row."),
    "start_time": Column("When it starts. That is up to Δ before the first contact.", TIME),
    "end_time": Column("When it ends. That is up to Δ after the last contact.", TIME),
    "size": Column("The number of members.", "members"),
    "members": Column("The members, in order of name."),
    "vertex": Column("The member."),
    "u": Column("One member of the pair."),
    "v": Column("The other member of the pair."),
    "first_contact": Column("The first contact that was observed.", TIME),
    "last_contact": Column("The last contact that was observed.", TIME),
    "contacts": Column("The number of contacts between its members.", "contacts"),
    "fewest_contacts": Column("The number of contacts of the pair with the fewest.", "contacts"),
    "places": Column("The places of its contacts."),
    "x": Column("The centre of its members' positions.", "that of the input"),
    "y": Column("The centre of its members' positions.", "that of the input"),
    "lon": Column("The longitude of the centre of its members' positions.", "degrees"),
    "lat": Column("The latitude of the centre of its members' positions.", "degrees"),
}
OF_SPANS: Glossary = {"start_time": COMMON["first_contact"], "end_time": COMMON["last_contact"]}
OF_INPUT: Glossary = {
    "source": Column("The file that the row of input came from."),
    "line": Column("Its line in that file."),
    "t": Column("Its time.", TIME),
}
KEPT_CELL = Column("A cell of the input, as it was kept.")


def of_sums(binned: bool) -> Glossary:
    bins = {
        "start_time": Column("The start of the bin.", TIME),
        "end_time": Column("The end of the bin, which is not included.", TIME),
    }
    return {
        "cliques": Column("The number of chosen cliques that it has a part in.", "cliques"),
        "duration": Column("The time from first to last contact, summed over meetings.", LENGTH),
        "days": Column("The number of days that have one of its contacts.", "days"),
        "group": Column("The number of the set of members."),
        "place": Column("The place."),
        "largest_size": Column("The most members that one of its cliques has.", "members"),
        "values": Column("The values of the attribute that occur among a clique's members."),
        **(bins if binned else OF_SPANS),
    }


def of_attributes(schema: pa.Schema, attributes: Collection[str], ours: Glossary) -> Glossary:
    """Define the columns that give values of the attributes. Such a name may end in _value."""
    spellings = {
        f"{prefix}{name}{'_value' * clashes}": Column(f"The attribute {name} of {whose}.")
        for clashes in (2, 1, 0)
        for name in attributes
        for prefix, whose in (("", "each member"), ("u.", "u"), ("v.", "v"))
    }
    free = [
        name for name in schema.names if name not in ours or f"{name}_value" not in schema.names
    ]
    return {name: spellings[name] for name in free if name in spellings}


def defined(schema: pa.Schema, glossary: Glossary, other: Column | None = None) -> Glossary:
    """Return each column's definition with its real unit. `other` is for any that has none."""
    columns = {}
    for field in schema:
        meaning, unit = glossary.get(field.name, other) if other else glossary[field.name]
        columns[field.name] = Column(meaning, _unit(unit, field.type, schema))
    return columns


def _unit(unit: str, kind: pa.DataType, schema: pa.Schema) -> str:
    if unit not in (TIME, LENGTH):
        return unit
    if pa.types.is_timestamp(kind):
        return f"date and time in {kind.tz}" if kind.tz else "date and time"
    if pa.types.is_date(kind):
        return "date"
    stated = (schema.metadata or {}).get(b"unit")
    return UNIT_NAMES[stated.decode()] if stated else "that of the input's times"
