"""A METER KSAT's export as a test, with the bottom plate for its apparatus loss."""

import re
from itertools import pairwise
from statistics import fmean

from permctl.errors import UserError
from permctl.quantities.text import cell_text, quoted
from permctl.quantities.units import find_unit
from permctl.sheets.account import MAY_MATTER
from permctl.sheets.grid import Grid
from permctl.sheets.ksat_export import Log, Settings, parts_of
from permctl.sheets.language.moments import parse_moment, possible_orders, serial_moment
from permctl.sheets.questions import about_dates
from permctl.sheets.trends import spread
from permeameter.record_types import Comparison, Reading, SoilTest
from permeameter.soil.result import evaluate

_NOT_IN_RUN = -99999
_AGREEMENT = 0.1
_BURETTE = ("a_bur1", "a_bur")
_START = "start of measurement"

Sources = dict[str, str]  # where each quantity was read


def build_test(grid: Grid, date_order: str | None, remarks: list[str]) -> SoilTest:
    settings, logs = parts_of(grid)
    mode = settings.text("mode")
    method = {"fallinghead": "falling_head", "constanthead": "constant_head"}.get(
        mode.lower().replace(" ", "")
    )
    if method is None:
        raise UserError(f"a KSAT's mode is FallingHead or ConstantHead, and this export's is {quoted(mode)}")
    area_cm2 = settings.number("area", "a_sample")
    # In series with the soil, the plate loses q·L/(K·A).
    plate_s = settings.number("length", "l_plate_bottom", least=0) / settings.number(
        "speed", "k_plate", least=1e-9
    )
    test: SoilTest = {
        "method": method,
        "specimen": {
            "length_cm": settings.number("length", "l_sample"),
            "area_cm2": area_cm2,
            "cell": "tube",
        },
        "apparatus": {
            "by_hand": True,
            "loss": {"b": plate_s / area_cm2, "c": 0.0},
            "ref_temp_c": settings.number("temperature", "t_ref", least=0),
        },
        "notes": [],
        "sheet": {"instrument": f"METER KSAT {settings.text('serial number')}".strip()},
    }
    if name := settings.text("file name"):
        test["specimen"]["number"] = name
    sources = {
        "method": method.replace("_", " ") + ", from a METER KSAT's export",
        "specimen length": settings.where("l_sample"),
        "specimen area": settings.where("a_sample"),
        "bottom plate": f"{settings.where('l_plate_bottom')} and {settings.where('k_plate')}",
        "reference temperature": settings.where("t_ref"),
    }
    passed_over = (_fall if method == "falling_head" else _constant)(test, settings, logs, sources)
    if date := _date(settings, logs[0], date_order, remarks):
        test["sheet"]["date"] = date
    _compare(test, settings)
    test["sheet"]["read_as"] = [{"quantity": name, "source": where} for name, where in sources.items()]
    test["sheet"]["ignored"] = [*passed_over, *settings.unused(), *(c for log in logs for c in log.unused())]
    if any(entry.endswith(MAY_MATTER) for entry in passed_over):
        test["faults"] = [*test.get("faults", []), "unused_numbers"]
    return test


def _temperatures(log: Log, lines: list[int]) -> float:
    all_c = log.numbers(
        "temperature", "temperature" if find_unit(log.column("temperature").unit, "temperature") else None
    )
    for line in lines:
        if not 0 <= all_c[line] <= 100:
            raise log.error(line, "temperature", f"{all_c[line]:g} is impossible")
    return round(fmean(all_c[line] for line in lines), 3)


def _fall(test: SoilTest, settings: Settings, logs: list[Log], sources: Sources) -> list[str]:
    """The rows that the instrument counts as the run, as a level series. Says what it passed over."""
    log = logs[0]
    times, heads = log.numbers("runtime", "time"), log.numbers("pressure head", "length")
    run = [line for line, fit in enumerate(log.numbers("fitting")) if fit != _NOT_IN_RUN]
    for before, line in zip([None, *run], run, strict=False):
        if before is not None and times[line] <= times[before]:
            raise log.error(line, "runtime", "the time must be later than the row above")
        if not 0 < heads[line] < 1000 or (
            before is not None and heads[line] > heads[before] + 0.05 * heads[run[0]]
        ):
            raise log.error(line, "pressure head", "the head must fall, and stay above zero")
    if len(run) < 2 or heads[run[-1]] >= heads[run[0]]:
        raise UserError(f"row {log.row}: the run under this header has no fall in head")
    # Above the burette's top, the level falls in its narrow extension.
    top_cm = settings.number("length", "l_bur") if settings.has("l_bur") else 22.5
    if heads[run[-1]] < top_cm < heads[run[0]]:
        raise UserError("the level passes from the burette's extension into the burette: no one area fits")
    pipe = _BURETTE if heads[run[0]] <= top_cm else ("a_bur2", "a_cap_in")
    test["apparatus"]["standpipe_area_cm2"] = settings.number("area", *pipe)
    test["readings"] = [{"levels": [[times[n], heads[n]] for n in run], "temp_c": _temperatures(log, run)}]
    test["notes"] = ["ksat_no_offset"]
    sources["standpipe area"] = settings.where(*pipe)
    sources |= {"time": log.where("runtime"), "head": log.where("pressure head")}
    sources["water temperature"] = log.where("temperature")
    others = [f"the table under row {other.row}{MAY_MATTER}" for other in logs[1:]]
    return _outside(log, run) + others


