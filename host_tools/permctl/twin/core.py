"""The twin of a rigid cell's rig or kit: the firmware on its board, the bench around it, and the truth."""

import copy
from collections.abc import Mapping
from typing import Any

from permctl.twin.bench import Bench
from permctl.twin.faults import MISTAKES, check_fault
from permctl.twin.hands import Hands
from permctl.twin.machine import Machine
from permctl.twin.mistakes import Mistakes
from permctl.twin.spec import RigSpec
from permctl.twin.truth import Truth


class Twin(Bench, Machine):
    def __init__(self, spec: RigSpec, sources: Mapping[str, str] | None = None) -> None:
        """`sources` takes the firmware's place: the text of each file, by its path on the board."""
        super().__init__(spec)
        self._fit_board(sources)
        self.truth = Truth(self.clock, self.rig, self.board)
        self.hands = Hands(self)
        self._mistakes = Mistakes(self, self.hands)
        if spec.calibrated and spec.flash_image is None:
            self.store("calibration", self.calibration())
            if spec.is_kit:
                self.store("settings", {"rig": "kit"})

    def start_fault(self, name: str, lasts_s: float | None = None) -> None:
        check_fault(name, self.spec, lasts_s)
        if name in MISTAKES:
            self.spawn(self._mistakes.make(name))
        else:
            self._faults.start(name, lasts_s)

    def end_faults(self) -> None:
        self._mistakes.mend()
        self._faults.end_all()

    def set_specimen(self, **changes: Any) -> None:
        super().set_specimen(**changes)
        self.truth.begin_measuring()  # forget the last specimen's
        self.truth.end_measuring()

    def begin_measuring(self) -> None:
        self.truth.begin_measuring()

    def end_measuring(self) -> None:
        self.truth.end_measuring()

    def begin_collection(self) -> None:
        self.truth.begin_collection()

    def end_collection(self) -> None:
        self.truth.end_collection()

    def calibration(self) -> dict[str, Any]:
        """As a careful owner would leave it."""
        parts = copy.deepcopy(self.rig.errors.calibration)
        return {name: {**part, "points": [], "unix_s": None} for name, part in parts.items()}
