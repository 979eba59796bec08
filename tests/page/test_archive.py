import csv
import io
import re
import uuid

import pytest

from permctl.archive import Archive
from permctl.sheets.grid import MAX_BYTES

HEADER = "project,length_cm,area_cm2,head_cm,volume_ml,time_s,temp_c\n"
MARKUP = "<img src=x onerror=alert(1)>"


def sheet(project, volumes_ml=(100, 100, 100)):
    """k = QL / (Aht) = 100 * 10 / (50 * 20 * 100) = 0.01 cm/s, at 20 C."""
    return (HEADER + "".join(f"{project},10,50,20,{ml},100,20\n" for ml in volumes_ml)).encode()


def saved(served, volumes_ml=(100, 100, 100), project=""):
    project += uuid.uuid4().hex[:8]
    reply = served.upload("mine.csv", sheet(project, volumes_ml), save="yes")
    return re.search(r'href="/tests/(\w+)"', reply.text)[1], project


def entry_of(served, test_id):
    with Archive(served.folder) as archive:
        return archive.get(test_id)


def words(reply):
    return " ".join(re.sub("<.*?>", " ", reply.text).split())


def test_a_sheet_is_shown_first_and_kept_only_when_asked(served):
    assert re.search(r"1\.00? × 10⁻² cm/s", words(served.upload("mine.csv", sheet("Unsaved"))))
    assert "No test matches" in served.get("/archive", text="Unsaved").text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "mine.csv: the file is empty"),
        (sheet("A", ["1o0"]), "row 2, column E"),
        (b"0" * (MAX_BYTES + 1), "too large"),
        (b"0" * (2 * MAX_BYTES), "too large"),
        (sheet("A", ["1.250"]).replace(b",", b";"), "Decimal mark"),
    ],
    ids=["empty", "typo", "just too large", "far too large", "ambiguous"],
)
def test_a_bad_sheet_gets_its_cause(served, data, cause):
    reply = served.upload("mine.csv", data, save="yes")
    assert reply.status in (400, 413) and cause in reply.text


def test_an_ambiguous_sheet_is_previewed_and_settled_by_one_choice(served):
    data = b"L (cm),A (cm2),h1 (cm),h2 (cm),t (s),Q (ml),T (C)\n10,50,60,40,100,100,20\n"
    asked = words(served.upload("mine.csv", data))
    assert (
        "what are this and column D (h2 (cm))?" in asked
        and "--column" not in asked
        and "h1 (cm) Not settled" in asked
    )
    settled = words(served.upload("mine.csv", data, **{"label:h1 (cm)": "tap1"}))
    assert re.search(r"1\.00? × 10⁻² cm/s", settled) and "h2 (cm) Manometer 2" in settled


def test_an_export_takes_the_search_or_the_ticked_tests(served):
    (first, project), (second, _) = saved(served), saved(served)
    found = served.get("/archive", text=project.upper()).text
    assert first in found and second not in found
    for query, wanted in (({"text": project}, {first}), ({"id": [first, second]}, {first, second})):
        rows = csv.DictReader(io.StringIO(served.get("/export", format="results.csv", **query).text))
        assert {row["id"] for row in rows} == wanted
    assert ";0,01;" in served.get("/export", format="results.csv;comma", id=first).text
    for kind, start in (("xlsx", b"PK"), ("json", b"["), ("ags", b'"GROUP"')):
        assert served.get("/export", format=kind, id=first).body.startswith(start)


def test_a_correction_changes_k_and_keeps_the_original(served):
    test_id, project = saved(served, (100, 100, 300))
    form = {"project": project, "length_cm": "0,2 m", "area_cm2": "50", "leave_out": 3, "reason": "misread"}
    assert served.post(f"/tests/{test_id}/correct", corrections=0, **form).status == 204
    entry = entry_of(served, test_id)
    assert entry.result["k20_cm_s"] == pytest.approx(0.02, rel=1e-3)
    assert entry.corrections[0]["change"] == {"specimen": {"length_cm": 20}}
    assert entry.original["specimen"]["length_cm"] == 10
    assert "Length: 10 cm → 20 cm" in words(served.get(f"/tests/{test_id}"))
    stale = served.post(f"/tests/{test_id}/correct", corrections=0, length_cm="10", reason="old tab")
    assert "reload the page" in stale.text


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"length_cm": "-12"}, "Length must be from 0.5 to 100 cm"),
        ({"length_cm": "nan"}, "not a number"),
        ({"length_cm": "12 kg"}, "not a unit that fits"),
        ({"length_cm": "12", "reason": " "}, "needs a reason"),
        ({"length_cm": "12", "leave_out": 9}, "no determination 9"),
        ({"length_cm": "10"}, "Nothing is changed"),
    ],
)
def test_a_bad_correction_changes_nothing(served, form, cause):
    test_id, _ = saved(served)
    reply = served.post(f"/tests/{test_id}/correct", **{"corrections": 0, "reason": "why"} | form)
    assert reply.status == 400 and cause in reply.text
    assert not entry_of(served, test_id).corrections


