"""Answers the host's commands (docs/protocol.md). The board never speaks unasked."""

from binascii import crc32, hexlify

import machine

from permeameter import VERSION
from permeameter.hints import Any, Iterator, Json
from permeameter.records import CELLS, wire
from permeameter.records.journal import Journal
from permeameter.records.segments import Reader
from permeameter.records.usb import Usb

_LINGER_MS = 200  # the next command of an exchange comes within this
_GIVE_UP_MS = 5000  # on a reply that nobody reads


def _whole_number(body: Json, key: str) -> int:
    value = body.get(key)
    if not isinstance(value, int) or value < 0:
        raise ValueError(key + " must be a whole number")
    return value


def _cell(body: Json) -> "list[int]":
    """Takes the cell that a command names out of it, if it names one."""
    if "cell" not in body:
        return []
    if _whole_number(body, "cell") not in CELLS:
        raise ValueError("cell must be from 1 to 4")
    return [int(body.pop("cell"))]


class Link:
    def __init__(self, journal: Journal, rig: Any) -> None:
        self._journal = journal
        self._rig = rig
        self._usb = Usb()
        self._readers = (Reader(journal.results), Reader(journal.series))
        self._answer: Iterator[bytes] | None = None
        self._line = b""
        self._sent = 0
        self._active_ms = 0
        self._lingering = False
        self._to_store = False

    def poll(self, may_write: bool) -> bool:
        """One short turn. True while it would like the next one soon."""
        if self._to_store and may_write:
            self._to_store = False
            self._journal.flush()
            self._journal.time.tend_chip()
        if self._usb.has_input():
            answer = self._answer
            self._listen(may_write)
            if answer and answer is self._answer:  # making a new one has used up this turn
                self._speak()
            return True
        if self._answer:
            self._speak()
        elif not self._lingering:
            return False
        quiet_ms = self._journal.clock_ms() - self._active_ms
        if quiet_ms > _GIVE_UP_MS:
            self._answer, self._line = None, b""
        if quiet_ms > _LINGER_MS:
            self._lingering = False
            return False
        return True

    def _listen(self, may_write: bool) -> None:
        line = self._usb.receive()
        command = wire.read_message(wire.COMMAND, line) if line else None
        if command is None:
            return
        version, tag, name, body = command
        # A new command ends the answer to the last, perhaps in mid-line.
        self._line, self._sent = b"\n", 0
        self._active_ms = self._journal.clock_ms()
        self._lingering = name != "status"
        try:
            if version != wire.VERSION:
                raise ValueError("this firmware speaks protocol %d" % wire.VERSION)
            if name in ("read", "confirm") and body.get("journal") != self._journal.id:
                outcome, reply = "stale", {}  # type: str, Json
            elif name == "configure" and not may_write:
                outcome, reply = "busy", {}
            elif name == "read":
                self._answer = self._batch(tag, _whole_number(body, "after"), _whole_number(body, "count"))
                return
            else:
                outcome, reply = "ok", self._obey(name, body)
        except MemoryError:
            self._answer = None
            raise
        except OSError:
            outcome, reply = "refused", {"reason": "the board's flash is full or failing"}
        except Exception as error:  # no command, however wrong, may end a test
            outcome, reply = "refused", {"reason": str(error)}
        self._answer = iter((wire.message_line(wire.REPLY, tag, outcome, wire.dump(reply)),))

    def _obey(self, name: str, body: Json) -> Json:
        journal, rig = self._journal, self._rig
        if name in ("hello", "status"):
            reply: Json = {"journal": journal.id, "boot": journal.boot, "last": journal.last_seq}
            if name == "status":
                reply["status"] = rig.status()
            else:
                reply["board"] = hexlify(machine.unique_id()).decode()
                reply["firmware"] = VERSION
            return reply
        if name == "clock":
            reply = journal.time.hear(_whole_number(body, "unix_ms"), body.get("sure") is True)
            self._to_store = True
            boot = journal.boot if journal.boot_is_stored else None  # else the next boot may share its number
            return dict(reply, journal=journal.id, boot=boot, up_ms=journal.clock_ms())
        if name == "confirm":
            journal.confirm(_whole_number(body, "seq"))
            self._to_store = self._to_store or journal.unfinished() is None
        elif name == "stop":
            rig.stop(*_cell(body))
        elif name == "configure":
            cell = _cell(body)
            rig.configure(body, *cell)
        elif name == "config":
            return dict(rig.configuration(*_cell(body)))
        else:
            raise ValueError("no such command")
        return {}

    def _batch(self, tag: int, after: int, limit: int) -> "Iterator[bytes]":
        """Records beyond `after`, then a checksum of their checksums, so that the host can tell a loss."""
        count = total = 0
        while count < min(limit, wire.MAX_BATCH):
            last = self._journal.last_seq
            for reader in self._readers:
                while not reader.seek(after):
                    yield b""
            waiting = [reader.record for reader in self._readers if reader.record]
            if last != self._journal.last_seq:
                continue  # one reader may have missed what was stored meanwhile
            if not waiting:
                after = max(after, last)
                break
            record = min(waiting, key=lambda record: record.seq)
            after = record.seq
            count += 1
            total = crc32(record.line[-8:], total)
            yield record.line + b"\n"
        reply = {"sum": "%08x" % total, "through": after, "last": self._journal.last_seq}
        yield wire.message_line(wire.REPLY, tag, "ok", wire.dump(reply))

    def _speak(self) -> None:
        if self._sent < len(self._line):
            sent = self._usb.send(self._line, self._sent)
            if sent is None:
                self._answer, self._line, self._lingering = None, b"", False
            if sent is None or sent == self._sent:
                return
            self._sent = sent
        elif self._answer:
            try:
                self._line, self._sent = next(self._answer), 0
            except StopIteration:
                self._answer, self._line = None, b""
        self._active_ms = self._journal.clock_ms()
