import logging
from datetime import datetime, timedelta
from itertools import islice

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from oracle import triples
from support import PAPER, PAPER_CLIQUES, multipartite, write_csv

import tcliques

COLUMNS = dict(zip(["time", "source", "target"], map(list, zip(*PAPER, strict=True)), strict=True))


def test_the_public_names():
    classes = ["Clique", "Cliques", "Run", "Store", "__version__"]
    classes += ["Error", "InputError", "SkippedRowsError", "StoreError", "UsageError"]
    functions = ["chance", "communities", "degeneracy", "find", "follow"]
    functions += ["groups", "neighbors", "pairs", "scan", "stats"]
    assert dir(tcliques) == sorted([*classes, *functions])
    assert all(getattr(tcliques, name) for name in tcliques.__all__)


@pytest.mark.parametrize(
    "edges",
    [
        lambda: iter(PAPER),
        lambda: pd.DataFrame(COLUMNS),
        lambda: pl.DataFrame(COLUMNS),
        lambda: pl.LazyFrame(COLUMNS),
        lambda: pa.table(COLUMNS),
        lambda: write_csv("edges.csv", PAPER),
        lambda: [write_csv("a.csv", PAPER[:2]), write_csv("b.csv", PAPER[2:])],
    ],
)
def test_every_kind_of_input(edges):
    assert triples(tcliques.find(edges(), 2)) == PAPER_CLIQUES


def test_results_are_lazy():
    endless = iter(tcliques.find(multipartite(30), 0))
    assert next(endless).size == 30
    endless.close()


def test_arrow_results_suit_pandas_and_polars():
    start = datetime(2025, 3, 4)
    edges = [(start + timedelta(minutes=t), u, v) for t, u, v in PAPER]
    table = tcliques.find(edges, timedelta(minutes=2), min_size=3).to_arrow()
    assert table.to_pandas()["end_time"].tolist() == [start + timedelta(minutes=5)]
    assert pl.from_arrow(table)["members"].to_list() == [["a", "b", "c"]]
    assert tcliques.find(edges, 0, min_size=9).to_arrow().schema == table.schema


def test_mistakes_are_raised_at_once():
    with pytest.raises(tcliques.Error, match="negative"):
        tcliques.find(PAPER, -1)
    with pytest.raises(TypeError, match="minsize"):
        tcliques.find(PAPER, 2, minsize=3)


def test_it_logs_and_does_not_print(caplog, capsys):
    with caplog.at_level(logging.INFO, "tcliques"):
        tcliques.Store().find(PAPER, delta=2)
    assert "Read 5 rows" in caplog.text
    assert capsys.readouterr() == ("", "")


def test_long_names_are_spelled_out_in_parts(monkeypatch):
    store, rows = tcliques.Store(), multipartite(7)
    store.find(rows, delta=0)
    whole = store.aggregate("group"), store.query().to_arrow()
    monkeypatch.setattr("tcliques.core.batches.TEXT_BYTES", 10_000)
    for before, after in zip(
        whole, (store.aggregate("group"), store.query().to_arrow()), strict=True
    ):
        assert after.equals(before)
        assert max(chunk.values.buffers()[2].size for chunk in after["members"].chunks) <= 10_000


def test_iteration_makes_each_name_once():
    rows = [(t, u * 10**4, v * 10**4) for t, u, v in multipartite(9)]
    first, second = islice(tcliques.find(rows, 0), 2)
    assert set(map(id, first.members)) & set(map(id, second.members))
