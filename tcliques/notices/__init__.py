"""Errors, notices and warnings, and the words in which they speak of options and numbers."""
