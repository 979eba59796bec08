import pytest

from permctl.archive import Archive
from permctl.archive.specification import judge
from permctl.link import pull
from tests.records_rig import Board

HEADER = "sample,job,length_cm,area_cm2,head_cm,volume_ml,time_s,temp_c\n"
ROW = "{},J1,10,50,20,100,100,20\n"  # k is 0.01 cm/s


@pytest.mark.parametrize(
    ("least", "most", "meets"),
    [
        *[
            (0, most, meets)
            for most, meets in ((11, "yes"), (10.5, "too_close"), (9, "too_close"), (8.9, "no"))
        ],
        *[(least, 0, meets) for least, meets in ((9, "yes"), (9.5, "too_close"), (11.1, "no"))],
        (5, 20, "yes"),
        (9.5, 20, "too_close"),
        (12, 20, "no"),
    ],
)
def test_the_whole_interval_decides_and_only_in_a_good_test(least, most, meets):
    result, limits = (
        {"status": "ok", "k20_cm_s": 10, "u95_cm_s": 1},
        {"k_min_cm_s": least, "k_max_cm_s": most},
    )
    assert judge(result, limits, {})["meets"] == judge(result, {}, limits)["meets"] == meets
    for doubt in ({"status": "flagged"}, {"status": "failed"}, {"k20_cm_s": None}):
        assert judge(result | doubt, limits, {})["meets"] is None
    assert judge(result, {}, {}) is None


@pytest.mark.parametrize("typed", ["2.5e-10", "2.5E-12 m/s", "2,5e-10cm/s", "2.5 x 10^-10", "2.5×10⁻¹⁰ cm/s"])
def test_a_limit_as_people_write_it(desk, typed):
    assert desk.json("job", "J1", "--k-max", typed)["k_max_cm_s"] == 2.5e-10


def test_a_jobs_limit_holds_for_its_tests_earlier_and_later_unless_they_have_their_own(desk):
    [early] = desk.save(HEADER + ROW.format("A"))
    desk.run("job", "j1", "--k-max", "1e-3", "--standard", "Clause 7")
    [late] = desk.save(HEADER + ROW.format("B"))
    board = Board()
    board.run_test(job="J1")
    with Archive(desk.folder / "archive") as archive:
        [rig] = pull(board.client(), archive)
    failing = {"k_min_cm_s": None, "k_max_cm_s": 1e-3, "meets": "no"}
    assert [test["specification"] for test in desk.json("list")] == [failing] * 3
    result = desk.json("correct", rig, "--k-min", "1e-3", "--reason", "it is the drain")
    assert result["specification"] == {"k_min_cm_s": 1e-3, "k_max_cm_s": None, "meets": "yes"}
    assert result["standard"] == "Clause 7"
    assert desk.json("correct", late, "--job", "J2", "--reason", "misfiled")["specification"] is None
    assert desk.json("job", "J1")["meets"] == {"yes": 1, "no": 1, "too_close": 0, "not_judged": 0}
    shown = desk.run("show", early).out
    assert "DOES NOT MEET" in shown.splitlines()[0] and "at most 1e-3 cm/s" in shown
    assert "must be under" in desk.refusal("job", "J1", "--k-min", "1")
    assert "must be under" in desk.refusal("correct", rig, "--k-max", "1e-4", "--reason", "typed")


def test_a_new_limit_for_the_job_makes_its_signed_tests_drafts(desk):
    [test_id] = desk.save(HEADER + ROW.format("A"))
    desk.run("job", "J1", "--k-max", "1")
    with Archive(desk.folder / "archive") as archive:
        issue = archive.sign([test_id], "The manager", lambda *_: {"html": b"report"})
        assert "1 signed test" in desk.run("job", "J1", "--k-max", "1e-3").err
        entry = archive.get(test_id)
        assert entry.signed is None and entry.result["specification"]["meets"] == "no"
        assert entry.as_issued(issue).result["specification"]["meets"] == "yes"
        assert archive.sign([test_id], "The manager", lambda *_: {"html": b"report"})["revision"] == 2
    assert desk.json("list")[0]["signed"]["revision"] == 2


def test_relative_density_from_either_pair_of_index_values(desk):
    # 500 cm3 at 1.6 g/cm3, so e = 0.65. Densities of 1.32 and 1.76 are void ratios of 1.0 and 0.5.
    for name, words in (("A", "--min-density 1.32 --max-density 1760kg/m3"), ("B", "--e-min 0.5 --e-max 1")):
        [test_id] = desk.save(HEADER + ROW.format(name))
        result = desk.json(
            "correct", test_id, "--dry-mass", 800, "--gs", 2.64, *words.split(), "--reason", "r"
        )
        assert result["relative_density_pct"] == pytest.approx(70)
