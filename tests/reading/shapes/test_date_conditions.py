"""--where compares a column of times as that column is read."""

import pandas as pd
import pytest
from reading.harness import follow, read, refusal
from support import ROOT, write_csv

CELLS = ROOT / "fixtures" / "cells"
# Late on 11 May 2025, early and late on the 12th, and on 13 May and 1 June.
SPELLINGS = {
    "compact": ("20250511 20250512 20250512 20250513 20250601", {}),
    "stamps": ("202505112300 202505120000 202505122359 202505130000 202506010000", {}),
    "excel": ("45788.99 45789 45789.99 45790 45809", {"time_format": "excel"}),
    "origin": ("-1 0 86399.5 86400 1728000", {"origin": "2025-05-12"}),
    "unit": ("-1 0 86399999 86400000 1728000000", {"origin": "2025-05-12", "time_unit": "ms"}),
    "epoch": ("1747007999 1747008000 1747094399 1747094400 1748736000", {}),
    "zone": (
        "1747000799 1747000800 1747087199 1747087200 1748728800",
        {"origin": "epoch", "zone": "Europe/Rome"},
    ),
    "pattern": ("110525 120525 120525 130525 010625", {"time_format": "%d%m%y"}),
    "order": ("11/05/25 12/05/25 12/05/25 13/05/25 01/06/25", {"time_format": "day-first"}),
    "iso": ("2025-05-11 2025-05-12 2025-05-12T23:59 2025-05-13 2025-06-01", {}),
}


def kept(result):
    return "".join(edge[2] for edge in result.edges)


def dated(times):
    return write_csv(
        "in.csv", zip(times.split(), "zzzzz", "abcde", strict=True), ("date", "u", "v")
    )


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_date_is_compared_with_times_however_they_are_spelled(spelling):
    times, options = SPELLINGS[spelling]
    path = dated(times)
    for where, expected in {
        "date!=2025-05-12": "ade",
        "date=12 May 2025": "bc",
        "date<=2025-05-12": "abc",
        "date>2025-05-12": "de",
        "date=2025-05": "abcd",
    }.items():
        assert kept(read(path, where=where, **options)) == expected, where
    assert kept(follow(path, where="date>=2025-05-13", **options)) == "de"


@pytest.mark.parametrize("spelling", ["compact", "stamps", "excel", "iso"])
def test_a_compact_date_stands_for_its_day(spelling):
    times, options = SPELLINGS[spelling]
    assert kept(read(dated(times), where="date<=20250512", **options)) == "abc"


def test_numbers_are_still_compared_with_numbers():
    assert (
        kept(read(dated(SPELLINGS["excel"][0]), where="date<45790", time_format="excel")) == "abc"
    )
    assert kept(read(dated(SPELLINGS["origin"][0]), where="date>0", origin="2025-05-12")) == "cde"


def test_other_columns_keep_their_own_spelling(file):
    path = file("t,u,v,born,day\n45789,z,a,31/01/1990,20250512\n45790,z,b,01/02/1990,20250513\n")
    assert kept(read(path, where="born>1990-01-31", time_format="excel")) == "b"
    assert kept(read(path, where="day=2025-05-12", time_format="excel")) == "a"


def test_lengths_since_an_origin_keep_their_unit():
    frame = pd.DataFrame({"t": pd.to_timedelta(["1h", "25h"]), "u": "z", "v": ["a", "b"]})
    assert kept(read(frame, where="t=2025-05-13", origin="2025-05-12")) == "b"


def test_a_date_beside_plain_numbers_is_refused():
    assert "compares a date with numbers" in refusal(dated("1 2 3 4 5"), where="date!=2025-05-12")


def test_the_fixtures():
    assert kept(read(CELLS / "compact_dates.csv", where="date!=2025-05-12")) == "pia"
    path = CELLS / "reordered_header.csv"
    assert refusal(path, where="kind=call") == refusal(path)
    assert "line 4: the header recurs" in refusal(path)


def test_a_header_that_recurs_is_not_filtered_out(file):
    result = read(file("t,u,v,k\n1,z,a,y\nT,U,V,K\n2,z,b,y\n3,z,c,n\n"), where="k=y")
    assert (kept(result), result.report.filtered) == ("ab", 1)
    assert "line 3: " in refusal(file("t,u,v,k\n1,z,a,y\nt,x,u,k\n2,7,z,y\n"), where="k=y")
