"""The public data sets of docs/paper.md, and made-up rows that stand in for them in a tiny run."""

import gzip
from pathlib import Path

import numpy as np

from benchmarks.harness.jobs import Failure
from benchmarks.inputs import simulated

TIME_LAST = ("copresence", "facebook", "mathoverflow", "email")
FEEDERS = ("--columns", "t=Time,u=ID,place=Location")
RETWEETS = ("--columns", "t=timestamp_share,u=account_id,place=object_id")


def found(name: str, folder: Path) -> Path:
    for path in folder.glob(f"{name}.*.gz"):
        return path
    raise Failure(f"{folder} does not have {name}. docs/paper.md says where to get it.")


def as_tuv(source: Path, target: Path) -> Path:
    time_last = source.name.startswith(TIME_LAST)
    if not target.exists():
        with gzip.open(source, "rt") as lines, target.open("w") as out:
            for a, b, c, *_ in map(str.split, lines):
                out.write(f"{c} {a} {b}\n" if time_last else f"{a} {b} {c}\n")
    return target


def unpacked(source: Path, target: Path) -> Path:
    target.write_bytes(gzip.decompress(source.read_bytes()))
    return target


def stand_in(name: str, folder: Path) -> Path:
    path = folder / f"{name}.txt.gz"
    if not path.exists():
        path.write_bytes(gzip.compress("".join(f"{line}\n" for line in _lines(name)).encode()))
    return path


def _lines(name: str) -> list[str]:
    rng = np.random.default_rng(0)
    if name in ("feeders", "retweets"):
        header = "Time,ID,Location" if name == "feeders" else "timestamp_share,account_id,object_id"
        return [header, *(f"{t},{u},{place}" for t, u, place in simulated.feeders(rng)[::4])]
    if name == "baboons-gps":
        header = "timestamp,location-long,location-lat,individual-local-identifier"
        fixes = ((t, 36 + rng.random() / 10**4, u) for t in range(60) for u in range(4))
        return [header, *(f"2012-08-05 03:00:{t:02},{x:.7f},0.35,{u}" for t, x, u in fixes)]
    rows = simulated.badges(rng)[::4]
    time_last = name.startswith(TIME_LAST)
    return [f"{u} {v} {t}" if time_last else f"{t} {u} {v}" for t, u, v in rows]
