"""Stand-ins for what is slow to load or compile, and is often not needed."""

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, AnyStr, cast


class Deferred:
    """A stand-in for an object, which makes it when it is first used."""

    def __init__(self, make: Callable[[], object]) -> None:
        self._make = make

    def __getattr__(self, attribute: str) -> Any:
        value = getattr(self._make(), attribute)
        setattr(self, attribute, value)
        return value


def regex(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """Return a pattern that is compiled when one of its methods is first called."""
    return cast(re.Pattern[AnyStr], Deferred(lambda: re.compile(pattern, flags)))


pc = Deferred(lambda: import_module("pyarrow.compute"))
