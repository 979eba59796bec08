"""The options that describe a specimen, for the commands that take one."""

import argparse
from collections.abc import Iterable

from permctl.quantities.details import TYPED


def add_specimen_options(parser: argparse.ArgumentParser, title: str, keys: Iterable[str]) -> None:
    parser.epilog = 'A value may carry its own unit: 132mm, 1.6lb. 0 or "" makes a detail unknown again.'
    group = parser.add_argument_group(title)
    for key in keys:
        option, field, hint, _ = TYPED[key]
        kind = field.unit.upper().replace("%", "PCT") or ("NUMBER" if field.limits else "TEXT")
        hint = ", ".join(field.choices) or hint[:1].lower() + hint[1:]
        names = [f"--{option}", *["--permeant"] * (key == "water")]
        group.add_argument(*names, dest=key, metavar=kind, help=hint)


def typed_details(args: argparse.Namespace) -> dict[str, str]:
    return {key: text for key in TYPED if (text := getattr(args, key, None)) is not None}
