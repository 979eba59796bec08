"""Names for annotations. MicroPython has no `typing`, so they have a meaning only for mypy."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable as Callable
    from collections.abc import Generator
    from collections.abc import Iterator as Iterator
    from collections.abc import Sequence as Sequence
    from typing import Any as Any
    from typing import TypeVar
    from typing import cast as cast

    from .record_types import *  # noqa: F403

    T = TypeVar("T")
    Step = Generator[None, None, dict[str, Any]]  # it ends by giving a segment of a test's log
    Steps = Generator[None, None, T]  # work spread over passes of the loop, which returns a T
else:

    class _Hint:
        def __getitem__(self, _: object) -> "_Hint":
            return self

        __or__ = __ror__ = __getitem__

    def cast(_: object, value: object) -> object:
        return value

    _HINT = _Hint()

    def __getattr__(name: str) -> _Hint:
        if name[0] == "_":
            raise AttributeError(name)
        return _HINT
