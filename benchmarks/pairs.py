"""What it costs to say who was with whom: from the contacts, and from stored cliques."""

from benchmarks.harness.bench import Bench, benchmark
from benchmarks.harness.goals import Goals, time_ratio
from benchmarks.harness.jobs import TUV, tcliques
from benchmarks.inputs.public import FEEDERS

SUMS = (
    "--by vertex",
    "--by pair",
    "--by pair --contacts",
    "--by vertex --contacts",
    "--by group -n 20",
)


@benchmark
def pairs(bench: Bench) -> Goals:
    """`pairs` against `stats`."""
    for name in bench.each(["highschool-2013", "copresence-invs15", "mathoverflow"]):
        given = bench.edges(name), *TUV
        jobs = tcliques("pairs", *given, output="pipe"), tcliques("stats", *given)
        yield bench.compare(f"{name}: `pairs` over `stats`", *jobs, at_most=1.5)
    birds = bench.data("feeders"), *FEEDERS, "--together", 10
    jobs = tcliques("pairs", *birds, "--per", "10m", output="pipe"), tcliques("stats", *birds)
    yield bench.compare("feeders: `pairs --per 10m` over `stats`", *jobs, at_most=1.5)


@benchmark
def sums(bench: Bench) -> Goals:
    """Sums of the cliques of copresence-invs15, against the `find` that stored them."""
    find = tcliques("find", bench.edges("copresence-invs15"), *TUV, "-d", 120, fresh=True)
    stored, *answers = bench.time(find, *(tcliques("query", *flags.split()) for flags in SUMS))
    for flags, answer in zip(SUMS, answers, strict=True):
        yield time_ratio(f"`{flags}` over `find` at 120", answer, stored, at_most=1)
