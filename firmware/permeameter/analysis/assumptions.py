"""What we believe of soils, plumbing and people, and the limits by which a test is judged.

A pair is a plausible range. The interval of k spans it, or the result is only a bound. A name that begins
with U_ is a standard uncertainty, whose plausible range is twice that either way. A limit's comment gives the
range within which another value would be as reasonable. "Recalled" means from textbooks that were not at
hand, and "judged" means our own estimate, which no measurement has yet borne out.
"""

EVEN = 0.57735  # the standard deviation of an error that is anywhere within +-1
# Student's t over 1.96, for 1 to 9 degrees of freedom: a few readings say little about their own scatter.
FEW = (6.48, 2.2, 1.62, 1.42, 1.31, 1.25, 1.21, 1.18, 1.15)


def middle(plausible: tuple[float, float]) -> float:
    return (plausible[0] + plausible[1]) / 2


def doubt(plausible: tuple[float, float]) -> float:
    """The standard uncertainty of a value that is anywhere in this range."""
    return (plausible[1] - plausible[0]) / 2 * EVEN


def usual_gradient(k_cm_s: float) -> float:
    """The largest gradient that is customary for a soil this open. Recalled."""
    for least_k, gradient in ((1e-4, 2), (1e-5, 5), (1e-6, 10), (1e-7, 20)):
        if k_cm_s > least_k:
            return gradient
    return 30


# Soils. All recalled.
SAND_CM_S, CLAY_CM_S = 5e-3, 5e-5  # a clean sand has at least the first k; below the second, expect clay
SAND_MV_PER_MPA = (0.005, 0.1)  # dense to medium, at the few kPa of a permeameter
MV_POWER = 0.3  # m_v rises as this power of 1/k, which takes a sand's range to a clay's; 0.2 to 0.4
SOFTEST = 10  # times the usual m_v, for a very loose or very soft specimen; 5 to 20
U_SOIL_MODEL = 0.07  # of the storage: no real specimen is quite uniform, or quite linear
U_GAS_STORAGE = 0.3  # of it: a fall may get back none of it by the inlet, or all, in place of a third
LOOSEST_SAND, LOOSEST_SILT = 1.25, 1.8  # void ratios of mineral soils; 1.0 to 1.4, and 1.4 to 2.2
VOID_RATIOS = (0.1, 6, 30)  # the least of any soil, and the most of a clay and of a peat; each within a third
LEAST_MINERAL_GS = 2.4  # below it a soil is organic; 2.3 to 2.5
POROSITY = 0.4  # where no dry mass is entered; 0.3 to 0.5
U_POROSITY = (0.02, 0.15)  # relative: from the dry mass and Gs, and where it is only assumed
GAS_POWER = (3, 5)  # of saturation, by which k falls (Brooks and Corey)
SOLUBILITY = 0.02  # the air that water dissolves for each atmosphere, by volume; 0.017 to 0.023
DISSOLVING_S = 900  # by then that has all but ceased after a step in head, in a sand or a silt; 300 to 1800

# Heat. All judged.
SOIL_LAG_S = 3600  # for heat to reach the middle of a cell when nothing flows; half to twice that
SOLIDS_HEAT = 0.5  # a mineral's heat capacity, over that of its volume of water; 0.45 to 0.55
U_SOIL_LAG = 0.25  # of the difference between the probe and the specimen
U_SWELL = 0.6  # of the water's expansion: the cell expands too, and does not warm as the probe does
ROOM_K, ROOM_S = 0.3, 600  # a thermostat moves the lines by 0 to 0.7 K in this time, unseen by the probe

