"""What to tell the user about a reading that goes ahead."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tcliques.reading.bad_rows import quoted
from tcliques.reading.columns.by_header import words
from tcliques.reading.columns.by_values import describe
from tcliques.reading.columns.forms import other_than_contacts
from tcliques.reading.columns.roles import COORDINATES, EXTRAS, Roles, columns_flag, where_flag
from tcliques.reading.columns.rule import clock_beside
from tcliques.reading.columns.sample import SampledColumns
from tcliques.reading.columns.stop import switch_notes
from tcliques.reading.columns.value_profile import FEW_ROWS

_NOBODY = ("NA", "N/A", "#N/A", "NULL", "null", "None", "NaN", "nan", "-1")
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
    for role, n in _further_roles(columns, roles).items():
        copies |= {role: n} if role.startswith("cc") else {}
        yield (
            f"Column {sample.label(n)} of {sample.source} looks like "
            f"{_UNUSED[role.rstrip('0123456789')]} and is not used. "
            f"To use it, add {columns_flag(roles | copies | {role: n}, sample.header)}."
        )
    if not sample.undirected and (more := _attribute_roles(columns, roles)):
        yield (
            f"{sample.source} seems to describe its vertices in columns "
            f"{' and '.join(map(sample.label, more.values()))}. To keep that as attributes, add "
            f"{columns_flag(roles | more, sample.header)}."
        )


def _further_roles(columns: SampledColumns, roles: Roles) -> Roles:
    profiles, header = columns.all, columns.header
    timed = {*header.mentioning("time"), *header.mentioning("date")}
    found = {role: n for role, n in clock_beside(columns, roles).items() if n in timed}
    if roles.keys() & COORDINATES:
        return found
    if not (roles.keys() & EXTRAS or profiles[roles["t"]].timesets):
        for n, role in sorted(header.amounts.items()):
            if n not in roles.values() and (profiles[n].timelike or profiles[n].clock):
                found.setdefault(role, n)
    if "v" not in roles:
        return {role: n for role, n in found.items() if role != "weight" or "members" in roles}
    if columns.sample.undirected:
        return found
    copies = [n for n in header.called("cc", "bcc") if n not in roles.values()]
    taken = sum(role.startswith("cc") for role in roles)
    for count, n in enumerate((n for n in copies if profiles[n].values), taken + 1):
        found[f"cc{count}" if count > 1 else "cc"] = n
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


def warnings(columns: SampledColumns, roles: Roles) -> Iterator[str]:
    """Says what may be wrong with the vertices."""
    sample, profiles = columns.sample, columns.all
    for role, n in roles.items():
        if re.fullmatch(r"u|v|place|cc\d*", role):
            for word in (word for word in _NOBODY if word in profiles[n].distinct):
                yield (
                    f"{sample.source} has {word!r} as a {'place' if role == 'place' else 'vertex'}"
                    ", and it is taken for a name like any other. If it stands for a missing "
                    f"value, add {where_flag(n, f'!={word}', sample.header)}."
                )
    if "v" not in roles or roles.keys() & {"u+1", "v+1"}:
        return
    t, u, v = (profiles[roles[role]] for role in "tuv")
    if columns.header.two_kinds(roles["u"], roles["v"]) and (shared := u.distinct & v.distinct):
        yield (
            f"In {sample.source}, columns {sample.label(u.at)} and {sample.label(v.at)} seem to "
            f"name two kinds of thing but share names such as {quoted(min(shared))}, each of "
            f"which becomes one vertex. {other_than_contacts(columns)}"
        )
    if not columns.given.keys() & {"u", "v"}:
        for note in switch_notes(columns):
            yield f"Each row of {sample.source} is read as a contact. {note}"
    small = t.numbers and u.numbers and not t.epoch and t.span < 10 * max(u.span, v.span, 1)
    thin = columns.rows < FEW_ROWS and not (columns.given or sample.header or sample.growing)
    if thin and small:
        yield (
            f"{sample.source} has too few rows to be sure which column is the time. To settle it, "
            f"fill in {columns_flag(dict.fromkeys('tuv'))}."
        )
