"""Where the firmware's source is, in a checkout or an installed wheel."""

from pathlib import Path

import permeameter

# The types, and the public names in `soil` of code that the board imports from `analysis`.
_FORWARDERS = "budget by_hand heat leak limits pattern readings result saturation transient verdict"
_NEVER_LOADED = {"record_types.py", *(f"soil/{name}.py" for name in _FORWARDERS.split())}


def firmware_files() -> dict[str, Path]:
    """Each source file, by its path on the board."""
    package = Path(permeameter.__file__).parent
    in_checkout = package.parent.name == "firmware"
    top = package.parent if in_checkout else package.parent / "permctl_board"
    files = {name: top / name for name in ("boot.py", "main.py")}
    for path in sorted(package.rglob("*.py")):
        if path.relative_to(package).as_posix() not in _NEVER_LOADED:
            files[path.relative_to(package.parent).as_posix()] = path
    return files
