"""The uncertainty budget of k20: relative standard uncertainties, and the factor that makes them 95 %."""

from math import sqrt

from ..hints import Apparatus, Budget, Determination, Sequence, Specimen, cast
from ..soil import specimen as cell
from ..soil.fit import mean, rss, weighted_mean
from ..soil.water import nearest_r_t
from . import assumptions as assumed
from .limits import limits_for


def loss_share(rows: Sequence[Determination]) -> float:
    """Head lost in the apparatus over head lost in the soil."""
    return mean([row["loss_cm"] / row["net_head_cm"] for row in rows])


def budget(
    rows: Sequence[Determination], u_scatter: float, specimen: Specimen, apparatus: Apparatus
) -> Budget:
    """`u_scatter` is the standard error of the reported value, from the rows' own disagreement."""
    limits = limits_for(apparatus)
    spacings_cm = apparatus.get("spacings_cm") if rows[0].get("taps_cm") else None
    length_cm = sum(spacings_cm) if spacings_cm else cell.length_cm(specimen)
    temps_c = [row["temp_c"] or 0 for row in rows if row["r_t"]]
    u_own = 1 / sqrt(sum(1 / max(limits.u_reading(row), 1e-5) ** 2 for row in rows))
    per_cm = mean([1 / row["net_head_cm"] for row in rows])
    u_soil_k = mean([row.get("u_temp_k") or 0 for row in rows])
    terms: Budget = {
        "fit": max(u_own, limits.u_scatter(u_scatter, len(rows))),
        "calibration": limits.u_calibration(per_cm, "h0_cm" in rows[0], apparatus.get("uncalibrated") or ()),
        "temperature": _temperature(mean(temps_c), u_soil_k) if temps_c else 0,
        "dimensions": rss(
            assumed.U_LENGTH_CM / (length_cm or 1), 2 * assumed.U_DIAMETER_CM / cell.bore_cm(specimen)
        ),
        "apparatus_loss": assumed.U_LOSS * loss_share(rows),
    }
    if any("u_correction" in row for row in rows):
        weights = [limits.sigma(row) ** -2 for row in rows]
        terms["corrections"] = rss(
            weighted_mean([row.get("u_correction") or 0 for row in rows], weights),
            weighted_mean([row.get("u_warming", 0) for row in rows], weights),
        )
    return terms


def combined(terms: Budget) -> float:
    return rss(*cast("dict[str, float]", terms).values())


def coverage(terms: Budget) -> float:
    """1.96 for a bell curve, down to 1.65 where the probe's evenly spread offset is all there is."""
    return 1.96 - 0.31 * (terms["temperature"] / combined(terms)) ** 6


def _temperature(temp_c: float, u_soil_k: float) -> float:
    temp_c = min(max(temp_c, 2), 47)
    per_k = (nearest_r_t(temp_c - 2) / nearest_r_t(temp_c + 2) - 1) / 4.2
    return rss(assumed.U_PROBE_K * per_k, u_soil_k * per_k, assumed.U_R_T)
