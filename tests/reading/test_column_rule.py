"""The reader goes on where the evidence is plain, and otherwise shows the columns."""

import shlex

import pandas as pd
import pytest
from reading import decoys
from reading.decoys import column_flags
from reading.harness import INPUTS, follow, read, refusal
from rich.cells import cell_len
from support import ROOT, keywords_of

import tcliques
from tcliques.notices.errors import InputError, UsageError

CASES = INPUTS.parent / "columns"
# Each file is read with these roles, and gives this many rows.
READ = {
    "small_group.csv": ("t=ts,u=u,v=i", 200),
    "git_dates.csv": ("t=date,u=author,v=committer", 24),
    "year_month.csv": ("t=month,u=source,v=target", 24),
    "flows.jsonl": ("t=ts,u=id.orig_h,v=id.resp_h", 24),
    "fields_line.log": ("t=ts,u=id.orig_h,v=id.resp_h", 24),
    "daily.zip:*.csv": ("t=time,u=from,v=to", 3),
    "mail_to_self.csv": ("t=ts,u=u,v=i", 150),
    "bus_origin_destination.csv": ("t=timestamp,u=origin,v=destination", 90),
}
# Each file is a stop that says this, and its forms fill in these roles and no others.
STOPS = {
    "zone_name.csv": ("not plain", "t=Created"),
    "two_zone_names.csv": ("--zone", "t=Created"),
    "nested_scans.jsonl": ("nested", ""),
    "bus_positions.csv": (
        "not plain",
        "t=timestamp u=vehicle_id lon=longitude lat=latitude u=origin v=destination",
    ),
    "posts_message_id.csv": ("message_id", "t=timestamp"),
    "detections_constant_code.csv": ("not plain", "t=Timestamp"),
    "stays_row_id.csv": ("ROW_ID", "u=SUBJECT_ID"),
    "shares_post_id.csv": ("content_id", "t=timestamp_share u=account_id"),
    "hashtags.csv": ("members=COLUMN", "t=timestamp u=user_id"),
    "households.csv": ("A+B joins", ""),
    "station_with_coordinates.csv": (
        "not plain",
        "t=timestamp u=tag.ID lon=longitude lat=latitude",
    ),
    "one_room.csv": ("place=none", "u=Name"),
    "up_down.txt": ("holds up and down", ""),
    "lists_of_times.csv": ("no time column", "u=src v=dst"),
    "attendance_email_twice.csv": ("not plain", ""),
    "calls_nine_digit_numbers.csv": ("no header to name them", "t=5"),
    "chat_android.txt": ("were guessed", "t=1"),
    "floor_and_zone.csv": ("A+B joins", "t=timestamp u=badge"),
    "group_matrix.csv": ("If this is a matrix", ""),
    "joined_left_events.csv": ("open and close\nstays", "t=Timestamp"),
    "logger_name_line.txt": ("'0A00000F1'", "t=2"),
    "nested_json.jsonl": ("data           nested", "t=log_timestamp"),
    "pages_as_time.csv": ("not plain", ""),
    "release_date_no_end.csv": ("not plain", "'u=Tag Code'"),
    "report_in_sections.csv": ("--skip-bad", ""),
    "space_lists_in_csv.csv": ("'sun rain hail'", "t=created_at"),
    "track_and_device.csv": ("not plain", "t=t x=X y=Y"),
    "two_sensors.csv": ("not plain", "t=Date.Time"),
    "wkt_points.csv": ("no name in common", "t=datetime"),
}
# These stop with no columns to show.
REFUSED = {
    "minus_one_partner.csv": "--where 'user_b!=-1'",
    "add_and_delete.csv": "--where 'op=add'",
    "gephi_dynamic_weights.csv": "dynamic values",
    "clock_and_count.csv": "'09h00'",
    "mail.mbox": "mailbox",
    "daily.zip": "daily.zip:*.csv",
    "folder.tgz": "Unpack it, and name",
}
FORMS = [{"u", "v"}, {"u", "place"}, {"u", "place", "end"}, {"members"}]


def forms_in(remedy):
    lines = [line for line in remedy.split("\n") if line.startswith("  --columns")]
    return [dict(item.split("=") for item in shlex.split(line)[1].split(",")) for line in lines]


def stop_of(source, **options):
    with pytest.raises(InputError) as caught:
        tcliques.stats(source, **options)
    return caught.value


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [*filter(None, [header]), *rows])


