"""The board's numbered records, and the rules for what goes when flash runs short (docs/storage.md)."""

import os
from binascii import hexlify

from permeameter.hints import Callable, ClockRecord, Iterator, Json, Reading, Sequence, SoilTest
from permeameter.records import store, wire
from permeameter.records.assemble import TEST_KINDS
from permeameter.records.segments import BLOCK_BYTES, FOLDER, Segments, records_in, remove, size_of
from permeameter.records.timekeeper import Timekeeper

RESERVE_BYTES = 8 * 4000  # eight blocks: about forty readings and an end
_WORKING_BLOCKS = 6
_SPARE_BLOCKS = 80  # littlefs spreads wear over free blocks only
_MAX_PENDING = 48  # records held in RAM while flash refuses them
_RAW_KINDS = ("series", "segment")  # when flash runs short, these go before any result does
_BESIDE = b'"beside":'
_RESERVE = FOLDER + "/reserve"
_STATE = FOLDER + "/state"


def _free_blocks() -> int:
    try:
        return os.statvfs("/")[3]
    except OSError:
        return 0


class Journal:
    """Records wait in RAM, and get their numbers as they reach flash, so no number is ever reused."""

    def __init__(self, clock_ms: "Callable[[], int]") -> None:
        self.clock_ms = clock_ms
        self.full = False
        self.time = Timekeeper(clock_ms, lambda record: self.append("clock", record))
        self._pending: list[tuple[int, int, str, str]] = []
        try:
            names = os.listdir(FOLDER)
        except OSError:
            names = []
        self.results = Segments("results", names)
        self.series = Segments("series", names)
        state = (store.load(_STATE) if self.results.files else None) or {}
        self.id: str = state.get("id") or hexlify(os.urandom(8)).decode()
        self.boot: int = state.get("boot", 0)
        self.confirmed: int = state.get("confirmed", 0)
        self._stored_test = 0
        self._open: dict[int, int] = {}  # by test, the number of each start record on flash with no end yet
        self._readings = 0
        self._may_tidy = False
        self._recover()
        self._test = self._stored_test
        self.running = sorted(self._open)  # the tests that have begun and not ended
        self.boot += 1
        self.boot_is_stored = self._state_saved = False
        self._save_state()

    def _recover(self) -> None:
        if self.results.files:
            self.results.last_seq, first_test = self.results.files[-1]
            self._stored_test = first_test - 1
            for record in records_in(self.results.path(-1)):
                self.results.last_seq = record.seq
                self.boot = max(self.boot, record.boot)
                if record.kind == "start":
                    self._open = dict(record.body()["beside"]) if _BESIDE in record.line else {}
                self._note_stored(record.seq, record.test, record.kind)
                self._count(record.kind)
        if self.series.files:
            self.series.last_seq = self.series.files[-1][0]
            for record in records_in(self.series.path(-1), max(0, self.series.size - 2 * BLOCK_BYTES)):
                self.series.last_seq = record.seq
        # The host may hold a record that has since been damaged here: its number is spent.
        self.results.last_seq = max(self.results.last_seq, self.confirmed)

    def _count(self, kind: str) -> None:
        self._readings = 0 if kind == "start" else self._readings + (kind == "reading")

    def _note_stored(self, seq: int, test: int, kind: str) -> None:
        self._stored_test = max(self._stored_test, test)
        if kind == "start":
            self._open[test] = seq
        elif kind == "end":
            self._open.pop(test, 0)
            self._may_tidy = True

    def _save_state(self) -> None:
        try:
            if not self.results.files and FOLDER not in os.listdir():
                os.mkdir(FOLDER)
            store.save(_STATE, {"id": self.id, "boot": self.boot, "confirmed": self.confirmed})
            self.boot_is_stored = self._state_saved = True
        except OSError:
            pass  # tried again at the next flush between tests

    @property
    def last_seq(self) -> int:
        return max(self.results.last_seq, self.series.last_seq)

    @property
    def last_test(self) -> int:
        return self._test

    @property
    def waiting(self) -> int:
        """Records still in RAM. After `flush`, those that even the reserve could not take."""
        return len(self._pending)

    def unix_s(self) -> "int | None":
        """Seconds since 1970 in UTC, if the rig knows the date."""
        unix_ms = self.time.unix_ms()
        return unix_ms and unix_ms // 1000

    def confirm(self, seq: int) -> None:
        """The host has archived everything up to here."""
        if self.confirmed < seq <= self.last_seq:
            self.confirmed = seq
            self._may_tidy = True
            self._state_saved = False

    def begin(self, body: "Json | SoilTest | Reading", beside: bool = False) -> int:
        """A test that runs `beside` others names them, so that the newest file tells which are open."""
        self.running = self.running if beside else []
        self._open = {test: seq for test, seq in self._open.items() if test in self.running}
        if beside:
            body = dict(body, beside=list(self._open.items()))
        self._test += 1
        self.running.append(self._test)
        self.append("start", body)
        return self._test

    def append(self, kind: str, body: "ClockRecord | Json | SoilTest | Reading", test: int = 0) -> None:
        """To the newest test, unless another is named."""
        test = test or self._test
        self._count(kind)
        if kind == "end":
            self.running = [number for number in self.running if number != test]
            body = dict(body, reading_count=self._readings)  # so that a reader can tell a loss
        elif kind not in TEST_KINDS and kind != "segment" and len(self._pending) >= _MAX_PENDING:
            return
        self._pending.append((self.clock_ms(), test, kind, wire.dump(body)))

    def flush(self, at_leisure: bool = False) -> None:
        """Writes what waits. Never raises: what cannot be written sets `full`."""
        if at_leisure or not self._open:
            if self._may_tidy:
                self._may_tidy = False
                while self.confirmed and _free_blocks() < _SPARE_BLOCKS and self._free_confirmed():
                    pass
            if not self._state_saved:
                self._save_state()
        pending = self._pending
        while pending:
            is_series = pending[0][2] in _RAW_KINDS
            count = 1
            while count < len(pending) and (pending[count][2] in _RAW_KINDS) == is_series:
                if pending[count][2] == "start":
                    break
                count += 1
            if is_series:
                self.full = self.full or not self._write(self.series, count)
            elif not self._write(self.results, count):
                self.full = True
                if not (remove(_RESERVE) and self._write(self.results, count)):
                    return
            del pending[:count]

    def _write(self, segments: Segments, count: int) -> bool:
        first = self.last_seq + 1
        batch = self._pending[:count]
        lines = [wire.record_line(first + i, self.boot, *item) for i, item in enumerate(batch)]
        if segments is self.series:
            first_test, may_cut = self._stored_test, segments.last_seq < max([0] + list(self._open.values()))
        else:
            first_test, may_cut = self._stored_test + 1, not self._open or batch[0][2] == "start"
        while True:
            try:
                segments.append(lines, first, first_test, may_cut)
                break
            except OSError:
                if not self._free_some():
                    return False
        for i, (_, test, kind, _) in enumerate(batch):
            self._note_stored(first + i, test, kind)
        return True

    def _is_past(self, segments: Segments) -> bool:
        """Whether its oldest file ends before every open test begins."""
        return bool(segments.files) and all(seq > segments.ends_by(0) for seq in self._open.values())

    def _free_confirmed(self) -> bool:
        if self._is_past(self.series) and self.series.ends_by(0) <= self.confirmed:
            return self.series.drop_oldest()
        # The newest file always stays: it carries the numbering on.
        return self.results.ends_by(0) <= self.confirmed and self.drop_oldest()

    def _free_some(self) -> bool:
        """Deletes one file: of what the host has confirmed, else of the oldest raw series."""
        return self._free_confirmed() or (self._is_past(self.series) and self.series.drop_oldest())

    def save(self, name: str, value: Json) -> None:
        """As `store.save`, but old records make way for it."""
        while True:
            try:
                return store.save(name, value)
            except OSError:
                if not self._free_some():
                    raise

    def make_room(self) -> bool:
        """Before a test. False if only results that were never pulled are left to delete."""
        self.flush()
        reserved = size_of(_RESERVE) == RESERVE_BYTES
        needed = _WORKING_BLOCKS + (0 if reserved else RESERVE_BYTES // BLOCK_BYTES + 1)
        while _free_blocks() < needed:
            if not self._free_some():
                return False
        if not reserved:
            try:
                with open(_RESERVE, "wb") as file:
                    for _ in range(RESERVE_BYTES // 500):
                        file.write(bytes(500))
            except OSError:
                return False
        self.full = False
        return True

    def oldest_tests(self) -> "list[int]":
        """The tests that `drop_oldest` would delete."""
        files = self.results.files
        return list(range(files[0][1], files[1][1])) if len(files) > 1 and self._is_past(self.results) else []

    def drop_oldest(self) -> bool:
        """With the operator's word. False if nothing more can go: other files fill the flash."""
        return len(self.results.files) > 1 and self._is_past(self.results) and self.results.drop_oldest()

    def unfinished(self) -> "int | None":
        return self.running[-1] if self.running else None

    def tests(self) -> "list[int]":
        files = self.results.files
        return list(range(files[0][1] if files else 1, self._test + 1))

    def read_test(self, number: int, kinds: "Sequence[str]" = TEST_KINDS) -> "Iterator[tuple[str, Json]]":
        """Its records, whether or not they have reached flash: either raw kinds alone, or none of them."""
        for record in self._from_start(self.series if kinds[0] in _RAW_KINDS else self.results, number):
            if record.test == number:
                if record.kind in kinds:
                    yield record.kind, record.body()
                if record.kind == "end":
                    break
            elif record.test > number and record.kind == "start" and _BESIDE not in record.line:
                break
        for _, test, kind, text in self._pending[:]:
            if test == number and kind in kinds:
                yield kind, wire.parse(text.encode()) or {}

    def _from_start(self, segments: Segments, number: int) -> "Iterator[wire.Record]":
        """From the file in which a test begins. Old files may be deleted while this is being read."""
        files = segments.files[:]
        holders = [index for index, file in enumerate(files) if file[1] <= number]
        for file in files[holders[-1] :] if holders else files if segments is self.series else ():
            yield from records_in(segments.path_of(file))

    def segments(self, number: int) -> "Iterator[Json]":
        """A test's log, as far as it is still here."""
        for _, segment in self.read_test(number, ("segment",)):
            yield segment
