"""The options that describe a simulated rig and its soil."""

import argparse
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from permctl.errors import UserError

if TYPE_CHECKING:
    from permctl.twin.faults import Timed
    from permctl.twin.plan import Plan

_K_CM_S = (1e-12, 1e3)
_SAND_CM_S, _LINER_CM_S = 3e-2, 1e-7
_TEMP_C = (0, 60)
_BORE_CM = (0.1, 30)


def add_which_rig(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rig",
        choices=("full", "kit", "flexwall"),
        default="full",
        help="the automatic rig, the kit on a permeameter that is worked by hand, or the sensors on a "
        "flexible-wall bench (default full)",
    )
    parser.add_argument("--no-load-cell", action="store_true", help="a kit for falling-head tests alone")


def add_rig_options(parser: argparse.ArgumentParser) -> None:
    def add(name: str, default: float, metavar: str, text: str) -> None:
        parser.add_argument(
            name, type=float, default=default, metavar=metavar, help=f"{text} (default {default})"
        )

    add_which_rig(parser)
    parser.add_argument(
        "--k",
        type=float,
        metavar="CM_S",
        help=f"the soil's true k at 20 C (default {_SAND_CM_S}, or {_LINER_CM_S} with --rig flexwall)",
    )
    parser.add_argument(
        "--cells", metavar="K,K,...", help="with --rig flexwall, the true k in each of up to four cells"
    )
    parser.add_argument("--method", choices=("auto", "constant", "falling"), default="auto")
    add("--length", 13.2, "CM", "the specimen's length")
    add("--diameter", 6.35, "CM", "the specimen's diameter")
    add("--standpipe", 0.4, "CM", "the standpipe's bore")
    parser.add_argument(
        "--true-standpipe",
        type=float,
        metavar="CM",
        help="the bore that is really fitted (default: as entered)",
    )
    add("--idle-days", 0, "DAYS", "how long the rig has stood unused, while its weirs dried")
    add("--temp", 22, "C", "the water's mean temperature")
    parser.add_argument(
        "--mv", type=float, metavar="PER_MPA", help="the soil's compressibility (default: drawn by the seed)"
    )
    add("--sr", 1, "SR", "the soil's degree of saturation at Start, 0.6 to 1; --k is its k when saturated")
    parser.add_argument(
        "--effect",
        action="append",
        default=[],
        metavar="NAME=SIZE",
        help="fixes one effect of real water, such as film=1.3, which the seed draws otherwise; "
        "0 turns it off; repeatable",
    )
    parser.add_argument("--seed", type=int, default=0, help="draws the rig's errors and noise (default 0)")
    parser.add_argument(
        "--fault",
        action="append",
        default=[],
        metavar="NAME[@S]",
        help="a fault that starts S seconds after measuring does, or after Start if given as @start+S; "
        "add :SECONDS for how long it lasts, as in power_cut@600:3600; "
        "NAME/2 befalls flexible-wall cell 2; repeatable",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any other specimen detail or setting, such as taps=yes or project=Dam; repeatable",
    )
    parser.add_argument("--uncalibrated", action="store_true", help="a rig as it is before calibration")


def plan_from(args: argparse.Namespace) -> "Plan":
    from permctl.quantities.entries import parse_entry
    from permctl.twin import RigSpec
    from permctl.twin.plan import Plan
    from permctl.twin.spec import LIMITS

    cells = _cells(args)
    for option, value, (low, high) in (
        ("--k", args.k, _K_CM_S),
        *(("each k of --cells", k_cm_s, _K_CM_S) for k_cm_s in cells),
        ("--temp", args.temp, _TEMP_C),
        ("--mv", args.mv, LIMITS["mv_per_mpa"]),
        ("--sr", args.sr, LIMITS["sr"]),
        ("--true-standpipe", args.true_standpipe, _BORE_CM),
        ("--idle-days", args.idle_days, LIMITS["idle_days"]),
    ):
        if value is not None and not low <= value <= high:
            raise UserError(f"{option} must be from {low:g} to {high:g}, not {value:g}")
    try:
        spec = RigSpec(
            args.k or (_LINER_CM_S if args.rig == "flexwall" else _SAND_CM_S),
            args.length,
            args.diameter,
            args.standpipe,
            args.temp,
            args.seed,
            calibrated=not args.uncalibrated,
            float32=True,
            mv_per_mpa=args.mv,
            sr=args.sr,
            effects=dict(map(_effect, args.effect)),
            rig=args.rig,
            load_cell=not args.no_load_cell,
            true_standpipe_cm=args.true_standpipe,
            idle_days=args.idle_days,
            cells_k20_cm_s=cells,
        )
    except ValueError as error:
        raise UserError(str(error)) from None
    entries: dict[str, Any] = {"method": args.method} | dict(map(parse_entry, args.set))
    plan = Plan(spec, entries, [_fault(text) for text in args.fault])
    if dial_mm := entries.get("dial_mm"):  # --length is before loading, as on the panel
        loaded = replace(spec, length_cm=args.length - dial_mm / 10)
        plan = replace(plan, spec=loaded, entries={"length_cm": args.length} | entries)
    return plan


def _cells(args: argparse.Namespace) -> tuple[float, ...]:
    if args.cells is None:
        return ()
    if args.rig != "flexwall" or args.k is not None:
        raise UserError("--cells needs --rig flexwall, and takes the place of --k")
    try:
        return tuple(map(float, args.cells.split(",")))
    except ValueError:
        raise UserError(f"--cells {args.cells}: give a k for each cell, such as 1e-7,3e-8") from None


def _effect(text: str) -> tuple[str, float]:
    name, _, size = text.partition("=")
    try:
        return name.strip(), float(size)
    except ValueError:
        raise UserError(f"--effect {text}: give a name and a number, such as film=1.3") from None


def _fault(text: str) -> "Timed":
    from permctl.twin.faults import Timed

    def seconds(number: str, sign: str) -> float:
        try:
            if 0 <= float(number) < 1e7:
                return float(number)
        except ValueError:
            pass
        raise UserError(f"--fault {text}: after the {sign} must come seconds, from 0 up")

    when, colon, lasts = text.partition(":")
    name, at, after = when.partition("@")
    name, slash, cell = name.partition("/")
    if slash and cell not in ("1", "2", "3", "4"):
        raise UserError(f"--fault {text}: after the / must come a cell's number, from 1 to 4")
    after, from_start = re.subn(r"^start(\+|$)", "0", after)
    return Timed(
        name,
        seconds(after, "@") if at else 0.0,
        seconds(lasts, ":") if colon else None,
        bool(from_start),
        int(cell or 1),
    )