def test_paperwork_dates_and_weighings_are_corrected_on_the_page(served):
    test_id, _ = saved(served)
    form = {"job": "J-17", "number": "1a", "depth_m": "0 m", "date": "2026-03-04 14:05", "by": "Day shift"}
    form |= {"dry_mass_g": "810", "gs": "2,7", "gs_is": "assumed", "wet_mass_after_g": "0.97 kg"}
    assert served.post(f"/tests/{test_id}/correct", corrections=0, reason="why", **form).status == 204
    entry, text = entry_of(served, test_id), words(served.get(f"/tests/{test_id}"))
    assert entry.test["specimen"]["at_surface"] and entry.corrections[0]["by"] == "Day shift"
    assert all(said in text for said in ("2026-03-04 14:05", "no. 1a", "80 ±", "Doubtful", "assumed Gs"))
    again = served.post(
        f"/tests/{test_id}/correct",
        corrections=2,
        reason="why",
        **form | {"gs": "2.7", "wet_mass_after_g": "970"},
    )
    assert "Nothing is changed" in again.text


def test_a_report_is_signed_on_the_page_and_comes_back_as_issued(served):
    test_id, _ = saved(served, (100, 100, 300))
    assert served.post("/lab", name="Quay " + MARKUP, calibration_months="12").status == 204
    assert "Quay &lt;img" in served.get("/lab").text
    form = {"id": test_id, "corrections": 0, "by": MARKUP}
    assert "needs a remark" in served.post("/sign", **form).text
    assert "reload" in served.post("/sign", **form | {"corrections": 1}, remark="Guidance only").text
    assert served.post("/sign", **form, remark="Guidance only").status == 204
    issued = served.get(f"/tests/{test_id}/revision-1.html").body
    assert b"Quay &lt;img" in issued and b"DRAFT" not in issued
    served.post(f"/tests/{test_id}/correct", corrections=0, length_cm="11", reason="mistyped")
    page = served.get(f"/tests/{test_id}")
    assert "draft of revision 2" in words(page) and MARKUP not in page.text
    assert served.get(f"/tests/{test_id}/revision-1.html").body == issued
    assert served.get("/backup").body.startswith(b"SQLite format 3")


def test_compared_tests_show_their_ratio_and_their_doubts(served):
    ids = [saved(served)[0], saved(served, (300, 300, 300))[0], saved(served, (100, 300, 100))[0]]
    text = words(served.get("/compare", id=ids))
    assert "3.00 times" in text and text.count("Good") == 2 and text.count("Doubtful") == 1


def test_users_text_stays_text(served):
    ids = [saved(served, project=MARKUP)[0], saved(served)[0]]
    served.post(f"/tests/{ids[0]}/correct", corrections=0, sample='">' + MARKUP, reason=MARKUP)
    replies = [
        served.get(f"/tests/{ids[0]}"),
        served.get("/archive", text=MARKUP),
        served.get("/compare", id=ids),
    ]
    replies += [served.upload(MARKUP, sheet(MARKUP), save="yes"), served.get("/compare", id=[MARKUP, "x"])]
    for reply in replies:
        assert "&lt;img src=x" in reply.text and MARKUP not in reply.text


@pytest.mark.parametrize(
    ("path", "query", "cause"),
    [
        ("/tests/nothing", {}, "No test"),
        ("/archive", {"since": "soon"}, "not a usable date"),
        ("/compare", {"id": "one"}, "Tick from 2"),
        ("/report.pdf", {}, "Tick the tests"),
        ("/export", {"text": "no such words"}, "No test is selected"),
        ("/rigs/gone/specimen", {}, "not connected"),
    ],
)
def test_a_bad_request_gets_its_cause(served, path, query, cause):
    reply = served.get(path, **query)
    assert reply.status == 400 and cause in reply.text
