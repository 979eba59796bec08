"""The units that a report can be written in."""

from permeameter.soil import digits

UNITS = digits.UNITS | {"ft/day": 86400 / 30.48}  # what a k in cm/s is multiplied by
DENSITY_UNITS = ("g/cm3", "pcf")
PAPERS = ("a4", "letter")

PCF_PER_G_CM3 = 30.48**3 / 453.59237
KPA_PER_PSI = 6.894757
