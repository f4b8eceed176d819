"""Write a store's tables to a new file from memory, in one transaction, whatever they are.

It prints the seconds that the writing took, and those of all cores together.
"""

import sys
import time

import duckdb


def main(store: str, copy: str) -> None:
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


if __name__ == "__main__":
    main(*sys.argv[1:])
