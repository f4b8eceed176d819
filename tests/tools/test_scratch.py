"""A job's DuckDB and its share of the memory."""

import pytest

from tcliques.tools.scratch import Scratch

pytestmark = pytest.mark.own_duckdb


def value(scratch, query):
    return scratch.duckdb.execute(query).fetchall()[0][0]


def held(scratch):
    return value(scratch, "SELECT sum(memory_usage_bytes) FROM duckdb_memory()")


def limit(scratch):
    return value(scratch, "SELECT current_setting('memory_limit')")


@pytest.mark.parametrize(("rows", "dropped"), [(3_000_000, False), (14_000_000, True)])
def test_written_rows_leave_the_memory_once_they_fill_half_of_it(tmp_path, rows, dropped):
    with Scratch("700MB", threads=1) as scratch:
        scratch.duckdb.execute(f"""ATTACH '{tmp_path / "file.duckdb"}' AS file;
            CREATE TABLE file.numbers (n BIGINT USING COMPRESSION uncompressed);
            INSERT INTO file.numbers FROM range({rows}); CHECKPOINT file""")
        before, share = held(scratch), limit(scratch)
        scratch.drop_buffers()
        assert (held(scratch) < before / 4) == dropped
        assert limit(scratch) == share
        assert value(scratch, "SELECT sum(n) FROM file.numbers") == rows * (rows - 1) // 2


def test_rows_that_cannot_leave_the_memory_stay_in_it():
    with Scratch("700MB", threads=1) as scratch:
        scratch.duckdb.execute("""SET temp_directory = '';
            CREATE TABLE numbers AS FROM range(14000000)""")
        before, share = held(scratch), limit(scratch)
        scratch.drop_buffers()
        assert (held(scratch), limit(scratch)) == (before, share)
        assert before > scratch.memory / 8