# Sensors, from their datasheets.
U_PROBE_K = 0.5 * EVEN
U_PROBE_STEP_K = 0.02  # what rounding to 1/16 K leaves in a slow change
U_HEAD_CM_PER_K = 0.03  # the head sensor's zero
U_POWER_UP_CM = 0.5  # the same, from one power-up to the next; judged
GATE_EARLY_CM = 1  # a clamp-on gate trips so much too soon; an optical one, not at all
GATE_LATE_S = 0.3  # and the smoothed head lags it by this; 0.1 to 0.5
U_R_T = 0.001  # the table's own rounding
U_WEATHER = 0.015  # of the barometer; recalled
U_BAROMETER_CM, BAROMETER_S = 1.2, 10_800  # of water: how far it moves in this time or more; recalled
SCALE_WANDER_G = (0.4, 0.8)  # in ten minutes: as a real resting HX711 showed, and twice that as water runs in
SCALE_WARMING_G_S = 0.007  # the drift that warming up can give; judged, 0.003 to 0.01
U_SCALE_DRIFT_G_S = 0.0015  # the room's temperature on the load cell, which does not average out; judged

# The rig, as hardware/ builds it and docs/calibration.md calibrates it.
U_LENGTH_CM, U_DIAMETER_CM = 0.05 * EVEN, 0.01 * EVEN
U_SPAN = 0.002 * EVEN  # of the scale, and of the head sensor
U_STANDPIPE = 0.005 * EVEN  # of its area
U_GATES = 0.0008  # of the logarithm of their heights' ratio
U_LOSS = 0.03 * EVEN  # of the empty cell's loss of head
U_BLANK = 0.1  # of what the empty cell takes up in a squeeze
UNCALIBRATED = {"scale": 0.1, "head": 0.01, "gates": 0.02, "standpipe": 0.1, "loss": 0.05}  # at most
U_WEIR_CM = 0.05 * EVEN  # the dump weir, which gives the zero, against the tailwater
U_RULER_CM = 0.07  # on the kit: the meniscus, and the setting of the ruler's zero
U_CAPILLARY = (0.05, 0.25)  # of the rise in a standpipe that is calibrated, and in one that is not
POOL_CM2 = 19.6  # behind the tailwater weir
DRIED_CM = (0, 2)  # that pool, by 1 to 2 mm for each day since it last overflowed
FUNNEL_CM2, U_FUNNEL = 78.5, 0.02
RESTRICTOR_ML_S = (0.7, 5)  # bring-up cuts it for 2; the pump and the water's temperature move it
PUMP_SPARE_CM = (250, 800)  # the rise in head that would stop that flow, if it fell evenly
VALVE_S = (0, 0.1)  # from a coil to the flow
PINCH_ML = 0.2  # the most that a pinch valve pushes as it shuts: 2 cm of its tube, half closed
SEEP_ML_S_CM = (0, 4.9e-8)  # through shut valves: bring-up lets a 4 mm standpipe lose 2 of 120 cm in 12 h
LINES_ML_CM = (0.0004, 0.0028)  # 20 cm of silicone tube swells by Lame's formula, and trapped air shrinks
U_WEIGHED_LINES_ML_CM = 0.0003  # weighing the standpipe takes that in, but the air differs from day to day
BLANK_ML_CM = (0, 0.0012)  # an empty cell that is not calibrated: up to 15 cm of the same tube
DIP_CM = (0, 32)  # of the standpipe below the manifold, unless that part is of wider hose
DRIPS_S = 7  # the weir's pool runs over for so long after the outlet shuts; 3 to 10
HEADWATER_CM = 5  # of water in the cell above the soil; 3 to 8
U_FILM, U_FRICTION, U_INERTIA = 0.2, 0.1, 0.3  # of each correction; judged
U_SQUEEZE = 0.015  # of what it took up: the lines' give, and a cell that was not quite at rest; judged
U_SYRINGE = 0.025  # of its stroke, as medical syringes are made; recalled
REPEATABILITY = 0.003  # of two determinations, beyond their own fits; judged, 0.002 to 0.005

# A person with a stopwatch, a ruler and a measuring cylinder, who reads each at both ends of a trial.
U_STOPWATCH_S, U_EYE_CM = 0.2828 * EVEN, 0.1414 * EVEN
U_CYLINDER_ML, U_BURETTE_ML = EVEN, 0.0707 * EVEN
HAND_REPEATABILITY = 0.015  # judged, 0.01 to 0.03

