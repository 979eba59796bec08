"""Long arithmetic is written as steps, so that the board's loop can go on between them."""

from .hints import Any, Steps


def at_once(steps: Steps[Any]) -> Any:
    """Takes all the steps, and gives what they return."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value
