"""The manual's service, with its very command and its consumer, in real processes."""

import json
import re
import shlex
import signal
import sqlite3
from contextlib import closing, suppress
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from forked import Forked
from support import ROOT, lines, records, run, wait_for

import tcliques

pytestmark = [pytest.mark.posix, pytest.mark.filterwarnings("ignore::UserWarning")]
PAGE = (ROOT / "docs" / "service.md").read_text()
COMMAND = shlex.split(re.search(r"ExecStart=\S+ (.*)", PAGE)[1])
CONSUMER = re.search(r"(?s)```py\n(.*?)```", PAGE)[1]
LOG, STORE = Path("contacts.csv"), tcliques.Store("contacts.sqlite")


def day(number, third="c"):
    start = datetime(2025, 3, number, 9)
    pairs = [("a", "b"), ("b", third), ("a", third)] * 2
    return [(start + timedelta(minutes=n * n), *pair) for n, pair in enumerate(pairs)]


def has(rows):
    with suppress(tcliques.StoreError):
        return STORE.sql("SELECT count(*) AS n FROM edges")["n"][0].as_py() == len(rows)


def consumed():
    exec(CONSUMER, {})
    with closing(sqlite3.connect("mine.sqlite")) as mine:
        held = mine.execute("SELECT id, members FROM cliques ORDER BY id").fetchall()
    return [(number, tuple(json.loads(members))) for number, members in held]


def test_it_survives_rotation_a_kill_a_stop_and_a_correction():
    LOG.write_text("time,from,to\n" + lines(day(3)))
    service = Forked(*COMMAND)
    wait_for(lambda: has(day(3)))
    LOG.rename("contacts.csv.1")
    LOG.write_text(lines(day(4)))
    wait_for(lambda: has(day(3) + day(4)))
    [health] = records("runs", "--db", STORE.path)
    assert health["writer"] == service.pid and health["last_row_at"].endswith("Z")
    consumed()
    service.send_signal(signal.SIGKILL)
    service.wait()
    with LOG.open("a") as log:
        log.write(lines(day(5)))
    LOG.replace("contacts.csv.1")
    LOG.write_text(lines(day(6)))
    Path("corrected.csv").write_text("time,from,to\n" + lines(day(4, "d")))
    for command in re.findall(r"(?m)^tcliques ((?:remove|ingest) .*)", PAGE):
        run(*shlex.split(command))
    rows = day(3) + day(4, "d") + day(5) + day(6)
    service = Forked(*COMMAND)
    wait_for(lambda: has(rows))
    service.send_signal(signal.SIGTERM)
    assert f"SuccessExitStatus={service.wait()}" in PAGE
    run(*(word for word in COMMAND if word != "--watch"))
    cliques = list(STORE.query())
    assert consumed() == [(clique.id, clique.members) for clique in cliques]
    assert sorted((c.start_time, c.end_time, c.members) for c in cliques) == sorted(
        (c.start_time, c.end_time, c.members) for c in tcliques.find(rows, "5m")
    )
