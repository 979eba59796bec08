"""Text in a script that the PDF's own fonts lack."""

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pypdf import PdfReader

from tests.host.paperwork import pages_in

pytestmark = pytest.mark.usefixtures("without_plots")

THAI = "ทราย"


def write_font(path):
    """It draws each of those letters as a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((250, 500)), pen.lineTo((500, 0)), pen.closePath()
    names, glyph, font = (
        [".notdef", *(f"uni{ord(letter):04X}" for letter in THAI)],
        pen.glyph(),
        FontBuilder(1000),
    )
    font.setupGlyphOrder(names)
    font.setupCharacterMap(dict(zip(map(ord, THAI), names[1:], strict=True)))
    font.setupGlyf(dict.fromkeys(names, glyph))
    font.setupHorizontalMetrics(dict.fromkeys(names, (600, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2()
    font.setupPost()
    font.save(path)


def thai_report(desk, monkeypatch, fonts):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: list(map(str, fonts)))
    path = desk.folder / "r.pdf"
    return desk.run("report", *desk.save("falling"), "--client", THAI, "--out", path).err, path


def test_the_computers_font_is_used(desk, monkeypatch):
    write_font(font := desk.folder / "triangles.ttf")
    (damaged := desk.folder / "a.ttf").write_text("not a font")
    warning, path = thai_report(desk, monkeypatch, [damaged, font])
    used = [each["/BaseFont"] for each in PdfReader(path).pages[0]["/Resources"]["/Font"].values()]
    assert not warning
    assert {name.partition("+")[2].partition("-")[0] for name in used} == {"DejaVuSans", "Triangles"}
    assert THAI in pages_in(path)[0]


def test_without_a_font_the_user_and_the_reader_are_told(desk, monkeypatch):
    warning, path = thai_report(desk, monkeypatch, [])
    assert "characters (Thai)" in warning
    assert "Some characters (Thai) are spelt in Latin letters" in pages_in(path)[0]
    assert "Client thray" in pages_in(path)[0]


def test_the_lack_of_a_font_is_known_before_signing(desk, monkeypatch):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    checked = desk.json("sign", *desk.save("falling"), "--by", "The manager", "--client", "東京", "--check")
    assert "characters (Chinese)" in checked["warnings"][-1]
