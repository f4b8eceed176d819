"""Turns a function that takes groups of options into one that takes each option as a keyword."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import cache, wraps
from inspect import Parameter
from typing import Any, TypeVar

from tcliques.notices.mentions import for_python
from tcliques.options.declaring import Heading, Option, group_of, options_of

T = TypeVar("T")


def with_options(function: Callable[..., T]) -> Callable[..., T]:
    """Spell out the groups in the function's signature, type hints and docstring.

    Each keyword reaches the function in the group that declares it, so none can be dropped.
    """
    written = inspect.signature(function)
    kinds = {name: function.__globals__.get(p.annotation) for name, p in written.parameters.items()}
    groups = {name: group for name, kind in kinds.items() if (group := group_of(kind))}
    offered = {name: options_of(kinds[name]) for name in groups}
    parameters = [
        spelled
        for name, parameter in written.parameters.items()
        for spelled in (_parameters(parameter, offered[name]) if name in groups else [parameter])
    ]
    signature = written.replace(parameters=sorted(parameters, key=lambda parameter: parameter.kind))

    @wraps(function)
    def spelled_out(*arguments: Any, **keywords: Any) -> T:
        given = signature.bind(*arguments, **keywords).arguments
        for option in options:  # a lazy result must not see later edits
            if isinstance(given.get(option.name), list | dict | set):
                given[option.name] = given[option.name].copy()
        made = {
            name: group.of({o.name: given.pop(o.name) for o in offered[name] if o.name in given})
            for name, group in groups.items()
        }
        return function(**given, **made)

    options = [option for each in offered.values() for option in each]
    hints = {name: kind for name, kind in function.__annotations__.items() if name not in groups}
    spelled_out.__annotations__ = hints | {option.name: option.type for option in options}
    spelled_out.__doc__ = "\n".join([inspect.getdoc(function) or "", *_explained(options)])
    spelled_out.__signature__ = signature  # type: ignore[attr-defined]
    return spelled_out


def _parameters(group: Parameter, options: Sequence[Option]) -> Iterator[Parameter]:
    for option in options:
        yield Parameter(
            option.name,
            group.kind if option.details.positional else Parameter.KEYWORD_ONLY,
            default=Parameter.empty if option.details.required else option.default,
            annotation=option.annotation,
        )


def _explained(options: Sequence[Option]) -> Iterator[str]:
    for heading in Heading:
        if beneath := [option for option in options if option.heading is heading]:
            yield f"\n{heading.value}:"
            yield from (_entry(option.name, option.help) for option in beneath)


@cache
def _entry(name: str, help: str) -> str:
    text = f"    {name}: {for_python(help)}"
    return text if len(text) <= 88 else textwrap.fill(text, 88, subsequent_indent=" " * 8)
