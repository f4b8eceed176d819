"""A result with no rows has the columns of a full one, in every format."""

import json
from datetime import datetime

import pyarrow.parquet as pq
import pytest

import tcliques
from tcliques.cli.options import Output
from tcliques.cli.printing import print_table
from tcliques.output.terminal.progress import Display

ROWS = [(datetime(2025, 3, day, 9), who, "ward", "nurse") for day in (3, 7) for who in "abc"]
NOTHING = [{"min_size": 9}, {"on": "2025-03-05"}]
SEEN = {"contacts": True, "attribute": "role"}
SUMS = {
    **dict.fromkeys(["vertex", "pair", "group"], SEEN),
    "mix": {**SEEN, "bin": "1d"},
    **{by: {} for by in ("place", "size", "time")},
}


@pytest.fixture(params=[None, "Europe/Paris"])
def ward(db, request):
    store, reading = tcliques.Store(db), {"columns": "t,u,place,u.role", "together": 0}
    store.find(ROWS, delta="5m", zone=request.param, **reading)
    return store


def test_listings_sums_and_files(ward, capfd):
    asked = [
        *(lambda by=by, **more: ward.aggregate(by, **SUMS[by], **more) for by in SUMS),
        lambda **more: ward.query(distinct=True, **SEEN, **more).to_arrow(),
        lambda **more: tcliques.groups(ward, "5m", **SEEN, **more),
        lambda **more: tcliques.groups(ward, "5m", per_occasion=True, **more),
        lambda **more: tcliques.communities(ward, "5m", **more),
    ]
    for ask in asked:
        full = ask()
        assert len(full)
        for nothing in NOTHING:
            empty = ask(**nothing)
            assert (len(empty), empty.column_names) == (0, full.column_names)
        shown = {}
        for format in ("table", "csv", "tsv", "json", "jsonl"):
            print_table(Display(True), Output(format=format), empty)
            shown[format] = capfd.readouterr().out
        assert shown["csv"].split() == [",".join(full.column_names)]
        assert shown["tsv"].split() == full.column_names
        assert (json.loads(shown["json"]), shown["jsonl"]) == ([], "")
        assert set(shown["table"].splitlines()[-1]) <= {"─", " "}
    assert ward.export("none.xlsx", by="pair", min_size=9, **SEEN) == 0
    assert ward.export("none.parquet", by="pair", min_size=9, **SEEN) == 0
    assert pq.read_schema("none.parquet").names == ward.aggregate("pair", **SEEN).column_names
