import random

import pytest
from reading.harness import read, refusal

from tcliques.reading.columns.roles import Request, columns_flag, parse_columns


@pytest.mark.parametrize(
    "header",
    [
        "t,i,j",
        "TS,SRC,DST",
        "Date,From,To",
        "timestamp,caller,callee",
        "sent_at,sender,recipient",
        "Time (s),id1,id2",
        "time,user_a,user_b",
        "UnixTime,FromNodeId,ToNodeId",
        "time,source_account,target_account",
        "year,Node 1,Node 2",
    ],
)
def test_headers_are_known_in_any_order(file, header):
    t, u, v = header.split(",")
    assert read(file(f"{v},{t},extra,{u}\n3,1,9,2\n")).edges == [("1", "2", "3")]


@pytest.mark.parametrize(
    "header", ["u,v,start,end", "source,target,from,to", "i,j,onset,terminus", "u,v,t_start,t_end"]
)
def test_interval_headers(file, header):
    assert read(file(f"{header}\n7,8,1,2\n")).edges == [("1", "7", "8", "2")]


def test_start_and_end_beside_a_time_are_vertices(file):
    assert read(file("start,end,time\n7,8,1\n")).edges == [("1", "7", "8")]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("src_ip,src_port,dst_ip,dst_port,time\na,1,b,2,3\n", "t=time,u=COLUMN,v=COLUMN"),
        ("u,v,time,date\na,b,30,2024-01-05\n", "t=COLUMN,u=u,v=v"),
        ("source,target,weight\n1,2,3\n", "no time column"),
        ("source,target,type\n1,2,3\n", "no time column"),
        ("1 2\n2 3\n", "fewer than three columns"),
        ("t,u,v\n", "no edges"),
    ],
)
def test_doubts_are_put_to_the_user(file, text, wanted):
    assert wanted in refusal(file(text))


def random_edges(seed, count, times, order):
    chance = random.Random(seed)
    edges = [
        dict(zip("uv", chance.sample(range(1, 60), 2), strict=True))
        | {"t": chance.randrange(*times), "w": chance.randint(1, 5), "1": 1}
        for _ in range(count)
    ]
    return sorted(edges, key=lambda edge: edge.get(order, 0))


@pytest.mark.parametrize("layout", ["tuv", "uvt", "uvwt", "uv1t", "tuvw"])
@pytest.mark.parametrize("times", [(0, 5000), (1_700_000_000, 1_700_000_900)])
@pytest.mark.parametrize("order", ["t", "u", "none"])
def test_numbers_without_a_header(file, layout, times, order):
    edges = random_edges(1, 150, times, order)
    text = "".join(" ".join(str(edge[role]) for role in layout) + "\n" for edge in edges)
    assert read(file(text)).edges == [tuple(str(edge[role]) for role in "tuv") for edge in edges]


def test_times_in_the_range_of_the_names_are_a_stop(file):
    text = "".join(
        f"{n % 7} {(n + 1) % 7} {(n * 3 + 2) % 7 if n % 7 != 3 else 0}\n" for n in range(5)
    )
    assert "--columns t=COLUMN,u=COLUMN,v=COLUMN" in refusal(file(text))


def test_the_sample_reaches_beyond_a_head_in_which_time_stands_still(file):
    rows = [(n % 40 + 1, n % 37 + 42, 50) for n in range(1000)]
    rows += [(n % 70 + 1, (n + 9) % 70 + 1, 50 + n) for n in range(3000)]
    assert "--columns u,v,t" in read(file("".join(f"{u} {v} {t}\n" for u, v, t in rows))).notices[0]


def test_a_file_in_doubt_follows_the_others(file):
    result = read(file("1 2 3\n"), file("a b 9\n"))
    assert result.edges == [("9", "a", "b"), ("3", "1", "2")]


def test_columns_by_position_and_by_header(file):
    path = file("When,Note,From,To,Other\n1,x,a,b,c\n")
    assert read(path, columns="t,_,u,_,v").edges == [("1", "a", "c")]
    assert read(path, columns="t=when,u=Other,v=To").edges == [("1", "c", "b")]
    assert "no column named 'Then'" in refusal(path, columns="t=Then")
    assert "too few for --columns t,_,_,_,u,v" in refusal(path, columns="t,_,_,_,u,v")


def test_positions_ignore_further_cells_with_a_warning(file):
    result = read(file("1,a,b\n2,a,c,x\n3,a,d\n"), columns="t,u,v")
    assert result.times == ["1", "2", "3"]
    assert "line 2" in result.warnings[0]


def test_header_and_delimiter_overrides(file):
    assert read(file("1::2::3\n4::a::b\n"), header=True, delimiter="::").edges == [("4", "a", "b")]
    assert "line 1: the time 't'" in refusal(file("t,u,v\n1,a,b\n"), header=False)


def test_a_title_that_passes_for_an_edge_is_pointed_out(file):
    path = file("Contacts of 2024\n" + "".join(f"{n} {n + 1} 170000000{n}\n" for n in range(5)))
    assert "Add --header" in refusal(path)
    assert len(read(path, header=False).edges) == 6
    assert len(read(path, header=True).edges) == 5


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ({"columns": "t,u"}, "lacks v"),
        ({"columns": "t,u,u"}, "u twice"),
        ({"columns": "t,u,v,colour"}, "unknown role"),
        ({"columns": "t=a,u,v"}, "mixes"),
        ({"columns": "t,u,v,end,duration"}, "contradict"),
        ({"columns": "t,u,v,end,weight"}, "no clear meaning"),
        ({"delimiter": '"'}, "--delimiter"),
        ({"encoding": "rot13"}, "--encoding"),
        ({"encoding": "idna"}, "--encoding"),
        ({"time_format": "%Q"}, "%Q"),
        ({"time_format": "dd/mm/yyyy"}, "not a time format"),
        ({"time_unit": "days"}, "--time-unit"),
        ({"resolution": "0"}, "--resolution"),
        ({"resolution": "1e-30"}, "--resolution"),
    ],
)
def test_senseless_options(options, wanted):
    assert wanted in refusal([(1, "a", "b")], **options)


@pytest.mark.parametrize(
    "given", ["t=a,u=b,place=none", "t=a,Place = None,u=b", {"t": "a", "u": "b", "place": None}]
)
def test_one_place_is_no_column(given):
    assert parse_columns(given) == Request(names={"t": "a", "u": "b"}, one_place=True)


def test_roles_at_one_place_are_printed_as_they_are_typed():
    roles = {"t": 2, "u": 0}
    assert columns_flag(roles, ["who", "x", "when"]) == "`--columns t=when,u=who,place=none`"
    assert columns_flag(roles) == "`--columns u,_,t,place=none`"
    assert parse_columns("u,_,t,place=none") == Request(roles, one_place=True)
    assert "do not go together" in refusal([(1, "a", "b")], columns="t,u,v,place=none")


def test_a_column_headed_none_is_still_a_place(file):
    result = read(file("t,u,none\n1,a,hall\n"), columns="t=t,u=u,place=none")
    assert result.edges == [("1", "a", "hall")]
