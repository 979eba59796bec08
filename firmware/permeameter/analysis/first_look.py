"""What comes before measuring: the zero, the standpipe's bore, the squeeze and the probe."""

from math import log

from ..hints import TYPE_CHECKING, Json, SeriesRow, Squeeze, Steps
from ..soil.fit import Line, rss
from ..soil.series import HEAD_UM, T_MS
from . import assumptions as assumed
from .assumptions import QUICK_PER_S, SWINGS_PER_S
from .readings import MIN_ROWS, Fall
from .setup import rough_sr
from .stretch import Stretch

if TYPE_CHECKING:
    from .log import Analysis

SQUEEZES = ("before", "flushed", "after")


def _cm(row: SeriesRow) -> float:
    return row[HEAD_UM] / 1e4


def take(seen: "Analysis", use: str, segment: Json, rows: list[SeriesRow], stretch: Stretch) -> Steps[None]:
    if "fill" in segment:
        _time_the_fill(seen, segment["fill"], use in SQUEEZES)
    if use == "prime":
        _prime(seen, segment, rows)
    elif use == "zero":
        _zero(seen, segment)
    elif use in SQUEEZES:
        _squeeze(seen, use, segment, rows)
    elif use == "uptake":
        _take_up(seen, segment, rows[-1])
    elif use == "weir" and segment["full"]:
        seen.pool_ml = 0
    elif use == "flood":
        _flood(seen, segment, rows)
    elif use == "probe":
        yield from _probe(seen, segment, stretch)


def _zero(seen: "Analysis", segment: Json) -> None:
    first = seen.first
    seen.zero = segment["zero"]
    if first.restrictor:  # its head was read before there was a zero
        first.restrictor = first.restrictor[:2] + (first.restrictor[2] - segment["shift_um"] / 1e4,)
    if seen.is_kit:
        doubt = assumed.U_CAPILLARY[not seen.apparatus["standpipe_calibrated"]]
        seen.checks["u_zero_cm"] = rss(assumed.U_RULER_CM, doubt * seen.apparatus["capillary_cm"])


