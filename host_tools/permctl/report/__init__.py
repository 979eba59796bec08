"""Test reports and summaries (docs/reports.md).

`sheet`, `series` and `summary` say what the pages hold, as the blocks of `model`; `formats` sets them as HTML
or PDF; `issuing` chooses between a draft and what was signed.
"""

from permctl.archive.signing import Scope
from permctl.quantities.report_units import DENSITY_UNITS, UNITS
from permctl.report.compose import MEDIA_TYPES, render
from permctl.report.issuing import (
    documents_for_issue,
    options_for,
    report_bytes,
    sign,
    signing_warnings,
    summary_issues,
)
from permctl.report.model import Options

__all__ = [
    "DENSITY_UNITS",
    "MEDIA_TYPES",
    "UNITS",
    "Options",
    "Scope",
    "documents_for_issue",
    "options_for",
    "render",
    "report_bytes",
    "sign",
    "signing_warnings",
    "summary_issues",
]
