"""Specifications, jobs and signing, through the page's own forms."""

import csv
import io
import re

import pytest

from permctl.page import records
from tests.flexible_wall import liner


def sand(volumes_ml=(100, 100, 100), date="", **specimen):
    """k = QL / (Aht) is 0.01 cm/s for 100 ml."""
    readings = [{"head_cm": 20, "volume_ml": ml, "time_s": 100, "temp_c": 20} for ml in volumes_ml]
    test = {"method": "constant_head", "specimen": {"length_cm": 10, "area_cm2": 50} | specimen}
    return test | {
        "readings": readings,
        "apparatus": {"by_hand": True},
        "sheet": {"date": date} if date else {},
    }


@pytest.fixture
def no_pdf(monkeypatch):
    """Setting one takes a second, as do its plots, and the HTML has the same words."""
    monkeypatch.setattr("permctl.report.plots.of_test", lambda *_, **__: [])
    monkeypatch.setattr("permctl.report.formats.pdf", lambda *_: b"%PDF")


def sign(visitor, path, **changes):
    return visitor.submit(path, "/sign", {"by": "The manager"} | changes)


def exported(visitor, **query):
    rows = csv.DictReader(io.StringIO(visitor.get("/export", format="results.csv", **query).text))
    return {row["id"] for row in rows}


@pytest.mark.parametrize(
    ("limit", "headline", "tone"),
    [("k_max_cm_s", "Does not meet", "bad"), ("k_min_cm_s", "Meets", "ok")],
)
def test_the_specification_is_the_headline_and_only_a_pass_is_green(visitor, limit, headline, tone):
    [test_id] = visitor.file(sand())
    page = f"/tests/{test_id}"
    assert not re.search(r'class="[^"]*\bok\b', visitor.get(page).text + visitor.get("/archive").text)
    assert visitor.submit(page, f"{page}/specification", {limit: "1e-5 m/s"}).status == 204
    for shown in (visitor.get(page), visitor.get("/archive")):
        assert shown.words.index(headline) < shown.words.index("Good test") and "1 × 10⁻³ cm/s" in shown.words
        assert bool(re.search(r'class="[^"]*\bok\b', shown.text)) == (tone == "ok")
    assert "needs a reason" in visitor.submit(page, f"{page}/specification", {limit: "1"}).words


def test_a_job_shows_what_is_running_finished_failing_and_unsigned(visitor, no_pdf):
    passes, fails, running, _ = visitor.file(
        liner(3e-8, job="J/1", sample="A"),
        liner(3e-7, job="J/1", sample="B"),
        liner(3e-8, intervals=2, job="J/1", sample="C"),
        sand(job="J/10"),
    )
    assert visitor.submit("/job?job=J/1", "/job", k_max_cm_s="1e-7").status == 204
    assert "1 running 2 finished 1 failing 0 in doubt 2 unsigned" in visitor.get("/job", job="J/1").words
    for show, wanted in (("running", {running}), ("failing", {fails}), ("unsigned", {passes, fails})):
        assert {*visitor.get("/archive", job="J/1", show=show).tests} == wanted
        assert exported(visitor, job="J/1", show=show) == wanted
    assert re.search(r"Not finished\. Still wanting: .* Expect about", visitor.get(f"/tests/{running}").words)
    assert "Finished." in visitor.get(f"/tests/{passes}").words
    assert "J/1 Cell 4 liner at most 1 × 10⁻⁷ cm/s 1 2 1 – 2" in visitor.get("/jobs").words


def test_a_jobs_summary_is_signed_and_a_new_limit_is_warned_of(visitor, no_pdf):
    first, _ = visitor.file(sand(job="J", sample="Alpha"), sand((200,) * 3, job="J", sample="Beta"))
    draft = visitor.get("/report.html", visitor.get("/job?job=J").form("/sign", draft="yes"))
    assert all(words in draft.words for words in ("DRAFT", "Alpha", "Beta"))
    opened = visitor.get("/job?job=J")
    visitor.file(sand((300,) * 3, job="J", sample="Gamma"))
    assert "has changed" in visitor.post("/sign", opened.form("/sign", by="The manager")).words
    assert sign(visitor, "/job?job=J").status == sign(visitor, f"/tests/{first}").status == 204
    issued = visitor.get("/job/revision-1.html", job="J")
    assert "Gamma" in issued.words and "DRAFT" not in issued.words

    form = visitor.get("/job?job=J").form("/job", k_min_cm_s="0.015")
    warned = visitor.post("/job", form)
    assert "changes 1 signed test" in warned.words and visitor.entry(first).signed
    assert visitor.post("/job", form).status == 409  # as a double click would
    form.add("seen", warned.confirmation)
    assert visitor.post("/job", form).status == 204 and not visitor.entry(first).signed
    assert visitor.get("/job/revision-1.html", job="J").body == issued.body


def test_one_panel_holds_a_reports_choices_and_a_revision_keeps_them(visitor, no_pdf):
    [test_id] = visitor.file(sand())
    page, chosen = f"/tests/{test_id}", {"client": "Harbour Board", "units": "m/s", "paper": "letter"}
    assert visitor.get(page).text.count('name="paper"') == 1
    assert sign(visitor, page, **chosen, remarks="Washed first").status == 204
    visitor.submit(page, f"{page}/correct", length_cm="11", reason="mistyped")
    assert visitor.get(page).form("/sign").to_dict().items() >= chosen.items()
    assert sign(visitor, page, remarks="").status == 204
    second = visitor.get(f"{page}/revision-2.html").words
    assert "Harbour Board" in second and "10⁻⁴ m/s" in second
    assert "Washed first" in visitor.get(f"{page}/revision-1.html").words


