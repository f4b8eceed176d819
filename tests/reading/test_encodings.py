"""Text is UTF-8, or what a mark or the user says. Only what is used has to decode."""

import gzip

import pytest
from reading.harness import INPUTS, follow, read, refusal

import tcliques
from tcliques.notices.errors import InputError

TEXT = "time,from,to\n1,Dvořák,髙橋\n"
EDGES = [("1", "Dvořák", "髙橋")]
NOTES = b"time,from,to,note\n1,a,b,tea\n2,b,c,caf\xe9\n"


@pytest.mark.parametrize("reader", [read, follow])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_mark_decides_whatever_the_flag(file, reader, encoding):
    data = f"\ufeff{TEXT}".encode(encoding)
    assert reader(file(data)).edges == EDGES
    assert reader(file(gzip.compress(data)), encoding="cp1252").edges == EDGES


@pytest.mark.parametrize(
    ("encoding", "given"), [("utf-16-le", "utf-16"), ("utf-16-be",) * 2, ("utf-32-le", "utf-32")]
)
def test_wide_text_with_no_mark_needs_the_flag(file, encoding, given):
    path = file(TEXT.encode(encoding))
    assert "--encoding" in refusal(path)
    assert read(path, encoding=given).edges == EDGES


@pytest.mark.parametrize("reader", [read, follow])
@pytest.mark.parametrize(
    ("name", "line"), [("cp1250", 2), ("cp1252", 2), ("cp1251_header", 1), ("cp932", 2)]
)
def test_every_code_page_gets_the_same_stop(reader, name, line):
    with pytest.raises(InputError) as caught:
        reader(INPUTS / f"{name}.csv", skip_bad=True)
    cause, remedy = caught.value.args
    assert f"{name}.csv, line {line}: " in cause and cause.endswith("is in an unknown encoding.")
    assert all(word in remedy for word in ("--encoding", "cp1252", "cp932"))
    assert "--skip-bad" not in remedy and "--time-format" not in remedy


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("Übersicht\n\ntime,from,to,Größe\n1,a,b,2\n", 3),
        ("# time from to Größe\n1 a b 2\n", 1),
        ('{"t": 1, "u": "a", "v": "b", "Größe": 2}\n', 1),
        ('{"t": 1, "u": "a", "v": "b"}\n{"t": 2, "u": "é", "v": "b"}\n', 2),
        ("1,äö,öü,x\n2,öü,üä,x\n3,üä,äö,x\n", 1),
        ("t,u,v\n1,a,b\n2,#é,b\n", 3),
        ("t,u,v\n1,a,b\n2,a,b\n3\xa0,a,b\n", 4),
        ("t,u,v\n" + "1,a,b\n" * 2000 + "2,a,é\n", 2002),
    ],
    ids=["title", "comment", "key", "json", "no header", "hashtag", "time", "late"],
)
def test_the_stop_names_the_line(file, text, line):
    path = file(text.encode("cp1252"))
    assert f"line {line}: " in (message := refusal(path)) and "unknown encoding." in message
    assert read(path, encoding="cp1252").edges


def test_times_that_do_not_decode_get_advice_on_the_encoding(file):
    path = file("time,from,to\n1/13/24 9:30\xa0PM,a,b\n".encode("cp1252"))
    assert "ine 2" in (message := refusal(path)) and "--encoding" in message


@pytest.mark.parametrize("reader", [read, follow])
def test_what_is_not_used_need_not_decode(file, reader):
    result = reader(file(b"R\xe9sum\xe9\n# \xff\n" + NOTES + b"#\xe9t\xe9 2024\n"))
    assert (result.times, result.warnings) == (["1", "2"], [])


@pytest.mark.parametrize("use", [{"where": "note=café"}, {"keep": "note"}, {"columns": "u.x=note"}])
def test_a_column_is_used_by_any_flag_that_names_it(file, use):
    assert "line 3: 'caf\ufffd' is in an unknown encoding" in refusal(file(NOTES), **use)
    assert read(file(NOTES), encoding="cp1252", **use).times[-1] == "2"


def test_the_wrong_flag_and_a_cut_letter_are_stops_too(file):
    assert "line 2: " in refusal(file(b"t,u,v\n1,a,\x81\n"), encoding="cp1252")
    assert "--encoding" in refusal(INPUTS / "utf16-no-bom.csv", encoding="utf-16")
    assert "line 2: " in refusal(file(TEXT.encode()[:-2]))
    assert "line 2: " in refusal(file(TEXT.encode("utf-16")[:-3]))


def test_the_replacement_character_is_a_letter_like_any_other(file):
    assert read(file("1,a\ufffd,b\n")).edges == [("1", "a\ufffd", "b")]


def test_a_table_of_vertices_follows_the_same_rule(file, tmp_path):
    store = tcliques.Store(tmp_path / "s.sqlite")
    store.ingest([(1, "a", "b")])
    path = file(b"id,role,note\na,x,\nb,y,caf\xe9\n")
    with pytest.raises(InputError, match=r"line 3: 'caf.' is in an unknown encoding.*cp932"):
        store.annotate(path)
    with pytest.raises(InputError, match=r"line 1: 'r.le' is in an unknown encoding"):
        store.annotate(file(b"id,r\xf4le\na,x\n"))
    store.annotate(file(b"a,x,\nb,y,caf\xe9\n"), columns="id,role,_")
    store.annotate(path, encoding="cp1252")
    values = store.sql("SELECT value FROM attributes ORDER BY 1")["value"].to_pylist()
    assert values == ["café", "x", "y"]
