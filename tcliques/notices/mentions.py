"""Options that a message mentions, which a shell's user and a Python programmer spell differently.

A message puts each option in backticks, with its value if it gives one, as in `--by mix`. Only what
is marked in that way is ever changed, and what stands in quotes is the user's own text.
"""

from __future__ import annotations

import re
import shlex
import sys
from contextlib import suppress

_QUOTED = r"""(?:'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")"""
_MENTION = re.compile(
    rf"(?<![^\s(\[=]){_QUOTED}"
    rf"|`(?P<flag>--[a-z-]+|-k)(?: (?P<value>{_QUOTED}+|[^`\n]*))?`"
    r"|`tcliques (?P<command>[a-z]+)(?P<arguments>[^`]*)`(?! \(process)"
)
# For each flag, its keyword and the value that a switch gives it. The options enter themselves.
KEYWORDS = {
    "--db": ("path", ""),
    "--header": ("header", "True"),
    "--no-header": ("header", "False"),
    "--no-store": ("into", "None"),
}
DOUBLE_QUOTES = sys.platform == "win32"  # are the only ones that cmd knows


def for_shell(text: str) -> str:
    """Return the message as the command line prints it.

    >>> for_shell("Add `--by mix` or `--force`, not '`--to`'.")
    "Add --by mix or --force, not '`--to`'."
    """

    def spelled(found: re.Match[str]) -> str:
        if not found["flag"]:
            return found[0]
        if DOUBLE_QUOTES and (found["value"] or "").startswith("'"):
            with suppress(ValueError):
                return for_typing(found["flag"], *shlex.split(found["value"]))
        return found[0][1:-1]

    return _MENTION.sub(spelled, text)


def for_python(text: str) -> str:
    """Return the message with keywords in place of flags.

    >>> for_python("`--by` sums up cliques. Add `--no-header`, `--by mix` or `--min-size 3`.")
    "by= sums up cliques. Add header=False, by='mix' or min_size=3."
    """

    def spelled(found: re.Match[str]) -> str:
        if command := found["command"]:
            words = found["arguments"].replace("FILE", "edges").split(" --")
            given = words[0].split() + [_keyword(*f"--{w}".split(" ", 1)) for w in words[1:]]
            method = "aggregate" if "--by" in found["arguments"] else command
            return f"`Store.{method}({', '.join(given)})`"
        return _keyword(found["flag"], found["value"]) if found["flag"] else found[0]

    return _MENTION.sub(spelled, text)


def options_in(text: str) -> tuple[str, ...]:
    """Return the keywords of the options that the message mentions."""
    flags = (found["flag"] for found in _MENTION.finditer(text) if found["flag"])
    return tuple(dict.fromkeys(_declared(flag)[0] for flag in flags))


def _declared(flag: str) -> tuple[str, str]:
    return KEYWORDS.get(flag) or (flag.lstrip("-").replace("-", "_"), "")


def _keyword(flag: str, value: str | None = None) -> str:
    name, switched = _declared(flag)
    if value is None or re.fullmatch(rf"{_QUOTED}|-?\d+(\.\d+)?|[A-Z]|NAME|None", value):
        return f"{name}={value or switched}"
    with suppress(ValueError):
        [value] = shlex.split(value)
    return f"{name}={value!r}"


def for_typing(*words: str) -> str:
    """Join words into a command, with the quotes that this system's shells take."""
    if not DOUBLE_QUOTES:
        return shlex.join(words)
    quoted = ('"' + word.replace('"', '""') + '"' for word in words)
    return " ".join(
        word if re.fullmatch(r"[\w.:/\\=+-]+", word) else text
        for word, text in zip(words, quoted, strict=True)
    )
