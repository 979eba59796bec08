"""A test that was running when the board restarted: it goes on from its log, or is closed as cut short."""

from ..hints import Json, SoilTest, Steps, cast
from ..panel.station import Station
from ..soil.series import unpack
from ..visiting import unloaded_afterwards

_LONG_MS = 1_800_000  # a shorter test is as soon begun again
_MOST_IN_A_STEP, _MOST_IN_ALL = 3, 12
_MADE_HEADWAY_MS = 600_000  # so much logged since a restart shows that the step was got through


def go_on(station: Station, number: int, fault: str, detail: str) -> Steps[None]:
    journal = station.journal
    station.panel.screen.show(["RESTARTED", "Reading the test's", "log. Please wait."])
    station.progress = lambda: {"state": "running", "phase": "Reading the log", "test": number}
    start = cast(SoilTest, dict(journal.read_test(number, ("start",))).get("start"))
    stored = len([kind for kind, _ in journal.read_test(number, ("reading",))])
    count, t_ms, restarts, has_ended = yield from _survey(station, number)
    if count and start and restarts <= _MOST_IN_A_STEP:
        mark: Json = {"step": "restart", "cause": fault, "t_ms": t_ms, "n": count}
        goes_on = t_ms > _LONG_MS and restarts < _MOST_IN_A_STEP and not has_ended
        if not goes_on:
            mark.update({"step": "end", "faults": [fault, "interrupted"]})
        if not has_ended:  # before the analysis, so that one which hangs the board is counted too
            journal.append("segment", mark)
            journal.flush()
        with unloaded_afterwards():
            from ..analysis.log import Analysis

            try:
                seen: Analysis | None = Analysis(start)
                for segment in journal.segments(number):
                    assert seen
                    yield from station.hurried(seen.take(segment))
            except Exception:  # the log itself may be what crashed the board
                seen = None
            if seen and len(seen.readings) >= stored and seen.count == count + (not has_ended):
                if goes_on and not seen.fault:
                    from .task import carry_on

                    for reading in seen.readings[stored:]:
                        journal.append("reading", reading)
                    return (yield from carry_on(station, seen, number))
                from .ending import close

                try:
                    return close(station, number, seen, stored, detail)
                except Exception:  # else a result that cannot be worked out would crash every boot
                    pass
    from .ending import close_without_its_log

    close_without_its_log(station, number, fault, detail)


def _survey(station: Station, number: int) -> Steps[tuple[int, int, int, bool]]:
    """The log's length, or 0 if it has a hole; the last time known; recent restarts; whether it has ended."""
    count = t_ms = restarted_ms = restarts = total = 0
    has_ended = False
    for kind, body in station.journal.read_test(number, ("segment", "series")):
        if kind == "series":
            t_ms = max([t_ms] + [row[0] or 0 for row in unpack(body["rows"])[-1:]])
            continue
        if body.get("n") != count:
            return 0, 0, 0, False
        count, t_ms, has_ended = count + 1, max(t_ms, body.get("end", body)["t_ms"]), body["step"] == "end"
        if body["step"] == "restart":
            restarts, total, restarted_ms = restarts + 1, total + 1, t_ms
        elif has_ended:
            restarts += restarts >= _MOST_IN_A_STEP  # closing it has failed once already
        elif t_ms > restarted_ms + _MADE_HEADWAY_MS and total < _MOST_IN_ALL:
            restarts = 0
        station.panel.buttons.stirred = True
        yield
    return count, t_ms, restarts, has_ended
