"""The report of a flexible-wall test, and the specification that heads any report."""

import re

import pytest

from tests.flexible_wall import liner
from tests.host.paperwork import pages_in, report, save_tests


def test_the_first_page_has_what_an_assessor_looks_for(desk):
    (test_id,) = save_tests(desk, liner(k_max_cm_s=1e-7, standard="ASTM D5084"))
    desk.run("lab", "set", "name=Lab", "accreditation=Body 123", "burettes=B-1 and B-2", "gauges=G-7")
    desk.run("sign", test_id, "--by", "The manager", "--paper", "letter")
    first, *rest = pages_in(desk.write("report", "r.pdf", test_id))
    for shown in (
        *("Flexible-wall permeability", "Meets the specification", "at most 1.0 × 10⁻⁷ cm/s", "method C"),
        *(
            "ASTM D5084",
            "Body 123",
            "B-1 and B-2",
            "G-7",
            "De-aired tap water",
            "Technician 1",
            "Authorised by",
        ),
        *("B value 0.97", "Back pressure 345.0 kPa", "mean 41.0 kPa", "greatest 48.0 kPa", "least 34.0 kPa"),
        "Date tested 2025-11-03 to 2025-11-07",
        # The water contents are 601 and 611 g over 508 g, and Sr is w Gs / e.
        *("7.35 7.15 601.0 18.3 2.037 1.721 0.580 86", "7.30 7.12 611.0 20.3 2.102 1.748 0.556 99"),
    ):
        assert shown in first
    assert first.index("Meets") < first.index("Good")
    for shown in ("k against time", "Outflow against inflow", "early", "counted", "Gauges"):
        assert shown in " ".join(rest)


@pytest.mark.usefixtures("without_plots")
@pytest.mark.parametrize(
    ("test", "headline", "quality"),
    [
        (liner(2e-7, k_max_cm_s=1e-7), "Does not meet the specification", "Good"),
        (liner(1e-7, k_max_cm_s=1e-7), "Too close to call", "Good"),
        (liner(intervals=2, k_max_cm_s=1e-7), "Not judged", "Not finished"),
        (liner(b_value=0.62, k_max_cm_s=1e-7), "Not judged", "Doubtful"),
    ],
)
def test_only_a_soil_that_meets_its_limit_looks_like_a_pass(desk, test, headline, quality):
    text = report(desk, "r.html", *save_tests(desk, test))
    assert headline in text
    assert f"Test quality: {quality}" in text
    assert not re.search("Meets|Keep reading|Raise the", text)
    assert 'class="conformity yes"' not in (desk.folder / "r.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("without_plots")
def test_american_units(desk):
    text = report(desk, "r.html", *save_tests(desk, liner(k_max_cm_s=1e-7)), "--units", "ft/day")
    # 1 cm/s is 2,835 ft/day, 1 g/cm³ is 62.43 pcf, and 1 psi is 6.895 kPa.
    for shown in ("at most 2.83 × 10⁻⁴ ft/day", "109.1", "345.0 kPa (50.0 psi)"):
        assert shown in text
