"""What to tell the user about a reading that goes ahead."""

from __future__ import annotations

from collections.abc import Iterator

from tcliques.reading.columns.by_header import words
from tcliques.reading.columns.by_values import describe
from tcliques.reading.columns.roles import COORDINATES, EXTRAS, Roles, columns_flag
from tcliques.reading.columns.rule import clock_beside
from tcliques.reading.columns.sample import SampledColumns

_UNUSED = {
    "weight": "weights",
    "duration": "durations",
    "end": "the ends of contacts",
    "clock": "times of day",
    "cc": "further recipients",
}


def notices(columns: SampledColumns, roles: Roles) -> Iterator[str]:
    """Name the unused columns whose headers suggest a further role."""
    sample = columns.sample
    copies: Roles = {}
    for role, found in _further_roles(columns, roles).items():
        copies |= {role: found[0]} if role.startswith("cc") else {}
        meaning, labels = _UNUSED[role.rstrip("0123456789")], map(sample.label, found)
        flags = " or ".join(columns_flag(roles | copies | {role: n}, sample.header) for n in found)
        if len(found) == 1:
            yield (
                f"Column {next(labels)} of {sample.source} looks like {meaning} and is not used. "
                f"To use it, add {flags}."
            )
        else:
            yield (
                f"Columns {' and '.join(labels)} of {sample.source} look like {meaning} and are "
                f"not used. To use one, add {flags}."
            )
    if not sample.undirected and (more := _attribute_roles(columns, roles)):
        yield (
            f"{sample.source} seems to describe its vertices in columns "
            f"{' and '.join(map(sample.label, more.values()))}. To keep that as attributes, add "
            f"{columns_flag(roles | more, sample.header)}."
        )


def _further_roles(columns: SampledColumns, roles: Roles) -> dict[str, list[int]]:
    """Return the unused columns that could have each role."""
    profiles, header = columns.all, columns.header
    timed = {*header.mentioning("time"), *header.mentioning("date")}
    found = {role: [n] for role, n in clock_beside(columns, roles).items() if n in timed}
    if roles.keys() & COORDINATES:
        return found
    if not (roles.keys() & EXTRAS or profiles[roles["t"]].timesets):
        for n, role in sorted(header.amounts.items()):
            if n not in roles.values() and (profiles[n].timelike or profiles[n].clock):
                found.setdefault(role, []).append(n)
    if "v" not in roles:
        return {role: n for role, n in found.items() if role != "weight" or "members" in roles}
    if columns.sample.undirected:
        return found
    copies = [n for n in header.called("cc", "bcc") if n not in roles.values()]
    taken = sum(role.startswith("cc") for role in roles)
    for count, n in enumerate((n for n in copies if profiles[n].values), taken + 1):
        found[f"cc{count}" if count > 1 else "cc"] = [n]
    return found


def _attribute_roles(columns: SampledColumns, roles: Roles) -> Roles:
    """Give the roles u.class and v.class to twins such as class_i and class_j, if they fit."""
    if "v" not in roles or any("." in role or role in ("u+1", "v+1") for role in roles):
        return {}
    vertices = [columns.all[roles[side]] for side in "uv"]
    found: Roles = {}
    for twins in columns.header.twins():
        values = columns.among(n for n in twins if n not in roles.values())
        first, second = (words(columns.sample.name(n)) for n in twins)
        name = "_".join(word for word in first if word in second)
        if name and len(values) == 2 and describe(vertices, values):
            found |= {f"u.{name}": twins[0], f"v.{name}": twins[1]}
    return found
