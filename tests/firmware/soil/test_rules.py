"""The table that turns findings into flags."""

from itertools import combinations

from permeameter.analysis.verdict import NOTES, RULES, named
from permeameter.messages import FLAGS
from permeameter.messages import NOTES as WORDED_NOTES

FINDINGS = [finding for finding, _, _ in RULES]


def test_each_rule_earns_a_worded_flag_and_is_explained_only_from_above():
    for row, (_, flag, causes) in enumerate(RULES):
        assert flag in FLAGS and set(causes.split()) - {"*"} <= set(FINDINGS[:row])
    assert all(note in WORDED_NOTES for _, note, _ in NOTES)


def test_no_findings_explain_each_other_away():
    assert all(named(RULES, found) for count in (1, 2, 3) for found in combinations(FINDINGS, count))


def test_a_cause_is_named_and_not_its_symptom():
    assert named(RULES, ["rose_with_time", "level_fell_when_shut"]) == ["leak"]
    assert named(RULES, ["scale_wanders", "fell_with_gradient", "bore_differs"]) == [
        "scale_drift",
        "standpipe_wrong",
    ]
