"""Steps and jobs are generators that yield once for each pass of the loop."""

from ..hints import Any, Callable, Steps


def alongside(action: "Callable[[], None]", steps: Steps[Any]) -> Steps[Any]:
    """Calls `action` before each of the steps, and returns what they return."""
    try:
        while True:
            action()
            try:
                next(steps)
            except StopIteration as end:
                return end.value
            yield
    finally:
        steps.close()  # MicroPython never runs the `finally` of a generator that is only dropped
