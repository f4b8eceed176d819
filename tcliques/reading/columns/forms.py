"""The five forms of --columns, which are the same for every source.

A role is filled in only if the user gave it, or if exactly one header is a word for it. The time
is also filled in if exactly one column holds dates. Nothing else goes by the values.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tcliques.reading.columns.by_header import WORDS, find_name
from tcliques.reading.columns.movebank import movebank_headers
from tcliques.reading.columns.roles import BLANK, GLOBE, PLANE, Roles, columns_flag
from tcliques.reading.columns.sample import SampledColumns

_LEGEND = (
    f"In place of each {BLANK}, put a header or a position from the table. A+B joins",
    "two columns, and place=none puts all rows at one place. D is how far apart in",
    "time two rows may be, and R how far apart in space two positions may be.",
    "For degrees, name lon and lat in place of x and y, and give R in metres.",
    "A column of cells like POINT (11 47) has the role point, or lonlat for degrees.",
)
_ZEEK = {"t": "ts", "u": "id.orig_h", "v": "id.resp_h"}
Form = dict[str, int | None]  # each role with its column, if that is known


def advice(columns: SampledColumns) -> Iterator[str]:
    """Yield the lines that stand beneath the table of the columns."""
    contacts, sightings, stays, lists, positions = _flags(columns, columns.given)
    yield f"If each row is a contact between two, add\n  {contacts}"
    yield f"If it is a sighting at a place or on an object, add\n  {sightings}"
    yield f"If it is a stay at a place, from a start to an end, add\n  {stays}"
    yield f"If it is a list of those who were together, add\n  {lists}"
    yield f"If it is someone's position, add\n  {positions}"
    if zeek := _known(columns, _ZEEK):
        yield f"For the contacts between the hosts of a Zeek log, add\n  {zeek}"
    if movebank := _known(columns, movebank_headers("tag-local-identifier")):
        yield f"For the fixes of a Movebank export, add\n  {movebank} `--radius R`"
    yield from _LEGEND


def other_than_contacts(columns: SampledColumns) -> str:
    """Return the advice for rows that are being read as contacts, and may be none."""
    times = {role: n for role, n in columns.given.items() if role.partition("+")[0] == "t"}
    _, sightings, _, _, positions = _flags(columns, times)
    return f"If the rows are sightings, add {sightings}. If they are positions, add {positions}."


def _flags(columns: SampledColumns, given: Roles) -> tuple[str, str, str, str, str]:
    """Return the flags for contacts, sightings, stays, lists and positions."""
    header = columns.header
    time = _time(columns)
    someone = _only([n for n in header.naming_individuals() if not columns.all[n].nested])
    position = {role: _only(header.mentioning(role)) for role in GLOBE}
    if None in position.values() and "lon" not in given:
        position = {role: _only(header.called(*WORDS[role])) for role in PLANE}

    def flag(form: Form) -> str:
        free = {role: None if n in given.values() else n for role, n in {"t": time, **form}.items()}
        kept = {role: n for role, n in given.items() if role.partition("+")[0] in free}
        return columns_flag(free | kept, columns.sample.header)

    return (
        flag(_pair(columns)),
        flag({"u": someone, "place": None}) + " `--together D`",
        flag({"u": someone, "place": None, "end": None}),
        flag({"members": None}),
        flag({"u": someone, **position}) + " `--radius R` `--together D`",
    )


def _time(columns: SampledColumns) -> int | None:
    """Return the time's column, if the header and the dates point to only one."""
    dated = [column.at for column in columns.all if column.dated]
    return _only(list({*columns.header.naming_times(), *dated}))


def _pair(columns: SampledColumns) -> Form:
    pairs = next(filter(None, columns.header.vertex_pairs()), [])
    named = [pair for pair in pairs if not any(columns.all[n].dated for n in pair)]  # from and to
    u, v = named[0] if len(named) == 1 else (None, None)
    return {"u": u, "v": v}


def _known(columns: SampledColumns, headers: dict[str, str]) -> str | None:
    """Return the flag for the roles of a well-known header, if the source has that."""
    header = columns.sample.header or ()
    roles = {role: _only(find_name(header, name)) for role, name in headers.items()}
    return None if None in roles.values() else columns_flag(roles, header)


def _only(candidates: Sequence[int]) -> int | None:
    return candidates[0] if len(candidates) == 1 else None