def _prime(seen: "Analysis", segment: Json, rows: list[SeriesRow]) -> None:
    """A volume that does not depend on the standpipe: a syringe's stroke, or the funnel's filling."""
    first = seen.first
    first.restrictor = None
    if "pushed_ml" in segment:
        rise_cm = _cm(rows[-1]) - _cm(rows[0])
        if rise_cm * seen.area_cm2 > segment["pushed_ml"] / 8:  # else nothing was pushed
            first.bore = segment["pushed_ml"] / rise_cm, assumed.U_SYRINGE, True
    elif segment.get("into_funnel") and len(rows) >= MIN_ROWS:
        rows = rows[len(rows) // 5 :]
        line = Line([(row[T_MS] - rows[0][T_MS]) / 1000 for row in rows], [_cm(row) for row in rows])
        flow_ml_s = line.slope * (assumed.FUNNEL_CM2 + seen.area_cm2)
        if assumed.RESTRICTOR_ML_S[0] < flow_ml_s < assumed.RESTRICTOR_ML_S[1]:
            first.restrictor = flow_ml_s, rss(line.u_slope / line.slope, assumed.U_FUNNEL), line.y_mean


def _time_the_fill(seen: "Analysis", fill: list[Json], is_cut_off: bool) -> None:
    """The same restrictor now fills the standpipe alone."""
    first = seen.first
    before, after = fill
    seconds, rise_cm = (
        (after["t_ms"] - before["t_ms"]) / 1000,
        (after["head_um"] - before["head_um"]) / 1e4,
    )
    if not first.restrictor or first.bore or rise_cm < 1 or seconds <= 0:
        return
    flow_ml_s, u_flow, head_cm = first.restrictor
    higher_cm = (after["head_um"] + before["head_um"]) / 2e4 - head_cm
    slowing = (higher_cm / assumed.PUMP_SPARE_CM[1], higher_cm / assumed.PUMP_SPARE_CM[0])
    u_time = assumed.doubt(assumed.VALVE_S) / seconds
    area_cm2 = flow_ml_s * (1 - assumed.middle(slowing)) * seconds / rise_cm
    first.bore = area_cm2, rss(u_flow, assumed.doubt(slowing), u_time), is_cut_off


def _squeeze(seen: "Analysis", when: str, segment: Json, rows: list[SeriesRow]) -> None:
    """Its rows: the head in the cell, that head once the cell is cut off, and the raised level twice."""
    first = seen.first
    first.squeezed_ms = seen.t_ms
    first.srs = first.srs[-1:] * 2
    if len(rows) < 4:
        return
    from_cm, cut_off_cm, first_cm, high_cm = [_cm(row) for row in rows]
    if first_cm - high_cm > assumed.MOST_FALL * segment["level_cm"]:
        seen.fault = "leak"
    elif first_cm - high_cm < assumed.SURE * seen.u_level_cm:  # else the cock was not shut
        first.is_squeezing, first.when, first.began_ms = True, when, seen.t_ms
        first.from_cm, first.high_cm = from_cm, high_cm - (cut_off_cm - from_cm)  # a valve pushes water
        first.last_cm, first.last_drop_cm, first.looks = high_cm, 0.0, 0
        first.earlier_srs = first.srs[-1:]
        first.earlier = seen.checks.get("squeezes", [])[:1]


def _take_up(seen: "Analysis", segment: Json, row: SeriesRow) -> None:
    """Each look is as long as all those before it. What is left at the end is calculated."""
    first = seen.first
    head_cm = _cm(row)
    drop_cm, first.looks = abs(first.last_cm - head_cm), first.looks + 1
    share = assumed.SQUEEZE_ENDS[drop_cm < first.last_drop_cm / 2]
    is_over = first.looks > 1 and drop_cm < max(share * (first.high_cm - head_cm), 2 * seen.u_level_cm)
    # The first drop holds all that a loose specimen takes at once, so it says nothing of the pace.
    first.last_cm, first.last_drop_cm = head_cm, drop_cm if first.looks > 1 else 0
    first.is_squeezing, first.squeezed_ms = segment.get("unfinished", False) and not is_over, seen.t_ms
    seen.checks.pop("squeezes", None)
    if first.earlier:
        seen.checks["squeezes"] = first.earlier
    first.srs = first.earlier_srs * 2
    if segment.get("topped_up"):
        return
    per_cm = seen.area_cm2 / max(head_cm - first.from_cm, 0.5)
    taken = (first.high_cm - head_cm) * per_cm
    u_taken = rss(seen.u_level_cm * per_cm, assumed.U_SQUEEZE * taken)
    blank, u_blank = assumed.middle(assumed.BLANK_ML_CM), assumed.doubt(assumed.BLANK_ML_CM)
    took_nothing = taken < 2 * u_taken
    if "blank_ml_cm" in seen.apparatus:
        blank = seen.apparatus["blank_ml_cm"]
        u_blank = assumed.U_BLANK * blank
        if taken + u_taken < blank / 2 or (took_nothing and assumed.SURE * u_taken < blank):
            return  # not even the empty cell's share was taken up, so the cock was never shut
    elif took_nothing and not first.is_squeezing and (seen.is_kit or seen.settings["inlet_valve"] == "no"):
        seen.note("squeeze_unconfirmed")
    found: Squeeze = {
        "when": first.when,
        "from_cm": round(first.from_cm, 2),
        "to_cm": round(head_cm, 2),
        "seconds": round((row[T_MS] - first.began_ms) / 1000, 1),
        "ml_per_cm": taken - blank,
        "u_ml_per_cm": rss(u_taken, u_blank),
    }
    seen.checks["squeezes"] = first.earlier + [found]
    first.srs = first.earlier_srs + [rough_sr(found, seen.specimen, seen.apparatus) or 0]


def _flood(seen: "Analysis", segment: Json, rows: list[SeriesRow]) -> None:
    """A leak that would wet the floor. A specimen that is taking up water slows down; a leak does not."""
    from_cm, between_cm, to_cm = [max(_cm(row), 0.1) for row in rows]
    rate_per_s = log(between_cm / to_cm) * 1000 / (rows[2][T_MS] - rows[1][T_MS])
    most = assumed.MOST_LEAK_ML_S_CM * (5 if seen.collections else 1)  # the water is then still swinging
    is_steady = from_cm > to_cm + 1 and between_cm - to_cm > (from_cm - between_cm) / 2
    if to_cm < 1 or (is_steady and rate_per_s * seen.area_cm2 > most):
        seen.fault = "leak"


def _probe(seen: "Analysis", segment: Json, stretch: Stretch) -> Steps[None]:
    """A short fall from rest, which gives the conductance roughly."""
    first = seen.first
    rows = stretch.rows
    if segment["step"] == "open":
        rest = segment["rest"]
        first.rest_cm, first.rest_ms, first.is_even = rest["head_um"] / 1e4, rest["t_ms"], False
        first.opened = (
            [rest["t_ms"], rest["head_um"], 0, round(1000 * seen.temp_c)] if "seen" in rest else None
        )
    from_cm, seconds = first.rest_cm, (seen.t_ms - first.rest_ms) / 1000
    has_halved, first.probe_rows = seen.head_cm < from_cm / 2, rows
    if segment.get("topped_up") or (segment["step"] == "open" and not has_halved):
        return
    if len(rows) < 2 * MIN_ROWS:
        rate_per_s = log(from_cm / max(seen.head_cm, from_cm / 20)) / max(seconds - 0.15, 0.04)
        rate_per_s = SWINGS_PER_S if seen.head_cm < from_cm / 20 else min(rate_per_s, SWINGS_PER_S)
        first.is_even = has_halved
    else:
        fall = yield from Fall.in_steps(rows[len(rows) // 3 :], seen.swell(), (), seen.wander_cm(seconds))
        rate_per_s = fall.rate_per_s
        if rate_per_s > QUICK_PER_S / 2:
            reading = yield from fall.reading_in_steps()
            first.is_even = (
                has_halved or abs(reading["halves"] - 1) + reading["u_halves"] < assumed.EVEN_PROBE
            )
    seen.conductance = max(rate_per_s, 0) * seen.area_cm2
    first.is_probed = first.is_even or rate_per_s < QUICK_PER_S / 2 or not segment.get("unfinished")
