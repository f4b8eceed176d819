"""Chooses the columns of each source of one input, and tells the user what it leaves unused."""

from __future__ import annotations

from contextlib import suppress

from tcliques.core.errors import InputError
from tcliques.core.observer import Observer
from tcliques.reading.bad_rows import quoted
from tcliques.reading.columns.assignment import Assigner, Sample
from tcliques.reading.columns.by_values import Reading, thin_rivals
from tcliques.reading.columns.doubts import missing_value_warnings
from tcliques.reading.columns.roles import Request, Roles, columns_flag
from tcliques.reading.columns.sides import Sides
from tcliques.reading.columns.unused import attribute_roles
from tcliques.reading.rows import ReadOptions, Rows

_UNUSED = {
    "weight": "weights",
    "duration": "durations",
    "end": "the ends of contacts",
    "clock": "times of day",
    "cc": "further recipients",
}


class ColumnChoice:
    def __init__(
        self, options: ReadOptions, spelling: str | None, observer: Observer, live: bool
    ) -> None:
        self.options, self.spelling, self._observer = options, spelling, observer
        self._sides = Sides(observer, live)

    def roles(
        self, whole: Sample, kept: Sample, request: Request, precedent: Roles | None
    ) -> Roles:
        """--where does not change a reading, but the rows that it keeps may settle a doubt."""
        self._assigner = assigner = Assigner(kept, request, self.spelling)
        self._precedent, roles = precedent, None
        if whole is not kept:
            with suppress(InputError):
                unfiltered = Assigner(whole, request, self.spelling)
                roles, assigner.guessed = unfiltered.roles(precedent), unfiltered.guessed
        roles = roles or assigner.roles(precedent)
        if kept.growing and not assigner.has_times(roles):
            raise assigner.timeless()
        if "v" in roles and not roles.keys() & {"u+1", "v+1"}:
            self._sides.expect(assigner.doubts(roles), assigner.guessed)
        return roles

    def remark(self, sample: Sample, roles: Roles) -> None:
        """Gives the notices and warnings about the roles that were chosen last."""
        assigner = self._assigner
        copies: Roles = {}
        for role, n in assigner.unused(roles).items():
            kind = _UNUSED[role.rstrip("0123456789")]
            copies |= {role: n} if role.startswith("cc") else {}
            name = quoted(sample.name(n)) if sample.name(n) else n + 1
            self._observer.notice(
                f"Column {name} of {sample.source} looks like {kind} and is not used. "
                f"To use it, add {columns_flag(roles | copies | {role: n}, sample.header)}."
            )
        header = [sample.name(n) for n in range(len(sample.columns))]
        if more := attribute_roles(roles, assigner.profiles, header):
            names = [quoted(header[n]) if header[n] else str(n + 1) for n in more.values()]
            self._observer.notice(
                f"{sample.source} seems to describe its vertices in "
                f"{'columns' if names[1:] else 'column'} {' and '.join(names)}. To keep that as "
                f"attributes, add {columns_flag(roles | more, sample.header)}."
            )

        for warning in self._warnings(sample, roles, assigner):
            self._observer.warning(warning)

    def _warnings(self, sample: Sample, roles: Roles, assigner: Assigner) -> list[str]:
        found = missing_value_warnings(sample.source, sample.header, assigner.profiles, roles)
        if "v" in roles and not roles.keys() & {"u+1", "v+1"}:
            found += assigner.doubts(roles).warnings(assigner.chosen)
        if assigner.guessed and not (sample.header or sample.growing or self._precedent):
            chosen = Reading(roles["t"], roles["u"], roles["v"])
            if rivals := thin_rivals(assigner.profiles, chosen):
                flags = " or ".join(columns_flag(r._asdict()) for r in [chosen, *rivals[:3]])
                found.append(
                    f"{sample.source} has too few rows to be sure which column is the time. To "
                    f"settle it, add {flags}."
                )
        if self.options.ends is None and roles.get("end") in assigner.header.called("terminus"):
            found.append(
                f"{sample.source} has a terminus, which in R's networkDynamic is not part of the "
                "contact. Here it is, unless you add --ends open. With --ends closed this warning "
                "goes away."
            )
        return found

    def see(self, rows: Rows) -> None:
        self._sides.see(rows)

    def close(self) -> None:
        self._sides.conclude()