# Limits, all judged. Each is a share of k unless it says otherwise.
SURE = 3  # standard uncertainties by which a finding must stand clear; 2.5 to 4
MOST_FALL = 0.05  # with time; 0.03 to 0.1. Two fifths of it earns a note
MOST_RISE = 0.03  # with time or with gradient; 0.02 to 0.05
MOST_HALVES = 0.04  # between the halves of a fall; 0.03 to 0.1
MOST_SHORTFALL = 0.025  # below the laminar k; 0.02 to 0.05
MOST_SINCE_SETTLING = 0.06  # from the steady state to the first trial; 0.04 to 0.1
MOST_LEAK = 0.015  # of the specimen's conductance; 0.01 to 0.03
MOST_LEAK_ML_S_CM = 0.01  # such a leak wets the bench, however open the soil; 0.005 to 0.02
UNSEEN_LEAK = 0.08  # a leak check that is vaguer than this earns a note; 0.05 to 0.1
MOST_DRIFT = 0.01  # of the flow, by the scale's zero; 0.005 to 0.02
LOSS_SHARES = (0.1, 1, 2)  # the plumbing's head over the soil's: a note, a flag, and only a bound
LAYER_RATIO = 1.5  # between the segments' k; 1.3 to 2
CLOGGED = 0.8  # of the best flow in a flush, which saturating only ever raises; 0.7 to 0.9
WIDEST = 0.08  # the interval of a Good result; 0.05 to 0.1
LINER_CM_S, WIDEST_FOR_A_LINER = 1e-6, 0.15  # three days are too short to do better below that k
WIDEST_BY_HAND = 0.35  # and a rig's standard uncertainty beyond which it gives only a bound
WIDEST_SR = 0.05  # beyond this half-width only a bound is given; 0.03 to 0.1
WIDEST_STORAGE = 0.2  # beyond this standard uncertainty no m_v is given; 0.1 to 0.3
SLOWEST_PER_S = 1e-7  # a fall of a centimetre a day, under a metre
QUICK_PER_S = 1.5e-3  # a level that halves within eight minutes needs no fit of its transient; 1e-3 to 3e-3
SWINGS_PER_S = 2  # at this rate a level swings past the tailwater, so no fall can be quicker
STEADY_DROP = 0.04  # of the head, before the first trial, which is compared with it; 0.03 to 0.1
STEADY_TIME_CONSTANTS = (4, 5.5)  # to wait after a known step in head, and after an unknown one; 3 to 7
STEADY_GLANCES = 0.005  # air or erosion changes a flow by less from one glance to the next; 0.003 to 0.01
EVEN_PROBE = 0.1  # between its halves: just after a step they differ by over a fifth; 0.05 to 0.15
SAME_GRADIENT = 1.05  # the ratio within which two readings by hand are at one head; 1.02 to 1.1
TELLING_CM = 0.15  # the least fall that is worth a fit; 0.1 to 0.3
STANDING_PER_S, STANDING_S = 1e-5, 150  # only a tight clay or a shut cock falls so slowly; within twice
SQUEEZE_ENDS = (0.015, 0.1)  # a look adds this share of the drop, or the second once it slows; within twice
REACHES_THE_BASE = 0.5  # the time factor at which the far end has felt two thirds of a step; 0.3 to 1
GAS_STIFFENS = 0.85  # gas gives this share as much under the heads of a fall as in a squeeze; 0.8 to 0.9
TELLING_STIFFNESS = 0.88  # a higher squeeze tells gas apart only if gas would then give less than this share
SAME_UPTAKE = 0.03  # the two squeezes of a skeleton agree within this; 0.02 to 0.05
STIFFER_UPTAKE = 1 - 2 * SAME_UPTAKE  # so a higher squeeze that takes a smaller share than this has met gas
LEAST_HOLD = 4  # time constants before which uptake cannot be told from a leak; 3 to 6
STOPPED = 0.3  # of the specimen's own rate: a level that falls less has stopped; 0.1 to 0.5
GATE_MARGIN_CM = 2  # by which the sensor must be past a gate to be sure that the level is; 1.5 to 3