@pytest.mark.parametrize(
    ("header", "row"),
    [("time,a,b", "{0},2019-0{1},2019-0{2}"), ("time,month,a,b", "{0},2019-0{1},v{1},v{2}")],
)
def test_months_do_not_unsettle_what_the_header_names(header, row, tmp_path):
    rows = [row.format(100 + n, n % 3 + 1, (n + 1) % 3 + 1) for n in range(12)]
    (path := tmp_path / "edges.csv").write_text("\n".join([header, *rows]))
    assert column_flags(read(path).notices[0])[0] == "t=time,u=a,v=b"


def test_every_case_is_checked():
    assert {path.name for path in CASES.iterdir()} == {
        n.split(":")[0] for n in (*READ, *STOPS, *REFUSED)
    }


@pytest.mark.parametrize("name", READ)
def test_cases_that_are_read_unaided(name):
    result = read(CASES / name)
    assert (column_flags(result.notices[0])[0], len(result.edges)) == READ[name]


@pytest.mark.parametrize("name", STOPS)
def test_a_stop_has_the_same_five_forms_and_fills_in_only_what_is_plain(name):
    cause, remedy = stop_of(CASES / name).args
    said, filled = STOPS[name]
    assert said in cause + remedy
    *forms, positions = found = forms_in(remedy)
    assert [form.keys() - {"t"} for form in forms] == FORMS
    assert positions.keys() in ({"t", "u", "x", "y"}, {"t", "u", "lon", "lat"})
    given = {f"{role}={own}" for form in found for role, own in form.items() if own != "COLUMN"}
    assert given == set(shlex.split(filled))


@pytest.mark.parametrize("name", REFUSED)
def test_cases_that_are_refused(name):
    assert REFUSED[name] in refusal(CASES / name)


@pytest.mark.parametrize(
    ("name", "flags", "edges", "vertices"),
    [
        ("mail_to_self.csv", "", 120, 34),
        ("add_and_delete.csv", "--where op=add", 12, 3),
        (
            "floor_and_zone.csv",
            "--columns t=timestamp,u=badge,place=floor+zone --together 1m",
            12,
            4,
        ),
        ("pages_as_time.csv", "--columns t=Year,members=Authors", 33, 6),
        ("release_date_no_end.csv", "--columns t=3,u=1,place=2 --together 1h", 12, 6),
        ("calls_nine_digit_numbers.csv", "--columns t=5,u=3,v=4", 40, 5),
        ("two_sensors.csv", "--columns t=Date.Time,u=ID,place=Receiver.Name --together 1m", 30, 3),
        ("attendance_email_twice.csv", "--columns t=2,u=Email,end=3,place=none", 825, 40),
        ("logger_name_line.txt", "--columns u=1,t=2,place=none --together 1m", 21, 3),
        ("space_lists_in_csv.csv", "--columns t=created_at,members=hashtags --split space", 53, 5),
    ],
)
@pytest.mark.filterwarnings("ignore:.*have no name in common")
def test_what_a_user_would_then_give(name, flags, edges, vertices):
    [row] = tcliques.stats(CASES / name, **keywords_of(flags)).to_pylist()
    assert (row["edges"], row["vertices"]) == (edges, vertices)


@pytest.mark.filterwarnings("ignore:Skipped", "ignore:Most rows")
def test_a_report_in_sections_names_the_way_out():
    path = CASES / "report_in_sections.csv"
    options = {"columns": "t=2,u=5,end=3,place=none", "time_format": "day-first"}
    assert refusal(path, **options).count("--skip-bad") == 1
    assert tcliques.stats(path, skip_bad=True, **options)["edges"].to_pylist() == [6]


def test_a_chat_gets_no_advice_that_fails():
    message = refusal(CASES / "chat_android.txt")
    assert "--columns t,u,v" not in message and "--skip-bad" not in message


def test_the_warnings_of_cases_that_go_on():
    buses = read(CASES / "bus_origin_destination.csv")
    assert "u=vehicle_id,lon=longitude,lat=latitude --radius R" in buses.warnings[0]
    assert len(buses.notices) == 1


def test_a_zeek_log_and_a_movebank_export_have_advice_of_their_own(file):
    fields = "ts id.orig_h id.resp_h from to".replace(" ", "\t")
    log = file(f"#separator \\x09\n#fields\t{fields}\n1\ta\tb\tc\td\n")
    assert forms_in(stop_of(log).args[1])[5:] == [{"t": "ts", "u": "id.orig_h", "v": "id.resp_h"}]
    export = file("timestamp,location-long,location-lat,tag-local-identifier\n1,8.9,47.7,a\n")
    assert [form["u"] for form in forms_in(stop_of(export, radius=5).args[1])[5:]] == [
        "tag-local-identifier"
    ]


def test_the_forms_keep_the_roles_that_were_given():
    forms = forms_in(stop_of(CASES / "release_date_no_end.csv", columns="place=2").args[1])
    assert [form.get("place") for form in forms] == [None, *["Event Site Code"] * 2, None, None]


