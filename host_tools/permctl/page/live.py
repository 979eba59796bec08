"""The rigs, live, and the little that the page may ask of them."""

import time

from flask import Blueprint, Response, abort, render_template, request

from permctl.archive import clocks
from permctl.archive.lasting import density_question
from permctl.errors import UserError
from permctl.link import Client
from permctl.page import details, practice
from permctl.page.rigs import Rig, survey
from permctl.page.site import archive, site
from permctl.quantities.details import ON_RIG, parse_for_rig
from permctl.quantities.numbers import parse_quantity
from permctl.twin.spec import HIGHEST_FUNNEL_CM, LOWEST_FUNNEL_CM
from permeameter.record_types import Specimen

views = Blueprint("live", __name__)


@views.get("/")
def home() -> str:
    return render_template("home.html", has_buttons=site().practice is not None)


@views.get("/live/<any(alerts, rigs):part>")
def fragment(part: str) -> str:
    rigs, problems = survey(site(), archive())
    choices = {"soils": practice.SOILS, "speeds": practice.SPEEDS}
    choices["stand_cm"] = LOWEST_FUNNEL_CM, HIGHEST_FUNNEL_CM
    choices["faults"] = rig.faults if (rig := site().practice) else {}
    starting = rig is not None
    return render_template(f"_{part}.html", rigs=rigs, problems=problems, starting=starting, **choices)


def _rig(key: str) -> Rig:
    for rig in survey(site(), archive())[0]:
        if rig.known["key"] == key:
            return rig
    raise UserError("that rig is not connected")


@views.post("/rigs/<key>/stop")
def stop(key: str) -> Response:
    try:
        site().logger.stop(key)
    except UserError as error:
        raise UserError(f"not stopped: {error}. Press Stop on the rig itself") from None
    return Response(status=204)


@views.get("/rigs/<key>/specimen")
def specimen(key: str) -> str:
    held = site().logger.call(key, Client.config)["specimen"]
    return render_template("specimen.html", rig=_rig(key), groups=details.groups(held, ON_RIG))


@views.post("/rigs/<key>/specimen")
def send_specimen(key: str) -> str:
    typed = request.form.to_dict()  # the logger's thread cannot see the request

    def send(client: Client) -> tuple[Specimen, Specimen]:
        if client.status()["state"] == "running":
            raise UserError(
                "not sent: a test is running. Keep this page open, and send it when the test ends"
            )
        before = client.config()["specimen"]
        # Unchanged values go too: at Start the rig drops whatever was not given for the new specimen.
        values = {name: value for name, value in before.items() if name in typed and name in ON_RIG}
        if values := values | parse_for_rig(details.changed(typed, before, ON_RIG)):
            client.configure({"specimen": values})
        return before, client.config()["specimen"]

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
        rig.move_funnel(parse_quantity(request.form["bottom_cm"], "length", "cm", "The funnel's height"))
    elif action == "hands":
        for name, text in request.values.items():
            if name == "do":
                rig.work_by_hand(text)
            else:
                rig.work_by_hand(name, parse_quantity(text, "length", "cm", "The height"))
    elif action == "obey":
        rig.obey()
    else:
        rig.restart()
    return Response(status=204)
