"""A test's end record, whether it ran its course or was found cut short."""

from ..analysis.result import evaluate
from ..hints import TYPE_CHECKING, SoilTest, cast
from ..panel.station import Station
from ..records.assemble import assemble

if TYPE_CHECKING:
    from ..analysis.log import Analysis

_KEPT = ("method", "apparatus", "checks", "prepared", "faults", "notes", "measuring_s", "total_s")
_KEPT_IF_GIVEN = ("detail", "segment_count")


def close(station: Station, number: int, seen: "Analysis", stored_readings: int, detail: str = "") -> None:
    test = seen.test()
    test["segment_count"], test["detail"] = seen.count, detail
    for reading in test["readings"][stored_readings:]:
        station.journal.append("reading", reading)
    _store(station, number, test, seen.is_restated)


def _store(station: Station, number: int, test: SoilTest, is_restated: bool = False) -> None:
    result = evaluate(test)
    del result["determinations"]
    kept = list(_KEPT) + [name for name in _KEPT_IF_GIVEN if test.get(name)] + ["readings"] * is_restated
    end = cast(SoilTest, {name: test.get(name) for name in kept})
    end["result"], end["number"] = result, test["specimen"]["number"]
    stored = end.copy()
    if "segment_count" in end and not end["apparatus"].get("uncalibrated"):
        del stored["apparatus"]  # the start record has the same, and flash is short
    station.journal.append("end", stored)
    station.journal.flush()
    station.unseen = (number, end)


def close_without_its_log(station: Station, number: int, fault: str, detail: str) -> None:
    """From its readings alone: the log was lost, or an earlier release began the test."""
    cut: SoilTest = {"faults": [fault, "interrupted"], "detail": detail}
    try:
        test = assemble(station.journal.read_test(number))
        test.update(cut)
        partial = test.get("partial")
        if partial:
            test["readings"].append(partial)
            station.journal.append("reading", partial)
        _stretch_to_last_reading(test)
        _store(station, number, test)
    except Exception:  # else records that cannot be worked out would crash every boot from now on
        cut["specimen"], cut["apparatus"] = station.config.specimen, station.config.apparatus()
        cut["checks"], cut["notes"] = {}, []
        _store(station, number, cut)


def _stretch_to_last_reading(test: SoilTest) -> None:
    measuring_s, total_s = test["measuring_s"], test["total_s"] or 0
    if measuring_s is not None and test["readings"]:
        last = test["readings"][-1]
        more_s = max(0, round(last["at_s"] + last["time_s"] / 2 - total_s))
        test["measuring_s"], test["total_s"] = measuring_s + more_s, total_s + more_s
