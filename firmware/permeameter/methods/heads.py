"""How much head a specimen may take, and how long it needs to come to rest."""

from ..analysis.assumptions import CLAY_CM_S, DISSOLVING_S, SOLUBILITY, usual_gradient
from ..analysis.log import Analysis
from ..analysis.setup import Setup, most_ml_cm, typical_ml_cm
from ..control.rig import TOP_HEAD_CM
from ..soil import specimen as cell
from ..soil.storage import time_constant_s

LONGEST_TEST_S = 71 * 3600
STEP_CM = 24  # of a squeeze or a probe: one per cent of gas then moves a 4 mm standpipe by 3 mm
LEAST_STEP_CM = 2
FILLS_THE_POOL_S = 200  # if the soil would take longer to make the tailwater overflow, a person is asked
WEIGHED_HOLD_S = 15.5  # the leak check then also watches the scale
LEAK_CHECK_TIMES = (0.1, 0.5)  # the usual one and the longest, in time constants of the specimen's own fall
WORTH_A_SQUEEZE = 0.015  # the change in Sr for which the operator is called a second time
LONGER_FLUSH_S = 1800  # that a flush may take beyond its set time
_SQUEEZE_S, _DRAIN_S = 70, 25
_MARGIN = 0.97  # for a level that overshoots
_K_MARGIN = 1.2  # for a k that is only roughly known


def customary_cm(setup: Setup, conductance: float) -> float:
    """The head at the largest customary hydraulic gradient. A soil not yet probed counts as a sand."""
    return _MARGIN * usual_gradient(_K_MARGIN * setup.k_cm_s(conductance) or 1) * setup.length_cm


def pressure_limit_cm(setup: Setup) -> float:
    """The most head that the specimen's load or chamber pressure allows."""
    return min([_MARGIN * cm for cm in cell.head_limits_cm(setup.specimen).values()] + [1e5])


def soil_limit_cm(setup: Setup, conductance: float = 0) -> float:
    """The most head that the specimen may take while water flows."""
    gradient = setup.settings["max_gradient"]
    if isinstance(gradient, str):
        return min(pressure_limit_cm(setup), customary_cm(setup, conductance))
    return min(pressure_limit_cm(setup), _MARGIN * gradient * setup.length_cm or 1e5)


def most_head_cm(setup: Setup, conductance: float = 0) -> float:
    return min(TOP_HEAD_CM, soil_limit_cm(setup, conductance))


def must_let_down(seen: Analysis) -> bool:
    """A squeeze may leave more head than the specimen can take while water flows."""
    has_squeezed = seen.last.get("use") == "uptake" or seen.last.get("step") == "squeeze"
    return has_squeezed and not seen.is_kit and seen.head_cm > most_head_cm(seen)


def has_one_filling(setup: Setup) -> bool:
    """With added air, a level in the cell itself or a rising tailwater, the rig cannot refill."""
    settings = setup.settings
    return bool(setup.specimen["air_kpa"] or settings["falls_in"] == "cell" or settings["tailwater_cm2"])


def datum_s(seen: Analysis) -> float:
    """For the kit's level to fall most of the way to the tailwater."""
    return min(max(4 * seen.area_cm2 / seen.conductance, 12), 300)


def could_rise(seen: Analysis, passed_ml: float) -> float:
    """By how much Sr may have risen since the last squeeze, once this much water has passed."""
    return min(1 - seen.first.srs[-1], SOLUBILITY * passed_ml / seen.pores_ml) if seen.first.srs else 0


def may_be_soft(seen: Analysis) -> bool:
    """Whether it took up enough to be flagged, and yet no more than a soft skeleton could."""
    k_cm_s, gas = seen.k_cm_s(seen.conductance), 1 - seen.settings["sr_target_pct"] / 100
    least = typical_ml_cm(seen.specimen, k_cm_s)[1] + 0.9 * gas * seen.pores_ml / seen.air_cm
    return k_cm_s > CLAY_CM_S and least < seen.squeezed_ml_cm < most_ml_cm(seen.specimen, k_cm_s)


def with_the_checks(seen: Analysis, least_s: float, most_s: float, answer_s: float) -> tuple[float, float]:
    """Adds the last checks to a range of times. Nobody knows how soon a leak can be told from uptake."""
    shortest_s = longest_s = WEIGHED_HOLD_S + 3
    if seen.falls:
        shortest_s, longest_s = [max(time / seen.falls.rate_per_s, 7) for time in LEAK_CHECK_TIMES]
        longest_s = min(longest_s, LONGEST_TEST_S - (seen.t_ms - seen.restarted_ms) / 1000 - least_s)
    elif seen.is_kit:
        shortest_s = longest_s = longest_s + datum_s(seen) + 2 * answer_s
    else:
        longest_s += _DRAIN_S
    may_rise, is_in_doubt = could_rise(seen, 2 * seen.passed_ml) > WORTH_A_SQUEEZE, may_be_soft(seen)
    if may_rise or is_in_doubt:
        longest_s += _SQUEEZE_S + 2 * answer_s + 2 * rest_s(seen.squeezed_ml_cm, seen.conductance)
    if may_rise:
        longest_s += DISSOLVING_S / 2  # gas that dissolves draws that squeeze out
    if seen.measuring_ms is None and seen.has("flush") and could_rise(seen, seen.pores_ml) > WORTH_A_SQUEEZE:
        longest_s += LONGER_FLUSH_S
    if is_in_doubt and not seen.is_kit:
        shortest_s, longest_s = shortest_s + _SQUEEZE_S, longest_s + _SQUEEZE_S + DISSOLVING_S
    return least_s + min(shortest_s, longest_s), most_s + max(longest_s, 0) + answer_s


def rest_s(storage_ml_cm: float, conductance: float) -> float:
    """With the outlet shut, a specimen's time constant is four times as long, and it needs three of those."""
    return 2 + 12 * time_constant_s(storage_ml_cm, max(conductance, 1e-12))


def piece_s(seconds: float, elapsed_s: float) -> float:
    """A long look is logged in pieces, since a power cut loses the piece that is under way."""
    return max(1, min(seconds, max(240, min(elapsed_s / 2, 3600))))


def piece_rows(seconds: float, elapsed_s: float) -> int:
    """Enough for this piece's share of the whole look."""
    return max(4, min(24, round(32 * seconds / (elapsed_s + seconds))))