@pytest.mark.parametrize("reader", [read, follow])
def test_only_an_error_after_a_guess_shows_the_columns(file, reader):
    rows = "1,a,b\n2,b,a\n3.0000001,a,b\n"
    for header, forms in ("", 5), ("time,from,to\n", 0):
        with pytest.raises(InputError, match="finer than a millionth") as caught:
            reader(file(header + rows))
        assert len(forms_in(caught.value.args[1])) == forms


def test_a_trio_in_order_shares_one_name_and_is_still_one_set(file):
    rows = [(1700000000 + n, *("ab", "ac", "bc")[n % 3], "x", n % 7) for n in range(60)]
    assert read(file(table((), rows))).edges == [(str(t), u, v) for t, u, v, *_ in rows]


def test_two_constants_are_a_pair_only_by_the_header_or_among_three_columns(file):
    rows = [(1700000000 + n, "3", "4", "gps") for n in range(5)]
    assert "not plain" in refusal(file(table(("time", "track", "tracker", "kind"), rows)))
    assert len(read(file(table(("time", "from", "to", "kind"), rows))).edges) == 5
    assert len(read(file(table((), [row[:3] for row in rows]))).edges) == 5


def test_the_stop_for_ten_columns_fits_one_screen(file):
    header = ["Date and time of detection", *(f"A rather long header {n}" for n in range(8)), "op"]
    rows = [
        (f"2024-03-{n + 1:02} 09:00", *["x" * 40] * 8, ("add", "delete")[n % 2]) for n in range(20)
    ]
    lines = "\n".join(stop_of(file(table(header, rows))).args).split("\n")
    assert len(lines) + 3 <= 40  # with the command, a long path and the next prompt
    assert max(map(cell_len, (line for line in lines[1:] if "--columns" not in line))) <= 80


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("zone_name.csv", {"columns": "t=Created,u=Page,place=Link", "zone": "Europe/Rome"}),
        ("two_zone_names.csv", {"columns": "t=2,u=1,place=3", "zone": "Europe/Rome"}),
        ("detections_constant_code.csv", {"columns": "t=Timestamp,u=Signal,place=Receiver"}),
        ("shares_post_id.csv", {"columns": "place=object_id"}),
        ("households.csv", {"columns": "t=hour,u=h1+m1,v=h2+m2"}),
        ("up_down.txt", {"columns": "t=1,u=3,v=4", "where": "5=up"}),
    ],
)
def test_cases_are_read_once_the_form_is_filled_in(name, options):
    result = read(CASES / name, **options)
    assert len(result.edges) >= 24 and not result.warnings


def test_a_user_is_found_beside_a_place_that_is_given():
    result = read(CASES / "posts_message_id.csv", columns="place=urls")
    assert column_flags(result.notices[0]) == ["t=timestamp,u=user_id,place=urls"]


def test_minus_one_may_be_nobody():
    path = CASES / "minus_one_partner.csv"
    result = read(path, where="user_b!=-1")
    assert len(result.edges) == 12 and not result.warnings


@pytest.mark.parametrize("heading", decoys.HEADERS)
@pytest.mark.parametrize("shape", decoys.SHAPES)
@pytest.mark.thorough
def test_among_decoys_the_reader_is_right_or_stops(tmp_path, shape, heading):
    cases = [decoys.make(seed, shape, heading, rows) for seed in range(4) for rows in decoys.SIZES]
    verdicts = [decoys.verdict(case, tmp_path / "case.csv") for case in cases]
    assert set(verdicts) <= {"right", "stop"}
    if shape == "contacts":
        narrow = [case for case in cases if case.text.partition("\n")[0].count(",") < 5]
        least = 0.7 * len(cases) if heading == "kept" else 0.1 * len(narrow)
        assert verdicts.count("right") >= max(least, 1)


PAIRS = [(f"p{n % 5}", f"p{(n + 1 + n // 5 % 4) % 5}") for n in range(60)]


@pytest.mark.parametrize("header", [("day", "who", "whom", "n"), ("event_date", "u", "v", "n"), ()])
def test_a_time_that_cannot_be_read_is_not_replaced_by_a_count(file, header):
    rows = [(f"14 mars 2024 09:{n:02}", *pair, 3 * n) for n, pair in enumerate(PAIRS)]
    cause, remedy = stop_of(file(table(header, rows))).args
    assert f"column {repr(header[0]) if header else 1} seems to be the time" in cause
    assert "--time-format" in remedy and "t=COLUMN" in remedy


