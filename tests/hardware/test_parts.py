"""The parts lists add up, and have all that the diagrams call for."""

import csv
import re
from collections import Counter
from decimal import Decimal

import pytest

from hardware.drawing import kit, nets
from tests.hardware.drawn import HARDWARE, printed


def rows_of(name):
    with (HARDWARE / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def parts_of(name):
    return [row for row in rows_of(name) if row["group"] != "Total"]


def cost(rows):
    return sum(int(row["quantity"]) * Decimal(row["each_usd"]) for row in rows)


def page(name):
    return (HARDWARE / name).read_text(encoding="utf-8")


PARTS, KIT_PARTS = parts_of("parts.csv"), parts_of("kit-parts.csv")
SCHEMATIC = printed(*(f"schematic-{name}" for name in ("controller", "outputs", "inputs", "gates")))


def test_each_part_has_a_number_a_reason_a_substitute_and_a_price():
    for row in PARTS + KIT_PARTS + parts_of("flexwall-parts.csv"):
        assert all(value for column, value in row.items() if column != "reference"), row
        assert Decimal(row["total_usd"]) == cost([row]), row


@pytest.mark.parametrize(
    ("name", "guide", "digits"), [("parts.csv", "README.md", -1), ("kit-parts.csv", "kit.md", 0)]
)
def test_the_totals_add_up_and_the_guide_quotes_them(name, guide, digits):
    parts = parts_of(name)
    needed = [row for row in parts if "optional" not in row["group"]]
    totals = {row["part"]: Decimal(row["total_usd"]) for row in rows_of(name) if row["group"] == "Total"}
    assert totals == {"Without options": cost(needed), "With every option": cost(parts)}
    for total in totals.values():
        assert f"US${round(total, digits):,.0f}" in page(guide)


def test_the_guide_gives_the_price_of_each_option():
    quoted = dict(re.findall(r"^\| ([\w ]+) \| .* \| (\d+) \|$", page("README.md"), flags=re.MULTILINE))
    groups = {row["group"] for row in PARTS if "optional" in row["group"]}
    assert quoted == {
        group.removesuffix(" (optional)"): f"{cost(row for row in PARTS if row['group'] == group):.0f}"
        for group in groups
    }


def test_a_flexible_wall_cell_costs_under_200_dollars_and_has_its_five_sensors():
    parts = parts_of("flexwall-parts.csv")
    totals = {row["part"]: Decimal(row["total_usd"]) for row in rows_of("flexwall-parts.csv")[len(parts) :]}
    assert totals == {name: cost(row for row in parts if row["group"] == name) for name in totals}
    assert totals["Each cell"] < 200 and f"US${totals['Each cell']}" in page("flexible-wall.md")
    assert f"US${totals['Once for the bench']:.0f}" in page("flexible-wall.md")
    listed = {
        row["part_number"].split()[-1]: int(row["quantity"]) for row in parts if "ABP2" in row["part_number"]
    }
    assert listed == Counter(nets.FLEXWALL_SENSORS.values())


def test_a_part_in_both_lists_has_one_price():
    prices = {row["part"]: row["each_usd"] for row in PARTS}
    shared = [row for row in KIT_PARTS if row["part"] in prices]
    assert len(shared) > 5
    assert [row["each_usd"] for row in shared] == [prices[row["part"]] for row in shared]


def test_the_list_and_the_schematic_have_the_same_references():
    listed = []
    for row in (row for row in PARTS if row["reference"]):
        letters, first, last = re.fullmatch(r"([A-Z]+)(\d+)(?:-\1(\d+))?", row["reference"]).groups()
        numbers = range(int(first), int(last or first) + 1)
        assert len(numbers) == int(row["quantity"]), row
        listed += [f"{letters}{number}" for number in numbers]
    drawn = re.findall(r"^(?:BZ|[CDFJQSU])\d+\b", "\n".join(SCHEMATIC), flags=re.MULTILINE)
    assert sorted(listed) == sorted(set(drawn))


def test_the_kits_list_has_each_part_of_its_board():
    listed = {reference: row for row in KIT_PARTS for reference in row["reference"].split()}
    assert set(listed) == set(kit.PARTS) - set(kit.SPARE_ROWS)
    for reference, row in listed.items():
        assert len(row["reference"].split()) == int(row["quantity"]), row
        if reference[0] in "RQD":
            assert kit.PARTS[reference].value in (row["part"].removeprefix("Resistor, "), row["part_number"])


def test_there_are_enough_of_each_resistor():
    drawn = [words for words in SCHEMATIC if re.fullmatch(r"[\d.]+ k?Ω", words)]
    drawn += [words.split(" from")[0] for words in printed("wiring-taps") if "Ω from" in words]
    listed = Counter()
    for row in (row for row in PARTS if row["part"].startswith("Resistor")):
        listed[row["part"].removeprefix("Resistor, ")] += int(row["quantity"])
    assert listed == Counter(drawn)


def test_each_load_on_the_wiring_diagram_is_listed():
    wanted = [part for part, _ in nets.LOAD_PARTS.values()]
    for part in wanted:
        listed = [row for row in PARTS if part in row["part"] or part == row["part_number"]]
        assert [int(row["quantity"]) for row in listed] == [wanted.count(part)], part
