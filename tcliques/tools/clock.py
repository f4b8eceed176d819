"""The machine's clock, in one place so that a test or a benchmark can put its own there."""

import time


def now() -> float:
    """Return the seconds since 1970."""
    return time.time()
