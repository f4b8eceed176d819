"""Input is read rightly or it stops."""

import json
import re
import shlex

import pytest
from reading.harness import INPUTS, Result, edges_of, follow, read, refusal
from support import keywords_of, two_sided

import tcliques
from tcliques.options.reading import ReadOptions
from tcliques.reading.session import Session
from tcliques.reading.streams.pipes import Pipe
from tcliques.reading.text import textfile

CASES = INPUTS.parent / "doubts"
PLANE = "--columns t=time,u=id,x=x,y=y"
pytestmark = two_sided


def counts(name, flags=""):
    [stats] = tcliques.stats(CASES / name, **keywords_of(flags)).to_pylist()
    return stats["edges"], stats["vertices"]


def stop(name, flags=""):
    with pytest.raises(tcliques.Error) as caught:
        counts(name, flags)
    return "\n".join(caught.value.args)


def trios(name, delta, flags=""):
    found = tcliques.find(CASES / name, delta=delta, min_size=3, **keywords_of(flags))
    return [clique.members for clique in found]


@pytest.mark.parametrize(
    ("name", "flags", "word", "accepted"),
    [
        ("missing_names.csv", "", "missing-names", (3, 3)),
        ("add_and_delete.csv", "", "changes", (6, 3)),
        ("add_and_delete.csv", "--columns t,u,v", "changes", (6, 3)),
        ("users_and_items.csv", "", "users-and-items", (3, 3)),
        ("degrees.csv", "--columns t=time,u=id,x=lon,y=lat --radius 50", "degrees", (3, 3)),
        ("rounded_ids.csv", "--columns t,u,place --together 1m", "numbers", (4, 5)),
        ("three_point_zero.csv", "", "numbers", (3, 4)),
        ("two_classes.csv", "--columns t,u,v,u.class,v.class", "conflicts", (3, 3)),
    ],
)
def test_a_doubt_stops_until_its_own_word_is_accepted(name, flags, word, accepted):
    assert stop(name, flags).endswith(f"add --accept {word}.")
    assert f"--accept {word}" in stop(name, f"{flags} --accept repeated-hour")
    assert counts(name, f"{flags} --accept {word}") == accepted


def test_a_doubt_is_not_skipped_and_an_unknown_word_is_refused():
    assert "line 3: the vertex 'NA'" in refusal(CASES / "missing_names.csv", skip_bad=True)
    assert "names no doubt" in refusal(CASES / "missing_names.csv", accept="all")


@pytest.mark.parametrize(
    ("name", "flags", "result"),
    [
        ("missing_names.csv", "", (1, 2)),
        ("add_and_delete.csv", "", (3, 3)),
        ("fixes_out_of_step.csv", f"{PLANE} --radius 50", (9, 3)),
    ],
)
def test_the_remedy_can_be_pasted(name, flags, result):
    remedy = re.search(r"--where '[^']+'|--together \d+", stop(name, flags))[0]
    assert counts(name, f"{flags} {remedy}") == result


@pytest.mark.parametrize(
    ("name", "flags", "words"),
    [
        ("ships.csv", "", "it is not plain"),
        ("event_log.csv", "", "it is not plain"),
        ("two_stamps.csv", "", "--columns t=COLUMN,u=COLUMN,v=COLUMN"),
        ("two_sections.csv", "", "and 'Name,Email,Minutes,Guest' at line 4"),
        ("sightings.csv", "--columns t,u,place", "Add --together D"),
        ("maybe_a_list.csv", "", "Add --split ';'"),
        ("comment_like_a_row.csv", "", "line 4: '# of guests,3,b,c'"),
        ("unit_in_a_cell.csv", "--where dist<=10", "line 3: --where 'dist<=10' cannot compare"),
        ("nested.jsonl", "--columns t=created_at,u=user.id,v=reply.too", "named 'reply.too'"),
    ],
)
def test_other_stops(name, flags, words):
    assert words in stop(name, flags)


@pytest.mark.parametrize(
    ("name", "flags", "result"),
    [
        ("ships.csv", "--columns t,u,lat,lon --radius 100 --together 5m", (200, 10)),
        (
            "event_log.csv",
            "--columns t=time:timestamp,u=org:resource,place=case:name --together 1d",
            (172, 20),
        ),
        ("two_stamps.csv", "--columns t=eventStart,u=species,place=camera --together 10m", (5, 3)),
        ("sightings.csv", "--columns t,u,place --together 2", (6, 3)),
        ("sightings.csv", "--columns t,u,place --together 0", (1, 2)),
        ("fixes_out_of_step.csv", f"{PLANE} --radius 50 --together 0", (1, 2)),
        ("three_identifiers.csv", "--columns t,u,place,place,place --together 1d", (3, 3)),
        ("nested.jsonl", "--columns t=created_at,u=user.id,v=reply.to", (3, 3)),
    ],
)
def test_the_right_flags_give_the_right_counts(name, flags, result):
    assert counts(name, flags) == result


