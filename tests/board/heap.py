"""What `gc.collect(); gc.mem_free()` would say, worked out from the chip's RAM without disturbing it."""

from itertools import pairwise

_RAM, _STACK_TOP = 0x20000000, 0x20042000
_BLOCK_BYTES = 16
_FREE, _TAIL = 0, 2
_STATES = [bytes(byte >> shift & 3 for shift in (0, 2, 4, 6)) for byte in range(256)]


class Heap:
    def __init__(self, chip):
        self._mcu = chip.rp2040
        self._words = words = self._mcu.sram.cast("I")
        # The interpreter's own description of its heap: a table of two bits a block, and the blocks.
        for index in range(len(words) - 5):
            table, table_bytes, _, start, end = words[index : index + 5]
            if _RAM < table < start < end <= _STACK_TOP and end - start == 4 * _BLOCK_BYTES * table_bytes:
                self._table = slice(table - _RAM, table - _RAM + table_bytes)
                self._start, self._end = start, end
                return
        raise RuntimeError("found no MicroPython heap in the chip's RAM")

    def _between(self, start, end):
        return self._words[(start - _RAM) // 4 : (end - _RAM) // 4]

    def free_bytes(self):
        """In all, and in the widest gap. Whatever looks like a pointer counts as one, so both err low."""
        states = b"".join(_STATES[byte] for byte in self._mcu.sram[self._table]) + bytes([_FREE])
        registers, start, end = list(self._mcu.core.registers), self._start, self._end
        statics = self._between(_RAM, _RAM + self._table.start)
        to_scan, seen, used = [registers, statics, self._between(registers[13], _STACK_TOP)], set(), []
        while to_scan:
            for word in to_scan.pop():
                if start <= word < end and not word % _BLOCK_BYTES and word not in seen:
                    seen.add(word)
                    first = last = (word - start) // _BLOCK_BYTES
                    if states[first] not in (_FREE, _TAIL):
                        while states[last + 1] == _TAIL:
                            last += 1
                        size = (last + 1 - first) * _BLOCK_BYTES
                        used.append((word, word + size))
                        to_scan.append(self._between(word, word + size))
        edges = [(start, start), *sorted(used), (end, end)]
        gaps = [after[0] - before[1] for before, after in pairwise(edges)]
        return sum(gaps), max(gaps)
