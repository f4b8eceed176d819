"""Each file of fixtures/shapes, with its flags and with none, and each suggestion when pasted."""

import hashlib
import re
import shlex

import pyarrow.compute as pc
import pytest
from reading.harness import Result
from support import DATA, ROOT, expected, records

import tcliques
from tcliques.notices.observer import observing

SHAPES = ROOT / "fixtures" / "shapes"
TRIO = "ida olu pia"
# The file, its flags, and its largest cliques: their members, and perhaps their interval.
READ = [
    (
        "sightings.csv",
        "-d 1h --columns t=time,u=tag,place=station --together 30s",
        ["wren1 wren2 wren3"],
    ),
    ("shares.csv", "-d 1h --columns t=timestamp,u=account,place=link --together 10", [TRIO]),
    (
        "stays.csv",
        "-d 0 --columns t=admitted,end=discharged,u=patient,place=ward",
        [f"{TRIO}, 2025-05-03 08:00:00, 2025-05-05 12:00:00"],
    ),
    ("shared_ids.csv", "-d 5 --columns t=timestamp,u=user_id,place=item_id --together 5", ["0 1"]),
    (
        "recipients.csv",
        "-d 1h",
        ["ida@x.test olu@x.test pia@x.test, 2025-05-12 08:10:00, 2025-05-12 10:10:00"],
    ),
    ("cc.csv", "-d 1h --columns t=date,u=from,v=to,cc=cc", [TRIO]),
    ("cc.csv", "-d 1h", ["ida olu", "olu pia"]),
    ("members.csv", "-d 1h --columns t=date,members=members", [f"{TRIO} rex"]),
    ("distance.csv", "-d 1 --where 'distance<=10'", ["ida olu", "olu pia"]),
    ("layers.csv", "-d 1 --where kind=groom", ["ida olu", "olu pia"]),
    ("call_codes.csv", "-d 1h --columns _,_,u,v,t", ["5550101 5550102 5550103"]),
    (
        "two_part_ids.csv",
        "-d 0 --columns t=hour,u=house1+member1,v=house2+member2",
        ["A+1 A+2", "B+2 B+3", "C+1 C+3"],
    ),
    ("half_open.csv", "-d 0", ["1 2, 0, 4", "1 3, 5, 8", "2 3, 0, 4"]),
    ("half_open.csv", "-d 0 --ends closed", ["1 2 3, 5, 5"]),
    ("open_end.csv", "-d 0 --columns u=head,v=tail,t=start,end=stop", ["1 2 3, 2, 6"]),
    ("timeset.csv", "-d 0", [f"{TRIO}, 2003, 2004"]),
    ("na_partner.csv", "-d 0 --where 'ID2!=NA'", ["elk1 elk2"]),
]
STOPS = {
    "sightings.csv": "--columns t=time,u=tag,place=COLUMN --together",
    "shares.csv": "--columns t=timestamp,u=account,place=COLUMN --together",
    "stays.csv": "--columns t=COLUMN,u=patient,place=COLUMN,end=COLUMN",
    "call_codes.csv": "--columns t=5,u=COLUMN,v=COLUMN",
    "members.csv": "--columns t=date,members=COLUMN",
    "two_part_ids.csv": "A+B joins",
    "positions.csv": "x=x,y=y --radius R",
    "own_log.csv": "have no name in common",
    "gbi.csv": "matrix with a column for each individual",
    "plus_minus.txt": "Column 3 holds + and -",
    "visits.xlsx": "--sheet 'May'",
    "clock_only.csv": "--time-format '%H:%M:%S.%f' --resolution 1us",
    "shared_ids.csv": "u=user_id,place=item_id --together D",
    "na_partner.csv": "--where 'ID2!=NA'",
}
GOES_ON = {
    "half_open.csv": "--ends closed",
    "cc.csv": "--columns t=date,u=from,v=to,cc=cc",
    "open_end.csv": "which in this input is 6",
}
_FLAG = r"--(?:columns|where|together|time-format|resolution|ends|split|sheet|accept) "
_FLAG += r"(?:(?:'[^']*'|\x22'\x22)+|\S*[^\s.,])"


def keywords(flags):
    words = shlex.split(flags.replace("-d ", "--delta ", flags.startswith("-d ")))
    return {a[2:].replace("-", "_"): b for a, b in zip(words[::2], words[1::2], strict=True)}


def attempt(path, flags=""):
    """The cliques, or None after a stop, and all that was said."""
    with observing(heard := Result()):
        try:
            found = list(tcliques.find(path, **{"delta": 0} | keywords(flags)))
        except tcliques.Error as error:
            return None, " ".join(error.args)
    return found, " ".join(heard.notices[1:] + heard.warnings)


def suggestions(text):
    """The flags that are offered with no blank to fill in."""
    found = re.findall(rf"(?:[Aa]dd|or|one, as in)\s+({_FLAG}(?: {_FLAG})*)", text)
    return [flags for flags in found if "COLUMN" not in flags]


def test_every_fixture_is_checked():
    assert {path.name for path in SHAPES.iterdir()} == {*(c[0] for c in READ), *STOPS, *GOES_ON}


@pytest.mark.parametrize(("name", "flags", "largest"), READ, ids=[f"{c[0]} {c[1]}" for c in READ])
def test_read(name, flags, largest):
    found, said = attempt(SHAPES / name, flags)
    assert found, said
    most = max(len(clique.members) for clique in found)
    rows = [
        [" ".join(c.members), str(c.start_time), str(c.end_time)]
        for c in found
        if len(c.members) == most
    ]
    assert sorted(", ".join(row[: largest[0].count(",") + 1]) for row in rows) == largest


