"""DIGGS 3.0: a Test with a LabPermeabilityTest for each test, under its sample and project."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping, Sequence
from hashlib import sha256
from typing import Any
from xml.etree.ElementTree import Element, indent, tostring

from permctl.archive import Entry
from permctl.archive.types import Lab
from permctl.export import tables
from permctl.export.conditions import as_prepared, saturations, wet_density_g_cm3
from permctl.quantities import state
from permctl.quantities.text import plain
from permeameter import VERSION
from permeameter.messages import VERDICTS, describe
from permeameter.record_types import Determination
from permeameter.soil import specimen as cell

Row = tables.Row
Child = Element | None

_NAMESPACES = {
    "xmlns": "http://diggsml.org/schemas/3",
    "xmlns:gml": "http://www.opengis.net/gml/3.2",
    "xmlns:xlink": "http://www.w3.org/1999/xlink",
}
_PROPERTIES = "https://diggsml.org/def/codes/DIGGS/0.1/properties.xml"
_TYPES = {
    "A": "constant head",
    "B": "falling head, constant tailwater elevation",
    "C": "falling head, rising tailwater elevation",
    "D": "constant rate of flow",
    "E": "constant volume-constant head (by mercury)",
    "F": "constant volume-falling head (by mercury), rising tailwater elevation",
}
# What DIGGS has no element for goes into parameters, named as the columns of the tables are.
_OF_SAMPLE = "boring depth_m sample_id received"
_OF_RESULT = (
    "simulated status flags u95_cm_s bound bound_k20_cm_s k_ref_cm_s ref_temp_c k_min_cm_s k_max_cm_s meets "
    "specification_rule standard technician signed report_number revision signed_by signed_date"
)
_OF_PROCEDURE = (
    "flexible_wall_method finished waiting_for b_value cell_kpa inflow_kpa outflow_kpa least_stress_kpa "
    "greatest_stress_kpa load_kpa gradient least_gradient greatest_gradient flow_ratio pore_volumes temp_c "
    "deviations remarks"
)
_OF_TRIAL = "used left_out k_t_cm_s k20_cm_s gradient time_s at_s temp_c r_t flow_ratio loss_cm correction"
_UNITS = {"_cm_s": "cm/s", "_kpa": "kPa", "_cm": "cm", "_m": "m", "_s": "s", "_c": "degC", "_pct": "%"}
_NOT_XML = re.compile("[\ufffe\uffff]")


def diggs_bytes(entries: Sequence[Entry], lab: Lab, client: str) -> bytes:
    rows = [tables.result_row(entry) for entry in entries]
    rows = [row | {"standard": row["standard"] or lab.get("standard")} for row in rows]
    projects = {_project_id(row): row for row in rows}
    samples = {_sample_id(row): row for row in rows}
    root = _node(
        "Diggs",
        _document(rows, lab, client),
        *(_project(name, row) for name, row in projects.items()),
        *(_sampling(name, row) for name, row in samples.items()),
        *(_sample(name, row) for name, row in samples.items()),
        *(_test(entry, row, lab) for entry, row in zip(entries, rows, strict=True)),
        name="permeability",
    )
    root.attrib |= _NAMESPACES
    indent(root, " ")
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode").encode() + b"\n"


def _node(tag: str, *children: Child, name: str = "", **attributes: str) -> Element:
    element = Element(tag, ({"gml:id": name} if name else {}) | attributes)
    element.extend(child for child in children if child is not None)
    return element


def _held(tag: str, kind: str, *children: Child, name: str = "") -> Element:
    """In GML a property holds an object, which holds properties."""
    return _node(tag, _node(kind, *children, name=name))


def _text(tag: str, value: Any, uom: str = "", **attributes: str) -> Child:
    """Nothing for a value that is unknown."""
    if value is None or value == "":
        return None
    element = Element(tag, ({"uom": uom} if uom else {}) | attributes)
    if isinstance(value, float):
        element.text = f"{value:.6g}"
    else:
        element.text = str(value).lower() if isinstance(value, bool) else _NOT_XML.sub(" ", plain(value))
    return element


def _link(tag: str, name: str) -> Element:
    return Element(tag, {"xlink:href": f"#{name}"})


def _parameters(tag: str, names: str, values: Mapping[str, Any], owner: str) -> Iterable[Element]:
    for name in names.split():
        value = " ".join(found) if isinstance(found := values.get(name), list) else found
        if (text := _text("parameterValue", value)) is not None:
            unit = next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), None)
            parts = _text("parameterName", name), text, _text("parameterUnits", unit)
            yield _held(tag, "Parameter", *parts, name=f"{owner}-{name}")


def _id(prefix: str, *keys: object) -> str:
    """The same in every export, and a legal name whatever the keys hold."""
    return f"{prefix}-{sha256(ascii(keys).encode()).hexdigest()[:12]}"


def _project_id(row: Row) -> str:
    return _id("project", row.get("job"), row["project"])


def _sample_id(row: Row) -> str:
    names = row["boring"], row["sample"], row.get("sample_id")
    # A boring and a depth name a sample too, but two tests that name nothing need not be of one.
    is_named = any(names[1:]) or (names[0] and row["depth_m"] is not None)
    own = (*names, row["depth_m"], row.get("sample_type")) if is_named else (row["id"],)
    return _id("sample", _project_id(row), *own)


def _document(rows: Sequence[Row], lab: Lab, client: str) -> Element:
    notices = ["Holds SIMULATED tests, which measured no real soil."] * any(row["simulated"] for row in rows)
    notices += ["Draft: not every result has been signed."] * (not all(row["signed"] for row in rows))
    clients = {row.get("client") for row in rows}
    author = _text("gml:name", lab.get("name"))
    software = _text("gml:name", "permctl"), _text("version", VERSION)
    return _held(
        "documentInformation",
        "DocumentInformation",
        _text("creationDate", dt.date.today()),
        None if author is None else _held("author", "BusinessAssociate", author, name="laboratory"),
        _text("disclaimer", " ".join(notices)),
        _held("sourceSoftware", "SoftwareApplication", *software, name="software"),
        _text("destination", client or (clients.pop() if len(clients) == 1 else None)),
        name="document",
    )


def _project(name: str, row: Row) -> Element:
    return _held(
        "project",
        "Project",
        _text("gml:name", row["project"] or row.get("job") or "Not stated"),
        *_parameters("otherProjectProperty", "job client location", row, name),
        name=name,
    )


def _sampling(sample: str, row: Row) -> Element:
    """A laboratory has no coordinates, so it claims no borehole. The sample names its boring and depth."""
    produced = _node("location", nilReason="unknown")
    return _held(
        "samplingActivity",
        "SamplingActivity",
        _link("projectRef", _project_id(row)),
        _text("activityType", "unknown"),
        _held("sampleProduced", "SampleProduced", produced, name=f"{sample}-produced"),
        name=f"{sample}-taken",
    )


def _sample(name: str, row: Row) -> Element:
    return _held(
        "sample",
        "Sample",
        _text("gml:name", row["sample"] or row.get("sample_id") or row["id"]),
        _link("projectRef", _project_id(row)),
        _link("samplingActivityRef", f"{name}-taken"),
        _link("sampleProducedRef", f"{name}-produced"),
        _text("type", row.get("sample_type")),
        _text("condition", row.get("condition")),
        *_parameters("otherSampleProperty", _OF_SAMPLE, row, name),
        name=name,
    )


def _test(entry: Entry, row: Row, lab: Lab) -> Element:
    name, result = f"test-{entry.id}", entry.result
    reasons = "; ".join(describe(flag)[0] for flag in result["flags"])
    remarks = ["SIMULATED: no real soil was measured."] * entry.simulated
    remarks.append(
        f"Quality of the test: {VERDICTS[result['status']]}" + f" ({reasons})" * bool(reasons) + "."
    )
    remarks += filter(None, [row["specification_rule"]])
    date = row["date"] and _text("start", row["date"].isoformat())
    return _held(
        "measurement",
        "Test",
        _text("gml:name", entry.id),
        *(_held("remark", "Remark", _text("content", words)) for words in remarks),
        _link("projectRef", _project_id(row)),
        _link("sampleRef", _sample_id(row)),
        *_parameters("otherMeasurementProperty", _OF_RESULT, row, name),
        None if date is None else _held("samplingTime", "TimeInterval", date, name=f"{name}-date"),
        _outcome(entry, row, name),
        _procedure(entry, row, lab, f"{name}-procedure"),
        name=name,
    )


def _outcome(entry: Entry, row: Row, test: str) -> Element:
    """Both properties are always there, and one that is unknown has an empty value."""
    ks = {
        "coef_permeability_corrected": row["k20_cm_s"],
        "coef_permeability": row["k_t_used_cm_s"] or row["k_t_cm_s"],
    }
    properties = [
        _node(
            "Property",
            _text("typeData", "double"),
            _text("propertyClass", code, codeSpace=f"{_PROPERTIES}#{code}"),
            _text("uom", "cm/s"),
            _text("reportable", bool(k) and entry.result["status"] == "ok"),
            name=f"{test}-{code}",
            index=str(index),
        )
        for index, (code, k) in enumerate(ks.items(), 1)
    ]
    values = _text("dataValues", ",".join(f"{k:.4g}" if k else "" for k in ks.values()))
    listed = _held(
        "parameters", "PropertyParameters", _node("properties", *properties), name=f"{test}-properties"
    )
    results = _held("results", "ResultSet", listed, values)
    return _held(
        "outcome", "TestResult", _node("location", nilReason="unknown"), results, name=f"{test}-result"
    )


def _procedure(entry: Entry, row: Row, lab: Lab, name: str) -> Element:
    result, wall, apparatus = entry.result, entry.result["flexible_wall"], entry.test.get("apparatus") or {}
    inlet, outlet = apparatus.get("standpipe_area_cm2"), apparatus.get("tailwater_area_cm2") or None
    if wall:
        letter, inlet, outlet = wall["method"], wall["inflow_area_cm2"], wall["outflow_area_cm2"]
    else:
        letter = {"constant_head": "A", "falling_head": "C" if outlet else "B"}.get(
            result["method"] or "", ""
        )
        inlet, outlet = (None, None) if letter == "A" else (inlet, outlet)
    method = (
        _text("gml:name", "Modelled on EM 1110-2-1906, Appendix VII"),
        _text("accredtingBody", lab.get("accreditation")),
    )
    return _held(
        "procedure",
        "LabPermeabilityTest",
        _text("gml:description", state.apparatus_words(entry.test)),
        _held("testProcedureMethod", "Specification", *method, name=f"{name}-method"),
        *_parameters("otherTestProperty", _OF_PROCEDURE, row, name),
        _specimen(entry, row, f"{name}-specimen"),
        _text("backPressure", row.get("back_kpa"), "kPa"),
        _text("effectiveConsolidationStress", row.get("effective_stress_kpa"), "kPa"),
        _text("effluentArea", outlet, "cm2"),
        _text("influentArea", inlet, "cm2"),
        _text(
            "methodOfSaturation", "backpressure" if row.get("back_kpa") else state.preparation_words(result)
        ),
        _text("permeantLiquidType", row.get("water") or lab.get("water")),
        _text("testType", _TYPES.get(letter)),
        *(
            _trial(trial, result["length_cm"], f"{name}-{n}")
            for n, trial in enumerate(result["determinations"], 1)
        ),
        name=name,
    )


def _specimen(entry: Entry, row: Row, name: str) -> Element:
    result, before, states = entry.result, as_prepared(entry), []
    sr_before, sr_after = saturations(result)
    if before:
        first = (
            wet_density_g_cm3(before),
            cell.dry_density_g_cm3(before),
            cell.bore_cm(before),
            cell.length_cm(before),
        )
        parts = _state(*first, sr_before, row["water_content_pct"], cell.void_ratio(before))
    else:
        parts = _state(None, None, None, None, None, row["water_content_pct"], None)
    states.append(_held("conditionPreTest", "SpecimenConditions", *parts, name=f"{name}-before"))
    diameter_cm = result["area_cm2"] and cell.bore_cm({"area_cm2": result["area_cm2"]})
    last = None, result["dry_density_g_cm3"], diameter_cm, result["length_cm"]
    parts = _state(*last, sr_after, row["water_content_after_pct"], result["void_ratio"])
    states.append(_held("conditionPostTest", "SpecimenConditions", *parts, name=f"{name}-after"))
    return _held(
        "specimen",
        "SoilSpecimen",
        _text("gml:description", row.get("description")),
        _text("gml:name", row["specimen"]),
        _link("sampleRef", _sample_id(row)),
        *_parameters("otherSpecimenProperty", "stage preparation gs_assumed relative_density_pct", row, name),
        *states,
        _text("specificGravityOfSolids", row.get("gs")),
        name=name,
    )


def _state(*values: float | None) -> list[Child]:
    wet_g_cm3, dry_g_cm3, diameter_cm, length_cm, sr, water_pct, e = values
    return [
        _text("bulkUnitWeight", wet_g_cm3, "g/cm3"),
        _text("dryUnitWeight", dry_g_cm3, "g/cm3"),
        _text("diameter", diameter_cm, "cm"),
        _text("height", length_cm, "cm"),
        _text("percentSaturation", sr and 100 * sr, "%"),
        _text("waterContent", water_pct, "%"),
        _text("voidRatio", e if e and e > 0 else None),
    ]


def _trial(trial: Determination, length_cm: float | None, name: str) -> Element:
    """The schema gives a trial's own hydraulicConductivity the units of a volume, so k is a parameter."""
    heads = trial.get("h0_cm"), trial.get("h1_cm")
    first, last = (head_cm / length_cm if head_cm and length_cm else None for head_cm in heads)
    return _held(
        "permeationTrial",
        "LabPermeationTrial",
        *_parameters("otherProperty", _OF_TRIAL, trial, name),
        _text("averageInflowVolume", trial.get("inflow_ml"), "cm3"),
        _text("averageHeadLoss", trial.get("net_head_cm"), "cm"),
        _text("averageOutflowVolume", trial.get("outflow_ml"), "cm3"),
        _text("finalHydraulicGradient", last),
        _text("headLossStartOfTrial", heads[0], "cm"),
        _text("initialHydraulicGradient", first or trial.get("gradient")),
        _text("headLossEndOfTrial", heads[1], "cm"),
        _text("totalFlowVolume", trial["flow_ml_s"] * trial["time_s"], "cm3"),
        name=name,
    )
