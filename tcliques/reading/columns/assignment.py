"""Assigns roles to a source's columns: as requested, else by header, else by the values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pyarrow as pa

from tcliques.core.errors import InputError
from tcliques.reading.bad_rows import quoted
from tcliques.reading.buffers import ITEM
from tcliques.reading.columns.by_header import BEINGS, Header, find_columns, words
from tcliques.reading.columns.by_values import Reading, is_interval, plausible_readings
from tcliques.reading.columns.doubts import Doubts
from tcliques.reading.columns.roles import EXTRAS, Request, Roles, Undecided, columns_flag
from tcliques.reading.columns.value_profile import Profile
from tcliques.reading.shapes.timesets import timeset_of

MEMBERS = ("members", "participants", "attendees", "authors", "people", "individuals")
MAX_COLUMNS = 10_000
_READINGS_SHOWN = 4


@dataclass(frozen=True)
class Sample:
    """Some rows of a source as trimmed text, a list for each column.

    `scan` reads the whole of one column, or what there is of it if the source is still `growing`.
    """

    source: str
    header: Sequence[str] | None
    columns: Sequence[Sequence[str]]
    scan: Callable[[int], Iterable[pa.Array]]
    delimiter: str | None = None
    typed: bool = False
    growing: bool = False

    def first_row(self) -> str:
        return quoted(", ".join(column[0] for column in self.columns[:20]), 100)

    def name(self, column: int) -> str:
        return self.header[column] if self.header and column < len(self.header) else ""

    def locate(self, name: str, flag: str) -> list[int]:
        """The column that a flag names, or the several that it joins."""
        header = (self.header or [])[: len(self.columns)]
        parts = find_columns(header, name, len(self.columns))
        if all(len(found) == 1 for found in parts):
            return [found[0] for found in parts]
        if not header:
            raise InputError(
                f"{self.source} has no header in which to find {quoted(name)}.",
                f"Give {flag} a position from 1 to {len(self.columns)}, or add --header.",
            )
        raise InputError(
            f"{self.source} has {'several columns' if all(parts) else 'no column'} named "
            f"{quoted(name)}. Its header is {quoted(', '.join(header), 200)}.",
            f"Correct {flag}, or give the column's position, counted from 1.",
        )


def check_width(source: str, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(
            f"{source} has {width:,} columns, and the limit is {MAX_COLUMNS:,}.",
            "Give one edge a row, with its time and two vertices, rather than a matrix.",
        )


class Assigner:
    def __init__(self, sample: Sample, request: Request, spelling: str | None) -> None:
        self.sample = sample
        self.request = request
        self.profiles = [Profile(column, spelling) for column in sample.columns]
        self.header = Header([sample.name(n) for n in range(len(sample.columns))])
        self.guessed = False  # whether only their values spoke for the vertex columns

    def roles(self, precedent: Roles | None = None) -> Roles:
        """`precedent`, the roles in other sources, settles a doubt if it is among the readings."""
        if self.request.positions:
            return self._positioned()
        named = self._named()
        if "t" not in named:
            free = [n for n in range(len(self.profiles)) if n not in named.values()]
            if timesets := [n for n in free if timeset_of(self.sample.columns[n][:50])]:
                named["t"] = timesets[0]
        if self.request.one_place and (headed := self.header.called("none")):
            named["place"] = headed[0]
        if named.keys() & {"place", "members"} or self.request.one_place:
            return self._one_sided(named)
        if {"t", "u", "v"} <= named.keys():
            return named
        choices = [self._completed(reading, named) for reading in self._readings(named)]
        if len(choices) > 1 and precedent in choices:
            return precedent
        listed = self.guessed and not self.request.names and self._lists_members()
        if listed or not choices:
            raise self.timeless()
        if not self.chosen:
            objections = [self.doubts(roles).objection(self.guessed) for roles in choices]
            if objections[0] and all(objections):
                raise objections[0]
            if len(choices) > 1:  # what is left of a doubt is still put to the user
                pairs = zip(choices, objections, strict=True)
                raise self._undecided([roles for roles, against in pairs if not against])
        if len(choices) == 1:
            return choices[0]
        raise self._undecided(choices)

    def _lists_members(self) -> bool:
        cells = (cell for n in self.header.called(*MEMBERS) for cell in self.sample.columns[n])
        return any({",", ";", ITEM} & set(cell) for cell in cells)

    @property
    def chosen(self) -> bool:
        """Whether the user named the vertices."""
        return bool(self.request.positions or self.request.names.keys() & {"u", "v"})

    def doubts(self, roles: Roles) -> Doubts:
        return Doubts(self.sample.source, self.sample.header, self.profiles, roles)

    def _one_sided(self, named: Roles) -> Roles:
        """Completes the roles of sightings, or of lists of members."""
        if "t" in named and named.keys() & {"u", "members"}:
            return named
        free = [n for n in range(len(self.profiles)) if n not in named.values()]
        times = (
            [named["t"]] if "t" in named else self._named_times(free) or self._possible_times(free)
        )
        times = [n for n in times if self.profiles[n].dated or self.profiles[n].epoch] or times
        choices = [named | {"t": t} for t in times]
        if not named.keys() & {"u", "members"}:
            free = [n for n in free if n not in times and not self.profiles[n].dated]
            beings = [n for n in free if BEINGS & set(words(self.sample.name(n)))] or free
            choices = [roles | {"u": u} for roles in choices for u in beings]
        if len(choices) == 1:
            return self._with_end_and_clock(choices[0])
        raise self._undecided(choices) if choices else self.timeless()

    def _positioned(self) -> Roles:
        roles, width = self.request.positions, len(self.profiles)
        if max(roles.values()) >= width:
            raise InputError(
                f"{self.sample.source} has {width} columns, too few for {columns_flag(roles)}. "
                f"Its first row is {self.sample.first_row()}.",
                "Correct --columns, or give the separator with --delimiter.",
            )
        return roles

    def _named(self) -> Roles:
        roles: Roles = {}
        for role, name in self.request.names.items():
            parts = self.sample.locate(name, "--columns")
            if parts[1:] and role in ("weight", "duration", "members"):
                raise InputError(
                    f"The role {role} takes one column, not {quoted(name)}.", "Name one."
                )
            roles |= {f"{role}+{n}" if n else role: column for n, column in enumerate(parts)}
        alone = [n for role, n in roles.items() if not ({*"+."} & {*role} or f"{role}+1" in roles)]
        if len(set(alone)) < len(alone):
            source = self.sample.source
            raise InputError(f"--columns gives one column of {source} two roles.", "Give each one.")
        return roles

    def _readings(self, named: Roles) -> list[Reading]:
        free = [n for n in range(len(self.profiles)) if n not in named.values()]
        pairs = self._vertex_pairs(named, free)
        if pairs:
            return [
                Reading(t, u, v)
                for u, v in pairs
                for t in self._times_beside(named, [n for n in free if n not in (u, v)], u, v)
            ]
        self.guessed = True
        times = [named["t"]] if "t" in named else self._named_times(free)
        timed = {n for tier in self.header.time_tiers() for n in tier}
        usable = [
            n
            for n in free
            if n not in timed and not self._is_index(n) and self.header.amount(n) in (None, "end")
        ]
        # In a header such as start,end,time, start and end are the vertices.
        if len(usable) < 2:
            usable = [n for n in free if n not in times and not self._is_index(n)]
        times = times or self._possible_times(free)
        if "t" in named and timeset_of(self.sample.columns[named["t"]][:50]) and len(usable) > 1:
            return [Reading(named["t"], *usable[:2])]
        return plausible_readings(self.profiles, usable, times, self.sample.growing)

    def _possible_times(self, free: list[int]) -> list[int]:
        allowed = (n for n in free if not self.header.rules_out_time(n) and not self._is_index(n))
        return [n for n in allowed if self.profiles[n].timelike]

    def _is_index(self, column: int) -> bool:
        """Whether this is the row number that pandas and R write without a name."""
        name = self.sample.name(column)
        unnamed = bool(self.sample.header) and (not name or name.startswith("Unnamed: "))
        return unnamed and column == 0 and len(self.profiles) > 3

    def _vertex_pairs(self, named: Roles, free: list[int]) -> list[tuple[int, int]]:
        if "u" in named and "v" in named:
            return [(named["u"], named["v"])]
        tiers = self.header.vertex_pairs()
        for role in named.keys() & {"u", "v"}:
            given = named[role]
            partners = [a + b - given for tier in tiers for a, b in tier if given in (a, b)]
            partners = [n for n in partners[:1] if n in free] or [
                n for n in free if n not in self._named_times(free)
            ]
            return [(given, n) if role == "u" else (n, given) for n in partners]
        for tier in tiers:
            pairs = [
                pair for pair in tier if all(n in free and not self.profiles[n].dated for n in pair)
            ]
            # Beside another pair, from and to are an interval.
            bounds = {n for interval in self.header.intervals() for n in interval}
            others = [pair for pair in pairs if bounds.isdisjoint(pair)]
            if others and not self._named_times([n for n in free if n not in sum(pairs, ())]):
                pairs = others
            if pairs:
                return pairs
        return []

    def _named_times(self, free: list[int]) -> list[int]:
        """The columns whose names say best that they hold the time."""
        starts = [start for start, end in self.header.intervals() if end in free]
        tiers = self.header.time_tiers()
        tiers = [*tiers[:2], starts, *tiers[2:]]
        tiers = [[n for n in tier if n in free and self.profiles[n].timelike] for tier in tiers]
        best = next((tier for tier in tiers if tier), [])
        if not any(self.profiles[n].dated or self.profiles[n].epoch for n in best):
            # Beside real dates, a "time" of small numbers may well be a duration.
            best = sorted({*best, *(n for tier in tiers for n in tier if self.profiles[n].dated)})
        return best

    def _times_beside(self, named: Roles, free: list[int], u: int, v: int) -> list[int]:
        if "t" in named:
            return [named["t"]]
        if times := self._named_times(free):
            return times
        # A column that is named like a time but cannot be read as one makes the clearest error.
        if unread := [n for tier in self.header.time_tiers()[:3] for n in tier if n in free]:
            return unread[:1]
        times = self._possible_times(free)
        return [n for n in times if self.profiles[n].dated or self.profiles[n].epoch] or times

    def _completed(self, reading: Reading, named: Roles) -> Roles:
        return self._with_end_and_clock(reading._asdict() | named)

    def _with_end_and_clock(self, roles: Roles) -> Roles:
        if not roles.keys() & EXTRAS:
            for start, end in self.header.intervals():
                if start == roles["t"] and end not in roles.values():
                    roles["end"] = end
        if "clock" not in roles and (clock := self.clock_beside(roles)) is not None:
            roles["clock"] = clock
        return roles

    def clock_beside(self, roles: Roles) -> int | None:
        """The column with the time of day, where the time column has only the date."""
        if "t+1" in roles or not self.profiles[roles["t"]].days_only:
            return None
        timed = [n for tier in self.header.time_tiers() for n in tier]
        for n in [roles["t"] + 1, *timed, roles["t"] - 1]:
            free = 0 <= n < len(self.profiles) and n not in roles.values()
            if free and self.profiles[n].clock and not self.header.amount(n):
                return n
        return None

    def unused(self, roles: Roles) -> dict[str, int]:
        """Columns that could play a further role."""
        found: dict[str, int] = {}
        if not (roles.keys() & EXTRAS or timeset_of(self.sample.columns[roles["t"]][:50])):
            for n, profile in enumerate(self.profiles):
                role = self.header.amount(n)
                if role and n not in roles.values() and (profile.timelike or profile.clock):
                    found.setdefault(role, n)
            konect = not self.sample.header and roles == {"u": 0, "v": 1, "t": 3}
            if konect and self.profiles[2].numbers and not self.profiles[2].constant:
                found["weight"] = 2
        if "clock" not in roles and (clock := self.clock_beside(roles)) is not None:
            found["clock"] = clock
        if "v" not in roles:
            return {role: n for role, n in found.items() if role != "weight" or "members" in roles}
        copies = [n for n in self.header.called("cc", "bcc") if n not in roles.values()]
        taken = sum(role.startswith("cc") for role in roles)
        for count, n in enumerate((n for n in copies if self.profiles[n].values), taken + 1):
            found[f"cc{count}" if count > 1 else "cc"] = n
        return found

    def _undecided(self, choices: list[Roles]) -> Undecided:
        lasting = [
            one | {"end": other["t"]}
            for one in choices
            for other in choices
            if other == one | {"t": one["t"] + 1}
            and not one.keys() & EXTRAS
            and is_interval(self.profiles[one["t"]], self.profiles[other["t"]])
        ]
        times = sorted({roles["t"] for roles in choices})
        if self.guessed and all(map(self._has_strangers, choices)):
            cause, remedy = self.doubts((lasting + choices)[0]).unshared().args
            return Undecided(cause, remedy, times)
        cells = self.sample.columns
        useful = [r for r in choices if "v" not in r or cells[r["u"]] != cells[r["v"]]] or choices
        shown = (lasting[:1] + self._joined(choices) + useful)[:_READINGS_SHOWN]
        return Undecided(
            f"{self.sample.source}: the columns can be read in more than one way. "
            f"The first row is {self.sample.first_row()}.",
            f"Add {' or '.join(columns_flag(roles, self.sample.header) for roles in shown)}.",
            times,
        )

    def _has_strangers(self, roles: Roles) -> bool:
        doubts = self.doubts(roles)
        counts = doubts.rows, len(doubts.u.distinct), len(doubts.v.distinct)
        return doubts.strangers and doubts.enough_to_stop(*counts)

    def _joined(self, choices: list[Roles]) -> list[Roles]:
        """Two pairs in a header, as house1, house2, member1 and member2, may be halves of names."""
        first = choices[0]
        others = [roles for roles in choices[1:] if roles["t"] == first["t"] and "v" in roles]
        if self.guessed or len(others) != 1 or {first["u"], first["v"]} & {*others[0].values()}:
            return []
        return [first | {"u+1": others[0]["u"], "v+1": others[0]["v"]}]

    def has_times(self, roles: Roles) -> bool:
        profile = self.profiles[roles["t"]]
        return profile.timelike or "t+1" in roles or bool(timeset_of(profile.cells))

    def timeless(self) -> Undecided:
        header = self.sample.header
        times = self._possible_times(list(range(len(self.profiles))))
        if times and (members := self.header.called(*MEMBERS)) and not self.request.names:
            return Undecided(
                f"{self.sample.source}: the rows seem to list the members of groups.",
                f"Add {columns_flag({'t': times[0], 'members': members[0]}, header)}.",
            )
        return Undecided(
            f"{self.sample.source}: found no time column beside two vertex columns. "
            + (f"The header is {quoted(', '.join(header), 200)}. " if header else "")
            + f"The first row is {self.sample.first_row()}.",
            "Say which they are, as in --columns t,u,v, and how unusual times are spelled, as in "
            "--time-format '%H:%M:%S'.",
        )
