import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

import tcliques
from tcliques.cli import options
from tcliques.cli.options import BatchReading, Linking, Output, Resources, Searching, Writing
from tcliques.cli.streams import printer
from tcliques.errors import StoreError, UsageError
from tcliques.jobs.access import selected
from tcliques.output.progress import Display
from tcliques.store.queries import Filter

EXAMPLES = (
    "tcliques find contacts.csv --delta 5m",
    "zcat edges.csv.gz | tcliques find --delta 3600 --columns t,u,v",
    "tcliques find --delta 1h --min-size 4 --format jsonl",
    "tcliques find today.csv --append --delta 5m",
)


def find(
    display: Display,
    *,
    files: options.Files = None,
    delta: options.Delta,
    linking: Linking,
    searching: Searching,
    count: Annotated[
        bool, Option("--count", help="Print only the number of cliques, and store nothing.")
    ] = False,
    no_store: Annotated[bool, Option("--no-store", help="Leave the store alone.")] = False,
    max_cliques: Annotated[
        int | None, Option(metavar="N", help="Stop after N more cliques. A repeat carries on.")
    ] = None,
    timeout: Annotated[
        str | None,
        Option(
            metavar="TIME", help="Stop after searching this long, such as 30s. A repeat carries on."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Search on the Dask cluster of this scheduler.")
    ] = None,
    output: Output,
    db: options.Db = options.DEFAULT_DB,
    writing: Writing,
    reading: BatchReading,
    resources: Resources,
) -> None:
    """Find the maximal Δ-cliques, store them and summarise them.

    Input is ingested first. Repeating a search resumes its run, or brings it up to date with
    appended edges. The summary goes to stderr; with --format the cliques go to stdout as well.
    """
    edges, store = options.sources(files), tcliques.Store(db)
    wanted = options.keywords(linking, searching, reading, resources)
    wanted |= {"max_cliques": max_cliques, "timeout": timeout, "scheduler": scheduler}
    started = time.monotonic()
    if count or no_store:
        if writing.append or writing.replace:
            raise UsageError(
                "--append and --replace change the store; --count and --no-store do not.",
                "Drop one or the other.",
            )
        cliques = tcliques.find(edges or store, delta, **wanted)
        if count:
            total = cliques.count()
            display.stop()
            print(total)
        else:
            _unstored(display, cliques, output, delta, started)
        return
    with printer(display, output) as write:
        on_batch = write if output.format else None
        run = store.find(edges or None, delta=delta, on_batch=on_batch, **vars(writing), **wanted)
    if not display.quiet:
        with suppress(StoreError):  # the next writer may have the store by now
            _summarise(display, db, run, delta, started)
    if run.status != "finished":
        display.warning(f"Run {run.id} is unfinished. Repeat the command to carry on.")


def _headline(count: int, delta: str, started: float) -> str:
    seconds = time.monotonic() - started
    return f"{count:,} maximal Δ-clique{'s' * (count != 1)} at Δ = {delta}, in {seconds:.1f} s"


def _unstored(
    display: Display, cliques: tcliques.Cliques, output: Output, delta: str, started: float
) -> None:
    from tcliques.analysis.summary import Tally, tallied
    from tcliques.output.summary import print_summary

    tally = Tally()
    with printer(display, output) as write:
        for page in cliques._pages():
            tally.add(page.batch)
            if output.format:
                write(page.arrow())
    if not display.quiet:
        headline = f"{_headline(tally.count, delta, started)} (not stored)"
        print_summary(display.console, headline, tallied(tally, page), [])


def _summarise(display: Display, db: Path, run: tcliques.Run, delta: str, started: float) -> None:
    from tcliques.analysis.summary import stored
    from tcliques.output.summary import print_summary

    display.phase("Summarising")
    with selected(db, Filter(run=run.id), warn=False) as selection:
        summary = stored(selection)
    display.stop()
    query = ["tcliques", "query", *["--db", str(db)] * (db != options.DEFAULT_DB)]
    headline = f"{_headline(run.cliques, delta, started)} (run {run.id})"
    print_summary(display.console, headline, summary, query)
