"""Makes a board's firmware files equal to ours, in place: a well-used flash has no room for two copies.

Only main.py starts the firmware. It goes first and comes back last, so a mixture of two releases never runs.
"""

from collections.abc import Callable
from hashlib import sha256
from itertools import count
from pathlib import PurePosixPath

from permctl.errors import UserError
from permctl.install.console import Console, File

_PACKAGE, _BOOT, _MAIN = "permeameter", "boot.py", "main.py"
_BLOCK_BYTES = 4088  # less littlefs's pointers
_BLOCKS_A_FOLDER = 4
_SPARE_BLOCKS = 6  # for the file on its way, and for folders that split as they grow


def _described(data: bytes) -> File:
    return File(len(data), sha256(data).digest())


def _blocks(size: int) -> int:
    return -(-size // _BLOCK_BYTES)


class Update:
    """Looks at the board, and changes nothing until `apply`."""

    def __init__(self, console: Console, files: dict[str, bytes]) -> None:
        self._console, self._files = console, files
        self._top = console.entries("/")
        self._found = {name: console.describe(name) for name in (_BOOT, _MAIN) if name in self._top}
        self._folders: set[str] = set()
        if _PACKAGE in self._top:
            self._survey(_PACKAGE)
        self._wanted_folders = {str(up) for path in files for up in PurePosixPath(path).parents} - {"."}
        self._changed = [path for path, data in files.items() if self._found.get(path) != _described(data)]
        self._stale = sorted(self._found.keys() - files.keys())  # a leftover .py would hide its .mpy

    def _survey(self, folder: str) -> None:
        self._folders.add(folder)
        for name, is_folder in self._console.entries(folder).items():
            path = f"{folder}/{name}"
            if is_folder:
                self._survey(path)
            else:
                self._found[path] = self._console.describe(path)

    @property
    def is_needed(self) -> bool:
        return bool(self._changed or self._stale)

    def check_room(self) -> None:
        """Beforehand, since a board with no firmware cannot give up its records."""
        needed = _SPARE_BLOCKS + _BLOCKS_A_FOLDER * len(self._wanted_folders - self._folders)
        for path in self._changed:
            held = _blocks(self._found[path].size) if path in self._found else 0
            needed += max(0, _blocks(len(self._files[path])) - held)
        needed -= sum(self._found[path].size // _BLOCK_BYTES for path in self._stale)
        free = self._console.free_blocks()
        if free < needed:
            cure = "run `permctl pull` first" if "journal" in self._top else "delete some of its files"
            raise UserError(f"the board has {4 * free} kB free and this needs {4 * needed} kB; {cure}")

    def apply(self, say: Callable[[str], None], on_progress: Callable[[int, int], None]) -> None:
        console = self._console
        for name in (_MAIN, _BOOT):
            if name in self._found and not console.mentions(name, _PACKAGE.encode()):
                kept = next(new for n in count(1) if (new := f"{name}.old{n}") not in self._top)
                console.rename(name, kept)
                say(f"Kept another program's {name} on the board as {kept}.")
            elif name == _MAIN and name in self._found:
                console.remove(name)
        self._remove(self._stale)
        for folder in sorted(self._wanted_folders - self._folders):
            console.make_folder(folder)
        paths = [path for path in self._changed if path not in (_BOOT, _MAIN)]
        paths += [_BOOT, _MAIN] if _BOOT in self._changed else [_MAIN]
        for done, path in enumerate(paths, 1):
            self._copy(path)
            on_progress(done, len(paths))

    def remove_firmware(self) -> int:
        """Gives the number of files removed. Another program's boot.py or main.py is left."""
        starters = [name for name in (_MAIN, _BOOT) if name in self._found]
        paths = [name for name in starters if self._console.mentions(name, _PACKAGE.encode())]
        paths += [path for path in self._stale if path not in starters]
        self._remove(paths)
        return len(paths)

    def _remove(self, paths: list[str]) -> None:
        for path in paths:
            self._console.remove(path)
        for folder in sorted(self._folders - self._wanted_folders, reverse=True):
            self._console.remove(folder, is_folder=True)

    def _copy(self, path: str) -> None:
        """Under its own name a file is always whole, and has been read back."""
        data, draft = self._files[path], path + ".new"
        for _ in range(2):
            self._console.write(draft, data)
            if self._console.describe(draft) == _described(data):
                self._console.rename(draft, path)
                return
        raise UserError(
            f"{path} reads back wrong from the board, which now has no firmware; "
            "run `permctl install` again with another cable, or another Pico"
        )
