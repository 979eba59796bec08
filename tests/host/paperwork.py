"""What the tests of reports, exports and corrections share."""

import html
import io
import json
import re
from pathlib import Path

from pypdf import PdfReader

from permctl.archive import Archive, Entry
from permctl.cli import main

SHEETS = Path(__file__).parents[1] / "data" / "sheets"
AWKWARD = '=1+1 <script>"Süd" 東京 #panic() $a_{1}$ *x*'
_CELL = '"' + AWKWARD.replace('"', '""') + '"'
# One specimen at three lengths, with k = 0.05 cm/s at e = 0.7, and half that for each 0.1 less.
SERIES = "project,boring,sample,depth_m,date,stage,"
SERIES += "length_cm,area_cm2,dry_mass_g,gs,head_cm,volume_ml,time_s,temp_c\n"
SERIES += f"{_CELL},BH1,S4,3.5,2026-03-04,loose,17,40,1060,2.65,17,200,100,20\n"
SERIES += ",,,,,medium,16,,,,16,100,100,20\n,,,,,dense,15,,,,15,50,100,20\n"


class Desk:
    """Runs commands as a user would, in a folder with its own archive."""

    def __init__(self, folder, capsys):
        self.folder, self._capsys = folder, capsys

    def run(self, *words, status=0):
        assert main([*map(str, words), "--data", str(self.folder / "archive")]) == status
        return self._capsys.readouterr()

    def json(self, *words):
        return json.loads(self.run(*words, "--json").out)

    def refusal(self, *words):
        output = self.run(*words, status=2)
        assert not output.out
        return output.err

    def save(self, sheet):
        """The ids of a published sheet's tests, or of those in a text."""
        path = SHEETS / f"{sheet}.csv" if "\n" not in sheet else self.folder / "typed.csv"
        if "\n" in sheet:
            path.write_text(sheet, encoding="utf-8")
        return [result["id"] for result in self.json("reduce", path, "--save")]

    def write(self, command, name, *words):
        self.run(command, *words, "--out", self.folder / name)
        return self.folder / name


def pages_in(pdf):
    pages = PdfReader(io.BytesIO(pdf) if isinstance(pdf, bytes) else pdf).pages
    return [" ".join(page.extract_text().split()) for page in pages]


def words_in(data):
    if data.startswith(b"%PDF"):
        return " ".join(pages_in(data))
    return " ".join(
        html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", "", data.decode(), flags=re.S)).split()
    )


def report(desk, name, *words):
    return words_in(desk.write("report", name, *words).read_bytes())


def rig_entry(result=None, date=None, **parts):
    """A rig's test of one fall, in which the head halves. `result` is laid over what it gives."""
    test = {
        "method": "falling_head",
        "specimen": {"length_cm": 10, "area_cm2": 40, "dry_mass_g": 662.5, "gs": 2.65},
        "apparatus": {"standpipe_area_cm2": 0.2},
        "readings": [{"h0_cm": 100, "h1_cm": 50, "time_s": 600, "at_s": 420, "temp_c": 20, "u_fit": 0.001}],
    }
    entry = Entry("b-1", "rig", False, date, "b", test | parts, [])
    entry.result.update(result or {})
    return entry


STORAGE = {"textbook_k20_cm_s": 5.5e-5, "correction_pct": 5.02, "mv_per_mpa": 0.5, "u95_mv_per_mpa": 0.1}
STORAGE |= {"cv_cm2_s": 0.02, "u95_cv_cm2_s": 0.005}


def save_tests(desk, *tests):
    with Archive(desk.folder / "archive") as archive:
        return [archive.add_sheet(test, "liner.csv") for test in tests]
