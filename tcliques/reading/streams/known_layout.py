"""How a stream has been read so far, so that it is read alike after a restart or a rotation."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import Any

from tcliques.reading.columns.by_header import Header
from tcliques.reading.session import Session, Settled
from tcliques.reading.shapes.contacts import Style
from tcliques.reading.streams.bookmark import short_digest
from tcliques.reading.text.dialects import Dialect
from tcliques.reading.text.jsonlines import JsonLines
from tcliques.reading.text.layout import Layout, is_content
from tcliques.reading.text.zeek import ZeekHeader
from tcliques.reading.times.declared_offsets import DeclaredOffset


def _asked(session: Session) -> str:
    """Return a digest of the options that choose the columns and spell the times."""
    return short_digest(ascii([session.options.columns, session.options.time_format]).encode())


@dataclass(frozen=True)
class KnownLayout:
    """A layout with no sample, and its `reading` unless the options now ask for another."""

    layout: Layout
    reading: Settled | None

    @staticmethod
    def of(layout: Layout, reading: Settled) -> KnownLayout:
        bare = Layout(layout.dialect, layout.header, 0, layout.width, [], zeek=layout.zeek)
        return KnownLayout(bare, reading)

    def sampling(self, lines: list[str]) -> Layout | None:
        """Return the layout with a sample of these lines, unless none of them could be a row."""
        layout = self.layout
        lines = [line for line in lines if is_content(line)]
        if layout.zeek:
            lines = [line for line in lines if not line.startswith("#")]
        padded = (
            [*map(str.strip, cells), *[""] * layout.width][: layout.width]
            for cells, _, _ in layout.dialect.records(lines, final=True)
        )
        rows = [row for row in padded if row != layout.header]
        return replace(layout, rows=rows) if rows else None

    def fits(self, line: str) -> bool:
        """Say whether a line could be one row, as two that were run together could not."""
        records = self.layout.dialect.records([line], final=True)
        return all(0 < len(cells) <= self.layout.width for cells, _, _ in records)

    def has_the_header_of(self, new: Layout) -> bool:
        return bool(new.header) and (new.header, new.dialect) == (
            self.layout.header,
            self.layout.dialect,
        )

    def gives_way_to(self, new: Layout) -> bool:
        """Say whether another file's layout rests on a header of its own, and not on a bad row."""
        if not new.header:
            return False
        known = self.layout.header or []
        if isinstance(new.dialect, JsonLines) and isinstance(self.layout.dialect, JsonLines):
            needed = (
                {known[n] for n in self.reading.roles.values()} if known and self.reading else set()
            )
            return not (known and (needed <= set(new.header) or set(new.header) <= set(known)))
        shared = set(filter(None, new.header)) & set(known)
        return bool(shared or new.zeek) or Header(new.header).known() >= 3

    def to_json(self, session: Session) -> dict[str, Any]:
        assert self.reading
        layout, style = self.layout, self.reading.style
        offsets = {role: [each.label, each.seconds] for role, each in style.offsets.items()}
        return {
            "dialect": asdict(layout.dialect),
            "header": layout.header,
            "width": layout.width,
            "zeek": layout.zeek and asdict(layout.zeek) | {"sets": sorted(layout.zeek.sets)},
            "asked": _asked(session),
            "roles": self.reading.roles,
            "style": asdict(style) | {"offsets": offsets},
            "timeset": self.reading.timeset,
            "hours": session.timeline.repeated_hours.state,
        }

    @staticmethod
    def from_json(stored: dict[str, Any], session: Session) -> KnownLayout:
        session.timeline.repeated_hours.state = stored["hours"]
        dialect: Dialect | JsonLines
        if "keys" in (fields := stored["dialect"]):
            dialect = JsonLines(fields["keys"] and tuple(fields["keys"]), tuple(fields["named"]))
        else:
            dialect = Dialect(**fields)
        if zeek := stored["zeek"]:
            kinds = {"nothing": tuple(zeek["nothing"]), "sets": frozenset(zeek["sets"])}
            zeek = ZeekHeader(**zeek | kinds)
        layout = Layout(dialect, stored["header"], 0, stored["width"], [], zeek=zeek)
        if stored["asked"] != _asked(session):
            return KnownLayout(layout, None)
        offsets = stored["style"]["offsets"].items()
        offsets = {role: DeclaredOffset("the stream", *each) for role, each in offsets}
        style = Style(**stored["style"] | {"offsets": offsets})
        return KnownLayout(layout, Settled(stored["roles"], style, stored["timeset"]))
