"""Bins on the clocks of a zone, against a walk through every minute."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from support import ROOT

import tcliques
from tcliques.time import zones
from tcliques.time.bins import Bins
from tcliques.time.timeaxis import TimeAxis

FAULTS = ROOT / "fixtures" / "faults"
CHANGES = [
    ("Europe/Paris", "2024-03-31"),
    ("Europe/Paris", "2024-10-27"),
    ("Australia/Lord_Howe", "2024-04-06"),
    ("America/Sao_Paulo", "2018-02-18"),
    ("Europe/Paris", "2040-10-28"),
]


@pytest.mark.parametrize(("zone", "day"), CHANGES)
@pytest.mark.parametrize("minutes", [1, 30, 60, 360, 1440])
def test_a_bin_starts_when_the_clock_reads_a_multiple(zone, day, minutes):
    middle = int(datetime.fromisoformat(day).replace(tzinfo=UTC).timestamp())
    times = np.arange(middle - 2 * 86400, middle + 2 * 86400, 60)
    clocks = [datetime.fromtimestamp(t, ZoneInfo(zone)) for t in times.tolist()]
    starts = [
        t
        for t, clock in zip(times.tolist(), clocks, strict=True)
        if (60 * clock.hour + clock.minute) % minutes == 0 and (minutes <= 60 or not clock.fold)
    ]
    bins = Bins(TimeAxis("zoned", zone=zone), 60 * minutes)
    assert bins.bounds(starts[0], starts[-1] - 1).tolist() == starts
    assert times[1:][np.diff(bins.of(times)) > 0].tolist() == [t for t in starts if t > times[0]]
    for t in times[1500:-1500:397].tolist():
        around = [max(s for s in starts if s <= t), min(s for s in starts if s > t)]
        assert bins.bounds_near(np.array([t])).tolist() == around


def test_the_work_follows_the_rows_and_not_their_span(store, monkeypatch):
    asked, real = [], zones._offset
    monkeypatch.setattr(zones, "_offset", lambda moment: asked.append(1) or real(moment))
    options = {"zone": "Europe/Paris", "replace": True}
    with pytest.warns(UserWarning, match="no name in common"):
        run = store.find(
            FAULTS / "five_rows_a_year.csv", delta="5m", gamma=2, once_per="1m", **options
        )
    assert run.cliques == 2
    store.find(FAULTS / "ends_in_9999.csv", delta=0, columns="t,u,v,end", **options)
    days = (datetime(9999, 1, 1) - datetime(2024, 1, 2)).days + 1
    assert store.aggregate("pair", contacts=True)["days"].to_pylist() == [days, 1]
    assert len(asked) < 2000


def test_bins_that_are_too_wide_blame_their_own_flag():
    rows = [(datetime(2024, 1, day), u, v) for day in (1, 2) for u, v in ("ab", "bc", "ca")]
    with pytest.raises(tcliques.UsageError) as caught:
        tcliques.find(rows, 0, gamma=2, once_per="999999w").count()
    assert caught.value.options == ("once_per",)
    with pytest.raises(tcliques.UsageError) as caught:
        tcliques.chance(rows, 0, shuffle="shift", block="999999w")
    assert caught.value.options == ("block",)


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_an_end_in_9999_needs_only_a_range(zone):
    file, options = FAULTS / "until_9999.csv", {"columns": "t,end,u,v", "zone": zone}
    [row] = tcliques.groups(file, 0, end="2025-02-01", contacts=True, **options).to_pylist()
    assert (row["members"], row["occasions"], row["contacts"]) == (["a", "b", "c"], 32, 3)
    assert not len(tcliques.groups(file, 0, end="2020-01-01", **options))
    with pytest.raises(tcliques.UsageError, match="go on to 9999-12-31") as caught:
        tcliques.groups(file, 0, **options)
    assert caught.value.options == ("end",)


def test_a_start_in_the_year_1_needs_only_a_range():
    rows, options = [("0001-01-01", "2025-01-03", "a", "b")], {"columns": "t,end,u,v"}
    assert tcliques.groups(rows, 0, per="1w", start="2024-12-20", **options).num_rows == 1
    with pytest.raises(tcliques.UsageError, match="go back to 0001-01-01") as caught:
        tcliques.groups(rows, 0, per="1w", **options)
    assert caught.value.options == ("start",)


def test_no_times_have_no_bins():
    bins, none = Bins(TimeAxis("zoned", zone="Europe/Paris"), 86400), np.empty(0, np.int64)
    assert bins.of(none).tolist() == bins.bounds_near(none).tolist() == []
