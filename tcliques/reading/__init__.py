"""Reads edges from files, pipes and tables."""
