"""A run of records on flash, cut into files so that the oldest can be deleted.

Several tests share a file, because littlefs gives each file whole blocks. Only a test that runs beside
others may span two.
"""

import os

from permeameter.hints import Iterator
from permeameter.records import wire

FOLDER = "journal"
BLOCK_BYTES = 4096
_BLOCK_PAYLOAD_BYTES = 4088  # littlefs keeps two pointers in a block, on average
_CHUNK_BYTES = 1024


def size_of(path: str) -> int:
    try:
        return os.stat(path)[6]
    except OSError:
        return 0


def remove(path: str) -> bool:
    try:
        os.remove(path)
    except OSError:
        return False
    return True


def line_at(path: str, offset: int) -> "bytes | None":
    """The line that starts here, without its ending. None if the file has no whole line left."""
    line = b""
    try:
        with open(path, "rb") as file:
            file.seek(offset)
            while True:  # readline() would go to the file system for each byte
                chunk: bytes = file.read(_CHUNK_BYTES)
                end = chunk.find(b"\n")
                if end >= 0:
                    return line + chunk[:end]
                if not chunk:
                    return None
                line += chunk
    except OSError:
        return None


def records_in(path: str, offset: int = 0) -> "Iterator[wire.Record]":
    """The sound records of a file. It is never left open, so the caller may stop at any point."""
    rest = b""
    while True:
        try:
            with open(path, "rb") as file:
                file.seek(offset)
                chunk = file.read(_CHUNK_BYTES)
        except OSError:
            return
        if not chunk:
            return
        offset += len(chunk)
        lines = chunk.split(b"\n")
        lines[0] = rest + lines[0]
        rest = lines.pop()
        for line in lines:
            record = wire.read_record(line)
            if record:
                yield record


class Segments:
    """The files `<prefix>-<first sequence number>-<first test that may start there>`, oldest first."""

    def __init__(self, prefix: str, names: "list[str]") -> None:
        self._prefix = prefix
        self.files: list[tuple[int, int]] = []
        for name in names:
            parts = name.split("-")
            if len(parts) == 3 and parts[0] == prefix and parts[1].isdigit() and parts[2].isdigit():
                self.files.append((int(parts[1]), int(parts[2])))
        self.files.sort()
        while self.files and not size_of(self.path(-1)):  # the power went as it was created
            remove(self.path(-1))
            self.files.pop()
        self.size = size_of(self.path(-1)) if self.files else 0
        self._torn = bool(self.files) and line_at(self.path(-1), self.size - 1) is None
        self.last_seq = 0

    def path(self, index: int) -> str:
        return self.path_of(self.files[index])

    def path_of(self, file: "tuple[int, int]") -> str:
        return "%s/%s-%d-%d" % (FOLDER, self._prefix, file[0], file[1])

    def ends_by(self, index: int) -> int:
        """No record in this file has a higher sequence number."""
        return self.files[index + 1][0] - 1 if index + 1 < len(self.files) else self.last_seq

    def is_ripe(self) -> bool:
        """Whether to begin another file: soon if the last block is nearly full, else later."""
        snug = 3000 < self.size % _BLOCK_PAYLOAD_BYTES < 4050
        return self.size > (4 if snug else 10) * BLOCK_BYTES

    def append(self, lines: "list[bytes]", first_seq: int, first_test: int, may_cut: bool) -> None:
        """All the lines or, with OSError, none: littlefs commits a file when it is closed."""
        new = not self.files or (may_cut and self.is_ripe())
        path = self.path_of((first_seq, first_test)) if new else self.path(-1)
        try:
            with open(path, "ab") as file:
                if self._torn and not new:
                    file.write(b"\n")
                for line in lines:
                    file.write(line)
        except OSError:
            if new:
                remove(path)
            raise
        if new:
            self.files.append((first_seq, first_test))
            self.size = 0
        self.size += sum(len(line) for line in lines) + (self._torn and not new)
        self._torn = False
        self.last_seq = first_seq + len(lines) - 1

    def drop_oldest(self) -> bool:
        if not remove(self.path(0)) and size_of(self.path(0)):
            return False
        self.files.pop(0)
        return True


class Reader:
    """Walks one run of files, a line a step, and keeps its place from one request to the next."""

    def __init__(self, segments: Segments) -> None:
        self._segments = segments
        self._file = (0, 0)
        self._offset = 0
        self._passed = 0
        self.record: wire.Record | None = None

    def seek(self, after: int) -> bool:
        """One step toward the first record beyond `after`. True when `record` is that, or None."""
        if after < self._passed:
            self._file, self._offset, self._passed, self.record = (0, 0), 0, 0, None
        if self.record:
            if self.record.seq > after:
                return True
            self.record = None
        self._passed = after
        segments = self._segments
        for index, file in enumerate(segments.files):
            if file < self._file or segments.ends_by(index) <= after:
                continue
            if file != self._file:
                self._file, self._offset = file, 0
            line = line_at(segments.path(index), self._offset)
            if line is not None:
                self._offset += len(line) + 1
                self.record = wire.read_record(line)
                return self.record is not None and self.record.seq > after
        return True
