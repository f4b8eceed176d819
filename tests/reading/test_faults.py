"""Inputs that were once misread, each with its right reading."""

import os
import select
from datetime import datetime

import pytest
from reading.harness import INPUTS, follow, read, refusal

import tcliques

FAULTS = INPUTS.parent / "faults"
ZEEK = "#separator \\x09\n#fields\tnote\tts\tu\tv\n#types\tstring\ttime\tstring\tset[string]\n"


def test_movebank_is_in_utc_whatever_the_zone():
    result = read(FAULTS / "movebank_summer.csv", radius=50, zone="Europe/Berlin")
    assert result.times[1:3] == ["2024-03-31T03:30:00+02:00", "2024-07-01T01:30:00+02:00"]
    assert any("in UTC" in notice and "Europe/Berlin" in notice for notice in result.notices)
    assert read(FAULTS / "movebank_summer.csv", radius=50).times[-1] == "2024-06-30T23:30:00"
    fall = tcliques.find(FAULTS / "movebank_fall.csv", "1h", radius=50, zone="Europe/Berlin")
    assert fall.count() == 1


def test_where_compares_movebank_s_utc_with_a_local_time():
    options = {"radius": 50, "zone": "Europe/Berlin", "where": "timestamp>=2024-07-01"}
    assert len(read(FAULTS / "movebank_summer.csv", **options).edges) == 2


@pytest.mark.parametrize(
    ("header", "clock"),
    [
        ("timestamp", "14:00"),
        ("study-local-timestamp", "12:00"),
        ("time_utc", "14:00"),
        ("Date (UTC)", "14:00"),
        ("Time GMT-05:00", "19:00"),
        ("time UTC+2", "12:00"),
        ("outcome_time", "12:00"),
    ],
)
def test_a_header_can_say_which_clock_its_times_are_on(file, header, clock):
    path = file(f"{header},tag-local-identifier,v\n2024-07-01 12:00,a,b\n")
    result = read(path, columns="t,u,v", zone="Europe/Paris")
    assert result.times == [f"2024-07-01T{clock}:00+02:00"]


@pytest.mark.parametrize(
    ("clock", "headers"),
    [
        ("15:00", ["time Etc/GMT+5", "time (UTC\u22125)", "time UTC\u20135", "time_utc_minus_5"]),
        ("15:00", ["time (-05:00)", "time -0500", "timeUTCminus5", "time (GMT - 05:00:00)"]),
        ("08:00", ["time (UTC + 2)", "time Etc/GMT-2", "time UTC\uff0b2", "time UTC+2h"]),
        ("04:30", ["time (UTC+5.5)", "time UTC+5,5", "time UTC+5.30", "time UTC+530"]),
        ("04:30", ["time UTC+0530", "time UTC+5h30", "time_utc+05_30", "time UTC+5 30"]),
        ("04:15", ["time UTC+5.75", "time UTC+5.45"]),
        ("10:00", ["time UTC±0", "time Etc/GMT0", "time_utc_ms", "time 2024-01", "time+1"]),
    ],
)
def test_spellings_of_an_offset_in_a_header(file, clock, headers):
    for header in headers:
        path = file(f'"{header}",u,v\n2025-01-01 10:00,a,b\n')
        options = {"zone": "UTC", "where": f"1=2025-01-01 {clock}"}
        assert read(path, columns="t,u,v", **options).times[0][11:16] == clock, header


@pytest.mark.parametrize(
    "header",
    ["Time..GMT.05.00", "time_utc_5", "time UTC+25", "time UTC+5.3", "time UTC+1/+2", "t GMT/BST"],
)
def test_an_unclear_offset_stops_only_the_reading_that_needs_it(file, header):
    path = file(f"{header},u,v\n2025-01-01 10:00,a,b\n")
    assert f"{header!r} does not give one plain" in refusal(path, columns="t,u,v", zone="UTC")
    assert read(path, columns="t,u,v").times == ["2025-01-01T10:00:00"]
    path = file(f"{header},u,v\n2025-01-01 10:00+01:00,a,b\n")
    assert read(path, columns="t,u,v", zone="UTC").times[0][11:16] == "09:00"


def test_each_header_has_its_own_offset():
    def row(*headers):
        cells = ["2025-01-01 10:00", "2025-01-01 11:00"][: len(headers)]
        return [dict(zip([*headers, "u", "v"], [*cells, "a", "b"], strict=True))]

    for end, clock in [("end UTC-1", "12:00"), ("end", "09:00")]:
        [edge] = read(row("start UTC+2", end), columns="t,end,u,v", zone="UTC").edges
        assert (edge[0][11:16], edge[3][11:16]) == ("08:00", clock)
    assert "--zone UTC" in refusal(row("start UTC+2", "end UTC-1"), columns="t,end,u,v")
    winter, summer = row("time GMT-05:00"), row("time GMT-04:00")
    assert "different offsets" in refusal(winter, summer)
    assert [time[11:16] for time in read(winter, summer, zone="UTC").times] == ["15:00", "14:00"]


def test_a_bare_date_stays_a_local_day_under_a_header_in_utc(file):
    result = read(file("date_utc,u,v\n2024-07-01,a,b\n"), zone="America/New_York")
    assert result.times == ["2024-07-01T00:00:00-04:00"]


