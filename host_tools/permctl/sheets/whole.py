"""A whole file: its forms and its instrument exports, and what is wrong if it has neither."""

from pathlib import Path

from permctl.errors import UserError
from permctl.sheets.files import bytes_of, grids_of, labels_for
from permctl.sheets.forms import form_of
from permctl.sheets.grid import Grid
from permctl.sheets.ksat import build_test
from permctl.sheets.ksat_export import is_export
from permctl.sheets.language.meaning import label_key
from permctl.sheets.layout.scan import empty_header, names_readings
from permctl.sheets.mapping import Mapping
from permctl.sheets.questions import Question
from permctl.sheets.reader import Reader
from permctl.sheets.sheet import Sheet
from permeameter.record_types import SoilTest

_USUAL_CM = {"length": 60, "diameter": 35}


def is_a_sheet(path: Path) -> bool:
    labels = labels_for(Mapping())
    try:
        grids = [grid for grid in grids_of(bytes_of(path), Mapping()) if grid.rows]
    except UserError:
        return False
    typed = [grid for grid in grids if "simulated" not in grid.rows[0][1]]
    return any(is_export(grid) or names_readings(grid, labels) for grid in typed)


def read_whole(data: bytes, mapping: Mapping) -> Sheet:
    grids = grids_of(data, mapping)
    exports = [grid for grid in grids if is_export(grid)]
    reader = Reader([grid for grid in grids if not is_export(grid)], mapping)
    tests = reader.tests()
    remarks = _outsize(tests) + reader.remarks
    for grid in exports:
        tests.append(build_test(grid, mapping.dates, remarks))
    if not tests:
        raise _nothing_found(grids, reader)
    texts = (value for test in tests for value in test["specimen"].values() if isinstance(value, str))
    if grids[0].guessed_encoding and not all(text.isascii() for text in texts):
        remarks.append(f"read as {grids[0].guessed_encoding}: if names look wrong, give --encoding")
    unmatched = [label for label in mapping.columns if label_key(label) not in reader.matched]
    sheet = Sheet(tests, remarks, unmatched, [*{q.key: q for q in reader.questions}.values()])
    if (
        mapping.forms
        and len(unmatched) < len(mapping.columns)
        and form_of(data, mapping)[0] not in mapping.forms
    ):
        _doubt_the_mapping(sheet, mapping)
    _note_answers(sheet, mapping)
    return sheet


def _doubt_the_mapping(sheet: Sheet, mapping: Mapping) -> None:
    if mapping.answers.get("form") != "same":
        text = "The saved choices were made for a form with other labels. Do they hold for this one?"
        sheet.questions.append(Question("form", text, (("same", "they do"),)))
        for test in sheet.tests:
            test["faults"] = [*dict.fromkeys([*test.get("faults", ()), "reading_guessed"])]


def _note_answers(sheet: Sheet, mapping: Mapping) -> None:
    """Each result says what it owes to the user's word, and not to the sheet."""
    said = mapping.said()
    words = {key: f"{key.split(':', 1)[-1]} = {text}" for key, text in said.items()}
    sheet.remembered = [words[key] for key in mapping.remembered if key[7:] not in sheet.unmatched]
    notes = {
        "remembered answers": sheet.remembered,
        "answers": [words[k] for k in said if k.startswith("cell:")],
    }
    begun = [test for test in sheet.tests if test["readings"]]  # a sheet's first row alone makes no interval
    lacking = [test for test in begun if all(each.get("temp_c") is None for each in test["readings"])]
    for test in sheet.tests:
        test["sheet"]["read_as"] += [{"quantity": k, "source": "; ".join(v)} for k, v in notes.items() if v]
    for test in lacking if "temp" in said else ():
        test["readings"] = [reading | {"temp_c": mapping.temp_c()} for reading in test["readings"]]
        test["sheet"]["read_as"].append({"quantity": "water temperature", "source": "given as an answer"})
    if lacking and "temp" not in said:
        text = "The sheet gives no water temperature, so there is no k20. What was it?"
        sheet.questions.append(Question("temp", text, unit="C", optional=True))


def _nothing_found(grids: list[Grid], reader: Reader) -> UserError:
    for grid in grids:
        if row := empty_header(grid, reader.labels):
            sheet = f"sheet {grid.name!r}, " if grid.name else ""
            return UserError(f"{sheet}row {row}: there are no readings under the header")
    return UserError(
        "no table of readings was found: it needs labels such as Length (cm), Head (cm) and Time (s), "
        "with numbers under or beside them (`permctl reduce --blank constant` prints a sheet to fill in)"
    )


def _outsize(tests: list[SoilTest]) -> list[str]:
    """Millimetres under a header in cm put k out tenfold, and no check of the readings can see it."""
    largest = {
        "length": max((test["specimen"].get("length_cm") or 0 for test in tests), default=0),
        "diameter": max((test["specimen"].get("diameter_cm") or 0 for test in tests), default=0),
    }
    return [
        f"a {name} of {size:g} cm is very large for a specimen: check its unit"
        for name, size in largest.items()
        if size > _USUAL_CM[name]
    ]
