"""A made-up flexible-wall test, for whatever needs one to show, report or export."""

from datetime import datetime, timedelta
from math import exp, pi

BURETTE_CM2 = 0.906
CM_PER_KPA = 10.215  # of water at 20 C


def liner(k20_cm_s=3e-8, intervals=8, b_value=0.97, leak_ml_s=0.0, **specimen):
    """A compacted clay by method C at 20 C, read at 08:00 and 16:30. It swells during its first day.

    `leak_ml_s` is added to the outflow. Other keywords go into the specimen.
    """
    length_cm, diameter_cm, start = 7.3, 7.12, datetime(2025, 11, 3, 8)
    rate_per_s = k20_cm_s * pi * diameter_cm**2 / 4 / length_cm / (BURETTE_CM2 / 2)
    full_cm = head_cm = 14 * CM_PER_KPA + 23
    readings, now_s = [], 0
    for n in range(intervals):
        time_s = (30_600, 55_800)[n % 2]
        head_cm = full_cm if head_cm < full_cm - 30 else head_cm  # the burettes are reset
        passed_ml = BURETTE_CM2 / 2 * head_cm * (1 - exp(-rate_per_s * time_s))
        swell = 0.7 * exp(-now_s / 15_000)
        inflow_ml = round(passed_ml * (1 + swell) * 50) / 50
        outflow_ml = round((passed_ml * (1 - swell / 2) + leak_ml_s * time_s) * 50) / 50
        end_cm = head_cm - (inflow_ml + outflow_ml) / BURETTE_CM2
        reading = {"time_s": time_s, "at_s": now_s + time_s / 2, "temp_c": 20.0}
        reading |= {"inflow_ml": inflow_ml, "outflow_ml": outflow_ml, "inflow_kpa": 359, "outflow_kpa": 345}
        reading |= {"h0_cm": head_cm, "h1_cm": end_cm, "volume_ml": (inflow_ml + outflow_ml) / 2}
        readings.append(reading | {"clock": (start + timedelta(seconds=now_s)).isoformat()})
        now_s, head_cm = now_s + time_s, end_cm
    setup = {"method": "C", "inflow_area_cm2": BURETTE_CM2, "outflow_area_cm2": BURETTE_CM2}
    setup |= {"initial_length_cm": 7.35, "initial_diameter_cm": 7.15}
    setup |= {"gauge_kpa": 0.69, "u_head_cm": 5.7, "u_scale": 0.006, "u_volume_ml": 0.006}
    return {
        "method": "falling_head",
        "specimen": {"project": "Cell 4 liner", "boring": "TP-2", "sample": "ST-36", "depth_m": 0.6}
        | {"description": "Brown lean clay, compacted", "water": "De-aired tap water"}
        | {"length_cm": length_cm, "diameter_cm": diameter_cm, "dry_mass_g": 508.0, "gs": 2.72}
        | {"wet_mass_g": 601.0, "wet_mass_after_g": 611.0}
        | {"cell": "chamber", "chamber_kpa": 393, "back_kpa": 345}
        | specimen,
        "apparatus": {"by_hand": True, "standpipe_area_cm2": BURETTE_CM2, "tailwater_area_cm2": BURETTE_CM2},
        "flexible_wall": setup | ({} if b_value is None else {"b_value": b_value}),
        "readings": readings,
        "sheet": {"date": start.isoformat(), "technician": "Technician 1", "read_as": [], "ignored": []},
    }
