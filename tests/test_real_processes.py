"""The program as any system starts it, with no fork. On Windows these are its only processes."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from forked import skip_if_quick
from oracle import triples
from strategies import random_rows
from support import PAPER, PAPER_CLIQUES, PROGRAM, ROOT, lines, printed, run_afresh, write_csv

import tcliques
from tcliques.notices import mentions
from tcliques.notices.mentions import for_shell


@contextmanager
def started(*arguments):
    skip_if_quick()
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*PROGRAM, *map(str, arguments)], **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def send(process, rows):
    process.stdin.write(lines(rows).encode())
    process.stdin.flush()


def test_the_main_job(db):
    result = run_afresh("find", ROOT / "fixtures" / "ward.csv", "-d", "5m", "--db", db)
    assert "664 maximal Δ-cliques" in result.stderr and "kernel was not built" not in result.stderr
    assert tcliques.Store(db).runs()[0].engine == "compiled"
    assert [path.name for path in Path().iterdir()] == [db.name]


def test_a_pipe_a_second_writer_a_kill_and_its_resume(db):
    follow = "follow", "-d", 2, "--columns", "t,u,v", "-f", "jsonl", "--db", db
    store = tcliques.Store(db)
    with started(*follow) as process:
        send(process, [*PAPER, (20, "x", "y")])
        assert printed(json.loads(process.stdout.readline()) for _ in range(4)) == PAPER_CLIQUES
        assert store.runs()[0].writer is not None
        second = run_afresh("find", "-d", 3, "--db", db, status=1)
        assert "`tcliques follow`" in second.stderr
    assert store.runs()[0].writer is None
    rows = [*PAPER, (20, "x", "y"), (21, "y", "z")]
    with started(*follow) as process:
        process.communicate(lines(rows).encode())
    assert process.returncode == 0
    assert triples(store.query()) == triples(tcliques.find(rows, 2))


def test_a_pipe_gets_utf_8_and_plain_line_ends():
    with started("find", "-d", 0, "--columns", "t,u,v", "--no-store", "-f", "tsv") as process:
        output, said = process.communicate("1,李,Zoë\x1a\r\n".encode())
    assert "李".encode() in output and "Δ".encode() in said
    assert b"\r" not in output + said and "Zoë\\u001a".encode() in output


def test_a_closed_pipe_ends_it_in_silence():
    path = write_csv("edges.csv", random_rows(0, 40, 40_000, 4000))
    with started("find", path, "-d", 40, "--no-store", "-q", "-f", "csv") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the shell expands wildcards")
def test_wildcards_are_expanded_in_files_and_in_nothing_else():
    write_csv("day[1].csv", [(1, "day*", "b")])
    write_csv("day[2].csv", [(9, "day*", "c")])
    assert run_afresh("find", "day[*.csv", "-d", 1, "-v", "day*", "--count").stdout == "2\n"


def test_advice_has_the_quotes_of_the_shell(monkeypatch):
    monkeypatch.setattr(mentions, "DOUBLE_QUOTES", True)
    assert mentions.for_typing("-v", "Ann Lee", r"C:\a.zip:b") == r'-v "Ann Lee" C:\a.zip:b'
    assert for_shell("Add `--where 'a b!=0'`.") == 'Add --where "a b!=0".'
