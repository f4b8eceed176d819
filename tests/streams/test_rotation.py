"""A followed file is read once and whole, whatever is done to it."""

import gzip
import os
import shutil
from functools import partial
from pathlib import Path

import pytest
from streaming import follow, stored, watch
from support import lines, two_sided

import tcliques

pytestmark = [two_sided, pytest.mark.filterwarnings("ignore:Run 1 is unfinished")]
DB, LOG, HEADER = "store.sqlite", Path("log.csv"), "time,from,to,weight\n"
WEIGHTED = {"delta": 2, "columns": "t=time,u=from,v=to,weight=weight"}


def rows(*times):
    return [(t, "a", f"b{t % 3}") for t in times]


def text(*times):
    return lines((*row, 1) for row in rows(*times))


def writes(text, path=LOG, mode="a", encoding="utf-8"):
    def action():
        with Path(path).open(mode, encoding=encoding, newline="") as file:
            file.write(text)

    return action


def renames(new="log.csv.1", old=LOG):
    return partial(os.replace, old, new)


def copies_and_cuts(new="log.csv.1"):
    return [partial(shutil.copyfile, LOG, new), writes("", mode="w")]


def compresses(name="log.csv.1"):
    def action():
        Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
        Path(name).unlink()

    return action


def is_older(path):
    """Files that are written within one tick of the system's clock could tie."""
    return partial(os.utime, path, (1000, 1000))


@pytest.fixture(params=["while watched", "while stopped"])
def through(request):
    """Follow a log of the times 1 and 2 through some actions, with no look in between."""

    def run(*actions, source=LOG, first=None, **options):
        writes(first or HEADER + text(1, 2))()
        is_older(LOG)()
        options = options or WEIGHTED
        if request.param == "while watched":
            return watch(DB, source, list(actions), **options)
        watch(DB, source, **options)
        for action in actions:
            action()
        return watch(DB, source, **options)

    run.watched = request.param == "while watched"
    return run


@pytest.mark.parametrize("header", [HEADER, ""])
@pytest.mark.parametrize("rotation", [[renames()], [renames("other.old")], copies_and_cuts()])
def test_the_old_rows_are_finished_and_then_the_new_file_is_read(through, rotation, header):
    heard = through(writes(text(3)), *rotation, writes(header + text(4, 5, 6, 7, 8)))
    assert (stored(DB), heard.warnings) == (rows(*range(1, 9)), [])


def test_generations_that_came_and_went_are_read_in_order(through):
    first = [writes(text(3)), renames(), is_older("log.csv.1"), writes(text(10, 11))]
    second = [renames("log.csv.2", "log.csv.1"), renames(), writes(text(20))]
    older = [writes(text(0), "log.csv.3"), partial(os.utime, "log.csv.3", (1, 1))]
    heard = through(*first, *second, *older, writes(text(9), "log_2.csv"))
    assert (stored(DB), heard.warnings) == (rows(1, 2, 3, 10, 11, 20), [])


def test_a_file_that_is_cut_and_grows_again_is_read_from_its_start(through):
    heard = through(writes(HEADER + text(10, 11, 12, 13), mode="w"))
    assert stored(DB) == rows(1, 2, 10, 11, 12, 13)
    assert heard.warnings == heard.having("Rows may be missing between 2 and 10.") != []


def test_rows_that_were_compressed_away_are_said_to_be_missing(through):
    heard = through(writes(text(3)), renames(), compresses(), writes(text(10)))
    assert stored(DB) == (rows(1, 2, 3, 10) if through.watched else rows(1, 2, 10))
    assert through.watched or heard.having("may be missing between 2 and 10")


def test_so_is_a_whole_generation(through):
    missed = [writes(text(5), "log.csv.1"), compresses()]
    heard = through(renames("log.csv.2"), *missed, writes(text(10)))
    assert heard.having("log.csv.1.gz was compressed before it was read. Rows may be missing")
    assert stored(DB) == rows(1, 2, 10)


def test_a_loss_is_reported_even_if_no_row_follows():
    writes(HEADER + text(1, 2))()
    follow(DB, LOG, **WEIGHTED)
    LOG.unlink()
    assert follow(DB, LOG, **WEIGHTED)[1].having("may be missing after 2")


@pytest.mark.parametrize(
    ("last", "first"),
    [("3,a,", "b0,1\n"), ("3,a,b0,1", "\n"), ("3,a,b0,1", ""), ("3,a,b0,1", HEADER)],
)
def test_half_a_line_goes_with_the_copy_and_a_whole_one_needs_no_end(through, last, first):
    heard = through(writes(last), *copies_and_cuts(), writes(first + text(4)))
    assert (stored(DB), heard.warnings) == (rows(1, 2, 3, 4), [])


