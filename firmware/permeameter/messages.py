"""Every flag, fault and note in plain words: a title that fits the panel, and what to do."""

# The verdict on the panel, the page and the data sheet, by its `status` in records.
VERDICTS = {"ok": "Good", "flagged": "Doubtful", "failed": "No result"}

# Reasons to doubt k.
FLAGS = {
    "air": ("k fell: air", "Air or fines are collecting. De-air or filter the water and test again."),
    "piping": (
        "k rose: erosion",
        "Soil is washing out, or water runs along the wall. Repack; use less head.",
    ),
    "turbulent": (
        "Flow is not laminar",
        "Flow is not proportional to gradient. Check that both cocks are fully open, or use less head.",
    ),
    "leak": ("Leak", "The level fell with the outlet shut. Find the drip, or the valve that does not shut."),
    "repeats_disagree": ("Repeats disagree", "Check the readings, saturate for longer and test again."),
    "halves_disagree": (
        "Halves disagree",
        "k differs between the two halves of a fall. Check the zero of the heads, and the specimen.",
    ),
    "not_steady": ("Not yet steady", "The flow was still changing. Saturate for longer and test again."),
    "apparatus_loss": (
        "Apparatus loss",
        "The plumbing takes too much of the head. Fit taps or a longer cell.",
    ),
    "cell_too_small": ("Cell too small", "The cell is too narrow for the largest grains. Use a wider cell."),
    "layered": ("Layered specimen", "The segments between the taps differ. Report each one, or repack."),
    "chamber_pressure": (
        "Chamber pressure low",
        "The chamber's pressure must be at least the largest head. Raise it.",
    ),
    "pore_pressure": (
        "Pore pressure high",
        "Pore pressure must stay under 30 % of the load. Use less head or air.",
    ),
    "flows_differ": (
        "In and out differ",
        "The burettes disagree: a leak, or the specimen is still swelling.",
    ),
    "not_finished": ("Not finished", "k is provisional until the test meets its criteria."),
    "low_b": ("B is too low", "Air makes k read low. Raise the back pressure, and check B again."),
    "pressure_lost": (
        "Pressure was lost",
        "The specimen may have swelled, and air may have come out. Check the air supply, and test again.",
    ),
    "overstressed": ("Stress was too high", "It passed that of consolidation, which makes k read low."),
    "tube_ran_out": ("A tube ran out", "Air may have reached the specimen. Reset the levels when asked."),
    "valve_shut": ("A valve is shut", "One tube does not move. Open both valves, or clear its line."),
    "impossible_density": (
        "Impossible density",
        "The solids would not fit in the specimen. Check its dry mass, Gs and size.",
    ),
    "unlikely_density": (
        "Unlikely density",
        "No such soil has this void ratio. Check dry mass, Gs and size.",
    ),
    "unsaturated": (
        "Not saturated",
        "Trapped air makes k read low. Saturate under vacuum or flush with de-aired water, and test again.",
    ),
    "standpipe_wrong": (
        "Wrong standpipe bore",
        "A known volume shows another bore than the one entered. Check Standpipe in Settings.",
    ),
    "impossible_saturation": (
        "Impossible weighing",
        "The water weighed would not fit in the pores. Check the masses.",
    ),
    "imprecise": (
        "Interval too wide",
        "Too little water passed. Use more head or time, or a thinner standpipe.",
    ),
    "scale_drift": ("Scale drifts", "Its zero moved during the test. Keep it dry, still and out of the sun."),
    "sensors_disagree": (
        "Sensors disagree",
        "The level gates and the head sensor differ. Bleed the lines, and calibrate both.",
    ),
    "uncalibrated": ("Not calibrated", "A part that this test uses has no calibration. Run Calibrate."),
    "temperature_range": ("No k20", "R_T is known from 0 to 49.9 C only. Bring the water into that range."),
    "below_range": (
        "Too tight to measure",
        "k is below the value shown. Check the cocks, or use a thinner standpipe or a shorter specimen.",
    ),
    "above_range": (
        "Too open to measure",
        "k is above the value shown. Use a longer, narrower cell, or manometer taps.",
    ),
    "too_fast": ("Falls too fast", "Use constant head or Auto, a wider standpipe, or less air."),
    "too_slow": ("Too little flow", "Use falling head or Auto. Check that the feed and outlet open."),
    "no_flow": ("No flow measured", "A reading has no flow or no head. Check the valves and the readings."),
    "unused_numbers": ("Numbers not used", "The sheet has numbers that may change k. Say what they mean."),
    "reading_guessed": (
        "A label was guessed",
        "Check how the sheet was read, and say what that label means.",
    ),
    "sheet_disagrees": (
        "The sheet disagrees",
        "The k, area or time on the sheet differs from the one calculated. Find out which is right.",
    ),
    "instrument_disagrees": (
        "The KSAT disagrees",
        "The KSAT's own k is far from the one calculated. Check the run, and test again.",
    ),
    "no_readings": ("No readings", "The test has no determination to give k from."),
}

