"""Shortened addresses must not hide that their domains differ."""

import pyarrow as pa
import pytest

from tcliques.output.terminal.brief_names import BriefNames
from tcliques.output.text.short_names import short_names

STAFF = [f"{name}@gastech.com.kronos" for name in ("Ada.Campo", "Isia.Vann", "Sten.Jr")]
STRANGER, TWIN = "Sten_Jr@gastech.com.tethys", "Ada.Campo@gastech.com.tethys"


@pytest.mark.parametrize("most", [12, 16, 24])
def test_only_the_usual_domain_is_left_out(most):
    short = short_names([*STAFF, STRANGER], most)
    assert [short[name] for name in STAFF] == ["Ada.Campo@…", "Isia.Vann@…", "Sten.Jr@…"]
    assert short[STRANGER] == "Sten_Jr@gaste…tethys"


def test_with_no_usual_domain_none_is_left_out():
    short = short_names([STAFF[2], STRANGER], 16)
    assert list(short.values()) == ["Sten.Jr@gaste…kronos", "Sten_Jr@gaste…tethys"]


def test_twins_show_their_domains_across_the_columns_of_a_table():
    rows = BriefNames().applied_to(pa.record_batch({"u": STAFF[:2], "v": [TWIN, STAFF[1]]}))
    assert rows["u"][0].as_py().endswith("kronos") and rows["v"][0].as_py().endswith("tethys")
    assert rows["u"][1].as_py() == rows["v"][1].as_py() == "Isia.Vann@…"


def test_what_is_left_out_stays_the_same_all_down_a_table():
    brief = BriefNames()
    assert brief.of(STAFF[:2]) == ["Ada.Campo@…", "Isia.Vann@…"]
    later = brief.of([TWIN, "Isia.Vann@gastech.com.tethys"])
    assert later == ["Ada.Campo@gaste…tethys", "Isia.Vann@gaste…tethys"]


def test_a_twin_that_is_short_counts_too():
    short, _, _ = BriefNames().of([STAFF[0], STAFF[1], "Ada.Campo@x.org"])
    assert short == "Ada.Campo@gastech.com…"
