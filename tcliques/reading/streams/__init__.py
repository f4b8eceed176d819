"""Reading input while it is being written: pipes, Python iterators, and files that rotate."""
