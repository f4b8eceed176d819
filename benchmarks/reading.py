"""What input costs: its spelling, its shape and its size."""

import csv
import shlex
import sys
import time

from benchmarks.harness.bench import Bench, benchmark
from benchmarks.harness.goals import Goal, Goals, size_ratio, time_ratio
from benchmarks.harness.jobs import TUV, agreed, other, tcliques
from benchmarks.inputs import generated
from benchmarks.inputs.public import FEEDERS, RETWEETS, unpacked

PLAIN_LOAD = """
import duckdb, sys
duckdb.connect("store.duckdb").execute("CREATE TABLE edges AS FROM read_csv(?)", [sys.argv[1]])
"""
HERDS = "--columns", "t,u,x,y", "--radius", 25


@benchmark
def text(bench: Bench) -> Goals:
    """A pipe against a file, dates and addresses against integers, and both against the release."""
    file, spelled = bench.edges("copresence-invs15"), bench.folder / "spelled.csv"
    with file.open() as lines, spelled.open("w") as out:
        for t, u, v in map(str.split, lines):
            when = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(int(t) + 1_700_000_000))
            out.write(f"{when},person.{u}@example.org,person.{v}@example.org\n")
    count = "find", *TUV, "-d", 0, "--count"
    plain, piped, words = bench.time(
        tcliques(*count, file), tcliques(*count, stdin=file, piped=True), tcliques(*count, spelled)
    )
    yield time_ratio("a pipe over the same file", piped, plain, at_most=1.15)
    yield time_ratio("ISO dates and e-mail addresses over integers", words, plain, at_most=2)
    for what, path in (("integers", file), ("dates and addresses", spelled)):
        yield from bench.against_release(f"reading {what}", tcliques(*count, path))


@benchmark
def ingest(bench: Bench) -> Goals:
    """Loading ten million rows, against DuckDB's plain load, and what `--keep` adds."""
    file = bench.generated(generated.bursty, 10**7)
    ours = tcliques("ingest", file, *TUV, fresh=True)
    duckdb = other(sys.executable, "-c", PLAIN_LOAD, file, fresh=True)
    yield bench.compare("`ingest` over DuckDB's plain load", ours, duckdb, at_most=3)
    load = "ingest", bench.generated(generated.posts, 10**7), *TUV, "--memory-limit", "1000MB"
    plain, keep = bench.time(
        tcliques(*load, fresh=True), tcliques(*load, "--keep", "post", fresh=True)
    )
    yield time_ratio("`--keep` over none", keep, plain, at_most=2)
    yield size_ratio("its memory over the limit", keep.megabytes, 1000, at_most=1)
    bench.run(tcliques("find", "-d", 600))
    show = "show", bench.size(10**7 // 3, 1)
    rows, pairs = tcliques(*show, "--rows"), tcliques(*show)
    yield bench.compare("`show --rows` over `show`", rows, pairs, at_most=2)


@benchmark
def shapes(bench: Bench) -> Goals:
    """Sightings and fixes, against a list of the same contacts."""
    feeders = unpacked(bench.data("feeders"), bench.folder / "feeders.csv")
    rounded = "--resolution", "1s", "--round", "nearest"
    inputs = {
        "feeders": (feeders, *FEEDERS, "--together", 90),
        "a million fixes": (bench.generated(generated.herds, 10**6), *HERDS),
        "baboons-gps": (bench.data("baboons-gps"), "--radius", 10, *rounded),
    }
    contacts, count = bench.folder / "contacts.csv", ("find", "-d", 60, "--count")
    for name, reading in inputs.items():
        bench.run(tcliques("ingest", *reading, fresh=True))
        listing = tcliques("sql", "SELECT t, u, v FROM edges ORDER BY t")
        contacts.write_text(bench.run(listing).output)
        paired, listed = bench.time(tcliques(*count, *reading), tcliques(*count, contacts, *TUV))
        agreed(name, paired.output, listed.output)
        yield time_ratio(f"{name} over a list of the same contacts", paired, listed, at_most=1.5)


@benchmark
def retweets(bench: Bench) -> Goals:
    """The cliques of retweets, against the pairs that the program of --toolkit makes."""
    shares = unpacked(bench.data("retweets"), bench.folder / "retweets.csv")
    ours = tcliques("find", shares, *RETWEETS, "--together", 60, "-d", "1d", "--count")
    if not (toolkit := bench.peer("toolkit")):
        yield Goal("ours alone, without --toolkit", f"{bench.time(ours)[0].seconds:.2f} s")
        return
    with shares.open() as source, (bench.folder / "theirs.csv").open("w") as out:
        out.write("message_id,user_id,username,repost_id,reply_id,message,timestamp,urls\n")
        for n, row in enumerate(csv.DictReader(source)):
            who = row["account_id"]
            out.write(f"{n},{who},{who},{row['object_id']},,,{row['timestamp_share']},\n")
    program = shlex.join([*toolkit, "theirs.db"])
    steps = (
        f"{program} preprocess theirs.csv && "
        f"{program} compute co_retweet --time_window 60 --min_edge_weight 1"
    )
    theirs = other("sh", "-c", steps, store="theirs.db", fresh=True)
    yield bench.compare("the toolkit over ours", theirs, ours, at_least=3)


@benchmark
def scale(bench: Bench) -> Goals:
    """Ten times the edges, sightings and fixes, under a limit of memory."""
    sighted = "--columns", "t,u,place", "--together", 20
    for make, rows, limit, flags, at_most in (
        (generated.unsorted, 10**7, 4000, (*TUV, "-d", 60), 13),
        (generated.sightings, 5 * 10**6, 700, (*sighted, "-d", 20, "--count"), 13),
        (generated.herds, 10**6, 1000, (*HERDS, "-d", 60, "--count"), 12),
    ):
        find = "find", *flags, "--memory-limit", f"{limit}MB"
        small, large = (
            bench.run(tcliques(*find, bench.generated(make, n), fresh=True))
            for n in (rows, 10 * rows)
        )
        what = f"{make.__name__}: {10 * rows:,} rows over {rows:,}"
        yield time_ratio(what, large, small, at_most=at_most)
        bound = {"at_most": 1.25} if make is generated.sightings else {}  # both sizes spill
        yield size_ratio(f"{what}, memory", large.megabytes, small.megabytes, **bound)
        yield size_ratio("that memory over the limit", large.megabytes, limit, at_most=1)


@benchmark
def squares(bench: Bench) -> Goals:
    """Ten times the rows of inputs that invite a cost in their square."""
    stays = "--columns", "t,u,place,end", "--together", 0
    fixes = "--columns", "t,u,x,y", "--together", 86_400, "--radius", 10
    for make, rows, flags in (
        (generated.short_stays, 13_500, (*stays, "--contacts", "-f", "csv")),
        (generated.endless_stays, 20_000, (*stays, "--count")),
        (generated.resting_collars, 10_000, (*fixes, "--count")),
    ):
        jobs = []
        for n in (10 * rows, rows):
            delta = 2 * n // 3 if make is generated.short_stays else 1  # a fifth of their span
            file = bench.generated(make, n)
            jobs.append(tcliques("find", file, "-d", delta, "--no-store", *flags))
        yield bench.compare(f"{make.__name__}: {10 * rows:,} rows over {rows:,}", *jobs, at_most=12)
