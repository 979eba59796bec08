"""Flags and notes as a client reads them: what was found, without the advice that is for the operator."""

from permctl.report.model import Text
from permeameter.messages import FAULTS, NOTES, describe

_FINDINGS = {
    "air": "k fell during the test, as it does when air or fines collect.",
    "piping": "k rose during the test, as it does when soil washes out or water runs along the wall.",
    "turbulent": "Flow was not proportional to gradient.",
    "leak": "The level fell with the outlet shut, so k may read high.",
    "repeats_disagree": "The determinations differ by more than the method allows.",
    "halves_disagree": "k differs between the two halves of a fall.",
    "not_steady": "The flow was still changing when the test ended.",
    "apparatus_loss": "The plumbing took so much of the head that its correction leaves k in doubt.",
    "cell_too_small": "The cell was too narrow for the largest grains.",
    "layered": "k differs between the segments of the specimen.",
    "chamber_pressure": "The confining pressure did not stay above the pore pressure.",
    "pore_pressure": "Pore pressure was over 30 % of the load.",
    "flows_differ": "Inflow and outflow did not agree.",
    "impossible_density": "The solids would not fit in the specimen, so its mass, Gs or size is wrong.",
    "unlikely_density": "No soil has this void ratio, so the mass, Gs or size is in doubt.",
    "unsaturated": "Trapped air makes k read low.",
    "standpipe_wrong": "The water weighed does not match the standpipe's stated bore.",
    "impossible_saturation": "The water weighed would not fit in the pores.",
    "imprecise": "Too little water passed to measure k closely.",
    "scale_drift": "The scale's zero moved during the test.",
    "sensors_disagree": "The level gates and the head sensor gave different results.",
    "uncalibrated": "An instrument that this test used had no calibration.",
    "temperature_range": "The water was outside 0 to 49.9 °C, so k cannot be corrected to 20 °C.",
    "below_range": "k is below the value shown.",
    "above_range": "k is above the value shown.",
    "too_fast": "The level fell too quickly to be timed.",
    "too_slow": "Too little water passed to be weighed.",
    "no_flow": "A reading has no flow or no head.",
    "unused_numbers": "The data sheet has numbers that were not used, and that may change k.",
    "reading_guessed": "The meaning of a label on the data sheet was not confirmed.",
    "sheet_disagrees": "A k, area or time on the data sheet differs from the one calculated.",
    "instrument_disagrees": "The instrument's own k is far from the one calculated.",
    "no_readings": "The test has no determination to give k from.",
    "not_finished": "The test has not met its criteria for ending, so k is provisional.",
    "low_b": "B did not show the specimen to be saturated, and air makes k read low.",
    "interrupted": "What was measured is kept, but was not fully checked.",
    "records_lost": "Part of this test's record could not be read back.",
    "squeeze_unconfirmed": "The cell took up no water in the squeeze, so the check may not have been made.",
    "soft_or_gas": "The specimen gave way under a step in head, as trapped air or a very soft soil would.",
    "bore_unchecked": "k rests on the standpipe's stated bore, which this test could not check.",
    "ruler_off": "The ruler's zero was not level with the tailwater, and the heads were corrected for that.",
    "resumed": "The instrument restarted during the test. The time that it was off is not counted.",
    "gate_stuck": "The head sensor timed the fall instead.",
    "series_dropped": "Every determination was kept, but not the trace of the whole test.",
}
_ONLY_ADVICE = ("display_dead", "wider_standpipe", "thinner_standpipe", "raise_funnel")


def finding(name: str) -> tuple[str, str]:
    """A title and a sentence. A note that is not listed here has no advice in it."""
    title, words = describe(name)
    otherwise = words if name in NOTES else "This ended the test." if name in FAULTS else ""
    return title, _FINDINGS.get(name, otherwise)


def for_client(names: list[str]) -> list[Text]:
    found = (finding(name) for name in names if name not in _ONLY_ADVICE)
    return [Text(words, lead=f"{title}.") for title, words in found]
