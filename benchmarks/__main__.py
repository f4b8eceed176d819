"""Run benchmarks by name, or all of them, and print one table of their goals.

The exit status is 1 if a benchmark could not be run to its end. A missed goal leaves it 0.
"""

import argparse
import os
import shutil
import sys
from pathlib import Path

from benchmarks.harness import release
from benchmarks.harness.bench import BENCHMARKS
from benchmarks.running import run_all


def folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text).absolute()


def program(text: str) -> Path:
    if not (found := shutil.which(text)):
        raise argparse.ArgumentTypeError(f"{text} is not a program")
    return Path(found).absolute()


def parsed() -> argparse.Namespace:
    listed = (
        f"  {name:13}{(run.__doc__ or '').splitlines()[0]}" for name, run in BENCHMARKS.items()
    )
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="\n".join(["benchmarks:", *listed]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="some of the benchmarks below")
    add(
        "--data",
        type=folder,
        metavar="DIR",
        default=os.environ.get("TCLIQUES_DATA") or None,
        help="the folder of the public data; by default TCLIQUES_DATA",
    )
    add(
        "--release",
        type=program,
        metavar="PROGRAM",
        help=f"the tcliques of {release.COMMIT}; by default it is built from git",
    )
    add("--repeats", type=int, default=3, metavar="N", help="take medians of so many runs (3)")
    add("--tiny", action="store_true", help="only check that they run, on made-up input")
    add("--authors", metavar="COMMAND", help="runs the paper's program on {file} at {delta}")
    add("--toolkit", metavar="PROGRAM", help="compute_networks of coordination_network_toolkit")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in BENCHMARKS]:
        parser.error(f"no benchmark is called {unknown[0]}. Choose from {', '.join(BENCHMARKS)}.")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1.")
    return options


def main() -> None:
    if failed := run_all(parsed()):
        sys.exit(f"These failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
