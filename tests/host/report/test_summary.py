"""A job's tests in one table, signed like any report."""

import re

import pytest

from tests.flexible_wall import liner
from tests.host.paperwork import pages_in, report, save_tests

JOB = ("--summary", "--job", "J-7")
SIGNER = ("--by", "The manager")


def of_job(number, k20_cm_s=3e-8, **more):
    return liner(k20_cm_s, job="J-7", sample=f"ST-{number}", k_max_cm_s=1e-7, **more)


def test_twenty_specimens_fit_on_two_pages(desk):
    tests = [of_job(number) for number in range(4, 21)]
    tests += [of_job(1, 2e-7), of_job(2, 1e-7), of_job(3, b_value=0.62), liner(job="J-77")]
    *ids, stranger = save_tests(desk, *tests)
    assert "needs a remark" in desk.refusal("sign", *JOB, *SIGNER)
    issue = desk.json("sign", *JOB, *SIGNER, "--remark", "ST-3 is being tested again.", "--paper", "letter")
    first, second = pages_in(desk.write("report", "r.pdf", *JOB))
    text = f"{first} {second}"
    assert "Of 20 tests, 1 does not meet, 1 is too close to call, 1 is not judged, 17 meet" in first
    assert re.findall(r"TP-2 / ST-(\d+)", text) == [str(number) for number in range(1, 21)]
    assert all(test_id in text for test_id in ids) and stranger not in text
    assert all(f"Report {issue['report_number']}, revision 1" in page for page in (first, second))
    for shown in ("Test 3: B is too low", "Authorised by: The manager", "End of report"):
        assert shown in second


def test_a_summary_is_revised_when_its_job_changes(desk):
    kept, mended, withdrawn = save_tests(desk, *map(of_job, (1, 2, 3)))
    number = desk.json("sign", *JOB, *SIGNER, "--client", "Water Board")["report_number"]
    issued = desk.write("report", "r.html", "--summary", "--job", "j-7").read_bytes()
    assert b"DRAFT" not in issued
    assert "signed already" in desk.refusal("sign", *JOB, *SIGNER)
    assert desk.json("show", kept)["signed"] is None

    desk.run("correct", mended, "--k-max", "1e-8", "--reason", "Wrong zone")
    desk.run("correct", withdrawn, "--withdraw", "--reason", "Dropped")
    save_tests(desk, of_job(4))
    text = report(desk, "r.html", *JOB)
    for shown in (f"DRAFT of report {number}, revision 2", "Water Board", f"Removed Test {withdrawn}"):
        assert shown in text
    assert "Added Test 3" in text
    assert re.search(r"Test 2: was Meets .*; is now Does not meet", text)
    assert desk.json("sign", *JOB, *SIGNER)["revision"] == 2
    assert desk.write("report", "r.html", *JOB, "--revision", 1).read_bytes() == issued


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--summary"], "give --job or --project"),
        (["--summary", "--job", "J-8"], "no test of job 'J-8'"),
        (["--project", "Dam"], "no test of project 'Dam'"),
        ([*JOB, "--revision", 1], "has not been signed"),
        ([], "name the tests"),
    ],
)
def test_a_selection_that_gives_no_report(desk, words, message):
    save_tests(desk, of_job(1))
    assert message in desk.refusal("report", *words, "--out", desk.folder / "r.pdf")
