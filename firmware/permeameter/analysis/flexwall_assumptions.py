"""What a flexible-wall test believes, and how exacting it is. A pair is the range that is plausible."""

from .assumptions import EVEN

# A laboratory's own bench, read by eye. All judged.
GAUGE_KPA = 0.69  # 0.1 psi: what a pressure gauge is good to, unless the laboratory says
U_SHEET_SIZE_CM = 0.05 * EVEN  # of a soft specimen's length, and of its diameter
U_SHEET_VISCOSITY = 0.024 * EVEN  # for water within 1 K of the thermometer
CLEAR = 2  # standard uncertainties by which a trend stands out of the scatter; 2 to 3
CLOSING = 0.75  # flows whose difference has shrunk to under this share are still coming together; 0.6 to 0.9

# The sensor kit, from its design. Each sensor's figure is an estimate from the ABP2's datasheet.
TUBE_CM = (2.5, 57.5)  # a reading beyond these may be of a 60 cm tube that is empty, or running over
FULL_CM, LOW_CM = 52, 8  # where a person sets a level, to within 2 cm
SET_KPA, SET_SHARE = 4, 0.01  # how far a regulator may read from what was asked: a hand, and a gauge's span
DRIFT_KPA = 3  # and how much further it may then wander
VENTED_KPA = 25  # the most that a vented gauge shows: 1.5 % of its span, and the water above it
JOINED_CM = 5  # the most by which the sensors' own offsets can part two equal levels
BIAS_WANDER_KPA = 0.35  # of its zero, over 3 to 6 K and a restart
U_LEVEL_CM = 0.004  # of the change in a block's mean: noise, and 0.1 mm/K
U_LEVEL_CM_DAY = 0.004  # the drift of the mean of two sensors, each within 0.1 mm a day
U_JOINED_CM = 0.06  # of the head's zero, from ten seconds of the levels
U_BIAS_CM = (0.2, 1)  # 0.02 kPa/K in a room that swings 1 K; and if it has been switched off since its zero
U_SPAN = 0.004  # a tube's area and the bias sensor's span, each within 0.5 %
U_EFFECTIVE_KPA = 0.06  # of the difference between two blocks of the gauges
U_STRESS_CM = 2  # of the day's swing in effective stress: two gauges at 0.1 kPa/K, and the water's warming
U_VISCOSITY = 0.007  # for a probe within 0.5 K
LINES_CM_S_ML = (30, 80)  # head lost for each ml/s: Poiseuille's in 3 m of 2.5 mm line, and then the stones
MOST_LOSS = 0.05  # of the head
MEMBRANE_ML_DAY = (0, 0.02)  # through sound latex

# The soil, recalled from textbooks.
STRESS_POWER = (0.25, 1)  # k goes as the effective stress to minus this power
SWELLING = (0, 0.02)  # volume strain during saturation, which the tubes cannot tell from the filling of voids
U_STORAGE = 0.35  # relative: it is read roughly off one curve, and a soil is stiffer in swelling
CREEP = (0, 0.0017)  # volume strain for each e-fold of time, or 0.4 % for each tenfold
PIPING_RISE = 1.5  # k does not rise by more than 1.1 to 1.3 as the last gas dissolves

# Terzaghi's curve against the logarithm of time. Each doubling adds 1.41 times what the last did, at first.
BEND_RATIO = 1.15  # it adds no more than this at BEND_TAUS time constants, with BEND_SHARE of the whole done
BEND_TAUS, BEND_SHARE = 1.6, 0.84
STEEP_SHARE = 0.22  # of the whole: until the bend each doubling adds 0.29, and creep or a regulator adds less
QUIET_S = 3 * 3600  # a curve that is too small to read by then is taken as it is
FULL_SHARE = 0.001  # of its volume: a specimen that takes up less in half that time needs no more soaking
PRIMARY_TAUS = 5  # 99.5 % done

# Our own rules, beyond the criteria that sheets share.
GAP = 0.19  # of the flow, unexplained between the two ends. A leak moves k by at most half of it
STALLED = 0.1  # of the flow expected: a tube that moves less is shut off
CALM_KPA_S = 0.0007  # a shut pore pressure that moves less has settled: it is 0.005 of B in 150 s
B_WAIT_S, MOST_B_WAIT_S = 120, 1200  # before the cell pressure is raised, and again after
OVERSTRESS = 1.15  # times the stress of consolidation, beyond what two regulators may be out
STEADY = 0.02  # the change over the counted values that ends a test at once. Patience wears thin by the day
LEAST_S = 5 * 3600  # of permeation, unless a level has moved 2 cm in one interval, or half the head is gone
LEAST_HEAD_CM = 12  # a fall is followed down to here
MOST_DAYS = 30  # of permeation
LOST_DAYS = 4  # without air or a sensor: a long weekend
