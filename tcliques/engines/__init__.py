"""Engines turn a stretch of links into cliques. They know nothing of stores or terminals."""
