"""What a store keeps so that a stream can carry on: its time, its place, and what was removed."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any

from tcliques.contacts.name_digests import NameDigests
from tcliques.store.databases.database import Database
from tcliques.store.notes import read_note, write_note
from tcliques.time.timeaxis import LIMIT
from tcliques.time.trusted import TrustedTime

_KEY = "stream"
_MOST_PLACES = 16


@dataclass
class StreamPlace:
    """How far one source has been stored, as of some number of `Origins.additions`."""

    bookmark: dict[str, Any]
    additions: int
    start: int  # as `Origins.stream_start`
    parts: int  # as `Origins.stream_edges`
    repeats_until: int | None  # if its present file may have rows of up to this time again


@dataclass
class Removal:
    """It took the rows that lie wholly in a range of time, and have one of the `names`, if any."""

    first: int
    last: int
    names: NameDigests | None
    of_this_stream: bool = True  # if so, whatever that stream still brings is new


@dataclass
class StreamState:
    time: TrustedTime = field(default_factory=TrustedTime)
    places: list[StreamPlace] = field(default_factory=list)
    removals: list[Removal] = field(default_factory=list)
    additions: int | None = None  # `Origins.additions` when a stream last stored rows

    @staticmethod
    def read(database: Database) -> StreamState:
        if not (stored := read_note(database, _KEY)):
            return StreamState()
        return StreamState(
            TrustedTime(**stored["time"]),
            [StreamPlace(**place) for place in stored["places"]],
            [
                Removal(first, last, names and NameDigests.from_json(names), own)
                for first, last, names, own in stored["removals"]
            ],
            stored["additions"],
        )

    def write(self, database: Database) -> None:
        removals = [
            [each.first, each.last, each.names and each.names.to_json(), each.of_this_stream]
            for each in self.removals
        ]
        lists = {"places": [vars(place) for place in self.places], "removals": removals}
        write_note(
            database, _KEY, {"time": asdict(self.time), "additions": self.additions, **lists}
        )

    def put(self, place: StreamPlace, instead_of: StreamPlace | None) -> None:
        others = [other for other in self.places if other is not instead_of]
        self.places = [place, *others][:_MOST_PLACES]

    def note_removal(self, removal: Removal) -> None:
        if removal.first == -LIMIT and not removal.names:  # it stands for all that came before
            self.removals = [each for each in self.removals if each.last > removal.last]
        self.removals.append(removal)

    def disown_removals(self) -> None:
        """Note that another stream has begun, which could bring any of the removed rows again."""
        for removal in self.removals:
            removal.of_this_stream = False
