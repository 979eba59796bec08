"""Blank sheets to fill in."""

_WHO = "project boring sample depth_m specimen"
_SOIL = "length_cm diameter_cm dry_mass_g gs"
_WALL = f"{_SOIL} final_length_cm final_diameter_cm b_value k_max_cm_s chamber_kpa"
_ENDS = "inflow_pressure_kpa outflow_pressure_kpa inflow_area_cm2 outflow_area_cm2 date clock"
_FALL = "h0_cm h1_cm time_s temp_c"
BLANKS = {
    "constant": f"{_SOIL} head_cm volume_ml time_s temp_c",
    "taps": f"{_SOIL} spacing1_cm spacing2_cm tap1_cm tap2_cm tap3_cm volume_ml time_s temp_c",
    "falling": f"{_SOIL} standpipe_diameter_cm capillary_cm {_FALL}",
    "series": f"{_SOIL} standpipe_diameter_cm capillary_cm time_s head_cm temp_c",
    "chamber": f"{_SOIL} standpipe_diameter_cm capillary_cm chamber_kpa air_pressure_kpa {_FALL}",
    "back-pressure": f"{_SOIL} chamber_kpa back_pressure_kpa compression_mm pressure_difference_kpa "
    "level_difference_cm time_min burette_in_ml burette_out_ml temp_c leave_out",
    "burettes": f"{_WALL} {_ENDS} burette_in_ml burette_out_ml temp_c remarks",
    "levels": f"{_WALL} {_ENDS} level_in_cm level_out_cm temp_c remarks",
    "constant-flow": f"{_WALL} back_pressure_kpa flow_ml_h time_min pressure_difference_kpa temp_c",
    "mercury": f"{_WALL} back_pressure_kpa pipette_area_cm2 annulus_area_cm2 "
    "time_min pipette_cm annulus_cm temp_c",
    "consolidometer": f"{_SOIL} standpipe_diameter_cm capillary_cm tailwater_cm dial0_mm load_kpa dial_mm "
    f"air_pressure_kpa {_FALL}",
}


def blank_sheet(kind: str, as_workbook: bool) -> bytes:
    columns = BLANKS[kind].split()
    names = _WHO.split() + ["date"] * ("date" not in columns) + columns
    if not as_workbook:
        return (",".join(names) + "\r\n").encode()
    from permctl.sheets.workbook import blank_workbook

    return blank_workbook(kind, names)