def test_a_writer_that_keeps_its_place_in_a_cut_file_leaves_a_hole(through):
    heard = through(*copies_and_cuts(), writes("\0" * len(HEADER + text(1, 2)) + text(3)))
    assert (stored(DB), heard.warnings) == (rows(1, 2, 3), [])


@pytest.mark.parametrize("times", [(1, 2, 3, 4), (2, 3, 4), (1, 3, 4)])
@pytest.mark.parametrize(
    "backup", [pytest.param([], marks=pytest.mark.posix), [renames("log.csv~")]]
)
def test_an_edited_file_counts_no_row_twice(through, times, backup):
    first = HEADER + text(1, 2, 3)
    through(writes(HEADER + text(*times), "new"), *backup, renames(LOG, "new"), first=first)
    assert stored(DB) == rows(1, 2, 3, 4)


def test_like_rows_on_both_sides_of_a_rotation_both_count(through):
    through(renames(), writes(text(2, 3)))
    assert stored(DB) == rows(1, 2, 2, 3)


def test_a_new_header_is_heeded(through):
    through(renames(), writes("to,weight,time,from\nb0,1,3,a\n"))
    assert stored(DB) == rows(1, 2, 3)


@pytest.mark.parametrize("rotation", [[], [renames()]])
def test_a_bad_row_does_not_stop_a_stream_that_has_begun(through, rotation):
    heard = through(*rotation, writes("soon,x,y,z\n" + text(3)))
    assert stored(DB) == rows(1, 2, 3)
    assert heard.having(f"Skipped log.csv, line {1 if rotation else 4}")


@pytest.mark.parametrize("row", ["2,3.0,4,x", "2,NA,4,x", "2,3,4,y"])
def test_nor_does_a_doubtful_one(through, row):
    options = {"delta": 2, "columns": "t=t,u=u,v=v,u.role=role"}
    heard = through(writes(f"{row}\n3,3,5,x\n"), first="t,u,v,role\n1,3,4,x\n", **options)
    assert heard.having("Skipped log.csv, line 3")
    assert stored(DB) == [(1, "3", "4"), (3, "3", "5")]


def test_a_restart_does_not_take_for_a_name_what_may_be_a_list(through):
    with pytest.raises(tcliques.InputError, match="could be one name or a list"):
        through(writes('3,d,"a,b"\n'), first="t,u,v\n1,a,b\n2,b,c\n", delta=2)


def test_a_restart_within_a_repeated_hour_knows_which_it_is(through):
    first = "t,u,v\n" + lines((f"2025-10-26 {t}", "a", "b") for t in ("01:50", "02:50", "02:10"))
    later = lines((f"2025-10-26 {t}", "a", "b") for t in ("02:20", "03:10"))
    heard = through(writes(later), first=first, delta="5m", zone="Europe/Paris")
    assert [t[11:16] for (t,) in stored(DB, "t")] == ["23:50", "00:50", "01:10", "01:20", "02:10"]
    assert not heard.warnings


def test_the_order_of_day_and_month_is_remembered(through):
    first = "time,from,to\n31/01/2025 09:00,a,b\n"
    through(renames(), writes("01/02/2025 09:00,a,b\n"), first=first, delta="5m")
    assert [t[:10] for (t,) in stored(DB, "t")] == ["2025-01-31", "2025-02-01"]


def test_so_are_the_keys_of_json_lines(through):
    first = '{"t": 1, "u": "a", "v": "b1", "note": "x"}\n'
    later = '{"v": "b0", "u": "a", "t": 3}\n'
    through(
        writes('{"v": "b2", "t": 2, "u": "a"}\n'), renames(), writes(later), first=first, delta=2
    )
    assert stored(DB) == rows(1, 2, 3)


