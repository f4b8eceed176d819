"""Working out the summary of a run, from its cliques as they pass or from the store."""

from __future__ import annotations

from collections import Counter
from copy import deepcopy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tcliques.core.batches import Page
from tcliques.core.summary import Summary
from tcliques.options.filters import Filter
from tcliques.search.ranking import OnePassRanker, Ranked, Ranker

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
        sizes, durations = np.diff(batch.offsets), batch.end - batch.start
        if sizes.max() > max(summary.sizes, default=0):
            summary.largest = _only(page, int(sizes.argmax()))
        longest = summary.longest and summary.longest.batch
        if not longest or durations.max() > longest.end[0] - longest.start[0]:
            summary.longest = _only(page, int(durations.argmax()))
        summary.sizes.update({size: n for size, n in enumerate(np.bincount(sizes).tolist()) if n})
        self._main.offer(Ranked(page.ids, batch), among=sizes >= LEAST_MEMBERS)

    def summary(self) -> Summary:
        (ids, batch), like = self._main.take(), self._summary.largest
        main = like and replace(like, numbers=ids, batch=batch)
        return replace(self._summary, main=main, main_is_sure=self._main.sure)


def _only(page: Page, row: int) -> Page:
    """Return a copy of one row, since a view would keep the whole page in memory."""
    return replace(page, numbers=int(page.ids[row]), batch=deepcopy(page.batch.part(row, row + 1)))


def stored_summary(whole: Selection, groups: Selection) -> Summary:
    """Sum up a run that was partly stored before. `groups` are its cliques that pass `MAIN`."""
    [largest], [longest] = (whole.ranked(sort=by, limit=1).pages() for by in ("size", "duration"))
    sizes = Counter(dict(zip(*whole.tally("size").to_pydict().values(), strict=True)))
    if not sizes:
        return Summary()
    ranker = Ranker(MAIN)
    for page in groups.ranked(distinct=False, sort="volume", limit=LEADING).pages():
        ranker.offer(Ranked(page.ids, page.batch))
    saw_all = ranker.leading().batch.count < LEADING
    ids, batch = ranker.take()
    main = replace(largest, numbers=ids, batch=batch)
    return Summary(sizes, largest, longest, main, saw_all or ranker.full)
