"""Descriptions of a temporal graph other than its cliques."""
