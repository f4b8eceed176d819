"""Long names made short, in such a way that they can still be told apart."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise, starmap

_HASH = re.compile("(?=.*[a-f])(?:[0-9a-f]{32}|[0-9a-f]{40}|[0-9a-f]{64})")  # MD5, SHA-1, SHA-256

_LEAST_DOMAIN = 12  # letters


def short_names(names: Iterable[str], most: int, domain: str | None = None) -> dict[str, str]:
    """Give each name in about `most` letters, keeping the part in which it differs from the rest.

    Only one `domain` is ever left out of addresses, by default their `usual_domain`. Names that
    would still look alike stay whole.

    >>> list(short_names(["ann.lee@example.org", "bo@example.com", "bo@example.org"], 12).values())
    ['ann.lee@…', 'bo@example.com', 'bo@example.org']
    >>> list(short_names(["ann@mail.example.org", "bo@mail.example.com"], 12).values())
    ['ann@mail.exa…org', 'bo@mail.exa…com']
    """
    unique = set(names)
    usual = usual_domain(unique) if domain is None else domain
    domains = _differences({usual, *map(_domain, unique)})
    endings = {own: _shortened(own, at, _LEAST_DOMAIN) for own, at in domains.items()}
    short = {}
    for name, differs_at in _differences(unique).items():
        at, own = name.find("@"), _domain(name)
        if not own or len(name) <= most or at >= most - 1:
            short[name] = _shortened(name, differs_at, most)
        elif own == usual and differs_at <= at:
            short[name] = f"{name[:at]}@…"
        else:
            short[name] = f"{name[:at]}@{endings[own]}"
    uses = Counter(short.values())
    return {name: text if uses[text] == 1 else name for name, text in short.items()}


def usual_domain(names: Iterable[str]) -> str:
    """Return the domain that most of the addresses share, or else no text."""
    uses = Counter(filter(None, map(_domain, set(names))))
    return next((own for own, count in uses.items() if count > max(1, uses.total() / 2)), "")


def _domain(name: str) -> str:
    return name.partition("@")[2]


def _differences(names: set[str]) -> dict[str, int]:
    """Return in order the names, each with the first place by which it differs from all others."""
    ordered = sorted(names)
    shared = [0, *starmap(_shared_letters, pairwise(ordered)), 0]
    return {name: max(shared[n : n + 2]) for n, name in enumerate(ordered)}


def _shared_letters(name: str, later: str) -> int:
    return next((n for n, letter in enumerate(name) if letter != later[n]), len(name))


def _shortened(name: str, differs_at: int, most: int) -> str:
    if _HASH.fullmatch(name):
        return f"{name[: max(8, differs_at + 1)]}…"
    if len(name) <= most:
        return name
    if differs_at < most - 1:
        return f"{name[: most - 1]}…"
    word = re.search(r"[^\W_]*$", name[:differs_at])
    assert word
    start = max(word.start(), differs_at - most // 4)
    tail = name[start:] if len(name) - start <= most // 2 else f"{name[start : start + most // 2]}…"
    return f"{name[: max(1, most - len(tail) - 1)]}…{tail}"
