"""Runs: what to search for, how far the search has got, and the one operation that advances it."""
