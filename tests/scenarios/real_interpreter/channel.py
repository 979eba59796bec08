"""Calls between two interpreters over a pipe. This file runs on both: CPython and MicroPython.

Plain data crosses by value. Anything else stays where it is, and the other side gets a stand-in for it.
A side that waits for an answer serves calls meanwhile, which is how an interrupt handler gets run.
Each message also carries news, from one side's `shortcuts.tell` to the other's `shortcuts.hear`.
"""

import json
from binascii import hexlify, unhexlify

_PLAIN = (type(None), bool, int, float, str)
_BUFFERS = (bytearray, memoryview)
_ERRORS = (OSError, ValueError, TypeError, AttributeError, RuntimeError, KeyboardInterrupt, SystemExit)
_CONTAINERS = {"tuple": tuple, "list": list, "dict": dict, "iterator": iter}


class Remote:
    def __init__(self, channel, handle):
        self._channel, self._handle = channel, handle

    def __getattr__(self, name):
        """Only constants and methods are asked for, so each is fetched once."""
        value = self._channel.ask("get", self._handle, name)
        setattr(self, name, value)
        return value

    def __call__(self, *args, **options):
        channel = self._channel
        channel.send(
            "call", self._handle, [channel.pack(arg) for arg in args], options and channel.pack(options)
        )
        answer = channel.wait()
        buffers = [arg for arg in args if type(arg) in _BUFFERS]
        if not buffers:
            return answer
        for buffer, data in zip(buffers, answer[1]):  # noqa: B905
            if bytes(buffer) != data:  # a view of bytes cannot be written
                buffer[:] = data
        return answer[0]

    def __getitem__(self, key):
        if "_item" not in self.__dict__:  # each fetch would leave another stand-in on the heap
            self._item = self._channel.ask("get", self._handle, "__getitem__")
        return self._item(key)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def __iter__(self):
        return iter(self.readlines())


class Channel:
    def __init__(self, incoming, outgoing, shortcuts):
        self._incoming, self._outgoing, self._shortcuts = incoming, outgoing, shortcuts
        self._own, self._handles, self._theirs = [], {}, {}

    def pack(self, value):
        kind = type(value)
        if kind in _PLAIN:
            return value
        if kind is tuple or kind is list:
            return [kind.__name__, [self.pack(item) for item in value]]
        if kind is dict:
            return ["dict", [self.pack(item) for item in value.items()]]
        if kind is bytes or kind in _BUFFERS:
            return ["bytes" if kind is bytes else "bytearray", hexlify(value).decode()]
        if kind is Remote:
            return ["yours", value._handle]
        if kind.__name__ == "list_iterator":
            return ["iterator", [self.pack(item) for item in value]]
        if id(value) not in self._handles:
            self._handles[id(value)] = len(self._own)
            self._own.append(value)
        return ["mine", self._handles[id(value)]]

    def unpack(self, packed):
        if type(packed) is not list:
            return packed
        kind, body = packed
        if kind == "yours":
            return self._own[body]
        if kind == "mine":
            if body not in self._theirs:
                self._theirs[body] = Remote(self, body)
            return self._theirs[body]
        if kind == "bytes":
            return unhexlify(body)
        if kind == "bytearray":
            return bytearray(unhexlify(body))
        items = [self.unpack(item) for item in body]
        return _CONTAINERS[kind](items)

    def send(self, *message):
        data = json.dumps((self._shortcuts.tell(), message)).encode()
        self._outgoing.write(len(data).to_bytes(4, "big") + data)

    def ask(self, *request):
        self.send(*request)
        return self.wait()

    def wait(self):
        while True:
            size = int.from_bytes(self._incoming.read(4), "big")
            if not size:
                raise EOFError("the other interpreter has gone")
            news, message = json.loads(self._incoming.read(size).decode())
            self._shortcuts.hear(news)
            if message[0] == "return":
                return self.unpack(message[1])
            if message[0] == "raise":
                raise _ERRORS[message[1]](*self.unpack(message[2]))
            self._serve(*message)

    def _serve(self, verb, handle, *details):
        try:
            target = self._own[handle]
            value = getattr(target, details[0]) if verb == "get" else self._call(target, *details)
        except _ERRORS as error:
            kinds = [isinstance(error, kind) for kind in _ERRORS]
            self.send("raise", kinds.index(True), self.pack(error.args))
        else:
            self.send("return", self.pack(value))

    def _call(self, function, packed_args, packed_options):
        """Buffers go back with the answer, since the call may have filled them."""
        args = [self.unpack(arg) for arg in packed_args]
        value = function(*args, **self.unpack(packed_options))
        buffers = [arg for arg in args if type(arg) in _BUFFERS]
        return (value, buffers) if buffers else value
