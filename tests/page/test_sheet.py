"""Reduce a sheet. Unless a test says otherwise, k = QL / (Aht) = 100 * 10 / (50 * 20 * 100) = 0.01 cm/s."""

import io
import re

import pytest
from werkzeug.datastructures import FileStorage

from permctl.sheets import Mapping

TOP = "Sample,S1\nL (cm),10\nA (cm2),50\n"
HEADER = "Head (cm),Volume (ml),Time (s),Temp (C)\n"
ROWS = "20,100,100,20\n20,120,120,20\n20,140,140,20\n"
UNKNOWN = (TOP + HEADER.replace("Head (cm)", "Zorp") + ROWS).encode()
IN_MM = {"label:Zorp": "head", "unit:Zorp": "mm"}


def k_shown(page):
    digits, power = re.search(r"([\d.]+) × 10⁻(\S+) cm/s", page.words).groups()
    return float(digits) / 10 ** int(power.translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")))


def stored_k(visitor, page):
    [test_id] = page.tests
    return visitor.entry(test_id).result["k20_cm_s"]


def after(visitor, data, changes, page=None):
    """Drops the file, unless `page` shows it already, and changes these controls."""
    return visitor.upload("a.csv", data, (page or visitor.upload("a.csv", data)).form(None, changes))


def test_a_pick_whose_list_has_gone_is_still_sent_with_save(visitor, monkeypatch):
    monkeypatch.setattr("permctl.page.reduce.previews", lambda *_: [])  # as when it changes the layout
    mended = after(visitor, UNKNOWN, IN_MM)
    assert (
        k_shown(mended) == pytest.approx(0.1, rel=0.01) and "You said that “ Zorp ” is head" in mended.words
    )
    assert stored_k(visitor, after(visitor, UNKNOWN, {"save": "yes"}, mended)) == pytest.approx(0.1, rel=0.01)


def test_save_stores_nothing_but_what_was_shown(visitor):
    shown = after(visitor, UNKNOWN, IN_MM)
    refused = after(visitor, UNKNOWN, {"unit:Zorp": "cm", "save": "yes"}, shown)
    assert "Nothing was saved" in refused.words and not visitor.get("/archive").tests
    assert stored_k(visitor, after(visitor, UNKNOWN, {"save": "yes"}, refused)) == pytest.approx(
        0.01, rel=0.01
    )


@pytest.mark.parametrize("as_a_file", [False, True])
def test_nothing_that_was_said_of_one_file_holds_for_the_next(visitor, as_a_file):
    mapping = {"mapping": FileStorage(io.BytesIO(Mapping({"Zorp": "head mm"}).to_bytes()), "form.json")}
    first = after(visitor, UNKNOWN, mapping if as_a_file else IN_MM | {"decimal": "."})
    assert k_shown(after(visitor, UNKNOWN, {}, first)) == pytest.approx(0.1, rel=0.01)
    second = visitor.upload("b.csv", UNKNOWN.replace(b"S1", b"S2"), first.form(save="yes"))
    assert second.status == 400 and not second.tests
    assert not {"head", "mm", "."} & {*second.form().values()} and "saved_mapping" not in second.form()


@pytest.mark.parametrize("remember", ["on", None])
def test_answers_outlast_their_file_only_if_they_are_remembered_and_the_page_then_says_so(visitor, remember):
    after(visitor, UNKNOWN, {"save": "yes", "remember": remember}, after(visitor, UNKNOWN, IN_MM))
    other = UNKNOWN.replace(b"S1", b"S2")
    second = visitor.upload("a.csv", other)
    assert (second.status == 200) == ("remembered for this form" in second.words) == bool(remember)
    assert after(visitor, other, {"forget": "yes"}, second).status == 400
    assert visitor.upload("a.csv", other).status == 400


def test_a_missing_temperature_is_typed_on_the_page(visitor):
    data = (TOP + HEADER + ROWS).replace(",Temp (C)", "").replace(",20\n", "\n").encode()
    assert "not corrected to 20 °C" in visitor.upload("a.csv", data).words
    answered = after(visitor, data, {"typed:temp": "10"})
    saved = after(visitor, data, {"save": "yes"}, answered)
    assert stored_k(visitor, saved) == pytest.approx(0.01 * 1.306 / 1.002, rel=0.005)  # the viscosities
    assert after(visitor, data, {"typed:temp": "warm"}, answered).form()["typed:temp"] == "warm"


def test_a_doubt_about_a_12_hour_clock_is_answered_on_the_page(visitor):
    """The head halves in each hour, so k = aL ln 2 / (At)."""
    rows = "Clock time,Head (cm),Temp (C)\n11:00,160,20\n12:00,80,20\n1:00,40,20\n2:00,20,20\n"
    data = (TOP + "Standpipe area (cm2),0.5\n" + rows).encode()
    asked = visitor.upload("a.csv", data)
    assert 'name="answer:clock"' in asked.text and "Good test" not in asked.words
    answered = after(visitor, data, {"answer:clock": "12"}, asked)
    assert "Good test" in answered.words and answered.form()["answer:clock"] == "12"
    saved = after(visitor, data, {"save": "yes"}, answered)
    assert stored_k(visitor, saved) == pytest.approx(0.5 * 10 * 0.6931 / (50 * 3600), rel=0.005)


def test_a_sheet_with_more_rows_is_its_tests_next_version_unless_it_is_said_not_to_be(visitor):
    [first] = visitor.save((TOP + HEADER + ROWS).encode())
    longer = (TOP + HEADER + ROWS + "20,160,160,20\n").encode()
    shown = visitor.upload("a.csv", longer)
    assert f"version 2 of {first}" in shown.words and visitor.entry(first).version == 1
    assert after(visitor, longer, {"save": "yes"}, shown).tests == visitor.get("/archive").tests == [first]
    assert len(visitor.entry(first).result["determinations"]) == 4
    assert len(visitor.entry(first).original_result["determinations"]) == 3
    another = longer + b"20,180,180,20\n"
    after(visitor, another, {"save": "yes"}, after(visitor, another, {"new": "on"}))
    assert len(visitor.get("/archive").tests) == 2
