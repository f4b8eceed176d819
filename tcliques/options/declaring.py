"""How an option is declared.

An option is a field of a dataclass, which is called a *group*. The field gives its name and
type, and `Heading.option` gives its default, its sentence of help and the heading above that. A
function takes a group by having a parameter of that type, or some of its options through `Only` or
`Except`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import Field, dataclass, field, fields
from enum import Enum
from functools import cache
from numbers import Integral, Real
from typing import (
    Annotated,
    Any,
    ClassVar,
    Literal,
    NamedTuple,
    Self,
    cast,
    dataclass_transform,
    get_args,
    get_origin,
    get_type_hints,
)

from tcliques.notices.errors import UsageError
from tcliques.notices.mentions import KEYWORDS


class Details(NamedTuple):
    """What may be said of an option beyond its default and its help."""

    flag: str = ""  # if it is not the name, as in --from
    short: str = ""
    repeat: type | None = None  # the type of each value, if the flag can be given again
    least: int | None = None
    positional: bool = False  # in Python
    required: bool = False
    python_only: bool = False


class Heading(Enum):
    """The purposes by which help groups the options, in the order in which it gives them."""

    GENERAL = "Options"
    READING = "Reading the input"
    TIMES = "Reading and showing times"
    SHAPES = "Sightings, positions and lists"
    CHOOSING = "Choosing cliques"
    LISTING = "Order and columns"
    OUTPUT = "Output"
    STORE = "The store"
    MODEL = "When a pair is in touch"
    LIMITS = "Limits"
    PAPER = "The paper's algorithm"
    CLUSTER = "Clusters"

    def option(self, default: object, help: str, metavar: str = "", **details: Any) -> Any:
        """Declare a field of a group. `metavar` stands for its value in the help."""
        return field(default=default, metadata={"help": (self, help, metavar, Details(**details))})


class Option(NamedTuple):
    """All that is known of one option. `annotation` is its type as it was written."""

    name: str
    type: Any
    annotation: str
    default: Any
    heading: Heading
    help: str
    metavar: str
    details: Details

    @property
    def flag(self) -> str:
        return self.details.flag or f"--{self.name.replace('_', '-')}"

    @property
    def choices(self) -> tuple[str, ...]:
        kinds = (kind for kind in (self.type, *get_args(self.type)) if get_origin(kind) is Literal)
        return get_args(next(kinds, None))

    def check(self, value: Any) -> None:
        if value is None and self.default is None:
            return
        if self.choices and value not in self.choices:
            raise UsageError(
                f"There is no `{self.flag} {value!r}`.", f"Give {', '.join(self.choices)}."
            )
        least = self.details.least
        if least == 0 and not (isinstance(value, Real) and not value < 0):
            raise UsageError(f"`{self.flag}` cannot be negative, and must be a number: {value!r}.")
        if least and not (isinstance(value, Integral) and not value < least):
            raise UsageError(
                f"`{self.flag}` must be a whole number, {least} or more, not {value!r}."
            )


@dataclass_transform(frozen_default=True)
class Group:
    """The base of the groups, which makes each a `record`.

    It checks the choices and the least values that they declare.
    """

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    def __init_subclass__(cls) -> None:
        for name, declared in vars(cls).items():
            if isinstance(declared, Field):
                flag = declared.metadata["help"][-1].flag or f"--{name.replace('_', '-')}"
                KEYWORDS[flag] = name, "True" if declared.default is False else ""
        dataclass(frozen=True)(cls)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Make the group from what a user gave. An option that can be repeated becomes a tuple."""
        values = dict(given)
        for option in options_of(cast(Hashable, cls)):
            if option.details.repeat and values.get(option.name) is not None:
                values[option.name] = listed(values[option.name])
        return cls(**values)

    def __post_init__(self) -> None:
        for option in options_of(cast(Hashable, type(self))):
            if (value := getattr(self, option.name)) is not option.default:
                option.check(value)

    def given(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, as keywords."""
        defaults = type(self)
        return {
            name: value for name, value in vars(self).items() if value != getattr(defaults, name)
        }


class Only:
    """As in `Annotated[Filter, Only("run")]`, this offers just some of a group's options."""

    def __init__(self, *names: str) -> None:
        self.names = names


class Except(Only):
    """This offers all of a group's options but some."""


def group_of(annotation: object) -> type[Group] | None:
    """Return the group that a parameter of this type stands for, if any."""
    kind = get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation
    return kind if isinstance(kind, type) and issubclass(kind, Group) else None


@cache
def options_of(annotation: Any) -> tuple[Option, ...]:
    """Return the options that a parameter of this type stands for."""
    if get_origin(annotation) is not Annotated:
        types = get_type_hints(annotation)
        return tuple(
            Option(
                each.name, types[each.name], str(each.type), each.default, *each.metadata["help"]
            )
            for each in fields(annotation)
        )
    group, chosen = get_args(annotation)
    known = {option.name: option for option in options_of(group)}
    named = [known.pop(name) for name in chosen.names]
    return tuple(known.values() if isinstance(chosen, Except) else named)


def listed(given: object) -> tuple[Any, ...]:
    """Return one value or any collection as a tuple, which can be read again and compared."""
    if isinstance(given, Mapping):
        return tuple(f"{name}={value}" for name, value in given.items())
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(given)
    return () if given is None else (given,)
