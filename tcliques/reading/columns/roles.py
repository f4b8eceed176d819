"""The roles that columns play, and --columns, which assigns them."""

from __future__ import annotations

import csv
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from tcliques.core.choices import ColumnRoles
from tcliques.notices.errors import InputError, UsageError

# Maps a role to its column, counted from 0. `clock` is a time of day that completes the date in t.
# Where a role takes several columns the others are u+1, u+2 and so on. A second cc is cc2,
# and a second place is place2.
Roles = dict[str, int]
BLANK = "COLUMN"  # stands in a form for a column that the user has to choose
EXTRAS = ("weight", "end", "duration")
PLANE, GLOBE = ("x", "y"), ("lon", "lat")
POINTS = {"point": PLANE, "lonlat": GLOBE}  # the roles that hold both coordinates in one cell
COORDINATES = frozenset([*PLANE, *GLOBE, *POINTS])
_ROLES = ("t", "u", "v", "place", "members", "cc", *PLANE, *GLOBE, *POINTS, *EXTRAS, "clock")
_REPEATED = ("cc", "place")
_ATTRIBUTE = re.compile(r"[uv]\.\w[\w -]*")
_ONE_PLACE = re.compile(r"place\s*=\s*none", re.IGNORECASE)
_ALIASES = {
    "time": "t",
    "source": "u",
    "target": "v",
    "w": "weight",
    "start": "t",
    "begin": "t",
    "bcc": "cc",
    "timeset": "t",
    "longitude": "lon",
    "latitude": "lat",
}
_HINT = (
    "Give roles by position, as in `--columns u,v,_,t`, or by header, as in "
    "`--columns t=When,u=From,v=To`. Further roles: place, members, cc, weight, end, "
    "duration, clock, x and y, lon and lat, point, lonlat, and attributes such as u.class."
)


class Undecided(InputError):
    """The rows seen allow several readings, in which `time_columns` hold the time."""

    def __init__(self, cause: str, remedy: str = "", time_columns: Sequence[int] = ()) -> None:
        super().__init__(cause, remedy)
        self.time_columns = time_columns


@dataclass(frozen=True)
class Request:
    """What --columns says: all the roles by position, any of them by header, or nothing.

    With `one_place` it says place=none, and the roles have a `u` but neither `v` nor `place`. A
    source that really has a column headed `none` gets that column as its `place` instead.
    """

    positions: Roles = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    one_place: bool = False

    @property
    def last_position(self) -> int:
        """Return the highest position that is given a role, counted from 1, or else 0."""
        parts = (part.strip() for name in self.names.values() for part in name.split("+"))
        numbers = [int(part) for part in parts if re.fullmatch(r"[0-9]{1,8}", part)]
        return max([0, *numbers, *(column + 1 for column in self.positions.values())])

    @property
    def least_width(self) -> int:
        return 2 if self.one_place or "members" in {*self.positions, *self.names} else 3


def parse_columns(given: ColumnRoles | None) -> Request:
    """Reads --columns, or the list or mapping that stands for it in Python.

    >>> parse_columns("u,v,_,t").positions, parse_columns({"t": "When"}).names
    ({'u': 0, 'v': 1, 't': 3}, {'t': 'When'})
    """
    if given is None:
        return Request()
    items = [item.strip() for item in _items(given)]
    text = ",".join(items)
    spelled = [_role(item.partition("=")[0].strip()) for item in items]
    _check([role for role, item in zip(spelled, items, strict=True) if item != "_"], text)
    one_place = any(map(_ONE_PLACE.fullmatch, items))
    if one_place and spelled.count("place") > 1:
        raise UsageError(f"`--columns {text!r}` has place=none beside another place.", _HINT)
    roles = _numbered_copies([role for role in spelled if not (one_place and role == "place")])
    items = [item for item in items if not _ONE_PLACE.fullmatch(item)]
    if all("=" in item for item in items) and (items or one_place):
        headers = [item.partition("=")[2].strip() for item in items]
        return Request(names=dict(zip(roles, headers, strict=True)), one_place=one_place)
    if any("=" in item for item in items):
        raise UsageError(f"`--columns {text!r}` mixes positions and headers.", _HINT)
    needed = "t" if "members" in roles else "tu" if {"place", *COORDINATES} & {*spelled} else "tuv"
    if missing := [role for role in needed if role not in roles]:
        raise UsageError(f"`--columns {text!r}` lacks {' and '.join(missing)}.", _HINT)
    return Request({role: n for n, role in enumerate(roles) if role != "_"}, one_place=one_place)


def _items(given: ColumnRoles) -> list[str]:
    if isinstance(given, str):
        return next(csv.reader([" ".join(given.splitlines())]), [])
    if isinstance(given, Mapping):
        return [
            f"{role}={'+'.join(map(str, header)) if isinstance(header, list | tuple) else header}"
            for role, header in given.items()
        ]
    if isinstance(given, Iterable):
        return ["_" if role is None else str(role) for role in given]
    raise UsageError(f"`--columns {given!r}` does not name roles.", _HINT)


