"""The rigs, live, and the little that the page may ask of them."""

import time

from flask import Blueprint, Response, abort, render_template, request

from permctl.archive import clocks
from permctl.archive.lasting import density_question
from permctl.errors import UserError
from permctl.link import Client
from permctl.page import details
from permctl.page.cells import STAGES
from permctl.page.pacing import SPEEDS
from permctl.page.practice import PracticeRig
from permctl.page.rigs import Rig, survey
from permctl.page.site import archive, site
from permctl.quantities.details import ON_RIG, STRESSES, parse_for_rig
from permctl.quantities.numbers import parse_quantity
from permctl.twin.spec import HIGHEST_FUNNEL_CM, LOWEST_FUNNEL_CM
from permeameter.record_types import Specimen
from permeameter.records.fields import of_rig

views = Blueprint("live", __name__)


@views.get("/")
def home() -> str:
    return render_template("home.html", has_buttons=site().practice is not None)


@views.get("/live/<any(alerts, rigs):part>")
def fragment(part: str) -> str:
    rigs, problems = survey(site(), archive())
    offered = {"speeds": SPEEDS, "stages": STAGES, "stand_cm": (LOWEST_FUNNEL_CM, HIGHEST_FUNNEL_CM)}
    starting = site().practice is not None
    return render_template(f"_{part}.html", rigs=rigs, problems=problems, starting=starting, **offered)


def _rig(key: str) -> Rig:
    for rig in survey(site(), archive())[0]:
        if rig.known["key"] == key:
            return rig
    raise UserError("that rig is not connected")


def _cell(rig: Rig) -> int | None:
    """Which of a flexible-wall bench's cells is meant."""
    fitted = [cell.number for cell in rig.cells]
    if not rig.is_bench or ("cell" not in request.args and len(fitted) == 1):
        return fitted[0] if fitted else None
    if (cell := request.args.get("cell", type=int)) not in fitted:
        raise UserError("choose one of the bench's cells from its card")
    return cell


def _keys(rig: Rig) -> list[str]:
    return of_rig([*ON_RIG, *STRESSES], rig.is_bench)


@views.post("/rigs/<key>/stop")
def stop(key: str) -> Response:
    try:
        cell = _cell(_rig(key)) if "cell" in request.args else None
        site().logger.call(key, lambda client: client.stop(cell))
    except UserError as error:
        raise UserError(f"not stopped: {error}. Press Stop on the rig itself") from None
    return Response(status=204)


@views.get("/rigs/<key>/specimen")
def specimen(key: str) -> str:
    cell = _cell(rig := _rig(key))
    held = site().logger.call(key, lambda client: client.config(cell))["specimen"]
    keys = [name for name in _keys(rig) if name in held]
    return render_template("specimen.html", rig=rig, cell=cell, groups=details.groups(held, keys))


@views.post("/rigs/<key>/specimen")
def send_specimen(key: str) -> str:
    cell = _cell(rig := _rig(key))
    typed = {name: request.form[name] for name in _keys(rig) if name in request.form}

    def send(client: Client) -> tuple[Specimen, Specimen]:  # on the logger's thread
        status = client.status()
        states = [each["state"] for each in status.get("cells", ()) if each["cell"] == cell]
        if "running" in (states or [status["state"]]):
            raise UserError(
                "not sent: a test is running. Keep this page open, and send it when the test ends"
            )
        before = client.config(cell)["specimen"]
        # Unchanged values go too: at Start the rig drops whatever was not given for the new specimen.
        values = {name: value for name, value in before.items() if name in typed}
        if values := values | parse_for_rig(details.changed(typed, before, typed)):
            client.configure({"specimen": values}, cell)
        return before, client.config(cell)["specimen"]

    before, held = site().logger.call(key, send)
    kept = [words for key, words in details.carried_over(before, held).items() if key in typed]
    is_zero = typed.get("depth_m", "").strip() and not held["depth_m"]
    return render_template(
        "_sent.html", specimen=held, kept=kept, doubt=density_question(held), is_zero=is_zero
    )


@views.post("/rigs/<key>/clock")
def set_clock(key: str) -> Response:
    if wrong := clocks.complaint(time.time_ns() // 10**6):
        raise UserError(wrong)
    if "chip" not in site().logger.call(key, lambda client: client.set_clock(sure=True)):
        raise UserError("this rig's firmware cannot change its date; correct the date of each test instead")
    return Response(status=204)


@views.post("/practice/<any(hold, choose, funnel, hands, obey, restart):action>")
def work_practice_rig(action: str) -> Response:
    """The only way in to a rig's buttons. It leads to the twin in this program, never to a serial port."""
    rig = site().practice
    if rig is None:
        abort(404, "There is no practice rig: start one with `permctl serve --twin`.")
    if action == "hold":
        rig.hold(request.form.get("button") or None)
    elif action == "choose":
        for name, text in request.form.items():
            rig.choose(name, text)
    elif action == "funnel":
        if not isinstance(rig, PracticeRig):
            raise UserError("a flexible-wall bench has no funnel")
        rig.move_funnel(parse_quantity(request.form["bottom_cm"], "length", "cm", "The funnel's height"))
    elif action == "hands":
        rig.work(request.values.to_dict())
    elif action == "obey":
        rig.obey()
    else:
        rig.restart()
    return Response(status=204)
