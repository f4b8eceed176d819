"""Finding the compiled kernels, and calling those that are written in C++."""

from __future__ import annotations

import ctypes
import operator
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

KERNELS = (
    "analysis.chance.runs",
    "analysis.chance.visits",
    "analysis.core",
    "analysis.groups.group",
    "analysis.percolation",
    "answers.pairs",
    "contacts.fixes",
    "contacts.pairing",
    "core.packing",
    "engines.compiled.alive",
    "engines.compiled.clique",
    "engines.compiled.timeline",
    "graph.contact",
    "graph.names",
    "output.text.rows",
    "reading.text.scanner",
    "reading.times.numbers",
    "search.distinct",
    "tools.arrays",
)
# The arrays that each type of the C++ takes. A word of bits is held as a signed number in numpy.
_DTYPES = {"i32": ("i4",), "i64": ("i8",), "u64": ("i8", "u8"), "u8": ("u1", "i1", "b1")}
_DTYPES["f64"] = ("f8",)


def _built(name: str) -> str | None:
    stem = f"{Path(__file__).parents[1].joinpath(*name.split('.'))}_kernel"
    return next((stem + end for end in EXTENSION_SUFFIXES if Path(stem + end).exists()), None)


def is_compiled(*names: str) -> bool:
    return all(map(_built, names))


class Kernel:
    """The functions of one C++ file, which let go of the GIL.

    Each argument is checked against the parameter that the C++ declares, since an array of the
    wrong type would otherwise give a wrong answer in silence.
    """

    def __init__(self, file: str) -> None:
        self._library = ctypes.CDLL(file)
        self._functions: dict[str, tuple[Any, list[_Parameter]]] = {}

    def __call__(self, name: str, *arguments: Any) -> int:
        function, parameters = self._functions.get(name) or self._load(name)
        if len(arguments) != len(parameters):
            raise TypeError(f"{name} takes {len(parameters)} arguments, not {len(arguments)}")
        result: int = function(*map(_Parameter.convert, parameters, arguments))
        if result == -1:
            raise MemoryError
        return result

    def _load(self, name: str) -> tuple[Any, list[_Parameter]]:
        function, declared = self._library[name], self._library[f"{name}_parameters"]
        function.restype, declared.restype = ctypes.c_int64, ctypes.c_char_p
        parameters = [_Parameter(name, text) for text in declared().decode().split(", ")]
        self._functions[name] = function, parameters
        return function, parameters


class State:
    """A C++ object of some `kind`, made by the kernel new_KIND and freed by free_KIND.

    Calling it calls a kernel with the object as the first argument.
    """

    def __init__(self, loops: Kernel, kind: str, *arguments: Any) -> None:
        self.kind, self._loops, self._arguments = kind, loops, arguments  # it may point into those
        self.pointer = ctypes.c_void_p()
        loops(f"new_{kind}", self, *arguments)

    def __call__(self, name: str, *arguments: Any) -> int:
        return self._loops(name, self, *arguments)

    def __del__(self) -> None:
        if self.pointer:
            self(f"free_{self.kind}")


class _Parameter:
    """One parameter of a kernel, such as `const i32* offsets`."""

    def __init__(self, kernel: str, text: str) -> None:
        self._name, self._text = kernel, text
        self._type = text.removeprefix("const ").split()[0].rstrip("*")
        self._depth, self._written = text.count("*"), not text.startswith("const ")

    def convert(self, value: Any) -> object:
        if not self._depth:
            return ctypes.c_int64(operator.index(value))
        if isinstance(value, State) and value.kind == self._type.lower():
            return ctypes.byref(value.pointer) if self._depth == 2 else value.pointer
        if isinstance(value, bytes) and self._type == "u8" and not self._written:
            return value
        if hasattr(value, "dtype"):
            kinds = _DTYPES.get("u64" if self._depth == 2 else self._type, ())
            usable = value.flags.c_contiguous and (value.flags.writeable or not self._written)
            if value.dtype.str[1:] in kinds and value.dtype.isnative and usable:
                return ctypes.c_void_p(value.__array_interface__["data"][0])
        given = getattr(value, "dtype", type(value).__name__)
        raise TypeError(f"{self._name} needs a whole array for `{self._text}`, not this {given}")


@cache
def kernel(module: str) -> Kernel | None:
    """None if there was no compiler at install."""
    file = _built(module)
    return Kernel(file) if file else None
