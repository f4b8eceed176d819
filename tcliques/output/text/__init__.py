"""The writing of Arrow columns as CSV, TSV and JSON."""