def test_all_that_is_known_to_be_missing_is_in_one_stop(file):
    fixes = (CASES / "fixes_out_of_step.csv").read_text() + "9000,NA,1,5\n"
    with pytest.raises(tcliques.InputError) as caught:
        tcliques.stats(file(fixes), columns="t,u,x,y")
    flags = shlex.split(caught.value.args[1].splitlines()[-1])
    assert flags == ["--where", "id!=NA", "--radius", "R", "--together", "10"]


def test_rival_ends_are_named_together():
    result = read(CASES / "end_frame.csv", columns="t=Start Time [s],u=From,v=To")
    assert "Columns 'End Frame' and 'End Time [s]'" in result.notices[1]


def test_rival_headers_are_not_chosen_from(file):
    assert "not plain" in refusal(file("start,end,stop,from,to\n1,2,3,a,b\n2,3,4,b,c\n"))
    dated = "time,from,to,enddate\n{},a,b,2025-03-20\n{},b,c,2025-03-21\n"
    assert "not plain" in refusal(file(dated.format("2025-03-01", "2025-03-02")))
    assert read(file(dated.format(1700000000, 1700000001))).times == ["1700000000", "1700000001"]


def test_values_choose_the_vertices_among_five_columns_at_most(file):
    rows = [f"{1700000000 + n},p{n % 5},p{(n + 1 + n % 3) % 5},x,y" for n in range(40)]
    assert len(read(file("\n".join(rows))).edges) == 40
    assert "more than 5 columns" in refusal(file("\n".join(f"{row},z" for row in rows)))


def test_an_unused_cc_gets_a_notice(file):
    result = read(file("time,from,to,cc\n1,a,b,c\n2,b,a,\n"))
    assert "--columns t=time,u=from,v=to,cc=cc" in result.notices[1]


@pytest.mark.parametrize(("on", "off"), [("ADD", "Del"), ("inserted", "removed"), ("join", "left")])
def test_the_words_for_changes(file, on, off):
    assert f"holds {on} and {off}" in refusal(file(f"t,u,v,op\n1,a,b,{on}\n2,a,b,{off}\n"))


@pytest.mark.parametrize(
    ("row", "word"),
    [("9,a,-1,add", "missing-names"), ("9,a,b,del", "changes"), ("9,a,2E+17,add", "numbers")],
)
def test_a_doubt_is_found_beyond_the_sample(file, monkeypatch, row, word):
    monkeypatch.setattr(textfile, "_spots", lambda *_: [])
    text = refusal(file("t,u,v,op\n" + "1,a,b,add\n2,b,a,add\n" * 300 + row))
    assert "line 602" in text and text.endswith(f"--accept {word}.")


def test_a_missing_name_within_a_list_has_no_where(file):
    text = refusal(file("t,u,v\n1,a,b;NA\n"), split=";")
    assert "the vertex 'NA'" in text and "--where" not in text


def test_a_vertex_and_a_place_may_spell_one_number_differently(file):
    path = file("t,u,place\n1,3,3.0\n1,4,3.0\n")
    assert tcliques.stats(path, columns="t,u,place", together=0)["edges"].to_pylist() == [1]
    with pytest.raises(tcliques.InputError, match=r"both '3\.0' and '3'"):
        tcliques.stats(file("t,u,place\n1,a,3.0\n1,b,3\n"), columns="t,u,place", together=0)


@pytest.mark.parametrize(
    ("name", "flags", "fate", "left"),
    [
        ("null_island.csv", "--columns t,u,lon,lat", "at_zero", (3, 3)),
        ("movebank_outlier.csv", "", "outliers", (1, 3)),
        ("movebank_outlier.csv", "--where visible!=", "outliers", (0, 4)),
        ("movebank_undeployed.csv", "", "undeployed", (1, 1)),
    ],
)
def test_false_fixes_are_left_out_and_counted(name, flags, fate, left):
    report = read(CASES / name, radius=50, **keywords_of(flags)).report
    assert (getattr(report, fate), report.rows) == left
    assert report.seen == len((CASES / name).read_text().splitlines()) - 1


def test_a_terminus_is_an_open_end():
    assert trios("../shapes/half_open.csv", 0) == []
    assert trios("../shapes/half_open.csv", 0, "--ends closed") == [("1", "2", "3")]


def test_an_address_is_spelled_as_it_first_came():
    assert trios("address_case.csv", 5) == [("ann@x.test", "bo@x.test", "cy@x.test")]
    rows = [(1, "b@x.t", "ANN@x.t"), (2, "Ann@x.t", "c@x.t"), (3, "ann@x.t", "Ann@x.t")]
    found = [clique.members for clique in tcliques.find(rows, delta=0)]
    assert found == [("ANN@x.t", "b@x.t"), ("ANN@x.t", "c@x.t")]


