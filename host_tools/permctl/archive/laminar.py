"""A drainage sand or gravel that was tested, on purpose, from laminar flow on into turbulent flow."""

from itertools import pairwise
from statistics import fmean, linear_regression

from permeameter.record_types import Determination, Result, SoilTest
from permeameter.soil.result import evaluate

LEAST_GRADIENTS, LEAST_LAMINAR = 5, 3
_SAME_GRADIENT = 1.05
_LEAST_SPAN = 1.5  # of the laminar gradients; closer ones agree whatever the flow
_STRAIGHT = 0.05  # how far a laminar point's k may lie below that of the points before it
_BEND = 0.02  # a last point that is this far below them is where the curve begins
_SHORTFALL = 0.06  # how far the laminar points may lie below the k that they imply for no flow
_EXPLAINED = ("turbulent", "not_steady", "imprecise")

Point = tuple[float, float, list[int]]  # the gradient, its mean k, and its determinations


def from_laminar_part(test: SoilTest, whole: Result) -> Result:
    """The result of the laminar points alone, if the sheet shows where they end. Otherwise `whole`."""
    if not (test.get("apparatus") or {}).get("by_hand") or whole["method"] != "constant_head":
        return whole
    points = _points(whole["determinations"])
    count = _laminar_count(points) if len(points) >= LEAST_GRADIENTS else 0
    if not count:
        return whole
    beyond = {n for _, _, members in points[count:] for n in members}
    readings = [r | {"left_out": "turbulent"} if n in beyond else r for n, r in enumerate(test["readings"])]
    result = evaluate(test | {"readings": readings})
    for n in beyond:
        del result["determinations"][n]["left_out"]
    result["flags"] += [flag for flag in whole["flags"] if flag not in (*_EXPLAINED, *result["flags"])]
    result["notes"] += [] if "laminar_part" in result["notes"] else ["laminar_part"]
    result["status"] = "flagged" if result["flags"] else "ok"
    if result["k20_cm_s"]:  # without it, k at the test's temperature is the value that is reported
        result["k_t_cm_s"] = whole["k_t_cm_s"]
    return result


def _points(rows: list[Determination]) -> list[Point]:
    valid = [n for n, row in enumerate(rows) if row["k_t_cm_s"] and not row.get("left_out")]
    is_at_20 = all(rows[n]["k20_cm_s"] for n in valid)
    groups: list[list[int]] = []
    for n in sorted(valid, key=lambda n: rows[n]["gradient"]):
        if not groups or rows[n]["gradient"] > _SAME_GRADIENT * rows[groups[-1][0]]["gradient"]:
            groups.append([])
        groups[-1].append(n)
    ks = [(row["k20_cm_s"] if is_at_20 else row["k_t_cm_s"]) or 0 for row in rows]
    return [(fmean(rows[n]["gradient"] for n in g), fmean(ks[n] for n in g), g) for g in groups]


def _laminar_count(points: list[Point]) -> int:
    """How many of the lowest gradients are laminar; 0 unless enough are, and k falls steadily after them."""
    gradients, ks = [point[0] for point in points], [point[1] for point in points]
    count = len(ks)
    while count and ks[count - 1] < (1 - _STRAIGHT) * fmean(ks[: max(count - 1, 2)][:LEAST_LAMINAR]):
        count -= 1
    if count == len(ks):
        return 0
    while count > LEAST_LAMINAR and ks[count - 1] < (1 - _BEND) * fmean(ks[: count - 1]):
        count -= 1
    if count < LEAST_LAMINAR or gradients[count - 1] < _LEAST_SPAN * gradients[0]:
        return 0
    k = fmean(ks[:count])
    is_straight = all(abs(each / k - 1) < 1.5 * _STRAIGHT for each in ks[:count])
    goes_on_falling = all(after < (1 + _STRAIGHT) * before for before, after in pairwise([k, *ks[count:]]))
    # By Forchheimer's law, 1/k is a straight line against velocity, and gives the laminar k at no flow.
    velocities = [each * gradient for each, gradient in zip(ks, gradients, strict=True)]
    at_no_flow = linear_regression(velocities[:count], [k / each for each in ks[:count]]).intercept
    return count if is_straight and goes_on_falling and at_no_flow > 1 - _SHORTFALL else 0
