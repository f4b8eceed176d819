"""Whole jobs, put together from reading, the graph, runs and the store."""
