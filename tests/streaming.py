"""Runs `follow` in this process, with an action between any two of its looks at the files."""

from contextlib import closing
from unittest.mock import patch

import tcliques
from tcliques.notices.mentions import for_shell
from tcliques.notices.observer import Observer, observing
from tcliques.reading.streams.files import Files

_LOOKS_AT_REST = 3  # it takes one to leave a file, and one to find the next


class Heard(Observer):
    def __init__(self):
        self.notices, self.warnings = [], []

    def notice(self, text):
        self.notices.append(for_shell(text))

    def warning(self, text):
        self.warnings.append(for_shell(text))

    def having(self, words):
        return [text for text in self.warnings if words in text]


def watch(db, source, *actions, printed=None, heard=None, **options):
    """Watch a file. Each action comes once nothing new is read, and after the last it stops.

    An action may also be a list of them, with no look in between. Returns what was heard.
    """
    waiting, heard, idle, poll = list(actions), heard or Heard(), 0, Files.poll

    def look(files, seconds):
        nonlocal idle
        if idle >= _LOOKS_AT_REST and waiting:
            due, idle = waiting.pop(0), 0
            for action in due if isinstance(due, list) else [due]:
                action()
        before = files._file, files._spot and files._spot.offset, files._spot and files._spot.lines
        rows = poll(files, 0)
        after = files._file, files._spot and files._spot.offset, files._spot and files._spot.lines
        idle = idle + 1 if before == after else 0
        return rows

    def stop():
        return idle >= _LOOKS_AT_REST and not waiting

    with (
        patch.object(Files, "poll", look),
        patch("tcliques.jobs.follower.QUIET_SECONDS", 0),
        observing(heard),
        closing(tcliques.Store(db).follow(source, watch=True, stop=stop, **options)) as stream,
    ):
        for clique in stream:
            if printed is not None:
                printed.append(clique)
    return heard


def follow(db, source, **options):
    """Follow a stream to its end. Returns the cliques, and what was heard."""
    with observing(heard := Heard()):
        return list(tcliques.Store(db).follow(source, **options)), heard


def stored(db, columns="t, u, v"):
    query = f"SELECT {columns} FROM edges ORDER BY {columns}"
    return [tuple(row.values()) for row in tcliques.Store(db).sql(query).to_pylist()]


class Clock:
    """Stands in for the machine's clock."""

    def __init__(self, monkeypatch, seconds=0):
        self.seconds = seconds
        monkeypatch.setattr("tcliques.tools.clock.now", lambda: self.seconds)

    def passing(self, seconds):
        def action():
            self.seconds += seconds

        return action
