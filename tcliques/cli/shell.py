"""What surrounds every command: signals, and turning failures into exit codes."""

import errno
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import typer

from tcliques.notices.errors import ALL_TOGETHER, Error, UsageError
from tcliques.notices.mentions import for_typing
from tcliques.output.terminal.prose import in_lines
from tcliques.output.text.escapes import printable
from tcliques.tools import system


class Signals:
    """Ctrl-C, SIGTERM and SIGHUP all unwind the program, so that temporary files go away."""

    received = 0
    deferring = False

    @classmethod
    def handle(cls, number: int, frame: object) -> None:
        first, cls.received = not cls.received, number
        if number == system.HANGUP and not first:
            return  # the shell sends one too, which must not cut the clean-up short
        if not (first and cls.deferring):
            raise KeyboardInterrupt


@contextmanager
def deferred_signals() -> Iterator[Callable[[], bool]]:
    """The first signal only sets a flag, for work that ends itself in good order."""
    Signals.deferring = True
    try:
        yield lambda: bool(Signals.received)
    finally:
        Signals.deferring = False
    if Signals.received:
        raise KeyboardInterrupt


@contextmanager
def exit_codes() -> Iterator[None]:
    Signals.received = 0
    numbers = list(system.ENDING_SIGNALS)
    if system.HANGUP and signal.getsignal(system.HANGUP) == signal.SIG_IGN:  # as it is under nohup
        numbers.remove(system.HANGUP)
    before = {number: signal.signal(number, Signals.handle) for number in numbers}
    try:
        yield
        sys.stdout.flush()
    except (KeyboardInterrupt, Exception) as failure:
        # Libraries report an interrupt as errors of their own.
        if Signals.received or isinstance(failure, KeyboardInterrupt):
            _say("Interrupted. Whatever was committed to the store is kept.")
            raise typer.Exit(128 + (Signals.received or signal.SIGINT)) from None
        if system.is_closed_pipe(failure):
            discard_stdout()
            raise typer.Exit(0) from None
        if isinstance(failure, MemoryError):
            failure = Error(
                "There is not enough memory.", "Try a smaller `--delta` or fewer `--threads`."
            )
        elif isinstance(failure, OSError):
            discard_stdout()
            place = f" ({failure.filename})" if failure.filename else ""
            place = " (stdout is closed)" if failure.errno == errno.EBADF else place
            failure = Error(f"{failure.strerror or failure}{place}.")
        if not isinstance(failure, Error):
            raise
        cause, remedy = failure.args
        typed = for_typing("tcliques", *sys.argv[1:])
        _say(f"Error: {cause}", remedy.replace(ALL_TOGETHER, f"{ALL_TOGETHER}{typed} "))
        raise typer.Exit(2 if isinstance(failure, UsageError) else 1) from None
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _say(*paragraphs: str) -> None:
    for line in "\n".join(filter(None, paragraphs)).split("\n"):
        with suppress(OSError):  # the terminal may be gone
            text = printable(line)
            if sys.stderr.isatty():
                text = in_lines(text, os.get_terminal_size(sys.stderr.fileno()).columns or 80)
            print(text, file=sys.stderr)


def discard_stdout() -> None:
    """Or Python would complain again when it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
