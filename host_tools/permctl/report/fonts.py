"""The font files that a PDF needs for its text."""

import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

_OWN = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")  # as in the plots


def fonts_for(text: str) -> tuple[list[Path], set[str]]:
    """The files, and the characters that no font on this computer has."""
    files = [_OWN]
    lacking = _not_in(_OWN, {letter for letter in set(text) if letter.isprintable()})
    others = _system_fonts()
    while lacking and (file := next(others, None)):
        if (rest := _not_in(file, lacking)) != lacking:
            files.append(file)
            lacking = rest
    return files, lacking


def scripts_of(letters: Iterable[str]) -> str:
    names = {unicodedata.name(letter, "other").split()[0].title() for letter in letters}
    return ", ".join(sorted("Chinese" if name == "Cjk" else name for name in names))


def lack_warning(letters: Iterable[str]) -> str:
    return (
        f"no font on this computer has some of the report's characters ({scripts_of(letters)}), so the PDF "
        "spells them in Latin letters; install a font for that script, or use the HTML report"
    )


def _system_fonts() -> Iterator[Path]:
    from matplotlib.font_manager import findSystemFonts

    files = [Path(name) for name in findSystemFonts() if "lastresort" not in name.lower()]
    # A regular face usually has a shorter name than its bold and italic ones, and ours has no serifs.
    yield from sorted(
        files, key=lambda file: ("Serif" in file.stem, len(file.stem.replace("-Regular", "")), file)
    )


def _not_in(file: Path, letters: set[str]) -> set[str]:
    try:
        font = FT2Font(str(file))
    except (OSError, RuntimeError):  # a damaged font, or a kind that cannot be embedded
        return letters
    return {letter for letter in letters if not font.get_char_index(ord(letter))}
