import io
import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from PIL import Image

from permctl.archive import Archive
from permctl.errors import UserError
from permctl.link import pull
from tests.records_rig import SPECIMEN, Board, reading

BY = "The manager"


def render(entries, issue):
    return {"html": json.dumps([issue, [entry.result["k20_cm_s"] for entry in entries]]).encode()}


@pytest.fixture
def archive():
    with Archive() as archive:
        yield archive


def add(archive, number=1, **more):
    test = {"method": "constant_head", "specimen": SPECIMEN | {"number": number}, "readings": [reading()]}
    return archive.add_sheet(test | more, "a.csv")


def test_a_correction_makes_a_draft_and_every_revision_comes_back(archive):
    test_id = add(archive)
    first = archive.sign([test_id], BY, render)
    issued = archive.document(test_id, 1, "html")
    signed = {key: first[key] for key in ("report_number", "revision", "by", "date")}
    assert archive.get(test_id).result["signed"] == archive.find()[0]["signed"] == signed
    with pytest.raises(UserError, match="signed already"):
        archive.sign([test_id], BY, render)

    entry = archive.correct(test_id, {"specimen": {"length_cm": 12}}, "mistyped")
    assert entry.result["signed"] is entry.original_result["signed"] is archive.find()[0]["signed"] is None
    second = archive.sign([test_id], BY, render)
    assert (second["report_number"], second["revision"]) == (first["report_number"], 2)
    assert archive.document(test_id, 1, "html") == issued != archive.document(test_id, 2, "html")
    assert archive.sign([test_id], BY, render, "our address was wrong", reissue=True)["revision"] == 3
    assert archive.find(text=first["report_number"])
    for revision, kind in ((0, "html"), (4, "html"), (10**30, "html"), (1, "pdf")):
        with pytest.raises(UserError):
            archive.document(test_id, revision, kind)


def test_a_series_is_one_report_and_is_revised_whole(archive):
    ids, other = [add(archive, number) for number in (1, 2, 3)], add(archive, 4)
    first = archive.sign(ids[:2], BY, render)
    assert archive.sign([other], BY, render)["report_number"] != first["report_number"]
    archive.correct(ids[1], {"specimen": {"sample": "S2"}}, "mislabelled")
    second = archive.sign(ids[1:], BY, render)
    assert (second["report_number"], second["revision"], second["ids"]) == (first["report_number"], 2, ids)
    with pytest.raises(UserError, match="different reports"):
        archive.sign([ids[0], other], BY, render)


def test_a_doubtful_test_needs_a_remark_and_a_running_one_cannot_be_signed(archive):
    test_id = add(archive, faults=["leak"])
    with pytest.raises(UserError, match=r"Doubtful \(Leak\).*remark"):
        archive.sign([test_id], BY, render, " ")
    assert archive.sign([test_id], BY, render, "For guidance only")["report_number"].endswith("-0001")
    board = Board()
    board.begin()
    with pytest.raises(UserError, match="no end yet"):
        archive.sign(pull(board.client(), archive), BY, render, "why not")


def test_people_who_sign_at_once_get_different_numbers_and_one_test_is_signed_once(archive):
    ids = [add(archive, number) for number in (1, 2, 3, 3)]
    together = threading.Barrier(len(ids))

    def render_together(entries, issue):
        together.wait(20)  # also shows that the archive is not locked meanwhile
        return render(entries, issue)

    def sign(test_id):
        with Archive() as own:
            try:
                return own.sign([test_id], BY, render_together)["report_number"][-4:]
            except UserError as error:
                return str(error)[:22]

    with ThreadPoolExecutor(len(ids)) as pool:
        assert sorted(pool.map(sign, ids)) == ["0001", "0002", "0003", "this is signed already"]


def test_a_test_that_changes_meanwhile_is_not_signed_and_loses_no_number(archive):
    test_id = add(archive)

    def render_and_correct(entries, issue):
        with Archive() as other:
            other.correct(test_id, {"specimen": {"length_cm": 12}}, "mistyped")
        return render(entries, issue)

    with pytest.raises(UserError, match="changed while"):
        archive.sign([test_id], BY, render_and_correct)
    assert not archive.get(test_id).issues
    assert archive.sign([test_id], BY, render)["report_number"].endswith("-0001")


def test_the_commands_set_the_laboratory_and_sign(desk):
    logo = desk.folder / "logo.png"
    Image.new("RGB", (40, 20), "navy").save(logo)
    words = ["name=Écluse = Soils", r"address=1 Quay\nPort", f"logo={logo}", "report_prefix=GEO-", "phone=1"]
    desk.run("lab", "set", *words, "calibration_months=12")
    lab = desk.json("lab", "set", "phone=")
    assert (lab["name"], lab["address"], lab["phone"]) == ("Écluse = Soils", "1 Quay\nPort", None)
    assert lab["calibration_months"] == 12 and lab["logo"].startswith("PNG")
    [test_id] = desk.save("funnel")
    issue = desk.json("sign", test_id, "--by", BY)
    assert re.fullmatch(r"GEO-\d{4}-0001", issue["report_number"]) and issue["revision"] == 1
    assert desk.json("show", test_id)["signed"]["by"] == BY


def half_a_picture():
    Image.effect_noise((64, 64), 50).save(file := io.BytesIO(), "PNG")
    return file.getvalue()[:2000]


@pytest.mark.parametrize(
    ("word", "logo", "message"),
    [
        ("nme=Lab", b"", "did you mean name"),
        ("North", b"", "NAME=VALUE"),
        ("calibration_months=1.5", b"", "whole months"),
        ("report_prefix=a b", b"", "letters, digits"),
        ("logo=missing.png", b"", "cannot read"),
        ("logo=logo.png", b"", "PNG or JPEG"),
        ("logo=logo.png", b"<svg/>", "PNG or JPEG"),
        ("logo=logo.png", half_a_picture(), "PNG or JPEG"),
        ("logo=logo.png", bytes(1_000_001), "larger than 1 MB"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_detail_stores_nothing(desk, monkeypatch, word, logo, message):
    monkeypatch.chdir(desk.folder)
    (desk.folder / "logo.png").write_bytes(logo)
    assert message in desk.refusal("lab", "set", "name=Lab", word)
    assert not (desk.folder / "archive").exists()
