"""`permctl config`: a rig's settings and calibration."""

import argparse
import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from permctl.commands import add_json_option, add_port_option, print_json, warn
from permctl.commands._terminal import table
from permctl.errors import UserError
from permctl.quantities.dates import local_time, to_date
from permctl.quantities.text import plain
from permeameter.record_types import Json
from permeameter.records import fields

if TYPE_CHECKING:
    from permctl.link import Client
    from permctl.link.configuration import Snapshot


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "permctl config [show | set NAME=VALUE... | backup FILE | restore FILE] [options]"
    parser.add_argument("action", nargs="?", default="show", choices=("show", "set", "backup", "restore"))
    parser.add_argument("words", nargs="*", metavar="NAME=VALUE | FILE", help="`show` lists the names")
    parser.add_argument("--overwrite", action="store_true", help="backup: replace a file that exists")
    parser.add_argument("--settings-only", action="store_true", help="restore: leave the calibration alone")
    parser.add_argument(
        "--new-board", action="store_true", help="restore: this is the same rig, with another Pico in it"
    )
    parser.add_argument(
        "--set-clock", action="store_true", help="this computer's clock is right: overrule the rig's own"
    )
    add_port_option(parser)
    add_json_option(parser)


def run(args: argparse.Namespace) -> None:
    from permctl.archive import clocks
    from permctl.archive.lasting import density_question
    from permctl.link import configuration, connect

    action, words = args.action, args.words
    if action == "show" and words:
        raise UserError(f"show takes no {words[0]!r}")
    if action in ("backup", "restore") and len(words) != 1:
        raise UserError(f"{action} needs the name of one file")
    # Bad input is refused before any rig is touched.
    named = [word for word in words if action == "set" and word.lower().split("=")[0].endswith(".reference")]
    references, rest = configuration.parse_references(named), [word for word in words if word not in named]
    changes = configuration.parse_changes(rest) if action == "set" and (rest or not named) else {}
    if args.set_clock and (wrong := clocks.complaint(time.time_ns() // 10**6)):
        raise UserError(wrong)
    backup = configuration.read_backup(Path(words[0])) if action == "restore" else None
    with connect(args.port) as client:
        if args.set_clock and "chip" not in client.set_clock(sure=True):
            raise UserError("this firmware cannot change its date; use `permctl correct --date`, and install")
        if references:
            configuration.set_references(client, references)
        if changes or backup:
            client.configure(_to_restore(client, backup, args) if backup else changes)
        now = configuration.snapshot(client)
        if "specimen" in changes:
            now["specimen"] = client.config()["specimen"]
    if action == "backup":
        configuration.write_backup(Path(words[0]), now, args.overwrite)
    if args.json:
        print_json(now)
    elif action == "backup":
        print(f"Saved the settings and calibration of board {now['board']} in {words[0]}.")
    elif args.set_clock and action == "show":
        print(
            f"Set the clock of board {now['board']}. The next pull dates its tests since it was switched on."
        )
    else:
        print(format_snapshot(now))
    if "specimen" in now and (doubt := density_question(now["specimen"])):
        warn(doubt)


def _to_restore(client: "Client", backup: "Snapshot", args: argparse.Namespace) -> Json:
    if args.settings_only or not backup["calibration"]:
        return {"settings": backup["settings"]}
    board = client.hello()["board"]
    if backup.get("board") != board and not args.new_board:
        raise UserError(
            f"this backup is of board {backup.get('board')!r}, not {board!r}, and another rig's calibration "
            "gives a wrong k; add --settings-only, or --new-board if only the Pico was replaced"
        )
    return {"settings": backup["settings"], "calibration": backup["calibration"]}


def format_values(group: str, values: Mapping[str, object]) -> str:
    known = dict(fields.SETTINGS if group == "settings" else fields.SPECIMEN)
    rows = [(field.label, field.text(values[name]), name) for name, field in known.items() if name in values]
    rows += [(name, str(value), name) for name, value in values.items() if name not in known]
    return table(rows if group == "settings" else [row[:2] for row in rows if row[1] != ""])


def format_snapshot(values: "Snapshot") -> str:
    rows, is_bench = [], values["settings"].get("rig") == "flexwall"
    settings = {
        name: values["settings"].get(name) for name in fields.of_rig(list(values["settings"]), is_bench)
    }
    for part, limits in fields.CALIBRATION.items():
        if stored := values["calibration"].get(part):
            unix_s = stored.get("unix_s")
            when = (
                to_date(1000 * unix_s).isoformat() if isinstance(unix_s, int) and 0 < unix_s < 2**33 else None
            )
            rows.append(
                (
                    part,
                    local_time(when),
                    ", ".join(f"{name} {_short(stored.get(name))}" for name in limits)
                    + (f"; against {stored['reference']}" if stored.get("reference") else ""),
                )
            )
        elif part == "probe" or part.startswith("cell") == is_bench:
            rows.append((part, "not calibrated", ""))
    title = plain(f"Board {values['board']}, firmware {values['firmware']}")
    if "specimen" in values:
        title += f"\n\nSpecimen\n{format_values('specimen', values['specimen'])}"
    return f"{title}\n\nSettings\n{format_values('settings', settings)}\n\nCalibration\n{table(rows)}"


def _short(value: object) -> str:
    return " ".join(map(_short, value)) if isinstance(value, list) else f"{value:.5g}"