# Reasons that a test stopped. They appear among its flags.
FAULTS = {
    "interrupted": ("Test was cut short", "What was measured is kept, but not fully checked. Test again."),
    "stopped": ("Stopped", "Stop was pressed."),
    "power_cut": ("Board restarted", "Power failed, or the board was reset. Check the supply."),
    "watchdog": (
        "Firmware hung",
        "The watchdog restarted the board. Check the wiring, and please report it.",
    ),
    "crash": ("Firmware error", "The test's record has the details. Please report it."),
    "scale_unplugged": ("Scale is silent", "Check the HX711's power, DOUT and clock wires."),
    "scale_unsteady": ("Scale is unsteady", "Keep the bench still. Nothing may touch the vessel."),
    "vessel_removed": ("Vessel removed", "Put the vessel back on the scale and test again."),
    "vessel_full": ("Vessel is not empty", "Empty it, and check the drain valve and its tube."),
    "drain_shut": ("Drain does not open", "Check the drain valve, its coil and its spout."),
    "no_outflow": ("No water is weighed", "Put the vessel under the outlet. Check that the drain shuts."),
    "head_unplugged": ("Head sensor silent", "Check the ABP2's power, SDA and SCL wires."),
    "head_stuck": (
        "Head sensor stuck",
        "Its reading never changes. Unplug USB and 12 V for 10 s; else replace it.",
    ),
    "tap_unplugged": (
        "A tap is silent",
        "Check the sensors on the taps and the TCA9548A, or set Taps to no.",
    ),
    "sensor_unplugged": (
        "A sensor is silent",
        "Check the cables of that cell's switch and its five sensors.",
    ),
    "head_unsteady": ("Head will not hold", "Check the pump, the fill valve and the dump valve."),
    "temp_unplugged": ("Probe is silent", "Check the DS18B20's wires and its pull-up resistor."),
    "temp_wrong": ("Probe reads wrongly", "It gives an impossible value. Check for a short or loose power."),
    "sump_dry": ("Sump is low", "Top up the sump. If it is full, check the float and its wire."),
    "funnel_high": (
        "Funnel is too full",
        "Check that the fill valve shuts and that nothing leaks. Then check the float and its wire.",
    ),
    "fill_valve_stuck_open": ("Fill valve is open", "Water came with the valve off. Clean or replace it."),
    "standpipe_high": ("Standpipe too full", "Check that its valve shuts, and lower the funnel."),
    "no_fill": (
        "No water arrives",
        "Check the sump, pump, valves and tubes, and look for a leak. Run the self-test.",
    ),
    "no_drain": ("Level will not drop", "Check the dump valve and its tube."),
    "overtime": ("Output on too long", "A pump or valve passed its time limit. Run the self-test."),
    "head_limit": ("Head limit too low", "Lower the funnel or the air pressure, or allow more gradient."),
    "wrong_setup": ("Set-up does not suit", "Constant head needs the standpipe, the weir and no added air."),
    "not_for_the_kit": (
        "Not for the kit",
        "The kit needs a standpipe, and has no taps. Change the Settings.",
    ),
    "levels_disagree": (
        "Levels disagree",
        "The levels entered do not match the head sensor. Check the top cock and the scale, and calibrate.",
    ),
    "level_raised": (
        "Water was added",
        "The standpipe was topped up during a reading. Fill it only when asked.",
    ),
    "flash_full": ("Memory is full", "Pull the records with permctl, which frees their space."),
    "no_answer": ("Nobody answered", "The panel asked for something and waited in vain."),
    "records_lost": ("Records are damaged", "Part of this test could not be read back. Test again."),
}

