"""Byte streams: opening them, and waiting on them without blocking."""

from __future__ import annotations

import os
import re
import stat
import sys

from tcliques.notices.errors import InputError
from tcliques.tools import system

CHUNK = 2**21
_STANDARD_INPUT = "-", "/dev/stdin"
_NUMBERED = re.compile(r"/dev/fd/(\d{1,9})")


def display_name(source: str) -> str:
    if source == "-":
        return "standard input"
    return source if source.isprintable() and source else repr(source)


def is_inherited(source: str) -> bool:
    """Says whether it names a descriptor that the process was started with."""
    return source in _STANDARD_INPUT or bool(_NUMBERED.fullmatch(source))


def open_descriptor(source: str) -> int:
    """Returns a descriptor for the caller to close.

    Opening never waits, even for a pipe's writer.
    """
    if source != "-" and os.path.isdir(source):  # noqa: PTH112 (it never raises)
        raise _a_folder(source)
    # Opening /dev/fd/N anew would miss the end of a named pipe whose writer has gone.
    inherited = _NUMBERED.fullmatch(source)
    try:
        if source in _STANDARD_INPUT:
            descriptor = os.dup(sys.stdin.fileno())
        elif inherited:
            descriptor = os.dup(int(inherited[1]))
        else:
            descriptor = system.open_to_read(source)
    except (OSError, ValueError, AttributeError) as error:
        reason = getattr(error, "strerror", None) or "it cannot be opened"
        raise InputError(
            f"Cannot read {display_name(source)}: {reason.lower()}.",
            "Check the path and its permissions.",
        ) from None
    if stat.S_ISDIR(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        raise _a_folder(source)
    system.widen_pipe(descriptor)
    return descriptor


def _a_folder(source: str) -> InputError:
    return InputError(f"{display_name(source)} is a folder.", "Name the files in it.")


def read_ready(descriptor: int, seconds: float, name: str) -> bytes | None:
    """Returns some bytes, no bytes at the end of the input, and None if nothing came in time."""
    try:
        is_ready = system.is_readable(descriptor, max(0.0, seconds))
        return os.read(descriptor, CHUNK) if is_ready else None
    except BlockingIOError:
        return None
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}.") from None
