"""The one earlier release that the benchmarks compare with."""

import os
import subprocess
import sys
import venv
from importlib import metadata
from pathlib import Path

from benchmarks.harness.jobs import Failure

COMMIT = "63a97c0"
ROOT = Path(__file__).resolve().parents[2]
HOME = ROOT / "build" / f"release-{COMMIT}"


def environment() -> dict[str, str]:
    """A PYTHONPATH that leads to this checkout would make the release run today's code."""
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def built() -> Path:
    """Install it from git, once, with our versions of the libraries, and return its program."""
    program = HOME / "bin" / "tcliques"
    if program.exists():
        return program
    print(f"Building {COMMIT} in {HOME}, which takes some minutes.", file=sys.stderr)
    venv.create(HOME, clear=True, with_pip=True)
    source, versions = HOME / "source.tar.gz", HOME / "versions.txt"
    libraries = {each.name: each.version for each in metadata.distributions()}
    versions.write_text("".join(f"{n}=={v}\n" for n, v in libraries.items() if n != "tcliques"))
    strict = environment() | {"TCLIQUES_STRICT": "1"}  # or a stand-in might be what is timed
    for command in (
        ["git", "-C", str(ROOT), "archive", "--prefix=source/", "-o", str(source), COMMIT],
        [str(HOME / "bin" / "pip"), "install", "--quiet", "-c", str(versions), f"{source}[plot]"],
    ):
        if subprocess.run(command, env=strict, stdout=sys.stderr).returncode:
            raise Failure(
                f"{COMMIT} could not be built. That needs a compiler and a clone with its history. "
                "If it is installed elsewhere, give its program as --release."
            )
    return program
