"""The rule by which two rows make a contact, with a variant for each kind of row."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from tcliques.notices.errors import InputError
from tcliques.time.timeaxis import LIMIT, TimeAxis


@dataclass(frozen=True)
class PairingRule(ABC):
    """Two rows can be a contact if they are at most `together` apart, in the data's unit."""

    FLAG: ClassVar[str] = "--together"  # the option that sets that

    together: Fraction

    def steps(self, axis: TimeAxis) -> int:
        return min(int(self.together / Fraction(axis.step)), 2 * LIMIT - 1)

    def as_flag(self, axis: TimeAxis) -> str:
        return f"`{self.FLAG} {axis.length_text(self.steps(axis))}`"

    @abstractmethod
    def noun(self, lasting: bool) -> str:
        """Return the word for one of the rows."""

    @abstractmethod
    def holdings(self, lasting: bool) -> str:
        """Return the words for all of the rows. Only rows with the same words can be joined."""

    @abstractmethod
    def no_contacts(self, axis: TimeAxis) -> InputError:
        """Return the error for rows of which no two can be paired."""


@dataclass(frozen=True)
class AtOnePlace(PairingRule):
    """Two sightings or stays are a contact if they are at the same place."""

    def noun(self, lasting: bool) -> str:
        return "stay" if lasting else "sighting"

    def holdings(self, lasting: bool) -> str:
        return f"{self.noun(lasting)}s at places"

    def no_contacts(self, axis: TimeAxis) -> InputError:
        return InputError(
            "There are no contacts, as no two vertices were at one place within "
            f"{self.as_flag(axis)} of each other.",
            "Give a longer `--together`, or check which columns have the roles u and place.",
        )


@dataclass(frozen=True)
class WithinRadius(PairingRule):
    """Two fixes are a contact if they are at most `radius` apart: in metres, if in `degrees`."""

    radius: str
    degrees: bool

    def noun(self, lasting: bool) -> str:
        return "fix"

    def holdings(self, lasting: bool) -> str:
        return "fixes in degrees" if self.degrees else "fixes on a plane"

    def no_contacts(self, axis: TimeAxis) -> InputError:
        return InputError(
            f"There are no contacts, as no two fixes are within `--radius {self.radius}` and "
            f"{self.as_flag(axis)} of each other.",
            "Give a larger `--radius` or a longer `--together`.",
        )


@dataclass(frozen=True)
class InReply(PairingRule):
    """Two messages are a contact if the later one goes back the way that the earlier one came."""

    FLAG: ClassVar[str] = "--mutual"

    def noun(self, lasting: bool) -> str:
        return "message"

    def holdings(self, lasting: bool) -> str:
        return "messages"

    def no_contacts(self, axis: TimeAxis) -> InputError:
        return InputError(
            f"There are no contacts, as no row has a reply within {self.as_flag(axis)}.",
            "Give a longer one, or drop it.",
        )
