"""The program in a process of its own, forked from `fork_server.py`."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import ClassVar

import pytest

import tcliques

MAIN = "from tcliques.__main__ import main; main()"
# However busy the machine is, no line of progress is logged and no lock is given up on.
UNHURRIED = {"output.terminal.progress.PLAIN_INTERVAL": 3600, "store.databases.locks.PATIENCE": 150}
quick = False  # conftest.py sets it from `--quick`


def skip_if_quick():
    """Whatever starts the program calls this first."""
    if quick:
        pytest.skip("it starts the program")


class Server:
    """It starts at the first request, and again if a request was cut short."""

    process = None

    def ask(self, verb, subject, descriptors=()):
        if not self.process:
            self._start()
        try:
            self._requests.send((verb, subject))
            if descriptors:
                socket.send_fds(self._carrier, [b"."], descriptors)
            return self._requests.recv()
        except BaseException:
            self.stop()
            raise

    def _start(self):
        skip_if_quick()
        near, far = socket.socketpair()
        script, package = Path(__file__).with_name("fork_server.py"), Path(tcliques.__file__).parent
        with near, far:
            self.process = subprocess.Popen(
                [sys.executable, script, str(far.fileno()), package.parent],
                stdin=subprocess.DEVNULL,
                pass_fds=[far.fileno()],
            )
            self._carrier = near.dup()
        self._requests = Connection(os.dup(self._carrier.fileno()))

    def stop(self):
        if process := self.process:
            self.process = None
            self._requests.close()
            self._carrier.close()
            process.wait()


SERVER = Server()


class Forked:
    """The running program, which is killed when its `with` block or its test ends.

    Its `stdin`, `stdout` and `stderr` are pipes of text, unless `files` has a file of that name.
    `env` adds to the environment, `constants` overrides constants of the package by their dotted
    names, and `code` is Python to run in place of the program.
    """

    running: ClassVar[list] = []

    def __init__(self, *arguments, code=MAIN, constants=None, env=None, cwd=".", **files):
        self.returncode, self._ours = None, ExitStack()
        job = {
            "code": code,
            "arguments": list(map(str, arguments)),
            "constants": UNHURRIED | (constants or {}),
            "environment": os.environ | (env or {}),
            "cwd": Path(cwd).absolute(),
        }
        with ExitStack() as theirs:

            def connect(name, mode):
                if name in files:
                    return None, files.pop(name).fileno()
                near, far = os.pipe() if mode == "r" else reversed(os.pipe())
                theirs.callback(os.close, far)
                return self._ours.enter_context(os.fdopen(near, mode, encoding="utf-8")), far

            self.stdin, stdin = connect("stdin", "w")
            self.stdout, stdout = connect("stdout", "r")
            self.stderr, stderr = connect("stderr", "r")
            self._alive, alive = connect("alive", "r")
            assert not files, f"no such option: {files}"
            try:
                self.pid = SERVER.ask("fork", job, [stdin, stdout, stderr, alive])
            except BaseException:  # such as the skip of --quick
                self._ours.close()
                raise
        self._server = SERVER.process
        self.running.append(self)

    def send_signal(self, number):
        """The process keeps its id until `wait` has returned, so no other can be hit."""
        if self.returncode is None:
            os.kill(self.pid, number)

    def wait(self):
        if self.returncode is None:
            self._alive.read()
            self.returncode = SERVER.ask("wait", self.pid)
        return self.returncode

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.close()

    def close(self):
        self.running.remove(self)
        if self._server is SERVER.process:  # a server that has stopped has killed it
            self.send_signal(signal.SIGKILL)
            self.wait()
        with suppress(BrokenPipeError):
            self._ours.close()


def run_forked(*arguments, input=None, merged=False, **options):
    """Run the program to its end, with `input` on a pipe. `merged` sends stderr to stdout."""

    def feed():
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.write(input)

    with ExitStack() as stack:
        stdout = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8"))
        stderr = stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8"))
        options |= {"stdout": stdout, "stderr": stdout if merged else stderr}
        if input is None:
            options["stdin"] = stack.enter_context(Path(os.devnull).open())
        with Forked(*arguments, **options) as process:
            if input is not None:
                threading.Thread(target=feed, daemon=True).start()
            status = process.wait()
        stdout.seek(0)
        stderr.seek(0)
        return subprocess.CompletedProcess(arguments, status, stdout.read(), stderr.read())