def test_the_only_two_columns_of_one_set_may_stand_anywhere(file):
    rows = [(n % 3, u, f"k{n}", 1700000000 + n, v) for n, (u, v) in enumerate(PAIRS)]
    assert read(file(table((), rows))).edges == [(str(r[3]), r[1], r[4]) for r in rows]
    observed = [(*row[1:], f"p{(int(row[1][1]) + 2) % 5}") for row in rows]
    assert "u=COLUMN,v=COLUMN" in refusal(file(table((), observed)))


def test_a_start_and_an_end_are_not_the_vertices(file):
    rows = [
        (n % 4, 1700000009 + n * 7 % 90, 1700000000 + n * 7 % 90, f"w{n % 6}") for n in range(99)
    ]
    assert "its values leave open" in refusal(file(table((), rows)))


def test_a_key_is_no_vertex_though_another_column_refers_to_it(file):
    rows = [(1700000000 + n, f"post{n}", f"post{n // 4}", f"w{n % 6}") for n in range(99)]
    assert "u=COLUMN,v=COLUMN" in refusal(file(table((), rows)))


def test_a_named_time_is_not_put_in_doubt_by_a_zone_or_a_birthday(file):
    assert read(file("time_zone,tick,u,v,born\nCET,5,a,b,1990-01-20\n")).times == ["5"]


def test_twins_in_the_header_are_not_taken_over_the_real_names(file):
    rows = [(n, u, v, int(u[1]) % 2, int(v[1]) % 2) for n, (u, v) in enumerate(PAIRS)]
    result = read(file(table(("time", "who", "whom", "age1", "age2"), rows)))
    assert result.edges == [(str(n), u, v) for n, u, v, *_ in rows]
    assert read(file("V1,V2,V3\n5,a,b\n")).edges == [("5", "a", "b")]


@pytest.mark.parametrize(
    "text",
    [
        "1700000000 11 12 MED ADM\n",
        "1700000000 11 12 A A\n1700000020 13 14 B B\n",
        "".join(f"{20 * n} 1336 1337\n" for n in range(1, 12)),
        "".join(f"{1700000000 + n} hub p{n % 4}\n" for n in range(12)),
    ],
)
def test_the_usual_place_is_enough_for_few_rows_or_three_columns(file, text):
    edges = [tuple(line.split()[:3]) for line in text.splitlines()]
    assert read(file(text)).edges == follow(file(text)).edges == edges


def test_the_table_fits_a_terminal_whatever_the_cells_hold(file):
    header = ["東京の駅" * 9, "\x1b[2J", *(f"a long header {n}" for n in range(58))]
    rows = [["大阪" * 30 + str(n), '"a\nb\x07"', *range(n, 58 * 99, 99)] for n in range(2000)]
    cause = stop_of(file(table(header, [row[:60] + [0] * (60 - len(row)) for row in rows]))).args[0]
    lines = cause.split("\n")[3:64]
    assert "from a sample of" in cause
    assert [line.split()[0] for line in lines[1:]] == [str(n) for n in range(1, 61)]
    assert all(line.isprintable() and cell_len(line) < 80 for line in lines)
    assert (
        len(
            {
                cell_len(line[: line.index(kind)])
                for line, kind in zip(lines, ["kind", "text", "text", "integer"], strict=False)
            }
        )
        == 1
    )


def test_the_manual_shows_the_stop_as_it_is(monkeypatch):
    monkeypatch.chdir(ROOT)
    cause, remedy = stop_of("fixtures/columns/shares_post_id.csv").args
    assert f"Error: {cause}\n{remedy}\n```" in (ROOT / "docs" / "input.md").read_text()


def test_the_stop_in_python_has_keywords_and_the_same_table():
    frame = pd.DataFrame({"time": [1, 2], "tag": ["a", "b"], "room": ["--force", "hall"]})
    with pytest.raises(tcliques.Error) as caught:
        tcliques.stats(frame)
    lines = str(caught.value).split("\n")
    assert lines[1] == "It has 2 rows:"
    assert "3  room    text            2  '--force', 'hall'" in map(str.rstrip, lines)
    assert "  columns='t=time,u=tag,place=COLUMN' together=D" in lines


@pytest.mark.parametrize(
    "form", ["t=time,u=tag,place=COLUMN", "t=time,members=COLUMN", "t=1,u=COLUMN+COLUMN,v=3"]
)
def test_a_form_with_a_blank_left_in_is_refused(file, form):
    with pytest.raises(UsageError, match="still has the word COLUMN"):
        read(file("time,tag,column\n1,a,b\n"), columns=form)


def test_a_column_may_be_headed_like_the_blank(file):
    result = read(file("time,tag,COLUMN\n1,a,b\n"), columns="t=time,u=tag,v=COLUMN")
    assert result.edges == [("1", "a", "b")]
