from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from output.samples import SEEDED

from tcliques.output.figures.clock import Clock
from tcliques.output.figures.subjects import Activity
from tcliques.output.figures.timescale import TimeScale
from tcliques.time.time_text import DAY
from tcliques.time.timeaxis import TimeAxis

DATES = Clock(TimeAxis("datetime"))
intervals = st.lists(
    st.tuples(st.integers(0, 1), st.integers(-200, 200), st.integers(0, 20)),
    min_size=1,
    max_size=12,
)


def test_the_nights_of_a_month_are_folded_and_lunch_breaks_are_not():
    starts = np.array([day * DAY + hour * 3600 for day in range(30) for hour in (9, 13)])
    scale = TimeScale(DATES, starts, starts + 3 * 3600)
    assert [fold.length for fold in scale.folds] == ["17 h"] * 29


def test_bare_numbers_are_read_as_times_only_where_they_look_it():
    def caption(first, last, delta):
        return Clock.of(TimeAxis(), first, last, delta).caption(first, last)

    assert caption(1, 576, 60) == caption(0, 10**6, 7) == "time stamp"
    assert caption(0, 10**7, 60) == "time since stamp 0 (stamps read as seconds)"
    assert caption(1085 * 10**9, 1085 * 10**9, 7) == (
        "time, 19 May 2004 (UTC; stamps read as milliseconds since 1970)"
    )


@SEEDED
@given(intervals)
def test_folds_hide_nothing_and_counts_are_exact(rows):
    kind, start, length = np.array(rows).T
    end, activity = start + length, Activity.of(kind, start, start + length)
    scale = TimeScale(DATES, *activity.busy())
    left, right = scale.spans(start, end, 0)
    assert left.min() >= 0 and right.max() <= 1 + 1e-9
    assert all(((right < f.left) | (left > f.right)).all() for f in scale.folds)
    assert np.allclose(right - left, length * (right - left).sum() / max(length.sum(), 1))
    assert all(a < b for (a, _), (b, _) in pairwise(scale.ticks(7)))
    most = max(((start <= t) & (t <= end)).sum() for t in start)
    assert activity.peaks(scale, np.linspace(0, 1, 8)).max() == most
    assert activity.durations().tolist() == [
        len({t for k, a, n in rows if k == own for t in range(a, a + n)})
        for own in sorted(set(kind))
    ]


@pytest.mark.parametrize("inches", [2.5, 3, 3.5, 4, 6])
def test_every_day_between_folds_has_its_label(inches):
    mornings = 1385974800 + 86400 * np.arange(5)
    scale = TimeScale(
        Clock(TimeAxis("datetime")), mornings, mornings + 3600 * np.array([4, 9, 9, 9, 9])
    )
    days = [tick.context[:3] for _, tick in scale.ticks(inches)]
    assert list(dict.fromkeys(days)) == ["Mon", "Tue", "Wed", "Thu", "Fri"]
