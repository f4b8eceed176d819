import ast
import re
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from output.samples import NAMES, SEEDED

from tcliques.output.text.escapes import member_list, printable


def read_members(text):
    words = re.findall(r'("(?:[^"\\]|\\.)*"|[^,]+)(?:, |$)', text)
    return [ast.literal_eval(word) if word.startswith('"') else word for word in words]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("\x1b]0;x\x07", r"\x1b]0;x\x07"),
        ("a\tb\r\n", r"a\tb\r\n"),
        ("\x00\x7f\x9b", r"\x00\x7f\x9b"),
        ("\u202e\u2066", r"\u202e\u2066"),
        ("\udcff", r"\udcff"),
        ("Zoë 日本語 [b] C:\\x", "Zoë 日本語 [b] C:\\x"),
    ],
)
def test_printable(text, shown):
    assert printable(text) == shown


@SEEDED
@given(st.lists(st.sampled_from([*NAMES, "", "\ud800"]) | st.text()))
def test_a_member_list_can_be_read_back(names):
    text = member_list(names)
    assert printable(text) == text
    assert read_members(text) == names


@pytest.mark.thorough
def test_text_and_progress_import_nothing_heavy():
    heavy = {"numpy", "pyarrow", "rich.progress_bar", "rich.live"}
    code = f"import sys, tcliques.output.terminal.progress; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
