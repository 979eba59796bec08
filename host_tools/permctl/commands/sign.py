"""`permctl sign`: issues a report or a summary, and stores it as it was issued."""

import argparse
import shlex

from permctl.commands import print_json, warn
from permctl.commands.report import add_report_options, chosen


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--by", required=True, metavar="NAME", help="who authorises the report")
    parser.add_argument("--remark", default="", metavar="TEXT", help="needed unless every verdict is Good")
    parser.add_argument(
        "--reissue", action="store_true", help="issue a new revision though no test has been corrected"
    )
    parser.add_argument(
        "--add", action="store_true", help="let tests of another job or project join an issued report"
    )
    parser.add_argument("--check", action="store_true", help="only give the warnings, and sign nothing")
    add_report_options(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive import Archive
    from permctl.archive.words import signature_words
    from permctl.quantities.text import plain
    from permctl.report import sign, signing_warnings

    with Archive(args.data, create=False) as archive:
        subject, options = chosen(archive, args)
        if args.check:
            archive.signing.check(subject, args.remark, args.reissue, args.add)
            return _print_warnings(signing_warnings(archive, subject, options), args.json)
        issue = sign(
            archive,
            subject,
            args.by,
            options,
            remark=args.remark,
            reissue=args.reissue,
            add=args.add,
            warn=warn,
        )
    if args.json:
        return print_json(issue)
    tests, which = ", ".join(issue["ids"]), issue["ids"][0]
    if scope := issue.get("summary"):
        tests = f"a summary of {len(issue['ids'])} test{'s' * (len(issue['ids']) > 1)}"
        which = "--summary" + "".join(f" --{key} {shlex.quote(name)}" for key, name in scope.items() if name)
    print(plain(f"{signature_words(issue)}: {tests}"))
    print(plain(f"Get it with: permctl report {which} --revision {issue['revision']} --out FILE.pdf"))


def _print_warnings(warnings: list[str], as_json: bool) -> None:
    if as_json:
        return print_json({"warnings": warnings})
    for sentence in warnings:
        warn(sentence)
    print("Nothing was signed. Without --check, this would be issued.")