def test_the_flags_reach_the_reader():
    flags = (
        "-d 1h --columns t=date,members=members --split , --where 'date>=2025-05-12' --where 1!=x"
    )
    rows = records("find", SHAPES / "members.csv", "--no-store", *shlex.split(flags))
    assert [row["size"] for row in rows] == [3, 4]


@pytest.mark.parametrize("name", [*STOPS, *GOES_ON])
def test_with_no_flags_the_advice_works_when_pasted(name):
    found, said = attempt(SHAPES / name)
    assert (found is None) == (name in STOPS)
    assert (STOPS | GOES_ON)[name] in said
    offered = suggestions(said)
    assert offered or "COLUMN" in said or name in ("open_end.csv", "half_open.csv")
    for flags in offered:
        found, said = attempt(SHAPES / name, flags + " --radius 50" * (",x=" in flags))
        assert found, (flags, said)


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [*filter(None, [header]), *rows])


DOUBTFUL = {
    "sightings with no header": table(
        (), [(100 + 7 * n, f"w{n % 7}", "ab"[n % 2]) for n in range(40)]
    ),
    "sightings days apart": table(
        ["when", "a b", "it's"],
        [(f"2025-01-{n + 13}", f"w{n % 3}", "ab"[n % 2]) for n in range(12)],
    ),
    "row numbers": table(
        ["row", "x1", "time"], [(n + 1, 2 + n * 3 % 5, 1700000000 + n) for n in range(20)]
    ),
    "flags before the names": table(
        (), [(n % 2, n // 2 % 2, f"p{n % 5}", f"p{(n + 2) % 5}", 1700000000 + n) for n in range(20)]
    ),
    "one of each": table(["when", "foo", "bar"], [(n, f"a{n}", f"b{n}") for n in range(5)]),
    "minutes only": "time,u,v\n10:15,a,b\n10:16,b,c\n",
    "afternoon": "time,u,v\n1:15:00 PM,a,b\n1:16:00 PM,b,c\n",
    "lists of plain names": 't,u,v\n1,a,"b, c"\n2,b,c\n',
    "lists that share a name": "t,u,v\n1,a,b;c\n2,d,e;f\n3,g,b;f\n",
    "members between spaces": "t,members\n1,a b;c\n2,b;c\n",
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_other_doubts_stop_with_advice_that_works(file, name):
    found, said = attempt(path := file(DOUBTFUL[name]))
    assert found is None
    assert suggestions(said) or "u=COLUMN" in said, said
    for flags in suggestions(said):
        found, again = attempt(path, flags)
        assert found, (flags, again)


@pytest.mark.parametrize("header", [(), ("id", "lon", "lat", "timestamp")])
def test_positions_beside_numbered_animals(file, header):
    rows = [(n % 2 + 1, 10.5 + n / 8, 50.25 + n / 4, 1700000000 + n) for n in range(4)]
    found, said = attempt(file(table(header, rows)))
    assert found is None and ("lon=lon,lat=lat" if header else "x=COLUMN,y=COLUMN") in said


def test_named_columns_that_share_no_name_go_on_with_a_warning():
    found, said = attempt(SHAPES / "sightings.csv", "--columns t,u,v")
    assert len(found) == 4
    assert "more than two members" in said and "u=tag,place=COLUMN" in said


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2 8 4|6 11 5|7 12 3|9 7 1|9 6 4", "t,u,v"),
        ("27 29 7|81 21 17|81 59 5", "t,u,v"),
        ("4 1 0|4 3 2|5 2 7", "u,v,t"),
        ("14 37 1 8|38 15 5 8|37 34 4 8|49 12 3 8", "u,v,_,t"),
        ("2 4 2 3|1 3 1 7|2 5 4 6", "u,v,_,t"),
    ],
)
def test_a_guess_from_a_few_small_numbers_is_never_silent(file, text, meant):
    said = attempt(file(text.replace("|", "\n")))[1]
    assert "--columns t=COLUMN,u=COLUMN,v=COLUMN" in said


def test_a_name_that_is_shared_beyond_the_sample_lifts_the_doubt(file):
    rows = [(1700000000 + n, f"a{n % 50}", f"b{n % 70}") for n in range(30_000)]
    assert attempt(file(table((), rows)))[0] is None
    rows[20_001] = (1700020001, "a1", "a2")
    found, said = attempt(file(table((), rows)))
    assert len(found) == len(rows) and "in common" not in said


@pytest.mark.parametrize("row", expected("shapes.csv"))
def test_public_data(row):
    options = keywords(row["flags"])
    (stats,) = tcliques.stats(DATA / row["file"], **options).to_pylist()
    assert all(stats[name] == int(row[name]) for name in ("edges", "pairs", "vertices"))
    table = tcliques.find(DATA / row["file"], row["delta"], **options).to_arrow()
    assert len(table) == int(row["cliques"])
    assert pc.max(table["size"]).as_py() == int(row["largest"])
    if row["digest"]:
        times = (table[name].cast("string") for name in ("start_time", "end_time"))
        members = pc.binary_join(table["members"], " ")
        lines = pc.binary_join_element_wise(*times, members, " ").sort().to_pylist()
        assert hashlib.sha256(("\n".join(lines) + "\n").encode()).hexdigest()[:16] == row["digest"]
