"""A report on its way from a draft to a signed document, and on to an amendment."""

import re

import pytest
from PIL import Image
from pypdf import PdfReader

from tests.host.paperwork import SERIES, pages_in, report

pytestmark = pytest.mark.usefixtures("without_plots")

DETAILS = {
    "client": "Water Board",
    "job": "J-1042",
    "location": "North bank",
    "sample": "S4",
    "sample-id": "WB-4",
    "received": "2026-03-01",
    "date": "2026-03-04",
    "condition": "Disturbed, sealed",
    "preparation": "Placed under water",
    "water": "De-aired tap water",
    "description": "Grey SAND with shells. " * 14 + "The end.",
    "remarks": "No vacuum was used.",
}


def described(desk):
    (test_id,) = desk.save("funnel")
    options = [word for name, value in DETAILS.items() for word in (f"--{name}", value)]
    desk.run("correct", test_id, *options, "--depth", "0m", "--reason", "The schedule")
    return test_id


def test_page_one_of_a_signed_report_has_all_that_a_client_needs(desk):
    test_id, logo = described(desk), desk.folder / "logo.jpg"
    Image.new("CMYK", (3000, 1000), "blue").save(logo)
    desk.run("lab", "set", "name=Soils laboratory", "address=1 Quarry Road", f"logo={logo}")
    signing = desk.run("sign", test_id, "--by", "The manager", "--paper", "letter", "--remark", "As asked.")
    assert not signing.err
    signed, path = desk.json("show", test_id)["signed"], desk.write("report", "r.pdf", test_id)
    pages = pages_in(path)
    for shown in (
        *DETAILS.values(),
        *("Soils laboratory", "1 Quarry Road", "test report", "0.00 m", f"Date issued {signed['date'][:10]}"),
        *("3.2 × 10⁻² cm/s", "Good", "0.530", "not measured", "relate only to the item tested"),
        *("modelled on", "Authorised by: The manager", "As asked."),
    ):
        assert shown in pages[0]
    assert "Readings" not in pages[0]
    assert [image.image.size for image in PdfReader(path).pages[0].images] == [(640, 213)]
    for count, page in enumerate(pages, 1):
        assert f"Report {signed['report_number']}, revision 1" in page
        assert f"Page {count} of {len(pages)}" in page
        assert ("End of report" in page) == (count == len(pages))
    for text in (" ".join(pages), report(desk, "r.html", test_id)):
        assert not re.search("draft|accredit|17025", text, re.IGNORECASE)


def test_every_page_of_a_draft_says_so_and_the_first_says_what_is_missing(desk):
    pages = pages_in(desk.write("report", "r.pdf", described(desk)))
    assert len(pages) > 1
    assert all("DRAFT, not signed" in page for page in pages)
    assert "Still to be given: the laboratory's name, the laboratory's address." in pages[0]


def test_an_amendment_says_what_changed_and_the_first_revision_comes_back_whole(desk):
    test_id = desk.save(SERIES)[0]
    desk.run("correct", test_id, "--job", "J-1", "--reason", "Before signing")
    signing = desk.run("sign", test_id, "--by", "The manager")
    assert "does not give the laboratory's name" in signing.err
    number = desk.json("show", test_id)["signed"]["report_number"]
    first = desk.write("report", "r.pdf", test_id).read_bytes()
    assert "against log k" not in report(desk, "r.html", test_id)  # the other two tests are not signed

    desk.run("correct", test_id, "--length", 18.7, "--reason", "Mistyped", "--by", "Bench 2")
    draft = pages_in(desk.write("report", "r.pdf", test_id))
    assert all(f"DRAFT of report {number}, revision 2" in page for page in draft)
    desk.run("sign", test_id, "--by", "The deputy")
    for page in (draft[0], pages_in(desk.write("report", "r.pdf", test_id))[0]):
        assert f"Replaces Report {number}, revision 1, signed by The manager" in page
        assert "17 cm → 18.7 cm. Reason: Mistyped (corrected by Bench 2)" in page
        assert re.search(r"was 5\.00? × 10⁻² cm/s.*; is now 5\.50? × 10⁻² cm/s", page)
        assert "Before signing" not in page
    assert desk.write("report", "r.pdf", test_id, "--revision", 1).read_bytes() == first
    assert "revisions 1 to 2" in desk.refusal(
        "report", test_id, "--revision", 3, "--out", desk.folder / "r.pdf"
    )