@pytest.mark.parametrize("name", ["a@b'", "'t.hart@x.test", "⚠#", "⚠#REF!"])
def test_odd_names_stay_as_they_are(file, name):
    assert read(file(f"t,u,v\n1,{name},{name}\n")).edges == [("1", name, name)]


def hours(*clocks):
    return "time,from,to\n" + "".join(f"2025-10-26 {clock},a,b\n" for clock in clocks)


@pytest.mark.parametrize("block", [2**20, 30])
@pytest.mark.parametrize(
    ("clocks", "offsets"),
    [
        ("01:50 02:10 02:55 02:05 02:12 03:10", "222111"),
        ("02:10 02:09 02:55 02:05", "2221"),
        ("01:50 02:10 02:55 03:10", None),
        ("01:50 02:10", None),
        ("03:10 02:50 02:10 01:50", None),
        ("02:50 02:10 02:50 02:10 03:00", None),
    ],
)
def test_the_order_of_the_rows_settles_a_repeated_hour(file, monkeypatch, block, clocks, offsets):
    monkeypatch.setattr(textfile, "BLOCK", block)
    path = file(hours(*clocks.split()))
    if offsets:
        assert "".join(time[-4] for time in read(path, zone="Europe/Paris").times) == offsets
    else:
        assert "--accept repeated-hour" in refusal(path, zone="Europe/Paris")
        assert len(read(path, zone="Europe/Paris", accept="repeated-hour").times) > 1


def test_a_repeated_hour_makes_no_false_trio():
    assert trios("repeated_hour.csv", "5m", "--zone Europe/Paris") == []


def test_an_end_before_its_start_is_of_the_second_hour(file):
    rows = "start,end,u,v\n2025-10-26 02:50+02:00,2025-10-26 02:10,a,b\n"
    assert read(file(rows), zone="Europe/Paris").edges[0][3] == "2025-10-26T02:10:00+01:00"


def test_where_passes_over_missing_cells_and_rows_that_another_test_drops(file):
    path = file("t,u,v,d,kind\n1,a,b,2,x\n2,b,a,NA,x\n3,a,b,,x\n4,a,b,3 m,y\n")
    result = read(path, where=["d<=10", "kind=x"])
    assert (result.times, result.report.filtered, result.warnings) == (["1"], 3, [])


def test_each_column_of_places_has_its_own(file):
    path = file("t,who,ip,card\n1,a,7,\n1,b,,7\n1,c,8;7,9\n")
    result = read(path, columns="t=t,u=who,place=ip,place=card", split=";")
    places = [edge[1:] for edge in result.edges]
    assert places == [("a", "ip=7"), ("b", "card=7"), ("c", "ip=8"), ("c", "ip=7"), ("c", "card=9")]


def json_lines(*rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


@pytest.mark.parametrize("reader", [read, follow])
def test_nested_values(file, reader):
    rows = json_lines(
        {"t": 1, "user": {"id": "a"}, "user_id": "no", "to": [{"id": "b"}, {"id": "c"}]},
        {"t": 2, "user": {"id": "no"}, "user.id": "b", "to": {"id": "c"}},
    )
    edges = reader(file(rows), columns="t=t,u=user.id,v=to.id").edges
    assert edges == [("1", "a", "b"), ("1", "a", "c"), ("2", "b", "c")]


def test_a_key_that_comes_late_is_found(file, monkeypatch):
    monkeypatch.setattr(textfile, "_spots", lambda *_: [])
    early = [{"t": 1, "u": "a", "v": "b"}] * 500
    path = file(json_lines(*early, {"t": 2, "u": "b", "v": "a", "copy": "c", "spam": True}))
    assert read(path, columns="cc=copy").edges[-1] == ("2", "b", "c")
    assert read(path, where="spam!=true").report.filtered == 1
    assert "named 'spma'" in refusal(path, where="spma!=true")


@pytest.mark.parametrize(
    ("first", "later", "word"),
    [
        ("t,u,v\n1,a,b\n", "2,a,NA\n3,b,a\n", "missing-names"),
        ("t,u,v,op\n1,a,b,add\n", "2,a,b,del\n3,b,a,add\n", "changes"),
        ("t,user,item\n1,a,b\n", "2,b,c\n3,a,b\n", "users-and-items"),
    ],
)
def test_a_later_doubt_in_a_stream_is_a_bad_row(file, first, later, word):
    path, heard = file(first), Result()
    reader = Pipe(str(path), Session(ReadOptions(), heard.report, heard, live=True), watch=True)
    while not reader.poll(0.01):
        pass
    with path.open("a") as stream:
        stream.write(later)
    while not (rows := reader.poll(0.01)):
        pass
    reader.close()
    assert [edge[0] for edge in edges_of(rows)] == ["3"]
    assert heard.report.skipped == 1 and f"--accept {word}" in heard.warnings[0]
    with pytest.raises(tcliques.InputError, match=word):
        follow(path)
