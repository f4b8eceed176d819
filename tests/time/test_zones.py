"""Times are read and written by one set of zone rules."""

from pathlib import Path
from xml.etree import ElementTree

import pyarrow.compute as pc
import pytest
from python_calamine import CalamineWorkbook
from support import ROOT, two_sided

import tcliques

pytestmark = two_sided
FAR = ["1890-07-01T12:00:00+00:09:21", "2036-07-01T12:00:00+02:00", "2040-07-01T12:00:00+02:00"]


@pytest.fixture
def far(monkeypatch):
    for function in ("local_timestamp", "assume_timezone", "strftime"):
        monkeypatch.delattr(pc, function)  # they go by Arrow's rules
    store = tcliques.Store("store.sqlite")
    store.find(ROOT / "fixtures" / "faults" / "far_years.csv", delta=0, zone="Europe/Paris")
    return store


def test_far_years_come_back_as_they_were_read(far):
    assert [clique.start_time.isoformat() for clique in far.query(sort="start")] == FAR
    far.export("out.csv", sort="start")
    assert [row.split(",")[1] for row in Path("out.csv").read_text().splitlines()[1:]] == FAR
    far.export("out.xlsx", sort="start")
    rows = (
        CalamineWorkbook.from_path("out.xlsx")
        .get_sheet_by_index(0, load_merged_cells=False)
        .to_python()
    )
    assert [row[1].hour for row in rows[2:]] == [12, 12]


@pytest.mark.parametrize("format", ["gexf", "gephi"])
def test_gephi_is_told_the_zone(far, format):
    far.export("far.gexf", format=format)
    assert ElementTree.parse("far.gexf").find("{*}graph").get("timezone") == "Europe/Paris"
