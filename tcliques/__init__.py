"""Find every group whose members all stay in touch: the maximal Δ-cliques of a temporal graph.

The names exported here are the public API. Every submodule is private.
"""

from importlib import import_module

from tcliques.core.cliques import Clique, Run
from tcliques.core.version import VERSION as __version__
from tcliques.notices.errors import Error, InputError, SkippedRowsError, StoreError, UsageError


def __getattr__(name: str) -> object:
    """Load each name when it is first used, so that a command loads only what it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'tcliques' has no attribute {name!r}")
    module = "results" if name == "Cliques" else name.lower()
    return getattr(import_module(f"tcliques.api.{module}"), name)


def __dir__() -> list[str]:
    return __all__


__all__ = [
    "Clique",
    "Cliques",
    "Error",
    "InputError",
    "Run",
    "SkippedRowsError",
    "Store",
    "StoreError",
    "UsageError",
    "__version__",
    "chance",
    "communities",
    "degeneracy",
    "find",
    "follow",
    "groups",
    "neighbors",
    "pairs",
    "scan",
    "stats",
]
