"""The buttons, the display and the buzzer, as a person meets them."""

from permctl.twin.chips import ssd1306
from permctl.twin.clock import Clock
from permctl.twin.electronics import Electronics
from permctl.twin.spec import RigSpec


class Panel:
    spec: RigSpec
    clock: Clock
    rig: Electronics

    @property
    def now_s(self) -> float:
        return self.clock.now_s

    def press(self, button: str) -> None:
        self.rig.buttons.set(button, True)

    def release(self, button: str) -> None:
        self.rig.buttons.set(button, False)

    def screen(self) -> list[str]:
        """Eight rows of 21 characters, read from the pixels."""
        return self.rig.display.rows()

    def inverted_rows(self) -> list[int]:
        return [row for row, page in enumerate(self.rig.display.shown()) if ssd1306.read_row(page)[1]]

    def pixels(self) -> list[list[int]]:
        """64 rows of 128, with 1 for lit."""
        return [[byte >> bit & 1 for byte in page] for page in self.rig.display.shown() for bit in range(8)]

    @property
    def buzzing(self) -> bool:
        return self.rig.buzzing
