"""What an answer costs: filtered searches, queries, files, groups, communities and chance."""

from benchmarks.harness.bench import Bench, benchmark
from benchmarks.harness.goals import Goal, Goals, time_ratio
from benchmarks.harness.jobs import TUV, released, tcliques
from benchmarks.inputs.generated import bursty, meeting
from benchmarks.inputs.public import FEEDERS, RETWEETS

ONLY_LOAD = "--count", "--min-size", 5000
LARGEST = "--sort size --limit 10"
FILTERS = [
    ("copresence-sfhh", 300, "--at 45000"),
    ("copresence-sfhh", 300, "--min-duration 3600"),
    ("copresence-sfhh", 300, "--vertex 1599"),
    ("copresence-sfhh", 300, LARGEST),
    ("copresence-sfhh", 3600, "--min-duration 21600"),
    ("copresence-invs15", 3600, LARGEST),
    ("mathoverflow", 300_000_000, LARGEST),
]
BIRDS, SHARES = (*FEEDERS, "--together", 10), (*RETWEETS, "--together", 300)
GROUPS = [
    ("highschool-2013", 300, (), "--min-occasions 3 --size 3"),
    ("highschool-2013", 300, (), "--min-occasions 3"),
    ("primaryschool", 300, (), "--min-occasions 2"),
    ("hospital-ward", 300, (), "--per 1h --min-occasions 4"),
    ("email-eu-core", 604_800, (), "--per 4w --min-occasions 10"),
    ("feeders", 60, BIRDS, "--min-occasions 4"),
    ("feeders", 60, BIRDS, "--min-occasions 4 --size 3"),
    ("feeders", 60, BIRDS, "--per place --min-occasions 3"),
    ("retweets", 300, SHARES, "--per place --min-occasions 2"),
]


@benchmark
def filters(bench: Bench) -> Goals:
    """Searches with a filter, against loading the file."""
    for name, delta, flags in bench.each(FILTERS):
        find = "find", bench.edges(name), *TUV, "-d", delta
        load, counted, listed = bench.time(
            tcliques(*find, *ONLY_LOAD),
            tcliques(*find, *flags.split(), "--count"),
            tcliques(*find, *flags.split(), "--no-store", output="pipe"),
        )
        what, rows = f"{name} at {delta:,}, `{flags}`", int(counted.output)
        yield time_ratio(f"{what}: counting {rows:,} rows over the load", counted, load, at_most=5)
        yield time_ratio(f"{what}: listing them over the load", listed, load, at_most=5)


@benchmark
def queries(bench: Bench) -> Goals:
    """Queries of copresence-invs15, against the `find` that stored it."""
    find = "find", bench.edges("copresence-invs15"), *TUV, "-d"

    def over_find(delta: int, at_most: float, *asked: str) -> Goals:
        asking = (tcliques("query", *flags.split()) for flags in asked)
        stored, *answers = bench.time(tcliques(*find, delta, fresh=True), *asking)
        for flags, answer in zip(asked, answers, strict=True):
            yield time_ratio(f"`{flags}` over `find` at {delta}", answer, stored, at_most=at_most)

    longest = "--sort duration -n 20"
    yield from over_find(300, 0.5, f"{longest} --observed")
    jobs = tcliques("query", "--distinct", "-n", 20), tcliques("query", *longest.split())
    yield bench.compare(f"`--distinct -n 20` over `{longest}`", *jobs, at_most=2)


@benchmark
def lookup(bench: Bench) -> Goals:
    """A query by vertex against one by time, in the cliques of 10 and 100 million edges."""
    query, vertices = ("query", "--limit", 1000), bench.size([5, 1769, 105_057], [0])
    for rows in bench.each([10**7, 10**8]):
        bench.run(tcliques("find", bench.generated(bursty, rows), *TUV, "-d", 3600, fresh=True))
        by_time, *by_vertex = bench.time(
            tcliques(*query, "--at", rows // 20), *(tcliques(*query, "-v", v) for v in vertices)
        )
        for vertex, timing in zip(vertices, by_vertex, strict=True):
            what = f"{rows:,} edges: `--vertex {vertex}` over `--at`"
            yield time_ratio(what, timing, by_time, at_most=2)


@benchmark
def files(bench: Bench) -> Goals:
    """Eight million stored cliques into a pipe, a file and pictures, against the release."""
    find = tcliques("find", bench.edges("copresence-invs15"), *TUV, "-d", 300)
    bench.time(find, released(find), repeats=1)
    for what, job in {
        "`query` into a pipe": tcliques("query", output="pipe"),
        "`export` to Parquet": tcliques("export", "--force", "-o", "out.parquet"),
        "a timeline": tcliques("plot", "--force", "--kind", "timeline", "-o", "out.png"),
        "a page": tcliques("plot", "--force", "-o", "out.html"),
    }.items():
        yield from bench.against_release(what, job)


@benchmark
def groups(bench: Bench) -> Goals:
    """`groups` against a count of the cliques."""
    for name, delta, reading, flags in bench.each(GROUPS):
        given = bench.data(name), *reading, "-d", delta
        listed = tcliques("groups", *given, *flags.split())
        counted = tcliques("find", *given, "--count")
        yield bench.compare(f"{name}, `{flags}`, over a count", listed, counted, at_most=2)
    crowd = bench.edges("copresence-invs15"), *TUV, "-d", 300
    [found] = bench.time(tcliques("groups", *crowd, "--min-occasions", 5, "--count"))
    measured = f"{int(found.output):,} groups, {found.seconds:.2f} s"
    yield Goal("copresence-invs15 at 300, on five or more days", measured)


@benchmark
def communities(bench: Bench) -> Goals:
    """`communities` against a count, the load, and the release."""
    for name, delta, k, base, flags, at_most in (
        ("infectious", 3600, 7, "a count", ("--count",), 3),
        ("copresence-sfhh", 300, 3, "the load", ONLY_LOAD, 10),
    ):
        given = bench.edges(name), *TUV, "-d", delta
        jobs = tcliques("communities", *given, "-k", k), tcliques("find", *given, *flags)
        yield bench.compare(f"{name}, k = {k}, over {base}", *jobs, at_most=at_most)
    room = tcliques("communities", bench.generated(meeting, 4950), *TUV, "-d", 1000, "-k", 10)
    yield from bench.against_release("a meeting of 100, k = 10", room)
