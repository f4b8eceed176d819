"""The store: one temporal graph and its runs, in a DuckDB or SQLite file."""
