"""Loads a job's code only while the job runs, since the heap cannot hold all of the firmware at once."""

import gc
import sys

from .hints import Sequence

_GARBAGE_BYTES = 12_000
_IS_IN_THE_HEAP = globals().get("__file__", "").endswith(".mpy")  # frozen code is run from flash


def collect_early() -> None:
    """Collects garbage before it fills much of the free heap, until this pass ends.

    A fit keeps a few of the many numbers that it makes. If garbage is left to fill the heap, those few end up
    strewn over all of it, and no gap will hold even a line for the host.
    """
    gc.threshold(_GARBAGE_BYTES if _IS_IN_THE_HEAP else 4 * _GARBAGE_BYTES)


class unloaded_afterwards:
    """For a `with` statement. The modules that are first imported within it are unloaded as it ends.

    Opening each file leaves a kilobyte of garbage. Unless that is collected early and often, the modules
    end up strewn over the whole heap, with no gap large enough for the last of them. So garbage is collected
    often from here until the loop's pass ends.
    """

    def __enter__(self) -> None:
        self._before = list(sys.modules)
        gc.threshold(_GARBAGE_BYTES)

    def __exit__(self, *_: object) -> None:
        _forget(self._before)


def _forget(but: Sequence[str]) -> None:
    """Unloads every module of the firmware that is not in the list."""
    newcomers = [name for name in sys.modules if name not in but and name.startswith("permeameter.")]
    for name in sorted(newcomers, reverse=True):  # a module must go before its package
        package, child = name.rsplit(".", 1)
        del sys.modules[name]
        delattr(sys.modules[package], child)
