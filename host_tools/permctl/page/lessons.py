"""What the practice rig is doing, and why, for somebody who is learning the test."""

from permeameter.record_types import Status

# By a word of the step that the panel names. One stage of a test holds several kinds of step.
_OF_STEP = {
    "zeroing": "With no water flowing, the rig reads its sensors. Every later head is measured from this "
    "zero.",
    "saturation": "With the outlet shut, the rig squeezes some water into the cell. Water does not shrink "
    "and air does, so what goes in tells how much air the pores hold.",
    "probing": "A short fall in the standpipe gives a first idea of k, which decides the method and the "
    "heads.",
    "tailwater": "The level is left to fall until it stops. That is the tailwater, from which heads are "
    "measured.",
    "funnel": "The head sensor tells the rig how high the funnel stands, and so which heads it can give.",
    "soaking": "Water rises slowly from below, and drives the air out ahead of it.",
    "flushing": "Trapped air would block pores and make k too low, so water is run through until the flow is "
    "steady.",
    "steady flow": "Nothing is collected until the flow has become steady at this head.",
    "running water": "Water is run through the soil before anything is measured.",
    "weir": "Water is run until the outlet's weir overflows, so that heads are measured from its crest.",
    "head": "The level is being set for the next head. Three heads show whether flow is proportional to "
    "gradient.",
    "filling": "The standpipe is being filled for the next fall.",
    "settling": "After a change of head, the soil takes up or gives off a little water. Nothing counts until "
    "it has.",
    "draining": "The water that was weighed is let go, to make room for the next collection.",
    "collecting": "The funnel holds the head h steady while the scale weighs the water Q that passes in a "
    "time t. Then k\u00a0=\u00a0QL/(Aht).",
    "no fall": "The level is not falling. Either the soil is very tight, or a cock is shut.",
    "fall": "The level in the standpipe falls from h₀ to h₁ in a time t, as water seeps away. Then "
    "k\u00a0=\u00a0(aL/At)\u00a0ln(h₀/h₁).",
    "storage": "Tubes, soil and trapped air all yield a little under pressure. The rig measures how much, to "
    "correct k.",
    "leak": "With the outlet shut, no water should be lost. Any that is has not gone through the soil.",
    "scale": "With no water flowing, the scale should not move. Its drift is taken off the flow.",
    "bore": "A known volume of water, against the level's change, checks the bore that was entered.",
    "outflow": "The water that leaves the standpipe is weighed, which checks the bore that was entered.",
    "working out": "The rig fits the readings, corrects them to 20 °C, and checks them against each other.",
}
OF_A_CELL = {
    "preparing": "With all the air vented, the board zeroes its gauges. A little cell pressure then "
    "holds the membrane against the soil.",
    "saturating": "Back pressure dissolves the air in the pores. The cell pressure rises with it, "
    "so that the soil feels no more stress.",
    "checking_b": "With both valves shut, the cell pressure is raised. In a saturated soil the pore pressure "
    "rises by nearly as much, and B is that share.",
    "consolidating": "The soil now bears the effective stress that was asked for, and water leaves it "
    "until it has settled. k uses its size after this.",
    "permeating": "A small difference in pressure drives water up through the soil. The test ends "
    "when k is steady, and as much comes out as goes in.",
}
_EMPTYING = "The water goes back to the sump."
_EMPTYING_THE_KIT = "The flow is shut off, so that the funnel stops running into the beaker."


def lesson(status: Status, is_kit: bool) -> str:
    """Nothing for a step that is not known here, since a lesson about another would mislead."""
    if status.get("stage") == "emptying":
        return _EMPTYING_THE_KIT if is_kit else _EMPTYING
    step = (status.get("phase") or "").lower()
    return next((words for key, words in _OF_STEP.items() if key in step), "")
