"""Times as ordinary exports hold them."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from reading.harness import INPUTS, follow, read, refusal

from tcliques.notices.errors import UsageError
from tcliques.reading.times import patterns
from tcliques.reading.times.typed_instants import parse_day, parse_end, parse_instant, placed
from tcliques.time.timeaxis import TimeAxis

COLUMNS = INPUTS.parent / "columns"
NAIVE, ROME = TimeAxis("datetime"), TimeAxis("zoned", zone="Europe/Rome")


def at(*times):
    return [(time, "a", "b") for time in times]


@pytest.mark.parametrize(
    ("text", "zone", "time"),
    [
        ("Thu Mar 14 09:00:00 2024 +0100", None, "2024-03-14T08:00:00Z"),
        ("Mon Mar 4 09:00:00 2024 -0330", None, "2024-03-04T12:30:00Z"),
        ("Thu Mar 14 09:00:00 2024", None, "2024-03-14T09:00:00"),
        ("2024-03", None, "2024-03-01"),
        ("2024/03", None, "2024-03-01"),
        ("03/2024", None, "2024-03-01"),
        ("March 2024", None, "2024-03-01"),
        ("Mar-2024", None, "2024-03-01"),
        ("2024-03-14 09h05", None, "2024-03-14T09:05:00"),
        ("14/03/2024 9H05", None, "2024-03-14T09:05:00"),
        ("2024-03-14 09:00 PM", None, "2024-03-14T21:00:00"),
        ("2024-03-14 09:00 GMT", None, "2024-03-14T09:00:00Z"),
        ("2024-07-14 09:00 GMT", "Europe/London", "2024-07-14T10:00:00+01:00"),
        ("2024-03-14 09:00 UTC", "Europe/Rome", "2024-03-14T10:00:00+01:00"),
        ("Thu, 14 Mar 2024 09:00:00 -0500 (EST)", None, "2024-03-14T14:00:00Z"),
        ("2024-03-14 09:00:00 +0100 CET", None, "2024-03-14T08:00:00Z"),
        ("Thu Mar 14 09:00:00 CET 2024", "Europe/Rome", "2024-03-14T09:00:00+01:00"),
        ("3/14/2024 9:00 PM EDT", "America/New_York", "2024-03-14T21:00:00-04:00"),
        ("2024-03-14 09:00 IST", "Asia/Kolkata", "2024-03-14T09:00:00+05:30"),
        ("2024-07-14 09:00 IST", "Europe/Dublin", "2024-07-14T09:00:00+01:00"),
        ("2024-03-14 09:00 ChST", "Pacific/Guam", "2024-03-14T09:00:00+10:00"),
    ],
)
def test_a_spelling_is_read_and_can_be_typed(text, zone, time):
    assert patterns.is_time(text)
    result = read(at(text), zone=zone)
    assert result.times == [time]
    assert parse_instant(text, result.axis, "--from") == result.batches[0].t[0]


def test_the_exports():
    git = read(COLUMNS / "git_dates.csv", columns="t=date,u=author,v=committer")
    assert git.times[:2] == ["2024-03-14T08:00:00Z", "2024-03-14T08:00:20Z"]
    months = read(COLUMNS / "year_month.csv", columns="t=month,u=source,v=target")
    assert months.times[1:3] == ["2024-01-01", "2024-02-01"]
    clocks, roles = COLUMNS / "clock_and_count.csv", "t=time,u=actor,v=receiver"
    assert "--time-format '%Hh%M'" in refusal(clocks, columns=roles)
    assert read(clocks, columns=roles, time_format="%Hh%M").times[3] == "1970-01-01T09:01:00"


def test_a_clock_with_an_h_joins_its_date_but_a_length_is_no_clock():
    rows = [("2024-03-14", "09h05", "a", "b")]
    assert read(rows, columns="t,clock,u,v").times == ["2024-03-14T09:05:00"]
    assert not patterns.CLOCK.fullmatch("1h30m")


def test_a_month_among_full_dates_was_cut_short():
    rows = at("2024-01-05", "2024-01-06", "2024-01")
    assert "row 3" in refusal(rows)
    assert read(rows, time_format="%Y-%m").times == ["2024-01-05", "2024-01-06", "2024-01-01"]
    assert "row 3" in refusal(at("2010-11", "2011-12", "2012-13"))


def test_a_typed_month_is_not_taken_for_its_first_day_where_its_end_may_be_meant():
    assert NAIVE.text(int(parse_end("2024-03", NAIVE, "--to"))) == "2024-03-31T23:59:59"
    with pytest.raises(UsageError, match="not a day"):
        parse_day("2024-03", NAIVE, 0)
    monthly = read(at("2024-03"))
    (first,) = monthly.batches[0].t
    assert parse_instant("March 2024", monthly.axis, "--to") == first
    assert parse_day("2024-03", monthly.axis, 0)[0] == first


@pytest.mark.parametrize("reader", [read, follow])
def test_abbreviations_settle_the_hour_that_came_twice(reader):
    result = reader(
        COLUMNS / "two_zone_names.csv", columns="t=Created,u=Page Name,v=Link", zone="Europe/Rome"
    )
    seconds = [t for rows in result.batches for t in rows.t.tolist()]
    first = int(datetime(2024, 10, 26, 23, 50, tzinfo=UTC).timestamp())
    # The file goes from 02:55 CEST to 03:00 CET, which is 65 minutes.
    assert seconds == [first + 300 * n + 3600 * (n >= 14) for n in range(30)]
    assert not any("twice" in warning for warning in result.warnings)


@pytest.mark.parametrize("zone", ["America/Havana", "Europe/Dublin", "America/St_Johns"])
def test_abbreviations_agree_with_python_all_year(zone):
    start = datetime(2023, 1, 1, tzinfo=UTC)
    moments = [start + timedelta(minutes=50 * n) for n in range(10_600)]
    spelled = [f"{moment.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M %Z}" for moment in moments]
    (rows,) = read(at(*spelled), zone=zone).batches
    assert rows.t.tolist() == [moment.timestamp() for moment in moments]


def test_an_abbreviation_that_is_not_settled_is_a_stop():
    message = refusal(COLUMNS / "zone_name.csv", columns="t=Created,u=Page,place=Link")
    assert "line 2: the time '2024-03-14 09:00:00 CET'" in message
    assert "Add --zone" in message
    for text in ("2024-07-14 09:00 CET", "2024-01-14 09:00 EST", "2024-10-27 03:00 CEST"):
        assert f"{text}' has a zone abbreviation that Europe/Rome" in refusal(
            at(text), zone="Europe/Rome"
        )
        with pytest.raises(UsageError, match="Europe/Rome does not use"):
            parse_instant(text, ROME, "--at")
    assert "skipped when" in refusal(at("2024-03-31 02:30 CET"), zone="Europe/Rome")
    with pytest.raises(UsageError, match="abbreviation"):
        parse_instant("2024-01-14 09:00 CET", TimeAxis("zoned"), "--at")


def test_an_abbreviation_that_both_hours_had_leaves_the_doubt():
    assert "came twice" in refusal(at("2014-10-26 01:30 MSK"), zone="Europe/Moscow")


def test_abbreviations_in_patterns_conditions_and_origins():
    rows = at("14.03.2024 09:00 SGT")
    spelled_out = read(rows, time_format="%d.%m.%Y %H:%M SGT", zone="Asia/Singapore")
    assert spelled_out.times == ["2024-03-14T09:00:00+08:00"]
    rows = at("2024-10-27 02:30 CEST", "2024-10-27 02:30 CET")
    late = read(rows, time_format="%F %R %Z", zone="Europe/Rome", where="1>2024-10-27 02:45 CEST")
    assert late.times == ["2024-10-27T02:30:00+01:00"]
    assert placed(TimeAxis(), "1970-01-01 01:00 CET", "Europe/Rome").origin == "0"


MONTHLY = [f"{year:02}/{month:02}/01" for year in range(10, 25) for month in range(1, 13)]


@pytest.mark.parametrize(
    "dates",
    [
        ["23/12/01", "24/01/01"],
        ["24/02/01", "23/12/01", "24/01/01"],
        MONTHLY,
        sorted(MONTHLY, key=lambda date: date[::-1]),
        ["19/01/01", "20/01/01", "21/01/01"],
        ["22/03/31", "22/06/30", "23/03/31", "23/06/30", "24/03/31"],
        ["11/05/03", "12/06/02", "13/07/01"],
    ],
    ids=["two", "three", "years of months", "shuffled", "yearly", "quarterly", "from 2011"],
)
def test_dates_that_may_have_the_year_first_are_a_stop(dates):
    assert "--time-format day-first or --time-format year-first" in refusal(at(*dates))
    assert read(at(*dates), time_format="year-first").times[0] == f"20{dates[0].replace('/', '-')}"


@pytest.mark.parametrize(
    "dates",
    [
        ["13/01/24", "14/01/24"],
        ["14/02/24", "13/01/24", "29/01/24"],
        ["15/01/24", "16/02/24", "15/03/24", "15/04/24"],
        [f"{day:02}/{month:02}/01" for day in range(1, 29) for month in range(1, 13)],
        [f"{day}/{month:02}/24" for month in (5, 6, 5) for day in range(10, 20)],
    ],
    ids=["two days", "shuffled", "mid-month", "2001", "two trips"],
)
def test_short_dates_that_plainly_have_the_day_first_are_read(dates):
    assert read(at(*dates)).axis.time_format == "day-first"


def test_monthly_rows_do_not_land_in_2001():
    assert "--time-format year-first" in refusal(INPUTS.parent / "cells" / "monthly.csv")
