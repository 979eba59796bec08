"""The Pico's flash: real littlefs on a NOR chip that stalls, wears and can lose power mid-write."""

import random
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from littlefs import LittleFSError, UserContext, lfs

from permctl.twin.files import File, Os
from permctl.twin.signals import PowerCut, os_error

T = TypeVar("T")

BLOCK_BYTES = 4096
BLOCKS = 352
PAGE_BYTES = 256
FIRMWARE_BYTES = 655_360  # what its files take on littlefs, in whole blocks
ERASE_US, SLOW_ERASE_US, SLOW_ERASE_SHARE = 45_000, 400_000, 0.02
PAGE_US = 400
_ERASED = b"\xff" * BLOCK_BYTES
_FILLER = "/permeameter/filler"


class _Chip(UserContext):
    """littlefs calls these from C, so they report by return value and never raise."""

    def __init__(self, image: bytes, seed: int) -> None:
        self.buffer = bytearray(image)
        self.random = random.Random(f"flash {seed}")
        self.erase_counts = [0] * BLOCKS
        self.operations = 0
        self.cut_at = 0
        self.powered = True
        self.metered = True
        self.stalls_us: list[int] = []

    def read(self, cfg: Any, block: int, off: int, size: int) -> bytearray:
        start = block * BLOCK_BYTES + off
        return self.buffer[start : start + size]

    def prog(self, cfg: Any, block: int, off: int, data: bytes) -> int:
        done = self._bytes_done(len(data), PAGE_US * len(data) // PAGE_BYTES)
        start = block * BLOCK_BYTES + off
        # Programming can only clear bits.
        bits = int.from_bytes(self.buffer[start : start + done], "big") & int.from_bytes(data[:done], "big")
        self.buffer[start : start + done] = bits.to_bytes(done, "big")
        return 0 if self.powered else LittleFSError.Error.LFS_ERR_IO

    def erase(self, cfg: Any, block: int) -> int:
        slow = self.random.random() < SLOW_ERASE_SHARE
        self.erase_counts[block] += self.metered and self.powered
        done = self._bytes_done(BLOCK_BYTES, SLOW_ERASE_US if slow else ERASE_US)
        self.buffer[block * BLOCK_BYTES : block * BLOCK_BYTES + done] = _ERASED[:done]
        return 0 if self.powered else LittleFSError.Error.LFS_ERR_IO

    def _bytes_done(self, size: int, stall_us: int) -> int:
        if not self.powered:
            return 0
        if self.metered:
            self.operations += 1
            if self.operations == self.cut_at:
                self.powered = False
                return self.random.randrange(size)
            self.stalls_us.append(stall_us)
        return size


def _config(chip: _Chip) -> lfs.LFSConfig:
    """The settings with which MicroPython's rp2 port mounts its flash."""
    return lfs.LFSConfig(
        chip,
        block_size=BLOCK_BYTES,
        block_count=BLOCKS,
        read_size=32,
        prog_size=PAGE_BYTES,
        cache_size=4 * PAGE_BYTES,
        lookahead_size=32,
        block_cycles=100,
    )


@cache
def _installed_image() -> bytes:
    flash = Flash(_ERASED * BLOCKS)
    flash.put("/permeameter/firmware", bytes(FIRMWARE_BYTES))
    return flash.image()


class Flash:
    """`open` and `os` are the firmware's view. `put`, `get` and `fill` act from outside and cost nothing."""

    def __init__(self, image: bytes | None = None, seed: int = 0) -> None:
        if image is not None and len(image) != BLOCKS * BLOCK_BYTES:
            raise ValueError(f"a flash image has {BLOCKS * BLOCK_BYTES} bytes, not {len(image)}")
        self._chip = _Chip(image or _installed_image(), seed)
        self._config = _config(self._chip)
        self.entropy = random.Random(f"urandom {seed}")
        self.os = Os(self)
        self.on_stall: Callable[[int], None] = lambda stall_us: None
        self.on_power_cut: Callable[[], None] = lambda: None
        self.formats = 0
        self._mount()

    @property
    def operations(self) -> int:
        """Page writes and erases so far."""
        return self._chip.operations

    @property
    def erase_counts(self) -> list[int]:
        return self._chip.erase_counts

    @property
    def free_bytes(self) -> int:
        return max(0, BLOCKS - lfs.fs_size(self.fs)) * BLOCK_BYTES

    def image(self) -> bytes:
        return bytes(self._chip.buffer)

    def cut_power_at(self, nth: int | None) -> None:
        """Tear the nth write or erase from now (1 is the next). Every call then raises PowerCut."""
        self._chip.cut_at = 0 if nth is None else self._chip.operations + nth

    def power_off(self) -> None:
        self._chip.powered = False

    def power_on(self) -> None:
        """Mount afresh. What was not flushed is gone."""
        lfs.unmount(self.fs)
        self._chip.powered = True
        self._mount()

    def _mount(self) -> None:
        self.fs = lfs.LFSFilesystem()
        # littlefs keeps pointers to open files, so they must outlive the firmware's own references.
        self.open_files: set[File] = set()
        try:
            lfs.mount(self.fs, self._config)
        except LittleFSError:
            self.formats += 1
            self._unmetered(lambda: lfs.format(self.fs, self._config))
            lfs.mount(self.fs, self._config)

    def open(self, path: str, mode: str = "r", encoding: str | None = None) -> File:
        return File(self, path, mode)

    def call(self, function: Callable[..., T], *args: Any) -> T:
        """One littlefs call, with the errors and the stalls that the firmware would meet."""
        chip = self._chip
        if not chip.powered:
            raise PowerCut
        try:
            return function(self.fs, *args)
        except LittleFSError as error:
            raise os_error(-error.code) from None
        finally:
            if chip.stalls_us or not chip.powered:
                self._pay()

    def _pay(self) -> None:
        stalls_us, self._chip.stalls_us = self._chip.stalls_us, []
        for stall_us in stalls_us:
            self.on_stall(stall_us)
        if not self._chip.powered:
            self.on_power_cut()
            raise PowerCut from None

    def _unmetered(self, action: Callable[[], T]) -> T:
        if not self._chip.powered:
            self.power_on()
            try:
                return self._unmetered(action)
            finally:
                self.power_off()
        metered, self._chip.metered = self._chip.metered, False
        try:
            return action()
        finally:
            self._chip.metered = metered

    def put(self, path: str, data: bytes | str) -> None:
        """Write a file, making its folder if need be."""

        def write() -> None:
            folder = path.strip("/").rpartition("/")[0]
            if folder and not self.exists(folder):
                self.os.mkdir(folder)
            with self.open(path, "wb") as file:
                file.write(data)

        self._unmetered(write)

    def get(self, path: str) -> bytes:
        def read() -> bytes:
            with self.open(path, "rb") as file:
                return bytes(file.read())

        return self._unmetered(read)

    def exists(self, path: str) -> bool:
        try:
            self._unmetered(lambda: self.os.stat(path))
        except OSError:
            return False
        return True

    def fill(self, leave_bytes: int = 0) -> None:
        """Take the free space, with files that are not the firmware's to delete."""
        number = 0
        while self.free_bytes > leave_bytes:
            number += 1
            if not self.exists(f"{_FILLER}{number}"):
                try:
                    self.put(
                        f"{_FILLER}{number}", bytes(max(4000, (self.free_bytes - leave_bytes) * 9 // 10))
                    )
                except OSError:
                    return

    def unfill(self) -> None:
        def remove() -> None:
            for name in self.os.listdir("/permeameter"):
                if f"/permeameter/{name}".startswith(_FILLER):
                    self.os.remove(f"/permeameter/{name}")

        self._unmetered(remove)
