"""Working out the summary of a run, from its cliques as they pass or from the store."""

from __future__ import annotations

from collections import Counter
from copy import deepcopy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tcliques.core.batches import Page
from tcliques.core.summary import Summary
from tcliques.graph.model import Model
from tcliques.graph.outline import Graph, Outline
from tcliques.options.filters import Filter
from tcliques.search.ranking import OnePassRanker, Ranked, Ranker
from tcliques.time.arrow_times import to_ticks

if TYPE_CHECKING:
    from tcliques.store.cliques.selection import Selection

LEAST_MEMBERS = 3
MAIN = Filter(distinct=True, min_size=LEAST_MEMBERS, limit=5)
LEADING = 10_000  # the stored cliques among which the main groups are looked for


class Summarizer:
    """Looks at cliques as they pass, which is quicker than asking the store afterwards."""

    def __init__(self) -> None:
        self._summary, self._main = Summary(), OnePassRanker(MAIN)

    def add(self, page: Page) -> None:
        batch, summary = page.batch, self._summary
        if not batch.count:
            return
        sizes = np.diff(batch.offsets)
        if sizes.max() > max(summary.sizes, default=0):
            summary.largest = _only(page, int(sizes.argmax()))
        summary.sizes.update({size: n for size, n in enumerate(np.bincount(sizes).tolist()) if n})
        least = max(LEAST_MEMBERS, self._main.least_size(int((batch.end - batch.start).max())))
        if len(rows := np.flatnonzero(sizes >= least)) < batch.count // 4:
            self._main.offer(Ranked(page.ids, batch).take(rows))
        else:  # copying most of them would cost more than it saves
            self._main.offer(Ranked(page.ids, batch), among=sizes >= least)

    def summary(self) -> Summary:
        (ids, batch), like = self._main.take(), self._summary.largest
        main = like and replace(like, numbers=ids, batch=batch)
        return replace(self._summary, main=main, main_is_sure=self._main.sure)


def _only(page: Page, row: int) -> Page:
    """Return a copy of one row, since a view would keep the whole page in memory."""
    return replace(page, numbers=int(page.ids[row]), batch=deepcopy(page.batch.part(row, row + 1)))


def stored_summary(whole: Selection, groups: Selection) -> Summary:
    """Sum up a run that was partly stored before. `groups` are its cliques that pass `MAIN`."""
    [largest] = whole.ranked(sort="size", limit=1).pages()
    sizes = Counter(dict(zip(*whole.tally("size").to_pydict().values(), strict=True)))
    if not sizes:
        return Summary()
    ranker = Ranker(MAIN)
    for page in groups.ranked(distinct=False, sort="volume", limit=LEADING).pages():
        ranker.offer(Ranked(page.ids, page.batch))
    saw_all = ranker.leading().batch.count < LEADING
    ids, batch = ranker.take()
    main = replace(largest, numbers=ids, batch=batch)
    return Summary(sizes, largest, main, saw_all or ranker.full)


def with_evidence(summary: Summary, graph: Graph, model: Model) -> Summary:
    """Add to the summary's cliques what was observed of them."""
    from tcliques.answers.extras import Extras

    if not (summary.largest and summary.main):
        return summary
    pages = summary.largest, summary.main
    found = Ranked.join([Ranked(page.ids, page.batch) for page in pages])
    _, firsts, places = np.unique(found.ids, return_index=True, return_inverse=True)
    page = replace(summary.main, numbers=found.ids[firsts], batch=found.batch.take(firsts))
    if dates := page.axis.as_unix_times(graph.outline.first, graph.outline.last):
        page = replace(page, axis=dates)
    observed = Extras(graph, Filter(contacts=True)).add(page).extras  # once for each clique
    extras = {name: column.take(places) for name, column in observed.items()}
    page = replace(page, numbers=found.ids, batch=found.batch, extras=extras)
    main = page.part(1, page.batch.count)
    first, last = (main.extras[name] for name in ("first_contact", "last_contact"))
    delta = np.diff(to_ticks(page.axis.column(graph.outline.first + np.array([0, model.delta]))))
    return replace(
        summary,
        largest=page.part(0, 1),
        main=main,
        brief_groups=int((to_ticks(last) - to_ticks(first) <= delta).sum()),
        stricter=_stricter(graph.outline, model),
    )


def _stricter(outline: Outline, model: Model) -> str:
    if outline.lasting:
        return "For longer ones, add `--min-duration`, in which Δ counts twice as padding."
    if model.once_per is not None:
        return ""
    if outline.placed:
        return "To find who meets at several places, run `tcliques groups --per place`."
    return "To find who meets on several days, run `tcliques groups`."
