import csv
import io
import json
import os
import re
import shlex
from unittest.mock import patch

import pytest
from forked import Forked
from oracle import triples
from support import (
    PAPER,
    PAPER_CLIQUES,
    ROOT,
    lines,
    multipartite,
    printed,
    records,
    run,
    run_afresh,
    write_csv,
)

import tcliques

EDGES = "t,u,v\n" + lines(PAPER)


def test_the_summary_and_its_suggestion():
    result = run("find", "--delta", 2, input=EDGES + "2,b,a\n9,z,z\n")
    assert result.stdout == ""
    text = " ".join(result.stderr.split())
    assert "Read 7 rows: 5 edges, 1 self-loop, 1 repeat, 0 skipped." in text
    assert "4 maximal Δ-cliques at Δ = 2" in text
    assert "id first contact observed contacts members 2 3 2 3 a, b, c" in text
    suggestion = shlex.split(text.partition("Try: tcliques")[2])
    assert records(*suggestion)[0]["members"] == ["a", "b", "c"]
    unstored = " ".join(run("find", "--delta", 2, "--no-store").stderr.split())
    assert (
        unstored.partition("size cliques")[2] == text.partition("size cliques")[2].split(" Try")[0]
    )


@pytest.mark.parametrize("flags", [[], ["--no-store"]])
def test_every_format(flags):
    def output(format):
        return run("find", "-d", 2, "-q", "-f", format, *flags, input=EDGES).stdout

    objects = [json.loads(line) for line in output("jsonl").splitlines()]
    assert objects[1] == {
        "id": 2,
        "start_time": 3,
        "end_time": 5,
        "size": 3,
        "members": list("abc"),
    }
    assert printed(objects) == PAPER_CLIQUES
    assert json.loads(output("json")) == objects
    for format, delimiter in (("csv", ","), ("tsv", "\t")):
        rows = csv.DictReader(io.StringIO(output(format)), delimiter=delimiter)
        assert [{key: json.loads(cell) for key, cell in row.items()} for row in rows] == objects
    assert output("table").splitlines()[3].split() == ["2", "3", "5", "2", "3", "a,", "b,", "c"]
    assert os.listdir() == ([] if flags else ["tcliques.duckdb"])  # noqa: PTH208


def test_count_stores_nothing_and_quiet_is_quiet(tmp_path):
    result = run("find", "-d", 2, "--count", "--quiet", input=EDGES)
    assert (result.stdout, result.stderr) == ("4\n", "")
    assert list(tmp_path.iterdir()) == []


def test_the_store_comes_from_the_environment(tmp_path):
    run("ingest", input=EDGES, env={"TCLIQUES_DB": "mine.sqlite3"})
    assert (tmp_path / "mine.sqlite3").read_bytes().startswith(b"SQLite")


@pytest.mark.parametrize(
    ("arguments", "text", "status", "message"),
    [
        ("-d 2", "", 1, "standard input"),
        ("-d 2", EDGES + "7,a\n", 1, "line 7"),
        ("-d -1", EDGES, 2, "cannot be negative"),
        ("-d soon", EDGES, 2, "90s, 5m"),
        ("-d 2", f"t,u,v\n{2**63 - 1},a,b\n", 1, "line 2"),
        (f"-d {2**63}", EDGES, 2, "overflow"),
        ("-d 2 --lifetime 9..3", EDGES, 2, "before it starts"),
        ("-d 2 --lifetime forever", EDGES, 2, "padded, data"),
        ("-d 2 --min-size 0", EDGES, 2, "1 or more"),
        ("-d 2 --gamma 0", EDGES, 2, "positive"),
        ("-d 2 --threads 0", EDGES, 2, "1 or more"),
        ("-d 2 --memory-limit lots", EDGES, 2, "4GB"),
        ("-d 2 --engine compiled --pivot 1G", EDGES, 2, "reference engine"),
        ("-d 2 --append --replace", EDGES, 2, "opposites"),
        ("-d 2 --db nowhere/x.duckdb", EDGES, 1, "folder that exists"),
        ("-d 2 absent.csv", None, 1, "absent.csv"),
    ],
)
def test_mistakes(tmp_path, arguments, text, status, message):
    assert message in run("find", *arguments.split(), input=text, status=status).stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("flags", "warns"), [([], True), (["--no-store"], False)])
def test_a_closed_pipe_is_silent_unless_it_cuts_a_run_short(flags, warns):
    write_csv("edges.csv", multipartite(30))
    arguments = ["find", "edges.csv", "-d", 0, "-q", "-f", "csv", *flags]
    with Forked(*arguments) as process:
        assert process.stdout.readline() == "id,start_time,end_time,size,members\n"
        process.stdout.close()
        assert process.wait() == 0
        # On a slow machine there is time to warn of the size as well.
        messages = [line for line in process.stderr if "--min-duration" not in line]
    assert ["run 1 is unfinished" in line for line in messages] == [True] * warns


@pytest.mark.parametrize("closed", [0, 1, 2])
def test_closed_standard_streams(closed):
    write_csv("edges.csv", PAPER)
    options = {"preexec_fn": lambda: os.close(closed)}
    run_afresh("find", "edges.csv", "-d", 2, **options)
    assert triples(tcliques.Store().query()) == PAPER_CLIQUES
    if closed == 1:
        assert "stdout is closed" in run_afresh("query", status=1, **options).stderr
        write_csv("edges.csv", PAPER[:1])
        run_afresh("find", "edges.csv", "-d", 2, "--replace", "-f", "csv", status=1, **options)
        assert triples(tcliques.Store().query()) == PAPER_CLIQUES


