"""The page with no server and no browser. A form sends just what its HTML holds, as in a browser."""

import html
import io
import re
from html.parser import HTMLParser

from werkzeug.datastructures import FileStorage, MultiDict

from permctl.archive import Archive
from permctl.link import Logger
from permctl.page.server import create_app
from permctl.page.site import Site
from permctl.page.watch import Watch

ORIGIN = "http://127.0.0.1:8642"


class _Controls(HTMLParser):
    """What each form would send, by its action. Controls outside any form are under None."""

    def __init__(self):
        super().__init__()
        self.forms, self._action, self._open = {None: []}, None, None

    def handle_starttag(self, tag, attributes):
        has, sent = dict(attributes), self.forms[self._action]
        if tag == "form":
            self._action = has.get("action", "")
            self.forms.setdefault(self._action, [])
        elif tag == "input" and "name" in has and has.get("type") != "file":
            if has.get("type") not in ("checkbox", "radio"):
                sent.append([has["name"], has.get("value", "")])
            elif "checked" in has:
                sent.append([has["name"], has.get("value", "on")])
        elif tag in ("select", "textarea"):
            sent.append([has["name"], None if tag == "select" else ""])
            self._open = sent[-1] if tag == "textarea" else None
        elif tag == "option" and (sent[-1][1] is None or "selected" in has):
            sent[-1][1] = has.get("value", "")
            self._open = None if "value" in has else sent[-1]

    def handle_data(self, text):
        if self._open:
            self._open[1] += text

    def handle_endtag(self, tag):
        self._open = None
        if tag == "form":
            self._action = None


class Shown:
    def __init__(self, reply):
        self.status, self.headers, self.body = reply.status_code, reply.headers, reply.data

    @property
    def text(self):
        return self.body.decode("utf-8-sig")

    @property
    def words(self):
        return " ".join(html.unescape(re.sub("<.*?>", " ", self.text, flags=re.S)).split())

    @property
    def tests(self):
        """The ids of the tests that it links to."""
        return list(dict.fromkeys(re.findall(r'href="/tests/([\w-]+)"', self.text)))

    @property
    def confirmation(self):
        """What the button sends that goes on in spite of a caution."""
        return html.unescape(re.search(r'<button[^>]* name="seen" value="(.*?)"', self.text)[1])

    def form(self, action=None, changes=(), **more):
        """What that form holds, with these changes. None unticks a box."""
        parser, changes = _Controls(), dict(changes, **more)
        parser.feed(self.text)
        values = MultiDict([pair for pair in map(tuple, parser.forms[action]) if pair[0] not in changes])
        values.update({name: value for name, value in changes.items() if value is not None})
        return values


class Visitor:
    _app = None  # one for all, so that the templates are compiled once

    def __init__(self, folder, logger=None, watch=None, practice=None):
        self.folder = folder
        self.site = Site(logger or Logger(folder), watch or Watch(), practice)
        Visitor._app = app = Visitor._app or create_app(self.site)
        app.extensions["site"], app.testing = self.site, True
        self._client = app.test_client()

    def get(self, path, query=None, **more):
        return Shown(self._client.get(path, query_string=query or more or None, base_url=ORIGIN))

    def post(self, path, form=None, **more):
        return Shown(self._client.post(path, data=form or more, base_url=ORIGIN, headers={"Origin": ORIGIN}))

    def upload(self, name, data, form=(), **more):
        form = MultiDict(form)
        form.update(more | {"sheet": FileStorage(io.BytesIO(data), name)})
        return self.post("/sheet", form)

    def save(self, data, name="mine.csv"):
        """Drops a sheet and presses Save. Gives its tests' ids."""
        return self.upload(name, data, self.upload(name, data).form(save="yes")).tests

    def file(self, *tests):
        """Puts ready-made tests in the archive. Gives their ids."""
        with Archive(self.folder) as archive:
            return [archive.add_sheet(test, f"{n}.csv") for n, test in enumerate(tests)]

    def submit(self, path, action, changes=(), **more):
        """Opens a page, and sends one of its forms."""
        return self.post(action, self.get(path).form(action, changes, **more))

    def entry(self, test_id):
        with Archive(self.folder) as archive:
            return archive.get(test_id)