def test_options_cannot_alter_a_signed_report(desk):
    (test_id,), path = desk.save("falling"), desk.folder / "r.html"
    desk.run("sign", test_id, "--by", "The manager")
    issued = desk.write("report", "r.html", test_id).read_bytes()
    assert "as it was issued" in desk.run("report", test_id, "--client", "Another", "--out", path).err
    assert path.read_bytes() == issued
    copy = report(desk, "r.html", test_id, "--client", "Another", "--draft")
    assert [words for words in ("Another", "DRAFT", "working copy") if words not in copy] == []
    assert "The manager" not in copy


def test_a_series_that_was_signed_together_is_amended_together(desk):
    ids = desk.save(SERIES)
    number = desk.json("sign", *ids, "--by", "The manager")["report_number"]
    assert f"Report {number}, revision 1 Series of 3 tests" in report(desk, "r.html", ids[2])
    desk.run("correct", ids[1], "--length", 16.1, "--reason", "Mistyped")
    stale = desk.run("report", ids[2], "--out", desk.folder / "r.html")  # which is still marked as signed
    assert "a revision is due" in stale.err
    assert "DRAFT" not in (desk.folder / "r.html").read_text(encoding="utf-8")
    text = report(desk, "r.html", ids[1])
    assert f"DRAFT of report {number}, revision 2 Series of 3 tests" in text
    assert "Changed Test 2: Length: 16 cm → 16.1 cm" in text


CHOICES = {
    "client": "Water Board",
    "technician": "Bench <2>",
    "checked-by": "Bench 3",
    "remarks": "In haste.",
}
CHOICES |= {"units": "m/s", "paper": "letter"}


@pytest.mark.parametrize("has_choices", [True, False], ids=["this release", "release 0.2.0"])
def test_a_revision_keeps_the_choices_of_the_one_before(desk, monkeypatch, has_choices):
    (test_id,) = desk.save("funnel")
    with monkeypatch.context() as patch:
        if not has_choices:
            patch.setattr("permctl.report.choices.KIND", "unread")
        desk.run(
            "sign", test_id, "--by", "The manager", *(f"--{key}={text}" for key, text in CHOICES.items())
        )
    desk.run("correct", test_id, "--dry-mass", 700, "--reason", "Weighed again")
    desk.run("sign", test_id, "--by", "The manager", "--checked-by", "")
    path = desk.write("report", "r.pdf", test_id)
    page = pages_in(path)[0]
    for kept in ("Client Water Board", "Technician: Bench <2>", "Remarks In haste.", "3.2 × 10⁻⁴ m/s"):
        assert kept in page
    assert PdfReader(path).pages[0].mediabox.height == 792
    assert "Checked by: Bench 3 → none" in page
    assert "k and verdict as before" in page
    assert re.search(r"Void ratio was 0\.530; is now 0\.5[4-9]\d", page)


def test_a_reissue_says_which_of_the_laboratorys_details_changed(desk):
    (test_id,) = desk.save("falling")
    desk.run("lab", "set", "address=1 Quarry Road")
    desk.run("sign", test_id, "--by", "The manager")
    desk.run("lab", "set", "address=7 Quarry Road")
    desk.run("sign", test_id, "--by", "The manager", "--reissue", "--remark", "Misprint")
    assert "address: 1 Quarry Road → 7 Quarry Road" in report(desk, "r.html", test_id)


def test_another_projects_test_joins_an_issued_report_only_when_asked(desk):
    issued, other = desk.save(SERIES)[0], *desk.save("falling")
    number = desk.json("sign", issued, "--by", "The manager")["report_number"]
    assert "another job or project" in desk.refusal("sign", issued, other, "--by", "The manager")
    assert number not in report(desk, "r.html", issued, other)
    warnings = desk.json("sign", issued, other, "--by", "The manager", "--add", "--check")["warnings"]
    assert f"signing adds test {other} to an issued report" in warnings[0]
    assert "does not give the laboratory's name" in warnings[1]
    assert desk.json("show", other)["signed"] is None
    assert desk.json("sign", issued, other, "--by", "The manager", "--add")["revision"] == 2


def test_without_typst_the_html_is_issued(desk, monkeypatch):
    (test_id,) = desk.save("falling")
    monkeypatch.setattr("permctl.report.issuing.find_spec", lambda _: None)
    assert "only the HTML" in desk.run("sign", test_id, "--by", "The manager").err
    assert "Authorised by: The manager" in report(desk, "r.html", test_id)


@pytest.mark.parametrize(
    ("command", "words"), [("report", ["h1", "--out", "r.pdf"]), ("export", ["--out", "r.csv"])]
)
def test_reading_creates_no_archive(desk, command, words):
    desk.refusal(command, *words)
    assert not (desk.folder / "archive").exists()
