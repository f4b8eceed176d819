"""Testing whether there are more cliques, or longer ones, than in shuffled data."""

from __future__ import annotations

from dataclasses import replace

import pyarrow as pa

from tcliques.analysis.chance.measures import CliqueMeasure
from tcliques.analysis.chance.setting_up import value_numbers
from tcliques.analysis.chance.suiting import check_pairs, check_window
from tcliques.analysis.chance.verdict import Unlikely, Verdict
from tcliques.answers.chance_words import Methods
from tcliques.core.column_names import with_column
from tcliques.graph.outline import Graph
from tcliques.jobs.searching import Job, Listing
from tcliques.jobs.trials import Trials
from tcliques.options.shuffling import Shuffling
from tcliques.search.advance import Advance
from tcliques.search.criteria import Criteria


class CliqueTest:
    """A test that has been made. It has the table of `measures`, and its methods as `about`.

    `shares` has the attribute of each measure of how many cliques are unmixed.
    """

    def __init__(self, job: Job, shuffling: Shuffling, graph: Graph, advance: Advance) -> None:
        self._job, self._shuffling, self._advance = job, shuffling, advance
        model, min_size = advance.parameters.model, advance.parameters.min_size
        self.model, self.min_size = model, min_size
        check_window(shuffling, graph.outline, model.delta)
        if job.wanted.max_size == 2:
            check_pairs(shuffling, graph.outline, "--max-size")
        self.criteria = Criteria(job.wanted, graph)
        self.criteria.check()
        names = list(self.criteria.attributes)
        self.shares = {f"unmixed_{name}" if names[1:] else "unmixed": name for name in names}
        values = [value_numbers(graph, name) for name in names] or [value_numbers(graph, None)]
        measure = CliqueMeasure(model, min_size, values)
        trials = Trials(job, shuffling, graph, advance, [model], lambda room: measure)
        copies = [trials.observed]
        if trials.observed[0].largest:
            copies = list(trials.copies())
        else:
            job.given.observer.warning(f"No clique has {min_size} members, so nothing is tested.")
        self._verdict, self.rounds = Verdict(trials.observed, copies, min_size), len(copies)
        self.axis = model.shown_on(graph.outline.axis)
        self.delta = self.axis.length_text(model.delta)
        self.measures = self._verdict.table([*self.shares], self.axis, shuffling.shuffle != "names")
        methods = Methods(shuffling, graph.outline, self.rounds, trials.remarks)
        self.about = methods.of_cliques(self.measures, self.delta)

    def cliques(self) -> pa.Table:
        """Return the observed cliques that pass the filters, each with its p."""
        job, verdict = self._job, self._verdict
        criteria = Unlikely(job.wanted, self.criteria.graph, verdict, self._shuffling.largest_p)
        search = Listing(replace(job, search=replace(job.search, timeout=None)))
        return pa.Table.from_batches(
            with_column(
                page.arrow(), "p", pa.array((1 + verdict.rivals(page.batch)) / (self.rounds + 1))
            )
            for page in search.answers(criteria, self._advance)
        )
