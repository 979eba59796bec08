"""How an image from `make uf2` says which firmware is frozen into it."""

from hashlib import sha256
from typing import NamedTuple

from permctl.firmware_files import firmware_files
from permeameter import VERSION

MACHINE = "Permeameter image"  # the start of its board's name, in hardware/image/board/mpconfigboard.h
STAMP_MODULE = "permeameter_image"


class Stamp(NamedTuple):
    version: str
    sources_sha256: str  # two checkouts can differ within one version


def stamp() -> Stamp:
    """That of an image made from this firmware, whatever line endings its checkout has."""
    digest = sha256()
    for name, path in sorted(firmware_files().items()):
        digest.update(f"{name}\0{path.read_text(encoding='utf-8')}\0".encode())
    return Stamp(VERSION, digest.hexdigest())
