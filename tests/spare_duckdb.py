"""Lends each job a DuckDB instance that an earlier job left empty, since a new one takes 30 ms.

A store is a file that is attached to the instance, so it is still opened and closed for real. An
instance that has anything left in it is closed, and not lent again. The program, when a test runs
it as a process, always makes its own.
"""

import duckdb

_connect = duckdb.connect
_spare = {}  # by configuration
_LEFT_BEHIND = """SELECT database_name FROM duckdb_databases()
    WHERE database_name NOT IN ('memory', 'system', 'temp')
    UNION ALL SELECT table_name FROM duckdb_tables()"""


def connect(*arguments, **options):
    """This stands in for `duckdb.connect`, and lends only where `Scratch` asks."""
    if arguments or "temp_directory" not in options.get("config", {}):
        return _connect(*arguments, **options)
    return _Loan(dict(options["config"]))


class _Loan:
    """A connection of its own to the instance. Closing it closes its cursors too."""

    def __init__(self, config):
        folder = config.pop("temp_directory")
        self._shelf = _spare.setdefault(tuple(config.items()), [])
        self._instance = self._shelf.pop() if self._shelf else _connect(config=config)
        self._instance.execute("SET temp_directory = '{}'".format(folder.replace("'", "''")))
        self._connection = self._instance.cursor()

    def __getattr__(self, name):
        return getattr(self._connection, name)

    def close(self):
        self._connection.close()
        if instance := self._instance:
            self._instance = None
            if _is_as_new(instance):
                self._shelf.append(instance)
            else:
                instance.close()


def _is_as_new(instance):
    """DuckDB refuses these settings once it has spilled, failed for good or been locked."""
    try:
        instance.execute("SET temp_directory = ''; RESET force_compression")
        return not instance.execute(_LEFT_BEHIND).fetchall()
    except duckdb.Error:
        return False