# Advice that casts no doubt on k.
NOTES = {
    "slight_fall": (
        "k fell slightly",
        "k fell a little with time, so the first determinations are reported.",
    ),
    "laminar_part": (
        "k is for slow flow",
        "k comes from the lowest gradients, or is extrapolated to zero flow.",
    ),
    "high_gradient": (
        "High gradient",
        "The hydraulic gradient was above that customary for this soil.",
    ),
    "flush_skipped": ("Not flushed", "Too little water passes this soil, or this set-up, for a flush."),
    "saturation_unknown": (
        "Sr not measured",
        "No squeeze was made, so the specimen may hold air, which makes k read low.",
    ),
    "saturation_unproved": (
        "Sr may be too low",
        "The squeeze could not show that the specimen had reached its target.",
    ),
    "soft_or_gas": (
        "Gas, or a soft soil",
        "A very soft specimen under a fixed load gives way in a squeeze as gas does. Find Sr by weighing.",
    ),
    "bore_unchecked": (
        "Bore not checked",
        "No known volume was put into the standpipe. Start with the funnel low, or use the syringe.",
    ),
    "ruler_off": (
        "Ruler's 0 is off",
        "The heads were corrected to the tailwater. Set the ruler's 0 level with it.",
    ),
    "resumed": ("Test was resumed", "The board restarted, and the test went on from its log."),
    "squeeze_unconfirmed": (
        "Sr is unconfirmed",
        "The cell took up no water, as also happens if the top cock is not turned. Calibrate the blank.",
    ),
    "leak_unchecked": (
        "Leak check too weak",
        "The specimen was still taking up water, so a small leak could not have been seen.",
    ),
    "one_gradient": ("One gradient only", "This set-up cannot check that flow is proportional to gradient."),
    "high_loss": (
        "Some apparatus loss",
        "The plumbing lost over a tenth as much head as the soil. k is corrected for it.",
    ),
    "membrane_leak": (
        "More out than in",
        "Cell water is probably passing the membrane, or consolidation had not ended.",
    ),
    "line_leak": ("More in than out", "A line or fitting probably leaks, or the specimen is still swelling."),
    "valve_reopened": ("A valve was shut", "Permeation began again once it had been opened."),
    "b_unknown": ("B not recorded", "No B value shows that the specimen was saturated."),
    "b_levelled": ("B levelled off", "B is under its target but had stopped rising, as in a stiff specimen."),
    "levels_unknown": (
        "Levels not known",
        "The head leaves out the burettes' levels. The interval allows for that.",
    ),
    "odd_length": ("Unusual length", "The method asks for a length of 1 to 2 diameters."),
    "flags_kept": ("Earlier flags stay", "A correction cannot clear a fault that the test has shown."),
    "weighing_incomplete": ("Weighing incomplete", "Saturation also needs the length, Gs and the dry mass."),
    "no_temperature": ("No temperature", "k is at test temperature only."),
    "temperature_carried": ("Temperature carried", "Rows with no temperature took the last one above them."),
    "taps_at_ends": ("No manometer spacing", "The sheet gives none, so the specimen's length was used."),
    "ksat_no_offset": ("No offset fitted", "The KSAT's own k may rest on a fitted head offset, and differ."),
    "gate_stuck": (
        "A gate is stuck",
        "The head sensor timed the fall instead. Run the self-test, and mend it.",
    ),
    "scale_disturbed": (
        "Scale was disturbed",
        "Those samples were left out, or that collection was repeated.",
    ),
    "topped_up": ("Topped up unasked", "Water was added during a fall, so that fall was begun again."),
    "display_dead": ("Display is silent", "Check its wires. The test did not need it."),
    "series_dropped": (
        "Trace not kept",
        "Memory ran short. Every determination was kept, but not the log. Pull the records.",
    ),
    "wider_standpipe": (
        "Try a wider pipe",
        "The level falls quickly. A wider standpipe would time it better.",
    ),
    "thinner_standpipe": ("Try a thinner pipe", "A thinner standpipe would finish sooner."),
    "raise_funnel": ("Try a higher funnel", "More head would give more water to weigh."),
}

MESSAGES = dict(FLAGS)
MESSAGES.update(FAULTS)
MESSAGES.update(NOTES)


def describe(name: str) -> tuple[str, str]:
    """A name from a later release is shown as it is."""
    return MESSAGES.get(name) or (name, "")
