"""Tunes the process for one short job, and runs the program in it. The API does none of this."""

import atexit
import gc
import os
import sys
from contextlib import suppress

from tcliques.tools import system


class _WithoutPandas:
    """Arrow and DuckDB load pandas if they find it, which takes longer than most commands do."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name=name)


def _fill_closed_streams() -> None:
    """A file that we open would otherwise take their number. Writing to stdout still fails."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_WRONLY if number == 2 else os.O_RDONLY), number)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", encoding="utf-8"))


def _leave(status: list[int]) -> None:
    """Everything is closed by now, and unloading the libraries piece by piece takes a while.

    Exit handlers from before `main` are skipped, so a tool that needs one should call `program`.
    """
    if status:
        with suppress(OSError):  # then Python reports it, on its own way out
            sys.stdout.flush()
            os._exit(status[0])


def main() -> None:
    status: list[int] = []
    atexit.register(_leave, status)  # first, so that it comes after the libraries' own clean-up
    _fill_closed_streams()
    system.prepare_console()
    system.reuse_memory()
    sys.meta_path.insert(0, _WithoutPandas)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads would only spin
    gc.set_threshold(100_000)  # the libraries make that many objects as they load, and no garbage
    try:
        from tcliques.cli.app import program

        # On Windows, Click would otherwise expand wildcards in the values of options too.
        program(sys.argv[1:])(prog_name="tcliques", windows_expand_args=False)
    except KeyboardInterrupt:
        sys.exit(130)
    except SystemExit as leaving:
        status += [leaving.code] if isinstance(leaving.code, int) else []
        raise
