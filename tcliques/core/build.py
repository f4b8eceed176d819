"""The version, and what is loaded on demand: the compiled kernels and Arrow's functions."""

from __future__ import annotations

import ctypes
from functools import cache
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

VERSION = "0.2.0"
KERNELS = (
    *("analysis.core", "analysis.percolation", "core.arrays", "graph.names", "graph.pairing"),
    *("engines.compiled.alive", "engines.compiled.clique", "engines.compiled.timeline"),
    *("reading.text.scanner", "reading.times.numbers", "search.distinct", "store.cliques.packing"),
)


def _built(name: str) -> str | None:
    stem = f"{Path(__file__).parents[1].joinpath(*name.split('.'))}_kernel"
    return next((stem + end for end in EXTENSION_SUFFIXES if Path(stem + end).exists()), None)


def is_compiled(*names: str) -> bool:
    return all(map(_built, names))


class Kernel:
    """The functions of one C++ file. They take numbers, bytes and arrays, and let go of the GIL."""

    def __init__(self, file: str) -> None:
        self._library = ctypes.CDLL(file)

    def __call__(self, name: str, *arguments: Any) -> int:
        function = getattr(self._library, name)
        function.restype = ctypes.c_int64
        result: int = function(*map(_argument, arguments))
        if result == -1:
            raise MemoryError
        return result


def _argument(value: Any) -> object:
    if value is None or isinstance(value, bytes):
        return value
    if hasattr(value, "ctypes"):
        assert value.flags.c_contiguous
        return ctypes.c_void_p(value.__array_interface__["data"][0])
    return ctypes.c_int64(value)


@cache
def kernel(module: str) -> Kernel | None:
    """None if there was no compiler at install."""
    file = _built(module)
    return Kernel(file) if file else None


class Deferred:
    """A module that is slow to load and often not needed, loaded when it is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)


pc = Deferred("pyarrow.compute")
