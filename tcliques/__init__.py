"""Maximal Δ-cliques of temporal graphs."""
