"""The web application, and the server that runs it on loopback."""

import errno
import logging
import mimetypes
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flask import Flask, render_template, request
from waitress.server import BaseWSGIServer, create_server
from waitress.wasyncore import close_all
from werkzeug.exceptions import HTTPException

from permctl import report
from permctl.errors import UserError
from permctl.page import (
    cautions,
    downloads,
    guard,
    issuing,
    jobs,
    laboratory,
    live,
    records,
    reduce,
    selection,
    words,
)
from permctl.page.site import Site, close_archive
from permctl.sheets.grid import MAX_BYTES, TOO_LARGE

_THREADS = 12  # so that Stop never waits behind reports
_FORM_BYTES = 300_000  # room for a saved mapping, and for what was picked in the preview


def create_app(site: Site) -> Flask:
    # Windows takes these from its registry, where they are often wrong, and a browser then refuses the file.
    for ending, kind in ((".js", "text/javascript"), (".css", "text/css"), (".svg", "image/svg+xml")):
        mimetypes.add_type(kind, ending)
    app = Flask(__name__)
    app.extensions["site"] = site
    app.config["MAX_CONTENT_LENGTH"] = MAX_BYTES + _FORM_BYTES
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(words.FILTERS)
    app.jinja_env.tests["under_way"] = selection.is_under_way
    app.jinja_env.globals.update(
        k_units=[("", "The test's own"), *zip(report.UNITS, report.UNITS, strict=True)],
        density_units=[
            ("", "As for k"),
            *((unit, unit.replace("3", "³")) for unit in report.DENSITY_UNITS if unit),
        ],
        standings=selection.STANDINGS,
    )
    app.before_request(guard.check_request)
    app.after_request(guard.protect)
    app.after_request(cautions.add_warnings)
    app.teardown_appcontext(close_archive)
    app.register_error_handler(UserError, lambda error: _refusal(words.sentence(str(error)), 400))
    app.register_error_handler(cautions.Unseen, cautions.ask_again)
    app.register_error_handler(413, lambda _: _refusal(f"The file is {TOO_LARGE}.", 413))
    app.register_error_handler(HTTPException, lambda error: _refusal(error.description, error.code))
    for module in (live, records, jobs, issuing, downloads, reduce, laboratory):
        app.register_blueprint(module.views)
    return app


def _refusal(message: str, code: int) -> tuple[str, int]:
    whole_page = request.method == "GET" and "Fragment" not in request.headers and code != 403
    return render_template("refusal.html" if whole_page else "_refusal.html", message=message), code


def listen(port: int) -> socket.socket:
    """0 takes any free port."""
    try:
        return socket.create_server((guard.ADDRESS, port))
    except OSError as error:
        taken = error.errno == errno.EADDRINUSE
        cause = "it is in use, perhaps by another `permctl serve`" if taken else os.strerror(error.errno or 0)
        raise UserError(f"cannot serve on port {port}: {cause}; choose another with --http-port") from None


@contextmanager
def serving(site: Site, listener: socket.socket) -> Iterator[str]:
    """Gives the page's address."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    channels: dict[int, socket.socket] = {}
    server = create_server(create_app(site), channels, sockets=[listener], threads=_THREADS, ident=None)
    assert isinstance(server, BaseWSGIServer)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield f"http://{guard.ADDRESS}:{listener.getsockname()[1]}/"
    finally:
        server.task_dispatcher.shutdown(timeout=2)
        server.trigger.pull_trigger(lambda: close_all(channels))  # type: ignore[attr-defined]
        thread.join(2)
