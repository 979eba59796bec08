"""What a file of readings gives."""

from dataclasses import dataclass, field

from permctl.sheets.questions import Question
from permeameter.record_types import SoilTest


@dataclass
class Sheet:
    tests: list[SoilTest]
    remarks: list[str]  # what was passed over or assumed, for the person who made the file
    unmatched: list[str] = field(default_factory=list)  # the mapping's labels that are not on this sheet
    questions: list[Question] = field(default_factory=list)  # its tests are flagged until these are answered
    remembered: list[str] = field(default_factory=list)  # the earlier answers that were used, in words
