"""A form is known by its labels. The answers given for it are kept beside the archive, for it alone."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from permctl.errors import UserError
from permctl.outfile import write_whole
from permctl.sheets.columns import LABELS, TRIAL
from permctl.sheets.files import bytes_of, grids_of, labels_for
from permctl.sheets.language.meaning import label_key
from permctl.sheets.layout.fields import Title
from permctl.sheets.layout.scan import fields_of, scan
from permctl.sheets.mapping import Mapping

FILE_NAME = "sheet-answers.json"
VERSION = 1
_ENDS = 300  # rows: the middle of a long sheet has only readings


def form_of(data: bytes, mapping: Mapping) -> tuple[str, dict[str, str]]:
    """A digest of the labels, and the label at each address. No number, name or answer has a part in it."""
    bare = Mapping(encoding=mapping.encoding)
    labels, found, at = labels_for(bare), set[str](), dict[str, str]()
    for grid in grids_of(data, bare):
        items = scan(replace(grid, rows=grid.rows[:_ENDS] + grid.rows[_ENDS:][-_ENDS:]), labels)
        for title in (item for item in items if isinstance(item, Title)):
            found |= {"constant", "falling"}.intersection(labels.vocabulary.words(title.text[:200]).ideas)
        for field in fields_of(items):
            label = label_key(field.label) or field.address * (field.shape == "column")
            at |= dict.fromkeys(map(label_key, (field.address, f"{field.shape} {field.address}")), label)
            if field.shape == "column" or (field.has_numbers and field.name not in (*LABELS, TRIAL)):
                found.add(label)
    return hashlib.sha256(json.dumps(sorted(found)).encode()).hexdigest()[:16], at


def _kept(folder: Path) -> dict[str, Any]:
    """For each form, its answers as [key, answer, the label then at that address]."""
    if not (path := folder / FILE_NAME).is_file():
        return {}
    try:
        saved = json.loads(bytes_of(path))
        if saved["version"] > VERSION:
            raise UserError(f"{path} is from a later release of permctl; update it")
        return {
            form: [[key + "", text + "", at] for key, text, at in rows]
            for form, rows in saved["forms"].items()
        }
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise UserError(f"{path} is damaged; delete it, and answer each form's questions again") from None


def _keep(folder: Path, forms: dict[str, Any]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"cannot make {folder}: {error.strerror}") from None
    write_whole(folder / FILE_NAME, json.dumps({"version": VERSION, "forms": forms}, indent=1).encode())


def recall(folder: Path, data: bytes, mapping: Mapping) -> Mapping:
    """The mapping, over whatever was answered for this form before."""
    if not (forms := _kept(folder)):
        return mapping
    try:
        form, at = form_of(data, mapping)
    except UserError:
        return mapping  # reading it will say why
    # A new answer replaces an old one, whether each was given by label or by address.
    anew = {at.get(label_key(key), label_key(key)) for key in mapping.columns}
    rows = [row for row in forms.get(form, ()) if (row[2] or label_key(row[0][7:])) not in anew]
    answers = {key: text for key, text, label in rows if label == at.get(label_key(key[7:]))}
    return replace(Mapping().answered(answers), remembered=tuple(answers)).under(mapping)


def remember(folder: Path, data: bytes, mapping: Mapping) -> bool:
    """Keeps the answers that are about the form and not about this one sheet. Says if any was new."""
    said = {
        key: text
        for key, text in mapping.said().items()
        if key.split(":")[0] not in ("cell", "temp", "hidden", "form")
    }
    if said.keys() <= {*mapping.remembered}:
        return False
    forms, (form, at) = _kept(folder), form_of(data, mapping)
    rows = [[key, text, label] for key, text in said.items() if (label := at.get(label_key(key[7:]))) != ""]
    _keep(folder, forms | {form: rows})
    return bool(rows) and rows != forms.get(form)


def forget(folder: Path, data: bytes, mapping: Mapping) -> None:
    if (forms := _kept(folder)) and forms.pop(form_of(data, mapping)[0], None):
        _keep(folder, forms)
