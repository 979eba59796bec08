"""The laboratory's own details, which every report carries."""

import difflib
import io
import re
from collections.abc import Mapping
from typing import cast

from permctl.archive.corrections import checked_text
from permctl.archive.database import Database
from permctl.archive.types import Lab
from permctl.errors import UserError

MAX_LOGO_BYTES = 1_000_000
_MAX_LOGO_PIXELS = 16_000_000
_MAX_MONTHS = 120

DETAILS = {
    "name": ("Name", ""),
    "address": ("Address", ""),
    "phone": ("Telephone", ""),
    "email": ("E-mail", ""),
    "accreditation": ("Accreditation", "The body and your number with it, as reports are to state them"),
    "standard": ("Standard ordered", "Printed where neither a test nor its job names another"),
    "water": ("Permeant", "Printed where a test names no other"),
    "burettes": ("Burettes", "Their names and graduations, for flexible-wall reports"),
    "gauges": ("Gauges", "Their names and calibration, for flexible-wall reports"),
    "report_prefix": ("Report prefix", "GEO- gives report numbers such as GEO-2026-0001"),
    "calibration_months": ("Calibration interval", "In months. A report warns of an older calibration"),
    "scale_reference": ("Scale reference", "The mass that the scale is calibrated with"),
    "head_reference": ("Head sensor reference", "The ruler that the head sensor is calibrated with"),
    "gates_reference": ("Gates reference", "The ruler that the gates are calibrated with"),
    "standpipe_reference": ("Standpipe reference", "The balance that the standpipe is calibrated with"),
    "probe_reference": ("Probe reference", "The thermometer that the probe is calibrated with"),
    "logo": ("Logo", "A PNG or JPEG file of up to 1 MB"),
}


def read(database: Database) -> Lab:
    stored = dict(database.read("lab"))
    return cast(Lab, {name: stored[name] for name in DETAILS if name in stored})


def write(database: Database, values: Mapping[str, str | int | bytes]) -> None:
    """An empty value removes a detail."""
    with database.transaction():
        for name, value in checked(values).items():
            database.rows("DELETE FROM lab WHERE name = ?", name)
            if value:
                database.rows("INSERT INTO lab VALUES (?, ?)", name, value)


def checked(values: Mapping[str, str | int | bytes]) -> dict[str, str | int | bytes]:
    return {name: _checked(name, value) for name, value in values.items()}


def _checked(name: str, value: str | int | bytes) -> str | int | bytes:
    if name not in DETAILS:
        near = difflib.get_close_matches(name, DETAILS, 1)
        hint = f"did you mean {near[0]}?" if near else f"choose from {', '.join(DETAILS)}"
        raise UserError(f"the laboratory has no detail called {name!r}; {hint}")
    if name == "logo":
        return _logo(value) if value else ""
    text = checked_text(
        "\n".join(line.strip() for line in str(value).splitlines()), f"the {DETAILS[name][0].lower()}"
    )
    if name == "calibration_months" and text:
        if not re.fullmatch(r"\d{1,3}", text) or int(text) > _MAX_MONTHS:
            raise UserError(
                f"the calibration interval must be 1 to {_MAX_MONTHS} whole months, or 0 for none"
            )
        return int(text)
    if name == "report_prefix" and not re.fullmatch(r"([A-Za-z0-9][A-Za-z0-9/._-]{0,19})?", text):
        raise UserError("the report prefix may have up to 20 letters, digits and the marks / . _ -")
    return text


def _logo(data: object) -> bytes:
    from PIL import Image

    if isinstance(data, bytes) and len(data) > MAX_LOGO_BYTES:
        raise UserError("the logo is larger than 1 MB; save a smaller copy")
    try:
        with Image.open(io.BytesIO(cast(bytes, data)), formats=("PNG", "JPEG")) as image:
            if image.width * image.height > _MAX_LOGO_PIXELS:
                raise UserError("the logo has more than 16 million pixels; save a smaller copy")
            image.load()
    except (OSError, TypeError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise UserError("the logo must be a whole PNG or JPEG picture") from None
    return cast(bytes, data)
