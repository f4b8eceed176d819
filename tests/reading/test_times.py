import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading.harness import read, refusal

from tcliques.notices.errors import UsageError
from tcliques.reading.times.typed_instants import parse_instant
from tcliques.time.timeaxis import TimeAxis


def at(*times):
    return [(time, "a", "b") for time in times]


@pytest.mark.parametrize(
    "text",
    ["0x10", "1_000", "1.-5", "--1", "1.2.3", "nan", "inf", "1e", "-", "²", "1e999", "9" * 30],
)
def test_what_is_no_number_is_a_bad_row(text):
    assert "row 3" in refusal(at("1", "2.5", text))
    assert "row 3" in refusal(at("1", "2", text))


@pytest.mark.parametrize(
    "text",
    ["2023-02-29", "2024-13-01", "2024-01-05 25:00", "2024-01-05 13:00 PM", "0000-01-01", "5"],
)
def test_what_is_no_date_is_a_bad_row(text):
    assert "row 3" in refusal(at("2024-01-01", "2024-01-02", text))


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(st.decimals(-(10**9), 10**9, places=9), min_size=1, max_size=5),
    st.sampled_from(["1", "20", "0.25", "0.001", "0.000000001"]),
    st.sampled_from(["{:f}", "{:E}"]),
)
def test_resolution_floors_exactly(times, step, spelling):
    (rows,) = read(at(*map(spelling.format, times)), resolution=step).batches
    assert rows.axis.step == Decimal(step)
    assert rows.t.tolist() == [Fraction(time) // Fraction(step) for time in times]


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(st.datetimes(datetime(1000, 1, 1)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f", "%d %B %Y %I:%M:%S.%f %p", "%Y/%m/%d %H:%M:%S,%f"]),
    st.booleans(),
)
def test_dates_agree_with_python(moments, pattern, named):
    spelled = [moment.strftime(pattern) for moment in moments]
    result = read(at(*spelled), time_format=pattern if named else None)
    assert result.times == [moment.isoformat() for moment in moments]


def test_resolution_with_a_suffix():
    assert read(at(899), resolution="5m").times == ["600"]
    assert "--time-unit ms" in refusal(at(1_700_000_000_123), resolution="1s")
    result = read(at(1_700_000_000_123), resolution="1s", time_unit="ms")
    assert (result.times, result.axis.unit) == (["1700000000000"], "ms")
    assert read(at("2024-01-05"), resolution="7h").times == ["2024-01-04T21:00:00"]


def test_nothing_is_rounded_unasked():
    assert read(at(0.1, 1e-6)).times == ["0.1", "0.000001"]
    assert "--resolution" in refusal(at(0.1 + 0.2), skip_bad=True)
    assert "--resolution 1us" in refusal(at("2024-01-05T00:00:00.0000001"))
    assert "--resolution 1 " in refusal(at(0.5, 1e15))


def test_the_axis_only_gets_finer():
    steps = [rows.axis.step for rows in read(at(1), at(1.5), at(2)).batches]
    assert steps == [1, Decimal("0.000001"), Decimal("0.000001")]
    batches = read(at(date(2024, 1, 5)), at(datetime(2024, 1, 5, 9)), at("2024-01-06")).batches
    assert [rows.axis.kind for rows in batches] == ["date", "datetime", "datetime"]
    assert read([(1, "a", "b"), (1.5, "a", None)], skip_bad=True).axis.step == 1


def test_sources_must_agree(file):
    assert "are numbers" in refusal(at(1), at("2024-01-05"))
    assert "with a zone" in refusal(at("2024-01-05"), at("2024-01-05T00:00Z"))
    assert "row 2" in refusal(at("2024-01-05T00:00Z", "2024-01-05T00:00"))
    assert "contacts that last" in refusal(at(1), file("u,v,start,end\na,b,1,2\n"))


def test_one_row_anywhere_decides_day_or_month_first(file):
    rows = ["01/02/2024,a,b\n"] * 20_000
    rows[12_345] = "01/13/2024,a,b\n"
    result = read(file("".join(rows)))
    assert (result.times[0], result.axis.time_format) == ("2024-01-02", "month-first")
    assert read(file(rows[0]), file("13/02/2024,a,b\n")).times == ["2024-02-13", "2024-02-01"]
    assert read(file("01/01/2024,a,b\n02/02/2024,a,b\n")).times == ["2024-01-01", "2024-02-02"]


def test_compact_dates_are_not_taken_for_numbers(file):
    path = file("20240131 a b\n20240201 a b\n")
    assert "--time-format %Y%m%d or --time-format number" in refusal(path)
    assert read(path, time_format="%Y%m%d").times == ["2024-01-31", "2024-02-01"]
    assert read(path, time_format="number").times == ["20240131", "20240201"]


def test_durations_and_ends():
    def ends(start, *lengths, **options):
        rows = [(start, "a", "b", length) for length in lengths]
        return [edge[3] for edge in read(rows, columns="t,u,v,duration", **options).edges]

    assert ends(10, 0, 2.5, "1m", "0:01:30", timedelta(seconds=3)) == [
        "10",
        "12.5",
        "70",
        "100",
        "13",
    ]
    assert ends("2024-01-05", 86400) == ["2024-01-06"]
    assert ends("2024-01-05", 60) == ["2024-01-05T00:01:00"]
    assert ends(19, 1, resolution=20) == ["20"]
    assert "'-1' is negative" in refusal([(5, "a", "b", -1)], columns="t,u,v,duration")
    assert "before the start" in refusal([(5.5, "a", "b", 5.4)], columns="t,u,v,end", resolution=1)
    assert "beyond" in refusal([("9999-12-31", "a", "b", 86400)], columns="t,u,v,duration")


def test_weights_are_exact():
    good = ["0.1", "-0.000000000000000001", "999999999999999999.999999999999999999", "-2e3", "-0.5"]
    rows = [(1, "a", "b", weight) for weight in [*good, "1e18", "-1e18", "1e-19", "", "much"]]
    result = read(rows, columns="t,u,v,weight", skip_bad=True)
    assert [edge[3] for edge in result.edges] == list(map(Fraction, good))
    assert result.report.skipped == 5


NAIVE, ZONED = TimeAxis("datetime"), TimeAxis("zoned")
JAN_5 = 1_704_412_800


@pytest.mark.parametrize(
    ("value", "axis", "steps"),
    [
        ("1.7e9", TimeAxis(), 1_700_000_000),
        (0.1, TimeAxis(step=Decimal("0.000001")), 100_000),
        ("-2,5", TimeAxis(step=Decimal(20)), Fraction(-1, 8)),
        ("1.200", TimeAxis(time_format="decimal-comma"), 1200),
        (Decimal("1.200"), TimeAxis(time_format="decimal-comma"), Fraction(6, 5)),
        ("2024-01-05", TimeAxis(), JAN_5),
        (date(2024, 1, 5), TimeAxis(unit="ms"), JAN_5 * 1000),
        ("2024-01-05T00:00:00.000000001", NAIVE, JAN_5 + Fraction(1, 10**9)),
        ("5 Jan 2024 12:01 AM", ZONED, JAN_5 + 60),
        ("2024-01-05T01:00+01:00", ZONED, JAN_5),
        (datetime(2024, 1, 5, tzinfo=UTC), ZONED, JAN_5),
        ("05/01/2024", TimeAxis("date", time_format="day-first"), JAN_5),
        ("01/05/2024", TimeAxis("date", time_format="%m/%d/%Y %H:%M"), JAN_5),
        ("2024#005", TimeAxis("date", time_format="%Y#%j"), JAN_5),
        (date(2024, 1, 5), TimeAxis("date", time_format="%Y-%d-%m"), JAN_5),
        ("45296", TimeAxis("date", time_format="excel"), JAN_5),
        ("13/01/2024", NAIVE, JAN_5 + 8 * 86400),
        ("20240105", NAIVE, JAN_5),
        (JAN_5, NAIVE, JAN_5),
    ],
)
def test_typed_times(value, axis, steps):
    assert parse_instant(value, axis, "--at") == steps


@pytest.mark.parametrize(
    ("value", "axis"),
    [
        ("2024", NAIVE),
        (JAN_5 * 1000, NAIVE),
        ("01/02/2024", NAIVE),
        ("2024-02-30", NAIVE),
        ("2024-01-05T00:00Z", NAIVE),
        ("1,234", TimeAxis()),
        ("soon", TimeAxis()),
        ("", TimeAxis()),
        (float("nan"), TimeAxis()),
    ],
)
def test_typed_times_that_are_refused(value, axis):
    with pytest.raises(UsageError, match=r"^at="):
        parse_instant(value, axis, "--at")


def test_a_date_against_epoch_milliseconds_needs_the_unit():
    with pytest.raises(UsageError, match=r"time_unit=.ms."):
        parse_instant("2024-01-05", TimeAxis(), "--at", JAN_5 * 1000)


@pytest.mark.thorough
def test_a_typed_number_imports_nothing_heavy():
    program = (
        "import sys; from tcliques.time.timeaxis import TimeAxis;"
        "import tcliques.reading.times.typed_instants as stamps;"
        "stamps.parse_instant('2.5', TimeAxis(), '--at');"
        "print({'duckdb', 'pyarrow', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
