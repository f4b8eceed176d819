import io
import warnings
from itertools import combinations
from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.text import Text
from output.samples import NAMES

import tcliques
from tcliques.output.figures.fonts import spelled
from tcliques.output.text.escapes import printable

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CHINESE = [(1, "李明", "王芳"), (1, "王芳", "张伟"), (1, "李明", "张伟"), (2, "李明", "Ann")]


def font_with(characters, path):
    """Write a font that has no bold, in which each of the characters is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 700))
    pen.lineTo((800, 0))
    pen.closePath()
    glyphs = {".notdef": TTGlyphPen(None).glyph(), "triangle": pen.glyph()}
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "triangle"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Triangles", "styleName": "Regular"})
    builder.setupOS2(sTypoAscender=800, sTypoDescender=-200, usWinAscent=800, usWinDescent=200)
    builder.setupPost()
    builder.save(path)
    return str(path)


def complaints(caplog):
    return [record.message for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize("kind", ["stream", "timeline", "mix"])
def test_names_are_drawn_in_a_font_that_was_installed_later(
    kind, system_fonts, tmp_path_factory, caplog
):
    file = tmp_path_factory.getbasetemp() / "triangles.ttf"
    system_fonts.append(font_with("李明王芳张伟班", file))
    store = tcliques.Store("store.sqlite")
    store.find(CHINESE, delta=1)
    store.annotate([("李明", "班")], columns="vertex,班")
    figure = store.plot(kind=kind, attribute="班", title="李明")
    assert {"李明", "班"} <= {text.get_text() for text in figure.findobj(Text)}
    with warnings.catch_warnings(action="error"):  # matplotlib warns of each glyph that it lacks
        figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert complaints(caplog) == []


@pytest.mark.parametrize(("format", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_missing_glyphs_make_no_noise(format, magic, caplog):
    store = tcliques.Store("store.sqlite")
    store.find([(0, u, v) for u, v in combinations(NAMES[-12:-6] + NAMES[-2:], 2)], delta=0)
    figure = store.plot(f"out.{format}", title="日本語 हिन्दी 🙂", dpi=30)
    assert Path(f"out.{format}").read_bytes().startswith(magic)
    assert printable("\x1b[2J") in [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert complaints(caplog) == []


def test_characters_without_a_font_become_escapes_except_in_svg():
    assert spelled("Zoë 李", "png") == r"Zoë \u674e"
    assert spelled("Zoë 李", "svg") == "Zoë 李"
