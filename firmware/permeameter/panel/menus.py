"""The menus. They run for ever as the loop's one task, and are handed the jobs that they start."""

from ..hints import Callable, Steps
from ..visiting import unloaded_afterwards
from . import views
from .screen import spread
from .station import Station
from .words import describe

_ENTRIES = ("Start", "Test", "Specimen", "Results", "Settings", "Calibrate", "Tools")


def home(station: Station, run: "Callable[[str], Steps[None]]") -> Steps[None]:
    """`run` is given "test", "calibrate" or "tools"."""
    config, panel = station.config, station.panel
    if station.unseen:
        yield from _acknowledge(station)
    if config.is_new:
        with unloaded_afterwards():
            from .first_start import ask_which_rig

            yield from ask_which_rig(station)
            del ask_which_rig
    index = 0
    while True:
        labels = list(_ENTRIES)

        def title(labels: list[str] = labels) -> str:
            # The host may send another specimen while this is on show.
            size = "#%(number)s %(length_cm).4gx%(diameter_cm).4g" % config.specimen
            labels[:2] = spread("Start", size), spread("Test", config.settings["method"])
            return _heading(station)

        index = (yield from panel.choose(title, labels, index)) or 0
        if panel.key == "ok":
            with unloaded_afterwards():
                yield from _open(station, _ENTRIES[index], run)


def _open(station: Station, entry: str, run: "Callable[[str], Steps[None]]") -> Steps[None]:
    if entry == "Start":
        return _start(station, run)
    if entry in ("Calibrate", "Tools"):
        return run(entry.lower())
    return form(station, entry)


def form(station: Station, entry: str) -> Steps[None]:
    if entry == "Results":
        from . import results

        return results.browse(station)
    from . import forms

    if entry == "Test":
        return forms.change(station, "settings", "method")
    return forms.specimen(station) if entry == "Specimen" else forms.settings(station)


def _confirm(station: Station) -> Steps[bool]:
    with unloaded_afterwards():
        from . import identity

        return (yield from identity.confirm(station))


def _heading(station: Station) -> str:
    trouble = station.rig.tripped_float()
    if trouble and station.config.settings["rig"] == "full":  # the kit has no floats
        return "!" + describe(trouble)[0]
    temp_c = station.rig.probe.temp_c
    return spread("PERMEAMETER", "" if temp_c is None else "%.1f °C" % temp_c)


def may_start(station: Station) -> Steps[bool]:
    """Once the operator has confirmed the specimen, and there is room for its records."""
    journal, panel = station.journal, station.panel
    if not (yield from _confirm(station)):
        return False
    while not journal.make_room():
        oldest = journal.oldest_tests()
        if not oldest:
            yield from panel.tell("CANNOT START", "%s. %s" % describe("flash_full"))
            return False
        choices = ["Keep; pull them first", "Delete tests %d-%d" % (oldest[0], oldest[-1])]
        if not (yield from panel.choose(lambda: "FULL, AND NOT PULLED", choices)):
            return False
        journal.drop_oldest()
    return True


def _start(station: Station, run: "Callable[[str], Steps[None]]") -> Steps[None]:
    if (yield from may_start(station)):
        yield from run("test")
        yield from _acknowledge(station)


def _acknowledge(station: Station) -> Steps[None]:
    """A result, and any fault in it, stays on show until OK."""
    assert station.unseen
    number, end = station.unseen
    station.panel.beep(1 if end["result"]["status"] == "ok" else 5)
    while not (yield from station.panel.read(views.result_title(number, end["result"]), views.result(end))):
        pass
    station.unseen = None