def test_a_warning_comes_before_the_signature(visitor, no_pdf):
    [test_id] = visitor.file(sand())
    opened = visitor.get(f"/tests/{test_id}")
    assert opened.words.index("does not give") < opened.words.index("Sign and issue")
    form = opened.form("/sign", by="The manager", remarks="\U00013000\U000e0100\U0010fffd")  # in no font
    warned = visitor.post("/sign", form)
    assert warned.status == 409 and "font" in warned.words and not visitor.entry(test_id).signed
    assert visitor.post("/sign", form).status == 409  # as a double click would
    form.add("seen", warned.confirmation)
    assert visitor.post("/sign", form).status == 204


def test_a_comparison_adds_nothing_to_an_issued_report_unasked(visitor, no_pdf):
    ours, theirs = visitor.file(sand(project="Dam"), sand((200,) * 3, project="Weir"))
    sign(visitor, f"/tests/{ours}")
    both = f"/compare?id={ours}&id={theirs}"
    assert "Add Weir to report" in visitor.get(both).words
    assert sign(visitor, both).status == 400 and not visitor.entry(theirs).issues
    assert sign(visitor, both, add="on").status == 204

    visitor.submit(f"/tests/{theirs}", f"/tests/{theirs}/correct", length_cm="11", reason="mistyped")
    assert ">Signed<" in visitor.get("/archive", project="Dam").text
    assert "DRAFT" not in visitor.get("/report.html", id=ours).words


def test_leaving_one_determination_out_says_which_others_would_come_in(visitor):
    [test_id] = visitor.file(liner())  # k is the mean of its last four of eight
    page = f"/tests/{test_id}"
    form = visitor.get(page).form(f"{page}/correct", leave_out="8", reason="bumped")
    warned = visitor.post(f"{page}/correct", form)
    assert "Determination 4 did not count before" in warned.words and not visitor.entry(test_id).corrections
    assert visitor.post(f"{page}/correct", form).status == 409  # as a double click would
    form.add("seen", warned.confirmation)
    assert visitor.post(f"{page}/correct", form).status == 204


def test_a_test_is_withdrawn_and_reinstated(visitor):
    gone, kept = visitor.file(sand(sample="A"), sand((200,) * 3, sample="B"))
    page = f"/tests/{gone}"
    assert visitor.submit(page, f"{page}/withdraw", reason="Saved twice").status == 204
    assert visitor.get("/archive").tests == [*exported(visitor)] == [kept]
    assert (
        visitor.get("/archive", show="withdrawn").tests == [gone] and "Saved twice" in visitor.get(page).words
    )
    visitor.submit(page, f"{page}/withdraw", reason="It was not")
    assert exported(visitor) == {gone, kept}


def test_the_list_finds_what_it_shows_and_exports_what_it_finds(visitor, monkeypatch):
    dam, city, wide = visitor.file(
        sand(project="Dam", date="2026-03-04"),
        sand((200,) * 3, project="Amsterdam"),
        sand((100, 300, 100), project="Dam 2"),
    )
    assert exported(visitor, text="Dam") == {dam, wide} and exported(visitor, project="Dam") == {dam}
    assert exported(visitor, text="Dam", id=[dam, city]) == {dam, city}  # ticked in another search
    for test_id in (dam, city, wide):
        row = re.search(r"<tbody>(.*)</tbody>", visitor.get("/archive", text=test_id).text, re.S)[1]
        for words in filter(str.strip, re.split("<.*?>", row)):
            assert test_id in visitor.get("/archive", text=words).tests, words
    assert "2026-03-04" in (listed := visitor.get("/archive").words) and "12:00" not in listed
    monkeypatch.setattr(records, "PAGE_LENGTH", 1)
    assert {visitor.get("/archive", text="dam", page=n).tests[0] for n in (1, 2)} == {dam, wide}
    assert b"LabPermeabilityTest" in visitor.get("/export", format="xml", id=dam).body


def test_no_refusal_names_an_option_a_command_or_a_key(visitor):
    doubtful, good = visitor.file(sand((100, 300, 100)), sand())
    page = f"/tests/{good}"
    refusals = [
        sign(visitor, f"/tests/{doubtful}"),
        visitor.get("/tests/nothing"),
        visitor.get("/export", text="nothing"),
        visitor.post("/lab", calibration_months="often"),
        visitor.post("/lab", report_prefix="a b"),
        visitor.post("/lab", scale_reference="x" * 2000),
        visitor.submit(page, f"{page}/specification", k_max_cm_s="-1"),
        visitor.submit(page, f"{page}/correct", received="soon", reason="why"),
        visitor.submit("/job?job=J", "/job", k_max_cm_s="1e-7", k_min_cm_s="1e-3"),
        visitor.upload("a.csv", b"Zorp,Blip\n1,2\n"),
        visitor.upload("a.csv", b"Length (cm),Area (cm2),Head (cm),Time (s)\n10,50,20,100\n"),
    ]
    for refusal in refusals:
        said = re.search(r'class="message bad">((?!This page).*?)</p>', refusal.text)[1]
        assert refusal.status == 400 and not re.search(
            r"--\w|[a-z]_[a-z]|permctl", said.replace(str(visitor.folder), "")
        ), said
