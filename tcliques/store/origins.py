"""Fingerprints by which a store knows the edges, or sightings, that it already holds."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Origins:
    """`whole` is the fingerprint of everything, and `inputs` has that of each input."""

    whole: int = 0
    inputs: list[int] = field(default_factory=list)  # and the whole as it was after each
    stream_start: int | None = None  # of the first edge of the last stream that was followed
    stream_edges: int = 0

    @property
    def known(self) -> set[int]:
        return {self.whole, *self.inputs}

    def remember(self, *fingerprints: int) -> None:
        self.inputs = list(dict.fromkeys([*self.inputs, *fingerprints]))
