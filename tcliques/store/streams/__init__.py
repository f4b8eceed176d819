"""A store that follows a stream: its growing graph, and the run that keeps up with it."""
