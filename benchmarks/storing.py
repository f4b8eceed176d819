"""Storing against its two parts: the search alone, and DuckDB alone on the same tables.

DuckDB alone gets the store's tables whole and in memory, and writes them in one transaction. Its
time leaves out the start of its process. The goal is the sum of the two parts, and 0.2 s.

The floor is the time to store one edge, plus the work of the two parts shared evenly among the
cores. Storing would take that long if listing, packing and summing up the cliques were free.

python benchmarks/storing.py [--data DIR]
"""

import argparse
import os
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from harness import fresh, heading, in_turn, row, target, tcliques, timed, workspace
from speed import workloads

DUCKDB_ALONE = """
import sys, time, duckdb
store, copy = sys.argv[1:]
with duckdb.connect(store, read_only=True) as source:
    source.execute("SET enable_progress_bar = false")
    listed = source.sql("SELECT table_name, sql FROM duckdb_tables()").fetchall()
    tables = [(name, sql, source.table(name).to_arrow_table()) for name, sql in listed]
started, work_before = time.perf_counter(), time.process_time()
with duckdb.connect(copy, config={"force_compression": "bitpacking"}) as connection:
    connection.execute("SET enable_progress_bar = false").begin()
    for name, sql, rows in tables:
        connection.execute(sql).from_arrow(rows).insert_into(name)
    connection.commit()
print(time.perf_counter() - started, time.process_time() - work_before)
"""


def measure(file, delta, folder, repeats):
    (one_edge := folder / "one").write_text("1 1 2\n")
    store, copy = folder / "store.duckdb", folder / "copy.duckdb"
    find = partial(tcliques, "find", "--columns", "t,u,v", "-d", delta)

    def alone():
        timing = timed([sys.executable, "-c", DUCKDB_ALONE, store, fresh(copy)])
        seconds, work = map(float, timing.output.split())
        return replace(timing, seconds=seconds, work=work)

    jobs = {
        "count one": partial(find, one_edge, "--count"),
        "store one": lambda: find(one_edge, "--db", fresh(store)),
        "count": partial(find, file, "--count"),
        "store": lambda: find(file, "--db", fresh(store)),
        "alone": alone,
    }
    count_one, store_one, count, stored, written = in_turn(jobs, repeats).values()
    work = count.work - count_one.work + written.work
    return count, stored, written, store_one.seconds + work / os.cpu_count()


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--data", type=Path, help="the public data sets; else generated streams")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    shares = {}
    heading("data", "Δ", "`--count`, s", "DuckDB alone, s", "floor, s", "storing, s", "cores busy")
    with workspace() as folder:
        for name, file, delta in workloads(arguments.data, folder, others=False):
            count, store, alone, floor = measure(file, delta, folder, arguments.repeats)
            busy = store.work / store.seconds / os.cpu_count()
            row(name, delta, count.seconds, alone.seconds, floor, store.seconds, f"{busy:.0%}")
            shares[f"{name} at {delta:,}"] = store.seconds / (count.seconds + alone.seconds + 0.2)
    heading("target", "measured", "goal", "")
    for name, share in shares.items():
        target(f"{name}: storing over its parts", share, 1, at_most=True)


if __name__ == "__main__":
    main()
