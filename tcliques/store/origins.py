"""Fingerprints by which a store knows the edges, or sightings, that it already holds."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Origins:
    """The fingerprints of a store: `whole` is that of everything, and `inputs` has each input's."""

    whole: int = 0
    inputs: list[int] = field(default_factory=list)  # and the whole as it was after each
    stream_start: int | None = None  # of the first edge of the last stream that was followed
    stream_edges: int = 0

    @property
    def known(self) -> set[int]:
        return {self.whole, *self.inputs}

    def remember(self, *fingerprints: int) -> None:
        self.inputs = list(dict.fromkeys([*self.inputs, *fingerprints]))
