"""`permctl reduce`: a sheet of readings to results."""

import argparse
import gc
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from permctl.commands import add_data_option, add_json_option, print_json
from permctl.errors import UserError
from permctl.outfile import kind_of, write_whole
from permctl.sheets.blank import BLANKS, blank_sheet
from permctl.sheets.grid import LIMITS

if TYPE_CHECKING:
    from permctl.archive.types import FullResult
    from permctl.sheets import Mapping, Sheet

_MOST_QUESTIONS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"A file may have up to {LIMITS}."
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="CSV, XLSX or a METER KSAT export"
    )
    parser.add_argument("--save", action="store_true", help="archive the tests, for reports and exports")
    parser.add_argument("--replaces", metavar="ID", help="with --save: the sheet is that test's next version")
    parser.add_argument("--new", action="store_true", help="with --save: it is no version of an earlier test")
    add_json_option(parser)
    add_data_option(parser)

    doubt = parser.add_argument_group("where a sheet leaves doubt").add_argument
    doubt(
        "--column",
        action="append",
        default=[],
        metavar="LABEL=QUANTITY",
        help='what a label, a column or a cell means, as in "Reading A=h0" or C=head_mm; repeatable',
    )
    doubt(
        "--answer",
        action="append",
        default=[],
        metavar="KEY=ANSWER",
        help="to a question about this sheet, as in B4=42, clock=12 or temp=21; repeatable",
    )
    doubt("--forget", action="store_true", help="forget the answers that are remembered for this form")
    doubt("--dates", choices=("dmy", "mdy"), help="whether the day or the month comes first")
    doubt("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    doubt("--encoding", metavar="NAME", help="such as cp1251, if names come out wrong")
    doubt("--words", type=Path, metavar="FILE", help="a table of your own words for labels")
    doubt(
        "--save-mapping", type=Path, metavar="FILE", help="keep these choices, for other sheets on this form"
    )
    doubt("--mapping", type=Path, metavar="FILE", help="use the choices that were kept")

    other = parser.add_argument_group("in place of a file").add_argument
    other(
        "--blank",
        nargs="?",
        const="constant",
        choices=BLANKS,
        metavar="KIND",
        help=f"print a sheet to fill in: {', '.join(BLANKS)}",
    )
    other("--out", type=Path, metavar="FILE", help="write the blank sheet to a .csv or .xlsx")
    other("--show-quantities", action="store_true", help="list the names that --column takes")
    other("--show-words", action="store_true", help="print the built-in table of words, as CSV")


def run(args: argparse.Namespace) -> None:
    if args.blank:
        _blank(args)
    elif args.show_quantities or args.show_words:
        _show(args)
    elif not args.files:
        raise UserError("name a file of readings, or ask for a sheet to fill in with --blank")
    elif (args.replaces or args.new) and not args.save:
        raise UserError("--replaces and --new go with --save")
    elif args.out:
        raise UserError("--out is for --blank; to get a file of results, --save them, then report or export")
    else:
        # A large sheet makes millions of lasting objects, which the collector would search again and again.
        gc.disable()
        try:
            (print_json if args.json else _print)(_results(args))
        finally:
            gc.enable()


def _print(results: "list[FullResult]") -> None:
    from permctl.commands._terminal import format_reading, format_result

    parts = []
    for result, following in zip(results, [*results[1:], None], strict=True):
        parts.append(format_result(result))
        if following is None or following["read_as"] != result["read_as"]:
            parts.append(format_reading(result))
    print("\n\n".join(parts))


def _mappings(args: argparse.Namespace, folder: Path) -> "tuple[Mapping, Mapping]":
    """What files say, and what was typed."""
    from permctl.sheets import Mapping, read_mapping
    from permctl.sheets.files import bytes_of
    from permctl.sheets.mapping import parse_columns
    from permctl.sheets.own_words import own_words

    filed = Mapping(words=own_words(folder))
    if args.mapping:
        filed = filed.under(read_mapping(bytes_of(args.mapping), args.mapping.name))
    words = own_words(args.words.parent, args.words) if args.words else ""
    answers = {}
    for key, _, text in (option.strip().rpartition("=") for option in args.answer):
        if not key or not text:
            raise UserError("--answer takes a key and an answer, as in B4=42, clock=12 or temp=21")
        answers[f"cell:{key}" if key[-1].isdigit() else key.lower()] = text
    typed = Mapping(parse_columns(args.column), args.dates, args.decimal, args.encoding, words)
    return filed, typed.answered(answers)


def _results(args: argparse.Namespace) -> "list[FullResult]":
    from permctl.archive import Archive, result_of
    from permctl.archive.database import default_folder
    from permctl.sheets import forms, read_sheet
    from permctl.sheets.files import bytes_of

    # Every file is read before any is saved, so that a refusal leaves the archive as it was.
    folder = Path(args.data or default_folder()).expanduser()
    filed, typed = _mappings(args, folder)
    files = [(path.name, bytes_of(path)) for pattern in args.files for path in _matches(pattern)]
    if len(files) > 1 and (args.replaces or any(key.startswith("cell:") for key in typed.answers)):
        raise UserError("--replaces, and an answer about a cell, are for one file at a time")
    for _, data in files if args.forget else ():
        forms.forget(folder, data, typed)
    mappings = [forms.recall(folder, data, filed.under(typed)) for _, data in files]
    sheets = [
        read_sheet(data, name, mapping=each) for (name, data), each in zip(files, mappings, strict=True)
    ]
    _refuse_stray_columns(args.column, sheets)
    if args.save_mapping:
        known = [*filed.forms, *(forms.form_of(data, typed)[0] for _, data in files)]
        whole = replace(
            mappings[0] if len(files) == 1 else filed.under(typed), forms=(*dict.fromkeys(known),)
        )
        _save_mapping(args.save_mapping, whole)
    for (name, data), sheet in zip(files, sheets, strict=True):
        _tell(name, [*sheet.remarks, *_questions(sheet), *_remember(folder, data, typed, sheet)])
    if not args.save:
        return [result_of(test) for sheet in sheets for test in sheet.tests]
    with Archive(args.data) as archive, archive.transaction():
        saved = [
            (name, each)
            for (name, data), sheet in zip(files, sheets, strict=True)
            for each in archive.save_sheets(
                sheet.tests, name, data=data, replaces=args.replaces, new=args.new
            )
        ]
        results = [archive.get(each.entry.id).result for _, each in saved]
    for name, each in saved:
        _tell(name, [each.words] * bool(each.outcome != "new" or each.double))
    return results


def _tell(name: str, lines: list[str]) -> None:
    from permctl.quantities.text import plain

    for line in lines:
        print(plain(f"permctl: {name}: {line}"), file=sys.stderr)


def _questions(sheet: "Sheet") -> list[str]:
    more = len(sheet.questions) - _MOST_QUESTIONS
    return [*map(str, sheet.questions[:_MOST_QUESTIONS]), *[f"{more} more questions wait"] * (more > 0)]


def _remember(folder: Path, data: bytes, typed: "Mapping", sheet: "Sheet") -> list[str]:
    from permctl.sheets import forms

    own = {label: text for label, text in typed.columns.items() if label not in sheet.unmatched}
    lines = [f"remembered answers were used: {'; '.join(sheet.remembered)}"] * bool(sheet.remembered)
    try:
        if typed.said() and forms.remember(
            folder, data, forms.recall(folder, data, replace(typed, columns=own))
        ):
            lines.append("your answers are remembered for this form; --forget drops them")
    except UserError as error:
        lines.append(f"your answers could not be remembered: {error}")
    return lines


def _refuse_stray_columns(options: list[str], sheets: "list[Sheet]") -> None:
    """A mistyped label would otherwise leave the sheet read as before."""
    from permctl.sheets.mapping import parse_columns

    for label in parse_columns(options):
        if all(label in sheet.unmatched for sheet in sheets):
            raise UserError(f"--column: no label, column or cell of the sheet is called {label!r}")


def _save_mapping(path: Path, mapping: "Mapping") -> None:
    from permctl.sheets import read_mapping
    from permctl.sheets.files import bytes_of

    if path.exists():
        try:
            read_mapping(bytes_of(path), path.name)
        except UserError:
            raise UserError(f"{path} exists, and is not a mapping; choose another name") from None
    write_whole(path, mapping.to_bytes())
    print(f"Wrote {path}", file=sys.stderr)


def _matches(pattern: Path) -> list[Path]:
    """Windows' shells leave *.csv to the program."""
    wild = not pattern.exists() and {"*", "?"} & set(pattern.name)
    return (sorted(pattern.parent.glob(pattern.name.replace("**", "*"))) if wild else []) or [pattern]


def _show(args: argparse.Namespace) -> None:
    from permctl.commands._terminal import table
    from permctl.sheets.columns import GROUPS, IGNORE, in_words
    from permctl.sheets.language.words import built_in_table

    if args.files or args.save or args.json:
        raise UserError("--show-quantities and --show-words take no file of readings, --save or --json")
    if args.show_words:
        print(built_in_table(), end="")
        return
    for title, names in GROUPS.items():
        rows = [(name, in_words(name) if in_words(name) != name.replace("_", " ") else "") for name in names]
        print(f"{title}\n{table(rows, '  ')}\n")
    print(f"{IGNORE} says that a label has no part in k. A unit may follow a name, as in head_mm.")


def _blank(args: argparse.Namespace) -> None:
    if args.files or args.save or args.json:
        raise UserError("--blank takes no file of readings, --save or --json; name its own file with --out")
    if not args.out:
        print(blank_sheet(args.blank, as_workbook=False).decode().strip())
    elif args.out.exists():
        raise UserError(f"{args.out} exists, and may hold readings; choose another name")
    else:
        write_whole(args.out, blank_sheet(args.blank, kind_of(args.out, ("csv", "xlsx")) == "xlsx"))
        print(f"Wrote {args.out}")
