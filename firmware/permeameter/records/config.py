"""The specimen, settings and calibration in force, kept on flash."""

from ..hints import Any, Apparatus, Calibration, Json, Part, Settings, Specimen, cast
from ..soil.specimen import circle_cm2
from ..visiting import unloaded_afterwards
from . import store
from .journal import Journal

_CAPILLARY_CM2 = 0.297  # rise times bore, for water in clean glass
_NOMINAL: Calibration = {
    "scale": {"counts_per_g": 430},
    "head": {"span": 1},
    "gates": {"heights_cm": [120, 84.9, 60]},
    "probe": {"offset_k": 0},
    "loss": {"b": 0, "c": 0},
}


def _defaults(group: str) -> Json:
    """The fields' tables take 10 kB of heap, so they are loaded only while values are read or changed."""
    from . import fields

    return fields.defaults(fields.SPECIMEN if group == "specimen" else fields.SETTINGS)


def _check(group: str, values: Any) -> None:
    from . import fields

    if group == "calibration":
        fields.check_calibration(values)
    elif group in ("specimen", "settings"):
        fields.check(fields.SPECIMEN if group == "specimen" else fields.SETTINGS, values)
    else:
        raise ValueError("there is nothing called %s to set" % group)


class Config:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        with unloaded_afterwards():
            self._load_all()

    def _load_all(self) -> None:
        self.settings = cast(Settings, _defaults("settings"))
        self.calibration: Calibration = {}
        # These and the specimen, for forms and commands, which get a value's name as text.
        self.groups: Json = {"settings": self.settings, "calibration": self.calibration}
        self.is_new = not self._journal.last_test  # nothing has been entered, calibrated or tested
        for group, values in self.groups.items():
            self._load(group, group, values)
        self._cells: dict[int, tuple[Specimen, Json]] = {}
        self.select(1)

    def _load(self, group: str, file: str, values: Json) -> Json:
        stored = store.load(file) or {}
        self.is_new = self.is_new and not stored
        for name, value in stored.items():
            try:
                _check(group, {name: value})
                values[name] = value
            except ValueError:
                pass  # one value that this firmware cannot use must not cost the others
        return stored

    def select(self, cell: int) -> None:
        """Makes `specimen` that of this cell. Only the flexible-wall bench has more than one."""
        self.cell, self._file = cell, "specimen%s" % (cell if cell > 1 else "")
        if cell not in self._cells:
            with unloaded_afterwards():
                values = dict(_defaults("specimen"), number=cell)
                entered = self._load("specimen", self._file, values).get("entered")
            self._cells[cell] = cast(Specimen, values), entered if isinstance(entered, dict) else {}
        self.specimen, self._entered = self._cells[cell]
        self.groups["specimen"] = self.specimen

    def specimen_of(self, cell: int) -> Specimen:
        self._check_cell(cell, self.settings)
        before = self.cell
        self.select(cell)
        self.select(before)
        return self._cells[cell][0]

    def _check_cell(self, cell: int, settings: Any) -> None:
        if cell > 1 and settings.get("rig", self.settings["rig"]) != "flexwall":
            raise ValueError("only a flexible-wall bench has several cells")

    def change(self, changes: Json, cell: int = 1) -> None:
        """New values by group. Raises ValueError with nothing changed, or OSError if flash is full."""
        with unloaded_afterwards():
            for group, values in changes.items():
                _check(group, values)
            self._check_cell(cell, changes.get("settings", {}))
            before = self.cell
            self.select(cell)
            try:
                self._change(changes)
            finally:
                self.select(before)

    def _change(self, changes: Json) -> None:
        merged = {group: dict(self.groups[group]) for group in changes}
        for group, values in changes.items():
            merged[group].update(values)
        if "specimen" in merged:
            from .fields import check_specimen

            check_specimen(cast(Specimen, merged["specimen"]))
        for group, values in merged.items():
            if group == "specimen":
                self._save_specimen(values, changes[group])
            elif values != self.groups[group] or self.is_new:
                self._journal.save(group, values)
            self.groups[group].update(values)
        self.is_new = False

    def last_test(self) -> int:
        """The number of the last test in this cell, or 0."""
        last: int = self._entered.get("test", 0)
        return last if self.settings["rig"] == "flexwall" else self._journal.last_test

    def note_test(self, number: int) -> None:
        """That this cell's specimen has gone into a test. Raises OSError if flash is full."""
        self._entered["test"] = number
        self._journal.save(self._file, dict(self.specimen, entered=self._entered))

    def entered(self) -> "dict[str, bool]":
        """The specimen's values that were given since the last test began, and whether each was changed."""
        is_current = self._entered.get("after_test") == self.last_test()
        return dict(self._entered.get("changed", {})) if is_current else {}

    def _save_specimen(self, values: Json, given: Json) -> None:
        """What was entered is stored with it, since the rig may be switched off before the test."""
        changed = self.entered()
        for name, value in given.items():
            changed[name] = changed.get(name, False) or value != self.groups["specimen"][name]
        if values != self.groups["specimen"] or changed != self.entered():
            entered = dict(self._entered, after_test=self.last_test(), changed=changed)
            self._journal.save(self._file, dict(values, entered=entered))
            self._entered.update(entered)

    def part(self, name: str) -> Part:
        """A part's calibration, or its nominal values."""
        if self.is_calibrated(name):
            return self.calibration[name]
        if name != "standpipe":
            return _NOMINAL[name]
        bore_cm = self.settings["standpipe_cm"]
        return {"bore_cm": bore_cm, "area_cm2": circle_cm2(bore_cm), "capillary_cm": _CAPILLARY_CM2 / bore_cm}

    def is_calibrated(self, name: str) -> bool:
        """A calibration holds only for the standpipe, or the sensor's range, that it was made with."""
        part = self.calibration.get(name)
        if part and name == "standpipe":
            return abs(part["bore_cm"] - self.settings["standpipe_cm"]) < 0.006
        return bool(part and part.get("psi") in (None, self.settings["sensor_psi"]))

    def apparatus(self) -> Apparatus:
        """What the arithmetic needs to know of the rig."""
        settings, loss = self.settings, self.part("loss")
        apparatus: Apparatus = {"loss": {"b": loss["b"], "c": loss["c"]}, "falls_in": settings["falls_in"]}
        apparatus["ref_temp_c"], apparatus["units"] = settings["ref_temp_c"], settings["units"]
        apparatus["repeat_pct"], apparatus["steady_pct"] = settings["repeat_pct"], settings["steady_pct"]
        apparatus["altitude_m"], apparatus["sr_target_pct"] = (
            settings["altitude_m"],
            settings["sr_target_pct"],
        )
        if settings["falls_in"] == "cell":
            apparatus["standpipe_area_cm2"] = circle_cm2(self.specimen["diameter_cm"])
        else:
            apparatus["standpipe_area_cm2"] = self.part("standpipe")["area_cm2"]
            apparatus["standpipe_weighed"] = bool(self.part("standpipe").get("points"))
        if settings["tailwater_cm2"]:
            apparatus["tailwater_area_cm2"] = settings["tailwater_cm2"]
        if settings["taps"] == "yes":
            apparatus["spacings_cm"] = [cm for cm in (settings["spacing1_cm"], settings["spacing2_cm"]) if cm]
        return apparatus
