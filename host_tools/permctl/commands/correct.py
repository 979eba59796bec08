"""`permctl correct`: change what is known of an archived test. What was recorded stays."""

import argparse
from typing import TYPE_CHECKING

from permctl.commands import add_data_option, add_json_option, print_json, warn
from permctl.commands._details import add_specimen_options, typed_details
from permctl.errors import UserError
from permctl.quantities import details
from permeameter import VERSION

if TYPE_CHECKING:
    from permctl.archive import Entry
    from permctl.archive.types import Change


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID")
    parser.add_argument("--reason", required=True, metavar="TEXT", help="why; the report shows it")
    parser.add_argument(
        "--by", metavar="NAME", help="who makes the correction (default: the computer's user)"
    )
    parser.add_argument("--date", help="when the test began: 2026-03-31, or '2026-03-31 14:05'")
    parser.add_argument("--recompute", action="store_true", help="work the result out with this release")
    # The stored heads include the air pressure, so k would not follow a change to it.
    set_up = [key for key in details.SET_UP if key != "air_kpa"]
    add_specimen_options(parser, "the specimen", [*details.NAMING, *details.SIZE, *set_up])
    parser.add_argument("--gs-assumed", action="store_true", help="Gs was not measured")
    add_specimen_options(parser, "for the report", details.PAPERWORK)
    add_specimen_options(parser, "weighings, which give the degree of saturation", details.WEIGHINGS)
    add_specimen_options(parser, "the specification; `permctl job` sets a whole job's", details.SPECIFICATION)
    add_specimen_options(parser, "a sand's loosest and densest states", details.INDEX)
    whole = parser.add_argument_group("the whole test").add_mutually_exclusive_group()
    whole.add_argument("--withdraw", action="store_true", help="take it out of lists and exports")
    whole.add_argument("--reinstate", action="store_true", help="bring a withdrawn test back")
    rows = parser.add_argument_group("determinations, by their number in `permctl show`")
    for option in ("--leave-out", "--restore"):
        rows.add_argument(option, type=int, nargs="+", action="extend", default=[], metavar="N")
    add_json_option(parser)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive
    from permctl.archive.lasting import density_question
    from permctl.archive.words import brought_in_words
    from permctl.commands._terminal import format_entry

    with Archive(args.data, create=False) as archive:
        before = entry = archive.get(args.id)
        changes = _changes(args, before)
        with archive.transaction():
            for change in changes:
                entry = archive.correct(entry.id, change, args.reason, args.by)
    if args.json:
        print_json(entry.result)
    else:
        print(format_entry(entry))
    if numbers := [n for n in entry.result["brought_in"] if n not in before.result["brought_in"]]:
        warn(brought_in_words(numbers))
    if args.withdraw and entry.issues:
        warn(f"report {entry.issues[-1]['report_number']} was issued with this test; tell whoever has it")
    if details.is_bare_zero(args.depth_m or ""):
        warn(details.SURFACE_HINT)
    if entry.result["void_ratio"] != before.result["void_ratio"] and (
        doubt := density_question(entry.test["specimen"])
    ):
        warn(doubt)
    if entry.result["sr_slip"] and entry.result["sr_slip"] != before.result["sr_slip"]:
        warn(entry.result["sr_slip"])


def _changes(args: argparse.Namespace, entry: "Entry") -> "list[Change]":
    specimen = details.parse_for_correction(typed_details(args), entry.test["specimen"], as_options=True)
    if args.gs_assumed:
        specimen["gs_measured"] = False
    changes: list[Change] = [{"specimen": specimen}] if specimen else []
    if args.date is not None:
        changes.append({"date": details.parse_date(args.date, "--date")})
    changes += [{"leave_out": n} for n in args.leave_out]
    changes += [{"restore": n} for n in args.restore]
    if args.recompute:
        changes.append({"recompute": VERSION})
    if args.withdraw or args.reinstate:
        changes.append({"withdraw": args.withdraw})
    if not changes:
        raise UserError("say what to change, such as --length 13.4 or --leave-out 2")
    return changes
