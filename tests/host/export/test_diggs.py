"""Against the schema, dictionary and rules that pydiggs holds."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest

from permctl.archive import Archive
from permctl.export import export_bytes
from tests.flexible_wall import liner
from tests.host.paperwork import AWKWARD, SERIES, SHEETS, rig_entry, save_tests

pydiggs = pytest.importorskip("pydiggs", reason="it needs Python 3.11")


def text_of(element, path):
    return element.findtext(".//{*}" + path)


def parameters(element):
    return {
        text_of(p, "parameterName"): text_of(p, "parameterValue") for p in element.iterfind(".//{*}Parameter")
    }


def test_every_kind_of_test_is_valid(desk):
    for sheet in (*(path.stem for path in SHEETS.glob("*.csv")), SERIES):
        desk.save(sheet)
    desk.run("reduce", *SHEETS.with_name("flexible-wall").glob("*.csv"), "--save")
    save_tests(desk, liner(k_max_cm_s=1e-7), liner(intervals=1, b_value=None, sample="\x01\uffff"))
    with Archive(desk.folder / "archive") as archive:
        entries = [archive.get(test["id"]) for test in archive.find()]
    stopped = replace(rig_entry(readings=[], faults=["stopped"], method=None), id="b-2", simulated=True)
    path = desk.folder / "out.xml"
    path.write_bytes(export_bytes([*entries, rig_entry(), stopped], "xml", details={"name": AWKWARD}))
    found = pydiggs.validate(path)
    assert found.ok and not found.findings, found.findings
    root = ElementTree.parse(path)
    assert len(root.findall(".//{*}LabPermeabilityTest")) == len(entries) + 2
    assert text_of(root, "BusinessAssociate/{*}name") == AWKWARD


def test_a_liners_values_reach_the_file(desk):
    save_tests(desk, liner(2e-7, k_max_cm_s=1e-7))
    root = ElementTree.parse(desk.write("export", "out.xml"))
    assert float(text_of(root, "dataValues").split(",")[0]) == pytest.approx(2e-7, rel=0.02)
    assert (text_of(root, "propertyClass"), text_of(root, "uom")) == ("coef_permeability_corrected", "cm/s")
    expected = {"backPressure": "345", "effectiveConsolidationStress": "41", "influentArea": "0.906"}
    expected |= {"permeantLiquidType": "De-aired tap water", "conditionPreTest//{*}height": "7.35"}
    expected |= {
        "testType": "falling head, rising tailwater elevation",
        "conditionPostTest//{*}height": "7.3",
    }
    assert {path: text_of(root, path) for path in expected} == expected
    assert len(root.findall(".//{*}LabPermeationTrial")) == 8
    named = {
        "boring": "TP-2",
        "depth_m": "0.6",
        "b_value": "0.97",
        "meets": "no",
        "technician": "Technician 1",
    }
    assert named.items() <= parameters(root).items()
