"""The published answers. They need the data folder named by TCLIQUES_DATA."""

import hashlib
import shlex

import pytest
from support import DATA, expected

import tcliques


@pytest.mark.parametrize("row", expected("cliques.csv"))
def test_counts_and_digests(row):
    def find(**options):
        return tcliques.find(
            DATA / row["file"], row["delta"], time_model=row["time_model"], **options
        )

    table = find().to_arrow()
    columns = (table[name].to_pylist() for name in ("start_time", "end_time", "members"))
    lines = sorted(f"{a} {b} {' '.join(members)}\n" for a, b, members in zip(*columns, strict=True))
    assert len(lines) == int(row["cliques"])
    assert hashlib.sha256("".join(lines).encode()).hexdigest()[:16] == row["digest"]
    min_size = 1 if row["published_in"] == "Himmel" else 2
    assert find(min_size=min_size).count() == int(row["published_count"])


@pytest.mark.parametrize("row", expected("real-files.csv"))
def test_files_as_they_were_published(row):
    flags = shlex.split(row["flags"])
    options = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    store = tcliques.Store()
    run = store.find(DATA / row["file"], delta=row["delta"], **options)
    [largest] = store.query(sort="size", limit=1)
    found = len(store.aggregate("vertex")), run.cliques, largest.size
    assert found == (int(row["vertices"]), int(row["cliques"]), int(row["max_size"]))