def _numbered_copies(roles: list[str]) -> list[str]:
    return [
        f"{role}{roles[: n + 1].count(role)}" if role in _REPEATED and role in roles[:n] else role
        for n, role in enumerate(roles)
    ]


def place_prefixes(roles: Roles, header: Sequence[str] | None) -> list[str]:
    """Return what stands before the places of each column, if there are several columns.

    >>> place_prefixes({"u": 0, "place": 1, "place2": 2}, ["who", "ip"])
    ['ip=', '3=']
    """
    columns = [n for role, n in roles.items() if re.fullmatch(r"place\d*", role)]
    return [f"{_name(header, n) or n + 1}=" for n in columns] if columns[1:] else []


def _role(spelled: str) -> str:
    """The name of an attribute keeps its case."""
    role, point, attribute = spelled.partition(".")
    return _ALIASES.get(role.lower(), role.lower()) + point + attribute


def _check(roles: list[str], text: str) -> None:
    for role in roles:
        if role not in _ROLES and not _ATTRIBUTE.fullmatch(role):
            raise UsageError(f"`--columns {text!r}` has the unknown role {role!r}.", _HINT)
        if roles.count(role) > 1 and role not in _REPEATED:
            raise UsageError(f"`--columns {text!r}` gives {role} twice.", _HINT)
    sides = {role.partition(".")[0] for role in roles}
    if named := COORDINATES & {*roles}:
        _check_position(named, sides)
    for role, others in (("members", ("u", "v", "place", "cc")), ("place", ("v", "cc", "weight"))):
        if role in roles and (clash := [other for other in others if other in sides]):
            raise UsageError(
                f"`--columns` names both {role} and {clash[0]}, which do not go together.",
                "A row has u and v, or u and a place, or members. Sightings have no weight.",
            )
    if "end" in roles and "duration" in roles:
        raise UsageError(
            "`--columns` names both end and duration, which could contradict each other.",
            "Name one of them.",
        )
    if "weight" in roles and ("end" in roles or "duration" in roles):
        raise UsageError(
            "`--columns` names a weight for contacts that last, but a weight counts at one "
            "instant and has no clear meaning over an interval.",
            "Name either the weight, or the end or duration.",
        )


def _check_position(named: frozenset[str], roles: set[str]) -> None:
    if named not in ({*PLANE}, {*GLOBE}, {"point"}, {"lonlat"}):
        raise UsageError(
            f"`--columns` names {' and '.join(sorted(named))}, which is not one position.",
            "Name x and y, or lon and lat, or one column as point or lonlat.",
        )
    if clash := roles & {"v", "place", "members", "cc", *EXTRAS}:
        raise UsageError(
            f"`--columns` names both a position and {min(clash)}, which do not go together.",
            "A fix has a time, the vertex u and two coordinates.",
        )


def columns_flag(roles: Mapping[str, int | None], header: Sequence[str] | None = None) -> str:
    """Gives the --columns option that gives these roles, ready to paste into a shell.

    >>> columns_flag({"t": 3, "u": 0, "v": 1}), columns_flag({"t": 0, "v": None}, ["Sent at"])
    ('`--columns u,v,_,t`', "`--columns 't=Sent at,v=COLUMN'`")
    """
    by_place = {n: _spelled(role) for role, n in roles.items() if n is not None}
    names = {n: _name(header, n) for n in by_place}
    if all(names.values()) or len(by_place) < len(roles) or any("+" in role for role in roles):
        order = [role for role in _ROLES if role in roles] + [r for r in roles if r not in _ROLES]
        parts: dict[str, list[str]] = {}
        for role in order:
            name = BLANK if (n := roles[role]) is None else names[n] or str(n + 1)
            parts.setdefault(role.partition("+")[0], []).append(name)
        items = [f"{_spelled(role)}={'+'.join(its)}" for role, its in parts.items()]
    else:
        items = [by_place.get(n, "_") for n in range(max(by_place) + 1)]
    if "u" in roles and not roles.keys() & {"v", "place", *COORDINATES}:
        items.append("place=none")
    return f"`--columns {shlex.quote(','.join(items))}`"


def _spelled(role: str) -> str:
    return re.sub(r"^(cc|place)\d+", r"\1", role)


def where_flag(column: int, test: str, header: Sequence[str] | None) -> str:
    """Gives the --where option that tests this column, ready to paste into a shell.

    >>> where_flag(1, "!=NA", ["t", "ID2"]), where_flag(2, "=+", None)
    ("`--where 'ID2!=NA'`", "`--where '3=+'`")
    """
    name = _name(header, column)
    plain = name and not re.search("[<>=!'\"]", name)
    return f"`--where '{name if plain else column + 1}{test}'`"


def _name(header: Sequence[str] | None, column: int) -> str:
    """Gives the column's header, if a flag can name it by that."""
    if not header or column >= len(header) or header.count(name := header[column]) > 1:
        return ""
    return name if len(name) < 60 and name.isprintable() and "," not in name else ""
