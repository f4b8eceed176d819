"""Running the program until a chosen line of its work on the store."""

from forked import run_forked

SMALL_BATCHES = {
    "contacts.staging.CHUNK": 500,
    "jobs.stored_search.COMMIT_SECONDS": 0,
    "jobs.following.TICK": 600,
}
# The program, as it counts the lines of store code that it runs. It either sends itself a signal
# at one of them or says how many there were.
CRASHING = """
import os, sys
from tcliques.__main__ import main
number, moment, seen = int(sys.argv.pop(1)), int(sys.argv.pop(1)), 0
store = os.path.join("tcliques", "store", sys.argv.pop(1))

def trace(frame, event, argument):
    global seen
    if store not in frame.f_code.co_filename:
        return None
    seen += 1
    if seen == moment:
        seen += 1
        os.kill(os.getpid(), number)
    return trace

sys.settrace(trace)
try:
    main()
finally:
    print(seen, file=sys.stderr)
"""


def crash(arguments, number=0, moment=-1, within=""):
    """Run a command, and count only the lines of the store's files that start with `within`."""
    return run_forked(
        int(number), moment, within, *arguments, code=CRASHING, constants=SMALL_BATCHES
    )
