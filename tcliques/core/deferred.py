"""Arrow's functions, which are slow to load and often not needed."""

from importlib import import_module
from typing import Any


class Deferred:
    """A stand-in for a module, which loads it when it is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)


pc = Deferred("pyarrow.compute")
