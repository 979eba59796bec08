"""One value that can be entered, with its limits."""

from ..hints import Any, Sequence

MAX_TEXT = 60
_MAX_NAME = 12


def is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


class Field:
    """A number within `limits`, one of `choices`, or text.

    A number's `zero` says what 0 stands for, and its `words` may be given in its place. A number that
    `is_name` only tells things apart, so it may be any short text too, such as 1a.
    """

    # Most fields share these, which saves heap.
    unit = zero = ""
    limits: "tuple[float, float] | None" = None
    decimals = 0
    choices: "Sequence[Any]" = ()
    words: "Sequence[str]" = ()
    is_name = False

    def __init__(
        self,
        label: str,
        default: Any,
        unit: str = "",
        limits: "tuple[float, float] | None" = None,
        decimals: int = 0,
        zero: str = "",
        choices: "Sequence[Any]" = (),
        words: "Sequence[str]" = (),
        is_name: bool = False,
    ) -> None:
        self.label, self.default = label, default
        names = ("unit", "limits", "decimals", "zero", "choices", "words", "is_name")
        for name, value in zip(names, (unit, limits, decimals, zero, choices, words, is_name)):
            if value:
                setattr(self, name, value)

    def text(self, value: Any) -> str:
        if self.zero and not value:
            return self.zero
        if self.limits and isinstance(value, str):
            return value
        shown = "%.*f" % (self.decimals, value) if self.limits else str(value)
        return shown + " " + self.unit if self.unit else shown

    def complaint(self, value: Any) -> str:
        """Empty for a good value."""
        if self.choices:
            good = value in self.choices and not isinstance(value, bool)
            return "" if good else "one of " + ", ".join([str(choice) for choice in self.choices])
        if self.limits is None:
            good = isinstance(value, str) and len(value) <= MAX_TEXT
            return "" if good else "text of at most %d characters" % MAX_TEXT
        if self.is_name and isinstance(value, str):
            good = 0 < len(value) <= _MAX_NAME and value == value.strip()
            return "" if good else "a whole number, or a name such as 1a of at most %d characters" % _MAX_NAME
        if value in self.words:
            return ""
        low, high = self.limits
        if is_number(value) and (low <= value <= high or (self.zero and value == 0)):
            if self.decimals or value == int(value):
                return ""
            return "a whole number"
        return ", or ".join([("from %g to %g %s" % (low, high, self.unit)).rstrip()] + list(self.words))
