"""What the rounds of `chance` cost."""

from benchmarks.harness.bench import Bench, benchmark
from benchmarks.harness.goals import Goals, size_ratio, time_ratio
from benchmarks.harness.jobs import tcliques
from benchmarks.inputs.public import FEEDERS, RETWEETS

TRIOS = "--groups", "--size", 3
DEFAULT_MEGABYTES = 2000


@benchmark
def chance(bench: Bench) -> Goals:
    """The rounds of `chance` against one count, and one thread against two."""
    ward = bench.data("hospital-ward"), "-d", "5m"
    shifted = "chance", *ward, "--shuffle", "shift", "--rounds", bench.size(999, 3), "--threads"
    one, two, count = bench.time(
        tcliques(*shifted, 1), tcliques(*shifted, 2), tcliques("find", *ward, "--count")
    )
    yield time_ratio("hospital-ward: 999 rounds over one count", two, count, at_most=15)
    yield time_ratio("hospital-ward: one thread over two", one, two, at_least=1.8)

    rounds = "--rounds", bench.size(199, 3)
    birds = bench.data("feeders"), *FEEDERS, "--together", 10, "-d", "5m", "--block", "1h"
    visits = "chance", *birds, "--shuffle", "visits", *rounds, "--threads"
    jobs = tcliques(*visits, 1), tcliques(*visits, 2)
    yield bench.compare("feeders: one thread over two", *jobs, at_least=1.8)

    school = bench.data("highschool-2013"), "-d", "5m"
    trios = tcliques("chance", *school, *TRIOS, "--shuffle", "days", *rounds)
    what = "highschool-2013: 199 rounds of trios over one count"
    yield bench.compare(what, trios, tcliques("find", *school, "--count"), at_most=20)


@benchmark
def trios(bench: Bench) -> Goals:
    """The 999 rounds of `chance --groups` against one count, and their memory."""
    rounds, school = bench.size(999, 3), (bench.data("highschool-2013"), "-d", "5m")
    tested = tcliques("chance", *school, *TRIOS, "--shuffle", "times", "--rounds", rounds)
    what = "highschool-2013: 999 rounds under `times` over one count"
    yield bench.compare(what, tested, tcliques("find", *school, "--count"), at_most=150)

    shares = bench.data("retweets"), *RETWEETS, "--together", 300, "-d", "5m", "--per", "place"
    visits = "chance", *shares, *TRIOS, "--shuffle", "visits", "--limit", 100, "--rounds"
    many, few = bench.time(
        tcliques(*visits, rounds), tcliques(*visits, bench.size(99, 1)), repeats=1
    )
    what = f"retweets: 999 rounds under `visits`, in {many.seconds:.0f} s"
    yield size_ratio(f"{what}, memory over the limit", many.megabytes, DEFAULT_MEGABYTES, at_most=1)
    what = "retweets: the memory of 999 rounds over that of 99"
    yield size_ratio(what, many.megabytes, few.megabytes, at_most=1.25)
