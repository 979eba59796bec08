"""The twin of a flexible-wall bench: the firmware on its board, and up to four cells."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from permctl.twin.chips import abp2
from permctl.twin.chips.ds18b20 import Ds18b20
from permctl.twin.chips.i2c import Mux
from permctl.twin.clock import Clock, Timer
from permctl.twin.electronics import Electronics
from permctl.twin.faults import CELL_FAULTS, check_fault
from permctl.twin.flexwall.cell import TUBES, Cell
from permctl.twin.flexwall.hands import Hands
from permctl.twin.flexwall.room import Room
from permctl.twin.flexwall.sensors import CHANNELS, calibration_of, sensors_of
from permctl.twin.machine import Machine
from permctl.twin.physics.errors import Errors
from permctl.twin.spec import RigSpec


class FlexRig(Electronics):
    def __init__(self, spec: RigSpec, clock: Clock) -> None:
        super().__init__(spec, clock)
        errors = Errors(spec)
        self.room = room = Room(spec, errors)
        self.cells = {number: Cell(each, room, clock) for number, each in enumerate(spec.cells, 1)}
        self.probe = Ds18b20(
            spec, errors.probe_offset_k, clock, lambda: room.cell_c(clock.now_s), self.faults
        )
        self.calibration = {}
        for number, cell in self.cells.items():
            sensors = sensors_of(cell, room, clock)
            self.sensors += sensors.values()
            self.muxes.append(Mux([{abp2.ADDRESS: sensor} for sensor in sensors.values()]))
            self.calibration[f"cell{number}"] = calibration_of(cell, sensors, cell.spec.random("calibration"))
        self._wire(spec, {})

    def set_fault(self, name: str, active: bool) -> None:
        super().set_fault(name, active)
        if name == "compressor_off":
            for cell in self.cells.values():
                with cell.changing():
                    pass  # each must be up to date before the air that it has had is forgotten
            self.room.run_compressor(not active, self._clock.now_s)


class FlexTwin(Machine):
    """`cells` and `hands` go by each cell's number, from 1."""

    rig: FlexRig

    def __init__(self, spec: RigSpec, sources: Mapping[str, str] | None = None) -> None:
        if not spec.is_flexwall:
            raise ValueError("a rigid cell's rig is a Twin")
        self.spec, self.clock = spec, Clock()
        self.rig = FlexRig(spec, self.clock)
        self.room, self.cells = self.rig.room, self.rig.cells
        self.hands = {number: Hands(cell) for number, cell in self.cells.items()}
        self._draws = spec.random("cell faults")
        self._mending: list[Timer] = []
        self._fit_board(sources)
        if spec.flash_image is None:
            self.store("settings", {"rig": "flexwall"})
            if spec.calibrated:
                self.store("calibration", self.calibration())

    def calibration(self) -> dict[str, Any]:
        """As a careful owner would leave it. The probe keeps its whole offset."""
        parts = self.rig.calibration | {"probe": {"offset_k": 0.0}}
        return {name: {**part, "points": [], "unix_s": None} for name, part in parts.items()}

    def start_fault(self, name: str, lasts_s: float | None = None, cell: int = 1) -> None:
        check_fault(name, self.spec, lasts_s, cell)
        if name not in CELL_FAULTS:
            self._faults.start(name, lasts_s)
            return
        if name == "sensor_unplugged":
            name = f"{self._draws.choice(list(CHANNELS))}_unplugged"
        elif name == "valve_left_shut":
            tube = self._draws.choice(TUBES)
            self.hands[cell].forgets = None if self.cells[cell].tubes[tube].valve_open else tube
            self.cells[cell].set_valve(tube, False)
        name = name.replace("head_", "inflow_")
        self.cells[cell].set_fault(name, True)
        if lasts_s is not None:
            self._mending.append(self.clock.after(lasts_s, partial(self._mend, cell, name)))

    def _mend(self, number: int, name: str) -> None:
        cell = self.cells[number]
        if name == "valve_left_shut" and name in cell.faults:
            self.hands[number].forgets = None
            for tube in TUBES:
                cell.set_valve(tube, True)
        cell.set_fault(name, False)

    def end_faults(self) -> None:
        """Damage to a specimen stays."""
        while self._mending:
            self._mending.pop().cancel()
        for number, cell in self.cells.items():
            for name in sorted(cell.faults):
                self._mend(number, name)
        self._faults.end_all()

    def truth(self, cell: int = 1) -> dict[str, Any]:
        """The `truth` of a simulated result."""
        return self.cells[cell].truth.summary() | {
            "head_error_mm": None,
            "spilled_ml": self.cells[cell].spilled_ml,
            "outputs_off": not self.rig.energised,
        }

    def snapshot(self) -> dict[str, Any]:
        """Plain data for a drawing."""
        return {
            "rig": self.spec.rig,
            "time_s": self.now_s,
            "hour_of_week": self.room.hour_of_week(self.now_s),
            "temp_c": self.room.cell_c(self.now_s),
            "buzzing": self.buzzing,
            "faults": sorted(self.rig.faults.union(*(cell.faults for cell in self.cells.values()))),
            "cells": [{"cell": number, **cell.snapshot()} for number, cell in self.cells.items()],
        }
