"""A specimen's water content, as it was given or as its masses show it."""

from permeameter.record_types import Specimen


def water_contents_pct(specimen: Specimen) -> tuple[float | None, float | None]:
    """Before the test and after it. None where it is unknown, or where the wet mass is under the dry."""
    weighings = (
        (specimen.get("wet_mass_g"), specimen.get("water_content_pct")),
        (specimen.get("wet_mass_after_g"), specimen.get("water_content_after_pct")),
    )
    # The specimen itself is dried after the test, whereas the water content before it is that of trimmings.
    implied_g = [wet_g / (1 + pct / 100) for wet_g, pct in reversed(weighings) if wet_g and pct]
    dry_g = specimen.get("dry_mass_g") or next(iter(implied_g), 0)
    before, after = (
        pct or (100 * (wet_g / dry_g - 1) if wet_g and 0 < dry_g <= wet_g else None)
        for wet_g, pct in weighings
    )
    return before, after
