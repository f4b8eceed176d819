import time
from typing import Annotated

from typer import Option

import tcliques
from tcliques.cli.options import DEFAULT_DB, Db, Files, Output, keywords, sources
from tcliques.cli.printing import chosen_format, printer, with_row_numbers
from tcliques.notices.errors import UsageError
from tcliques.notices.number_text import counted
from tcliques.options.filters import SearchFilter
from tcliques.options.reading import ReadOptions, Resources, Writing
from tcliques.options.results import Saving
from tcliques.options.searching import ModelOptions, SearchOptions
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques find contacts.csv --delta 5m",
    "zcat edges.csv.gz | tcliques find --delta 3600 --columns t,u,v",
    "tcliques find --delta 1h --min-size 4 --format jsonl",
    "tcliques find today.csv --append --delta 5m",
    "tcliques find crowd.csv --delta 5m --min-duration 1h",
    "tcliques find crowd.csv --delta 5m --sort size --limit 10",
)
USUAL = "delta columns min_size vertex min_duration count format append db"


def find(
    display: Display,
    *,
    files: Files = None,
    model: ModelOptions,
    count: Annotated[
        bool, Option("--count", help="Print only the number of cliques, and store nothing.")
    ] = False,
    no_store: Annotated[bool, Option("--no-store", help="Leave the store alone.")] = False,
    saving: Saving,
    search: SearchOptions,
    wanted: SearchFilter,
    output: Output,
    db: Db = DEFAULT_DB,
    writing: Writing,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """Find the maximal Δ-cliques, store them and summarise them.

    Input is ingested first. Repeating a search resumes its run, or brings it up to date with
    appended edges. The summary goes to stderr; with --format the cliques go to stdout as well.

    With any filter of `query` it prints just those cliques, searches only as much as they need,
    and stores no run. Its ids then only number the rows, unless --save stores them.
    """
    given, store, started = sources(files), tcliques.Store(db), time.monotonic()
    options = keywords(model, search, wanted, reading, resources, writing)
    if (count or no_store) and writing.given():
        raise UsageError(
            "`--append` and `--replace` change the store; `--count` and `--no-store` do not.",
            "Drop one or the other.",
        )
    if (count or no_store) and saving.save:
        raise UsageError(
            "`--save` changes the store; `--count` and `--no-store` do not.",
            "Drop one or the other.",
        )
    if count:
        print(tcliques.find(given or store, **options).count())
        return
    filtered, run = bool(wanted.given()), None
    numbered = filtered and not saving.save and chosen_format(output) == "table"
    display.wants_summary = not (display.quiet or filtered)
    with printer(display, output, sure=filtered, wanted=wanted) as write:
        on_batch = write if output.format or filtered else None
        if no_store or filtered:
            into = None if no_store else store
            cliques = tcliques.find(given or store, into=into, save=saving.save, **options)
            for batch in cliques.batches():
                if on_batch:
                    on_batch(with_row_numbers(batch) if numbered else batch)
        else:
            run = store.find(given or None, on_batch=on_batch, **options)
    if numbered and not no_store:
        display.notice("These rows are not stored. `--save` keeps them for show, plot and export.")
    if summary := display.summary:
        from tcliques.output.terminal.summary import print_summary

        noun = counted(run.cliques if run else summary.count, "maximal Δ-clique")
        kept = f"run {run.id}" if run else "not stored"
        headline = f"{noun} at Δ = {model.delta}, in {time.monotonic() - started:.1f} s ({kept})"
        query = ["tcliques", "query"]
        if db != DEFAULT_DB:
            query += ["--db", str(db)]
        print_summary(display.console, headline, summary, query if run else [])
        if summary.largest and output.format != "table":
            display.suggest_dates()
    if run and run.status != "finished":
        display.warning(f"Run {run.id} is unfinished. Repeat the command to carry on.")
