"""No single stamp is believed."""

import random
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from streaming import Clock, follow, stored, watch
from support import lines, records, two_sided

import tcliques
from tcliques.time.trusted import TrustedTime

pytestmark = [two_sided, pytest.mark.filterwarnings("ignore:Run 1 is unfinished")]
DB, LOG, DAY = "store.sqlite", Path("log.csv"), 86400
MONTH = {"delta": "5m", "retain": "30d"}


def appends(*times, names=("a", "b")):
    def action():
        with LOG.open("a") as file:
            file.write("t,u,v\n" * (not file.tell()) + lines((t, *names) for t in times))

    return action


def times():
    return [t for (t,) in stored(DB, "t")]


@pytest.mark.parametrize("seed", range(5))
def test_trusted_time_is_as_defined_however_the_rows_are_batched(seed):
    rng = random.Random(seed)
    stamps = [n + rng.choice([0] * 20 + [-50, 10**6]) for n in range(700)]
    time, done = TrustedTime(), 0
    while done < len(stamps):
        batch = stamps[done : done + rng.choice([1, 7, 150])]
        ahead, done = time.see(np.array(batch), 1000), done + len(batch)
        lows = [min(stamps[max(0, end - 100) : end]) for end in range(min(done, 100), done + 1)]
        assert time.trusted == max(lows)
        assert ahead.tolist() == [stamp > 10**5 for stamp in batch]
        assert time.believed == max(stamp for stamp in stamps[:done] if stamp < 10**5)


@pytest.mark.parametrize("place", [0, 3, 150])
def test_a_wrong_year_is_stored_and_expires_nothing(monkeypatch, place):
    Clock(monkeypatch)
    stamps = [n * 600 for n in range(160)]
    stamps.insert(place, 9000 * DAY)
    printed = []
    appends(*stamps[: place + 1])()
    heard = watch(DB, LOG, appends(*stamps[place + 1 :]), printed=printed, **MONTH)
    assert times() == sorted(stamps)
    if place:  # nothing can be said against a first row
        assert (
            heard.warnings == heard.having(f"log.csv, line {place + 2}: the stamp 777600000") != []
        )
        assert max(clique.end_time for clique in printed) < 160 * 600


def test_nor_does_a_sensor_with_a_wrong_clock_among_good_ones(monkeypatch):
    Clock(monkeypatch)
    stamps = [n * 60 + 200 * DAY * (n % 50 > 0) for n in range(500)]
    appends(*stamps)()
    watch(DB, LOG, appends(500 * 60), **MONTH)
    assert len(times()) == 501


def test_nor_does_the_first_row_of_a_stream_that_joins_a_store(monkeypatch):
    Clock(monkeypatch)
    tcliques.Store(DB).ingest([(0, "a", "b")])
    appends(9000 * DAY)()
    watch(DB, LOG, append=True, **MONTH)
    assert times() == [0, 9000 * DAY]


def test_time_rises_towards_the_newest_stamp_as_real_time_passes_also_between_sittings(monkeypatch):
    clock = Clock(monkeypatch)
    appends(0, 10 * DAY, 45 * DAY)()
    watch(DB, LOG, clock.passing(30 * DAY), **MONTH)
    assert len(times()) == 3
    clock.seconds += DAY
    watch(DB, LOG, **MONTH)
    assert times() == [10 * DAY, 45 * DAY]
    watch(DB, LOG, clock.passing(900 * DAY), **MONTH)
    assert times() == [45 * DAY]


def test_dates_expire_no_sooner_than_by_the_machines_clock(monkeypatch):
    Clock(monkeypatch, datetime(2025, 3, 20, tzinfo=UTC).timestamp())
    wrong = [f"2052-03-03 09:{n // 60:02}:{n % 60:02}" for n in range(120)]
    appends("2025-02-01 09:00:00", "2025-03-01 09:00:00", *wrong)()
    watch(DB, LOG, appends("2025-03-19 09:00:00"), **MONTH)
    assert [t[:10] for t in times()[:3]] == ["2025-03-01", "2025-03-19", "2052-03-03"]


def test_removing_wrong_rows_takes_their_time_back(monkeypatch):
    Clock(monkeypatch)
    appends(0, *range(9000 * DAY, 9000 * DAY + 100))()
    follow(DB, LOG, delta="5m")
    tcliques.Store(DB).remove(start=DAY)
    appends(600)()
    assert not follow(DB, LOG, **MONTH)[1].warnings
    assert times() == [0, 600]


def test_a_stamp_that_is_no_time_at_all_never_stops_the_stream():
    appends("2025-03-01 09:00:00", "2025-03-01 09:01:00", "9999-12-31 23:59:59")()
    assert follow(DB, LOG, **MONTH)[1].having("Left out 1 row within Δ of the limits")
    Path(DB).unlink()
    LOG.unlink()
    for stamps in ((1_700_000_000, 1_700_000_001, 1_700_000_002_000), (1_700_000_003,)):
        appends(*stamps)()
        follow(DB, LOG, **MONTH)
    assert len(times()) == 4


def test_stamps_of_no_known_unit_have_no_bound():
    appends(0, 10**9)()
    printed = []
    assert not watch(DB, LOG, printed=printed, delta=5).warnings
    assert [clique.end_time for clique in printed] == [5]


def test_a_row_that_is_filtered_out_tells_the_time():
    LOG.write_text("t,u,v,dist\n100,a,b,1\n")
    printed = []
    watch(DB, LOG, appends(500, names=("a", "b", 50)), printed=printed, delta=5, where="dist<=2")
    assert ([clique.end_time for clique in printed], times()) == ([105], [100])


@pytest.mark.parametrize(
    ("idle", "silence", "count"), [(None, 999, 0), ("10m", 599, 0), ("10m", 600, 1)]
)
def test_a_silence_moves_time_on(monkeypatch, idle, silence, count):
    clock, printed = Clock(monkeypatch), []
    appends(100)()
    watch(DB, LOG, clock.passing(silence), printed=printed, delta="5m", idle=idle)
    assert len(printed) == count


def test_also_for_what_expires(monkeypatch):
    clock = Clock(monkeypatch)
    appends(0, 20 * DAY)()
    watch(DB, LOG, clock.passing(20 * DAY), idle="1h", **MONTH)
    watch(DB, LOG, clock.passing(20 * DAY), idle="1h", **MONTH)
    assert times() == [20 * DAY]
    watch(DB, LOG, clock.passing(40 * DAY), appends(61 * DAY), idle="1h", **MONTH)
    assert times() == [61 * DAY]


def test_idle_needs_a_unit():
    appends(1)()
    with pytest.raises(tcliques.UsageError, match="needs the unit of the stamps"):
        follow(DB, LOG, delta=5, idle=60)
    assert not Path(DB).exists()


def test_runs_tells_when_a_row_was_last_stored(monkeypatch, db):
    clock = Clock(monkeypatch, 1000)
    appends(5, 9)()
    watch(db, LOG, clock.passing(60), appends(7), clock.passing(60), appends(7), delta=1)
    [run] = records("runs", "--db", db)
    assert (run["last_row_at"], run["newest"]) == ("1970-01-01T00:17:40Z", 9)
