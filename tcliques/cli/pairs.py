import tcliques
from tcliques.cli.options import (
    DEFAULT_DB,
    Count,
    Db,
    FileFlags,
    Files,
    Output,
    edges,
    keywords,
    result_keywords,
)
from tcliques.cli.printing import printer
from tcliques.options.pairs import PairChoice
from tcliques.options.reading import ReadOptions, Resources
from tcliques.output.terminal.progress import Display

EXAMPLES = (
    "tcliques pairs contacts.csv --limit 10",
    "tcliques pairs --vertex Ada --to 2025-03-04 --min-recorded 15m -o exposed.xlsx",
    "tcliques pairs --per 1h --sort association --attribute role",
)
USUAL = "vertex start end min_recorded per attribute sort limit output format"


def pairs(
    display: Display,
    *,
    files: Files = None,
    choice: PairChoice,
    count: Count = False,
    filing: FileFlags,
    output: Output,
    db: Db = DEFAULT_DB,
    reading: ReadOptions,
    resources: Resources,
) -> None:
    """List who was with whom, and for how long.

    It goes by the contacts themselves, so it needs no Δ and no run, and nothing is stored.
    `recorded` is the time that a pair's contacts stand for. `association` is the share of the
    occasions on which either was seen at which the two were together.
    """
    given = edges(files, db)
    options = keywords(choice, reading, resources) | result_keywords(filing, output)
    if count or filing.output is not None:
        sizes: list[int] = []
        tcliques.pairs(given, on_batch=lambda batch: sizes.append(len(batch)), **options)
        if count:
            print(sum(sizes))
        return
    with printer(display, output, sure=True) as write:
        tcliques.pairs(given, on_batch=write, **options)
