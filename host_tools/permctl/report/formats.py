"""Sheets set as HTML by Jinja, or as PDF by Typst. Both get the sheets as data, never as markup."""

import base64
import json
import re
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from anyascii import anyascii
from markupsafe import Markup, escape

from permctl.optional import require
from permctl.report.fonts import fonts_for, lack_warning, scripts_of
from permctl.report.model import Report, Section, Text

_TEMPLATES = Path(__file__).with_name("templates")


def rich(text: str) -> Markup:
    """Our own labels, with their subscripts and line breaks."""
    return Markup(re.sub(r"_\{(\w+)\}", r"<sub>\1</sub>", str(escape(text))).replace("\n", "<br>"))


def html(report: Report) -> bytes:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    jinja = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters["rich"] = rich
    jinja.filters["base64"] = lambda text: base64.b64encode(text.encode()).decode()
    return jinja.get_template("report.html").render(report=report).encode()


def pdf(report: Report, warn: Callable[[str], None]) -> bytes:
    """It writes no file, so a full disk does not stop it."""
    typst = require("typst")
    data = json.dumps(asdict(report), ensure_ascii=False)
    files, lacking = fonts_for(data)
    if lacking:
        warn(lack_warning(lacking))
        data = _in_latin_letters(report, lacking)
    # Typst takes whole folders of fonts, so the template is told which families it may use.
    fonts = typst.Fonts(False, False, list(dict.fromkeys(file.parent for file in files)))
    faces = [(Path(face.path).resolve(), face.family) for face in fonts.fonts()]
    families = [family for file in files for path, family in faces if path == file.resolve()]
    document = typst.compile(
        _TEMPLATES / "report.typ",
        font_paths=fonts,
        sys_inputs={"report": data, "fonts": json.dumps(families)},
    )
    assert isinstance(document, bytes)
    return document


def _in_latin_letters(report: Report, lacking: set[str]) -> str:
    """The report as JSON, without the characters that would print as boxes, and with a notice of that."""
    words = f"Some characters ({scripts_of(lacking)}) are spelt in Latin letters, for lack of a font."
    notice = Text(words, tone="warning")
    whole = asdict(report)
    whole["sheets"][0]["front"].insert(0, asdict(Section("", [notice])))
    latin = {ord(letter): json.dumps(anyascii(letter))[1:-1] for letter in lacking}
    return json.dumps(whole, ensure_ascii=False).translate(latin)
