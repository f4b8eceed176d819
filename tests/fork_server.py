"""A process that loads the program once and forks a copy for each job, which saves start-up time.

`forked.py` starts it and talks to it. It ends, and kills its copies, when the tests hang up.
"""

import gc
import importlib
import os
import pkgutil
import signal
import socket
import sys
import tempfile
from contextlib import suppress
from multiprocessing.connection import Connection

# Pandas is absent on purpose: the program keeps it out.
LIBRARIES = """duckdb pyarrow.compute pyarrow.parquet rich.table matplotlib.figure
    matplotlib.backends.backend_agg"""


def preload():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    for name in LIBRARIES.split():
        with suppress(ModuleNotFoundError):  # some are optional
            importlib.import_module(name)
    import tcliques

    for module in pkgutil.walk_packages(tcliques.__path__, "tcliques."):
        if not module.name.endswith(("_kernel", ".cluster")):
            with suppress(ModuleNotFoundError):
                importlib.import_module(module.name)


def serve(requests, carrier):
    """Answer requests until there are no more. In a copy, return its job and its descriptors."""
    copies = set()
    with suppress(EOFError, ConnectionError):
        while True:
            verb, subject = requests.recv()
            if verb == "wait":
                copies.remove(subject)
                requests.send(os.waitstatus_to_exitcode(os.waitpid(subject, 0)[1]))
                continue
            descriptors = socket.recv_fds(carrier, 1, 4)[1]
            if not (pid := os.fork()):
                return subject, descriptors
            copies.add(pid)
            for descriptor in descriptors:
                os.close(descriptor)
            requests.send(pid)
    for pid in copies:
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)
    os._exit(0)


def take_streams(descriptors):
    """Set up the standard streams as Python does for pipes and files."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        os.dup2(descriptors[number], number)
        os.close(descriptors[number])
        old = getattr(sys, name)
        mode, buffering = "w" if number else "r", 1 if name == "stderr" else -1
        stream = os.fdopen(number, mode, buffering, old.encoding, old.errors, "\n", closefd=False)
        setattr(sys, name, stream)
        setattr(sys, f"__{name}__", stream)


def run(code, arguments, constants, environment, cwd):
    """Leave the exit to Python, so that it takes the same way out as the real program."""
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(cwd)
    tempfile.tempdir = None
    sys.argv = ["tcliques", *arguments]
    for path, value in constants.items():
        module, _, name = path.rpartition(".")
        names = vars(importlib.import_module(f"tcliques.{module}"))
        assert name in names, f"no such constant: {path}"
        names[name] = value
    exec(code, {"__name__": "__main__"})


def main():
    sys.path[0] = sys.argv[2]
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # after Ctrl-C there are still copies to end
    gc.disable()
    preload()
    gc.freeze()
    with (
        socket.socket(fileno=int(sys.argv[1])) as carrier,
        Connection(os.dup(carrier.fileno())) as requests,
    ):
        job, descriptors = serve(requests, carrier)
    gc.enable()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    take_streams(descriptors)  # the fourth stays open, so that its closing announces our end
    run(**job)


if __name__ == "__main__":
    main()
