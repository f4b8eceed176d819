"""--resolution rounds on the clocks of --zone."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from reading.harness import INPUTS, follow, read, refusal

import tcliques
from tcliques.notices.errors import InputError, UsageError
from tcliques.reading.times.typed_instants import parse_instant

ZONE_DAY = INPUTS.parent / "cells" / "zone_day.csv"
WEST = {"zone": "America/Los_Angeles", "resolution": "1d"}
EPOCH, START = datetime(1970, 1, 1), datetime(2018, 1, 1, tzinfo=UTC)
LENGTHS = {"1h": 3600, "6h": 6 * 3600, "1d": 86400, "1w": 7 * 86400}


def at(*times):
    return [(time, "a", "b") for time in times]


def as_dates(moments, zone):
    return [moment.isoformat() for moment in moments], {}


def as_milliseconds(moments, zone):
    return [int(m.timestamp()) * 1000 for m in moments], {"origin": "epoch", "time_unit": "ms"}


def from_a_local_origin(moments, zone):
    origin = datetime(2017, 7, 3, 9, tzinfo=ZoneInfo(zone)).timestamp()
    return [int(m.timestamp() - origin) for m in moments], {"origin": "2017-07-03 09:00"}


@pytest.mark.parametrize("spelled", [as_dates, as_milliseconds, from_a_local_origin])
@pytest.mark.parametrize(
    ("zone", "step"),
    [
        ("America/Los_Angeles", "1d"),
        ("America/Sao_Paulo", "1d"),
        ("Europe/London", "1d"),
        ("Europe/Berlin", "6h"),
        ("Europe/Berlin", "1h"),
        ("Australia/Adelaide", "1w"),
        ("Asia/Kolkata", "1h"),
        ("Asia/Kathmandu", "1h"),
        ("UTC", "1d"),
    ],
)
def test_times_are_rounded_as_the_local_clock_shows_them(spelled, zone, step):
    moments = [START + timedelta(minutes=97 * n) for n in range(5500)]
    random.Random(0).shuffle(moments)
    times, options = spelled(moments, zone)
    (rows,) = read(at(*times), zone=zone, resolution=step, **options).batches
    length = timedelta(seconds=LENGTHS[step])
    readings = (m.astimezone(ZoneInfo(zone)).replace(tzinfo=None) for m in moments)
    shown = [rows.axis.value(t).replace(tzinfo=None) for t in rows.t.tolist()]
    assert shown == [reading - (reading - EPOCH) % length for reading in readings]
    for time, moment, steps in list(zip(times, moments, rows.t.tolist(), strict=True))[:20]:
        assert parse_instant(time, rows.axis, "--at") // 1 == steps
        assert parse_instant(moment, rows.axis, "--at") // 1 == steps


@pytest.mark.parametrize("reader", [read, follow])
def test_one_local_day_is_one_step(reader):
    assert reader(ZONE_DAY, **WEST).times == ["2025-05-12T00:00:00"] * 3


def test_days_of_23_and_25_hours_are_one_step_each():
    days = ["2025-03-08", "2025-03-09", "2025-03-10", "2025-11-02", "2025-11-03"]
    (rows,) = read(at(*days), **WEST).batches
    assert (rows.t - rows.t[0]).tolist() == [0, 1, 2, 239, 240]


def test_steps_that_line_up_keep_the_zone_and_the_hour_that_came_twice():
    times = at("2024-10-27T00:30Z", "2024-10-27T01:30Z")
    assert read(times, zone="Europe/Rome", resolution="1h").times == [
        "2024-10-27T02:00:00+02:00",
        "2024-10-27T02:00:00+01:00",
    ]
    minutes = read(at(310), origin="2024-01-05 13:02", zone="Europe/Rome", resolution="5m")
    assert minutes.times == ["2024-01-05T13:07:00+01:00"]


def test_an_origin_within_a_second():
    result = read(at("0.25", "0.5"), origin="2025-05-12 23:59:59.5", **WEST)
    assert result.times == ["2025-05-12T00:00:00", "2025-05-13T00:00:00"]


def test_a_contact_never_ends_before_its_start():
    rows = [("2025-11-02T01:45-07:00", "a", "b", "2025-11-02T01:15-08:00")]
    ((start, _, _, end),) = read(rows, columns="t,u,v,end", **WEST | {"resolution": "90m"}).edges
    assert start == end == "2025-11-02T01:30:00"


@pytest.mark.parametrize(
    ("time", "zone"),
    [("2025-05-12 09:40", "Australia/Adelaide"), ("1980-05-12 09:40", "Asia/Singapore")],
)
def test_hours_that_cannot_be_local_are_refused_with_a_step_that_works(time, zone):
    message = refusal(at(time), zone=zone, resolution="1h", skip_bad=True)
    assert "Give --resolution 30m" in message
    assert read(at(time), zone=zone, resolution="30m").times[0][11:19] == "09:30:00"


@pytest.mark.parametrize("name", ["s.duckdb", "s.sqlite"])
@pytest.mark.parametrize("spelled", [as_dates, as_milliseconds])
def test_appends_and_queries_keep_to_local_days(tmp_path, name, spelled):
    hours = [datetime(2025, 11, 2, 7, 30, tzinfo=UTC) + timedelta(hours=n) for n in (0, 12, 24)]
    (first, second, third), options = spelled(hours, None)
    store = tcliques.Store(tmp_path / name)
    store.ingest([(first, "a", "b"), (second, "b", "c")], **WEST, **options)
    last = [(third, "a", "c")]
    for wrong in ({"resolution": "1d"}, WEST | {"zone": "Europe/Rome"}):
        with pytest.raises(InputError, match="zone='America/Los_Angeles' resolution='1d'"):
            store.ingest(last, append=True, **wrong, **options)
    store.ingest(last, append=True, **WEST, **options)
    (clique,) = tcliques.find(store, 0, on="2025-11-02", zone=WEST["zone"], **options)
    assert (set(clique.members), clique.start_time) == ({"a", "b", "c"}, datetime(2025, 11, 2))
    with pytest.raises(UsageError, match="rounded on the clocks"):
        list(tcliques.find(store, 0, zone="UTC"))


def test_local_days_do_not_join_days_of_utc(tmp_path):
    store = tcliques.Store(tmp_path / "s.sqlite")
    store.ingest(at("2025-05-12T09:00Z"), resolution="1d")
    with pytest.raises(InputError, match="not rounded on them"):
        store.ingest(at("2025-05-13T09:00Z"), append=True, **WEST)