def test_the_old_file_is_read_until_the_new_one_has_rows_and_then_is_watched():
    writes(HEADER + text(1))()
    old = partial(writes, path="log.csv.1")
    actions = [renames(), writes("")], old(text(2)), writes(text(3)), old(text(4))
    heard = watch(DB, LOG, *actions, **WEIGHTED)
    assert stored(DB) == rows(1, 2, 3)
    assert heard.having("has grown since the next one began")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_restart_after_any_byte_reads_each_line_once(encoding, end):
    data = f"t,u,v,weight{end}1,а,б,1{end}2,а,в,1{end}3,б,в,1{end}".encode(encoding)
    options = {"delta": 0, "columns": "t=t,u=u,v=v,weight=weight", "keep": "t"}
    options |= {"encoding": "cp1251"} if encoding == "cp1251" else {}
    for size in range(len(data) * 5 // 8, len(data) + 1, 1 + (encoding != "utf-16")):
        LOG.write_bytes(data[:size])
        assert not watch(DB, LOG, **options).warnings
    assert not follow(DB, LOG, **options)[1].warnings
    assert stored(DB) == [(1, "а", "б"), (2, "а", "в"), (3, "б", "в")]
    assert tcliques.Store(DB).query(rows=True)["line"].to_pylist() == [2, 3, 4]


def test_a_cell_of_several_lines_is_read_whole_after_a_restart():
    options = {**WEIGHTED, "keep": "note"}
    writes('time,from,to,weight,note\n1,a,b1,1,x\n2,a,b2,1,"one\n')()
    watch(DB, LOG, **options)
    writes('two"\n')()
    follow(DB, LOG, **options)
    assert tcliques.Store(DB).query(rows=True)["note"].to_pylist() == ["x", "one\ntwo"]


@pytest.mark.parametrize(("rest", "warned"), [("\n", False), ("5\n", True)])
def test_a_last_line_that_had_no_end_is_not_read_again(rest, warned):
    writes(HEADER + text(1, 2).strip())()
    follow(DB, LOG, **WEIGHTED)
    writes(rest + text(3))()
    assert bool(follow(DB, LOG, **WEIGHTED)[1].having("line 3: only a part")) == warned
    assert stored(DB) == rows(1, 2, 3)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_pattern_takes_up_files_in_order_of_name(pack):
    def saves(name, text):
        return lambda: Path(name).write_bytes(pack(text.encode()))

    saves("2.log", text(3, 4))()
    saves("1.log", HEADER + text(1, 2))()
    heard = watch(DB, "*.log", saves("3.log", HEADER + text(5)), **WEIGHTED)
    saves("5.log", text(7))()
    saves("4.log", text(6))()
    Path("1.log").unlink()
    assert heard.warnings == follow(DB, "*.log", **WEIGHTED)[1].warnings == []
    assert stored(DB) == rows(*range(1, 8))


def test_a_file_that_comes_out_of_order_or_has_gone_is_reported():
    writes(HEADER + text(1), "2.log")()
    is_older("2.log")()
    late = [writes(text(0), "1.log"), is_older("1.log")]
    assert watch(DB, "*.log", late, **WEIGHTED).having("its name comes before 2.log")
    Path("2.log").unlink()
    writes(text(5), "3.log")()
    assert follow(DB, "*.log", **WEIGHTED)[1].having("may be missing between 1 and 5")
    assert stored(DB) == rows(1, 5)


def test_nothing_to_follow_is_an_error_unless_a_pattern_is_watched():
    for source, words in (("*.log", "No file matches"), (LOG, "Cannot read")):
        with pytest.raises(tcliques.InputError, match=words):
            follow(DB, source, delta=2)
    assert watch(DB, "*.log", writes(HEADER + text(1), "1.log"), **WEIGHTED).having("yet")
    assert stored(DB) == rows(1)


def test_the_store_is_never_taken_for_a_file_of_the_stream(db):
    writes(HEADER + text(1), "a.log")()
    watch(db, "*", writes(text(2), "b.log"), **WEIGHTED)
    assert stored(db) == rows(1, 2)


def test_a_restart_reads_nothing_again_even_under_another_name(db):
    writes(HEADER + text(1, 2))()
    follow(db, LOG, **WEIGHTED)
    tcliques.Store(db).remove(start=2, end=2)
    renames("moved.csv")()
    writes(text(3), "moved.csv")()
    _, heard = follow(db, "moved.csv", append=True, **WEIGHTED)
    assert heard.notices[0] == "Carrying on in moved.csv after line 3."
    assert heard.notices[-1].startswith("Read 1 row")
    assert stored(db) == rows(1, 3)


def test_rows_that_other_input_has_brought_meanwhile_count_once(db):
    writes(HEADER + text(1, 2))()
    follow(db, LOG, **WEIGHTED)
    writes(text(3, 4))()
    tcliques.Store(db).ingest(LOG, append=True, columns=WEIGHTED["columns"])
    writes(text(5))()
    follow(db, LOG, **WEIGHTED)
    assert stored(db) == rows(1, 2, 3, 4, 5)


def test_another_stream_needs_append_and_then_each_carries_on():
    for name, time in (("a.csv", 1), ("b.csv", 2)):
        writes(HEADER + text(time), name)()
    follow(DB, "a.csv", **WEIGHTED)
    with pytest.raises(tcliques.StoreError, match="already holds other data"):
        follow(DB, "b.csv", **WEIGHTED)
    follow(DB, "b.csv", append=True, **WEIGHTED)
    for name, time in (("a.csv", 3), ("b.csv", 4)):
        writes(text(time), name)()
        follow(DB, name, **WEIGHTED)
    assert stored(DB) == rows(1, 2, 3, 4)