def test_a_timeout_stops_cleanly_and_a_repeat_carries_on():
    write_csv("edges.csv", multipartite(30))
    store, counts = tcliques.Store(), []
    for flags in (["--timeout", "0.05s"], ["--max-cliques", 5]):
        assert "Run 1 is unfinished" in run("find", "edges.csv", "-d", 0, "-q", *flags).stderr
        counts.append(store.runs()[0].cliques)
    assert counts[1] == counts[0] + 5


def test_each_pivot_is_a_run_with_its_calls():
    for flags in ([], ["--pivot", "none"], ["--engine", "reference"]):
        run("find", "-d", 0, *flags, input="t,u,v\n" + lines(multipartite(4)))
    runs = records("runs")
    assert [(r["engine"], r["pivot"], r["cliques"]) for r in runs] == [
        *(("compiled", None, 81), ("reference", "none", 81), ("reference", "1G", 81))
    ]
    assert runs[1]["calls"] == 4**4 > runs[2]["calls"]
    assert "--pivot none" in run("runs", "-f", "table").stdout
    assert run("runs", "-f", "csv").stderr == ""


def test_without_the_kernel_the_reference_engine_stands_in():
    with patch("tcliques.engines.compiled.threaded.is_compiled", return_value=False):
        assert tcliques.Store().find(PAPER, delta=2).engine == "reference"
    assert triples(tcliques.Store().query()) == PAPER_CLIQUES


def test_the_summary_is_the_same_however_the_run_got_there(db):
    def summary(*arguments):
        text = run("find", ROOT / "fixtures/office.csv", "-d", "5m", *arguments).stderr
        return re.search(r"^787 maximal.*?\n(.*members.*?\n\n)", text, re.M | re.S)[1]

    unstored = summary("--no-store")
    assert summary("--db", db) == unstored
    assert summary("--db", db) == unstored  # nothing is left to search
    run("runs", "--delete", 1, "--db", db)
    run("find", "-d", "5m", "--max-cliques", 700, "--db", db)
    assert summary("--db", db) == unstored


def test_after_an_append_the_summary_has_only_what_changed():
    run("find", "-d", 2, input=EDGES)
    text = run("find", "-d", 2, "--append", input="t,u,v\n50,x,y\n50,y,z\n50,x,z\n").stderr
    assert "5 maximal Δ-cliques" in text and "x, y, z" in text and "size  cliques" not in text
    suggestion = shlex.split(text.partition("Try: tcliques")[2])
    assert ["x", "y", "z"] in [row["members"] for row in records(*suggestion)]


def test_a_newcomer_is_told_what_to_type():
    path = write_csv("edges.csv", PAPER)
    assert "tcliques find edges.csv --delta 5m" in run("edges.csv", status=2).stderr
    assert "tcliques scan FILE" in run("find", path, status=2).stderr
    assert "--time-unit s" in run("stats", path, "-f", "table").stderr
    assert "--time-unit s" not in run("stats", path, "-f", "csv").stderr


def test_unix_times_are_dates_for_people_and_numbers_for_programs():
    rows = [(1083107922, "a", "b"), (1083107922, "b", "c"), (1083107922, "a", "c")]
    path = write_csv("edges.csv", [*rows, (1083115122, "a", "b")])
    said = run("find", path, "-d", 5).stderr
    assert "2004-04-27T23:18:42Z" in said and "--origin epoch" in said
    assert re.search(r"lifetime +2h\n", run("stats", "-f", "table").stdout)
    assert records("stats")[0]["lifetime"] == 7200
    assert "--origin epoch" in run("query", "-f", "table").stderr
    assert "--origin epoch" not in run("query", "--by", "size", "-f", "table").stderr


def test_a_query_names_its_run_if_there_are_several():
    run("find", "-d", 2, input=EDGES)
    assert run("query", "--count").stderr == ""
    run("find", "-d", 3)
    assert "run 2, at Δ = 3" in run("query", "--count").stderr
    assert run("query", "--count", "--delta", 2).stderr == ""


def test_long_names_are_short_only_in_a_table():
    names = [f"{name}@a.very.long.mail.domain.example" for name in ("ann", "bo")]
    run("find", write_csv("edges.csv", [(1, *names)]), "-d", 0)
    table = run("query", "-f", "table")
    assert "ann@…, bo@…" in table.stdout and "--format csv gives them whole" in table.stderr
    assert records("query")[0]["members"] == names


def test_a_flag_that_takes_one_value_refuses_another():
    path = write_csv("edges.csv", PAPER)
    stop = run("find", path, "-d9", "--delta=2", "-d", 2, status=2)
    assert "--delta takes one value, and was given both '9' and '2'." in stop.stderr
    stop = run("find", path, "-d", 2, "--header", "--no-header", status=2)
    assert "--header and --no-header are opposites." in stop.stderr
    result = run("find", path, "-d", 2, "--delta", 2, "-v", "a", "-v", "b", "--count", "-q", "-q")
    assert (result.stdout, result.stderr) == ("2\n", "")