def _outside(log: Log, run: list[int]) -> list[str]:
    spans: list[list[int]] = []
    for line in sorted({*range(len(log.lines))} - {*run}):
        if spans and spans[-1][1] == line - 1:
            spans[-1][1] = line
        else:
            spans.append([line, line])
    rows = [(log.lines[first][0], log.lines[last][0]) for first, last in spans[:20]]
    return [f"row {a} (outside the run)" if a == b else f"rows {a} to {b} (outside the run)" for a, b in rows]


def _constant(test: SoilTest, settings: Settings, logs: list[Log], sources: Sources) -> list[str]:
    """One table has the burette's levels as they were clicked, and the other the sensor's head meanwhile."""
    clicks = next((log for log in logs if log.has("cumulative")), None)
    sensor = next((log for log in logs if log.has("temperature") and not log.has("cumulative")), None)
    if clicks is None or sensor is None:
        raise UserError(
            "a KSAT's ConstantHead export has a table of cumulative discharge and a table of pressure "
            "head and temperature, and this one lacks one of them; export it again"
        )
    # Discharge in cm is a depth of water over the specimen's area.
    is_a_depth = find_unit(clicks.column("cumulative").unit, "length") is not None
    discharge = clicks.numbers("cumulative", "length" if is_a_depth else "volume")
    volumes_ml = [value * (test["specimen"]["area_cm2"] if is_a_depth else 1) for value in discharge]
    times, logged = clicks.numbers("runtime", "time"), sensor.numbers("runtime", "time")
    heads = sensor.numbers("pressure head", "length")
    run = [line for line, time in enumerate(logged) if times and times[0] <= time <= times[-1]]
    if len(times) < 2 or not run:
        raise UserError(f"row {clicks.row}: the run needs two levels or more, and a head logged between them")
    head_cm, temp_c = fmean(heads[line] for line in run), _temperatures(sensor, run)
    if not 0 < head_cm < 1000:
        raise sensor.error(run[0], "pressure head", "the head must be above zero")
    readings: list[Reading] = []
    for before, line in pairwise(range(len(times))):
        for name, values in (("runtime", times), ("cumulative", volumes_ml)):
            if values[line] <= values[before]:
                raise clicks.error(line, name, "this must be more than in the row above")
        volume_ml, time_s = (
            round(volumes_ml[line] - volumes_ml[before], 9),
            round(times[line] - times[before], 9),
        )
        readings.append({"head_cm": head_cm, "volume_ml": volume_ml, "time_s": time_s, "temp_c": temp_c})
    test["readings"] = readings
    if spread([heads[line] for line in run]) > 1 + _AGREEMENT:
        # The sensor's mean head goes with the water of the whole run, and with no part of it.
        whole: Reading = {"volume_ml": volumes_ml[-1] - volumes_ml[0], "time_s": times[-1] - times[0]}
        test["readings"], test["faults"] = [readings[0] | whole], ["head_unsteady"]
    sources |= {
        "time": clicks.where("runtime"),
        "volume of water": clicks.where("cumulative") + ", a running total",
    }
    sources["head"] = sensor.where("pressure head") + ", averaged"
    sources["water temperature"] = sensor.where("temperature")
    others = [f"the table under row {log.row}{MAY_MATTER}" for log in logs if log not in (clicks, sensor)]
    return _outside(sensor, run) + others


def _date(settings: Settings, log: Log, order: str | None, remarks: list[str]) -> str | None:
    cell = settings.cell(_START) if settings.text(_START) else log.lines[0][1][0]
    moment = parse_moment(cell)
    if moment is None and settings.is_number(_START):
        moment = serial_moment(float(cell_text(cell).replace(",", ".")))
    if moment is None:
        return settings.text(_START) or None
    orders = [order] if order else possible_orders([moment])
    culture, zeroed = (
        settings.text("culturinfo").lower(),
        cell_text(settings.cell("last setting of the zero point")),
    )
    if len(orders) > 1 and culture:
        orders = ["mdy" if culture in ("en-us", "es-us", "en-ph") else "dmy"]
    elif len(orders) > 1 and any(re.match(r"[1-9]/0\d/", text) for text in (zeroed, cell_text(cell))):
        orders = ["dmy"]  # only a day is written with one figure before a month that is padded to two
    elif len(orders) > 1 and (other := parse_moment(zeroed)):
        orders = possible_orders([moment, other]) or orders
    dates = {moment.iso(each) for each in orders}
    if len(dates) > 1:
        remarks.append(str(about_dates(cell)))
    return dates.pop() if len(dates) == 1 else cell_text(cell)[:80]


def _compare(test: SoilTest, settings: Settings) -> None:
    """Flags an instrument's k that differs from ours by more than both our interval and a tenth."""
    result = evaluate(test)
    ours = result["k_t_cm_s"]
    if not settings.is_number("ks soil") or not ours:
        return
    stated = settings.number("speed", "ks soil", least=-1e9)
    allowed = max(_AGREEMENT, (result["u95_pct"] or 0) / 100)
    agrees = abs(stated - ours) <= allowed * min(ours, abs(stated))
    reason = "Most likely it is the offset that the KSAT fits to the head, which we do not."
    reason = (
        reason if test["method"] == "falling_head" else "Check the head, and the levels that were clicked."
    )
    found: Comparison = {
        "quantity": "k",
        "source": settings.where("ks soil"),
        "stated": stated,
        "ours": ours,
        "unit": "cm/s",
        "agrees": agrees,
        "reason": "" if agrees else reason,
    }
    test["sheet"]["compared"] = [found]
    if not agrees:
        test["faults"] = [*test.get("faults", []), "instrument_disagrees"]
