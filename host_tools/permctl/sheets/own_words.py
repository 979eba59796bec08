"""A laboratory's own table of words, from a file that it names or from the one beside its archive."""

from pathlib import Path

from permctl.errors import UserError
from permctl.sheets.files import bytes_of
from permctl.sheets.language.words import vocabulary_with
from permctl.sheets.mapping import MAX_BYTES

FILE_NAME = "sheet-words.csv"


def own_words(folder: Path, path: Path | None = None) -> str:
    """The table's text, once it is known to be sound. Empty if there is none."""
    if path is None and not (folder / FILE_NAME).is_file():
        return ""
    path = path or folder / FILE_NAME
    data = bytes_of(path)
    try:
        if len(data) > MAX_BYTES // 2:
            raise UserError(f"a table of words may have up to {MAX_BYTES // 2000} kB")
        try:
            text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeError:
            text = data.decode("cp1252", errors="replace")
        vocabulary_with(text)
    except UserError as error:
        raise UserError(f"{path.name}: {error}") from None
    return text