@pytest.mark.parametrize("reader", [read, follow])
def test_zeek_never_quotes(reader):
    result = reader(FAULTS / "zeek_quote.log", columns="t=ts,u=mailfrom,v=rcptto")
    assert [u[0] + v[0] for _, u, v in result.edges] == ["ab", "bc", "ac", "ad"]


def test_zeek_has_no_comments_but_its_own(file):
    notes = ["% off", " # of guests", "```", '"', "%1"]
    rows = "".join(f"{note}\t{t}\ta\tb\n" for t, note in enumerate(notes))
    assert read(file(ZEEK + rows), columns="t=ts,u=u,v=v").times == list("01234")


def test_zeek_s_escapes_are_undone_once_sets_are_split(file):
    result = read(FAULTS / "zeek_escapes.log", columns="t=ts,u=from,v=to")
    assert [v.partition("@")[0] for _, _, v in result.edges] == [
        "jd",
        "b",
        "al",
        "b2",
        "b",
        "c",
        "b",
        "c",
    ]
    rows = [("x", r"j\xc3\xb6rg", r"a\x2cb"), (r"\x09y", r"\x2d", r"a,b,c\\x41")]
    path = file(ZEEK + "".join(f"{note}\t1\t{u}\t{v}\n" for note, u, v in rows))
    pairs = [edge[1:] for edge in read(path, columns="t=ts,u=u,v=v").edges]
    assert pairs == [("jörg", "a,b"), ("-", "a"), ("-", "b"), ("-", r"c\x41")]
    assert read(path, columns="t=ts,u=u,v=v", where="u=jörg").edges == [("1", "jörg", "a,b")]


@pytest.mark.parametrize("reader", [read, follow])
def test_zeek_s_markers_in_a_set_are_no_names(file, reader):
    sets = ["(empty),b", "c,-,d-e", r"\x2d,-", r"\x28empty),f", "-,(empty)", "g"]
    path = file(ZEEK + "".join(f"x\t1\ta\t{cell}\n" for cell in sets))
    result = reader(path, columns="t=ts,u=u,v=v", skip_bad=True)
    assert [v for _, _, v in result.edges] == ["b", "c", "d-e", "-", "(empty)", "f", "g"]
    assert result.report.skipped == 1  # as for a cell that is empty as a whole


def test_keeping_many_columns_takes_the_room_of_their_cells(file):
    cells = [[f'{row} "{n}"' for n in range(200)] for row in range(5)]
    lines = [",".join('"' + cell.replace('"', '""') + '"' for cell in row) for row in cells]
    header = ",".join(f"c{n}" for n in range(200))
    path = file(f"t,u,v,{header}\n" + "".join(f"1,a,b,{line}\n" for line in lines))
    [rows] = read(path, columns="t=t,u=u,v=v", keep="all").batches
    columns = rows.kept.columns[3:]
    assert [tuple(column.to_pylist()) for column in columns] == list(zip(*cells, strict=True))
    assert sum(column.get_total_buffer_size() for column in columns) < 4 * len("".join(lines))


def test_mail_with_comments_and_a_local_address():
    assert read(FAULTS / "mail_comments.csv").edges == [
        ("2024-02-01T09:33:00Z", "ida@x.test", "Olu <olu>"),
        ("2024-02-01T09:33:00Z", "ida@x.test", "pia@x.test"),
        ("2024-02-01T09:37:00Z", "pia@x.test", "ida@x.test"),
    ]


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Pia <pia@x.test>, Olu <olu>", ["pia@x.test", "Olu <olu>"]),
        ("Olu <>, Pia <pia@x.test>", ["Olu <>", "pia@x.test"]),
        ('"Olu", Pia <pia@x.test>', ["Olu", "pia@x.test"]),
    ],
)
def test_a_recipient_without_a_full_address_is_not_lost(cell, names):
    edges = read([(datetime(2024, 1, 1), "ida@x.test", cell)]).edges
    assert [v for _, _, v in edges] == names


@pytest.mark.parametrize("reader", [read, follow])
@pytest.mark.parametrize("columns", ["t,u,v,cc", "t=1,u=2,v=3,cc=4"])
def test_a_last_column_that_is_always_empty_can_have_a_role(reader, columns, file):
    for path in FAULTS / "empty_last_column.csv", file('[1,"a","b",null]\n[2,"b","a",null]\n'):
        assert reader(path, columns=columns).edges == [("1", "a", "b"), ("2", "b", "a")]
    assert "too few" in refusal(FAULTS / "empty_last_column.csv", columns="t,u,v,_,cc")


@pytest.mark.parametrize("kind", [list, ";".join])
def test_the_limit_on_members_is_exact(kind):
    names = [f"n{n}" for n in range(10_001)]
    assert read([(1, kind(names[1:]))], columns="t,members").report.rows == 1
    assert "more than 10,000" in refusal([(1, kind(names))], columns="t,members")


@pytest.mark.posix
def test_the_end_of_a_pipe_is_seen_where_poll_misses_it(monkeypatch):
    monkeypatch.delattr(select, "poll")  # that of macOS would wait for ever
    reading, writing = os.pipe()
    os.write(writing, b"t,u,v\n1,a,b\n")
    os.close(writing)
    assert read(f"/dev/fd/{reading}").edges == [("1", "a", "b")]
    os.close(reading)
