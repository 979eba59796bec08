"""The manual against the product: its links lead somewhere, its commands run, and its lists are whole."""

import os
import re
import shutil
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest
from pypdf import PdfReader

from permctl.cli import COMMANDS
from permeameter.messages import MESSAGES
from permeameter.record_types import Status
from permeameter.records import fields

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("hardware/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def scripts_of(page):
    return [code for kind, code in FENCED.findall(text_of(page)) if kind == "sh"]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text_of(page)), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", text_of(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


@pytest.mark.skipif(not shutil.which("sh"), reason="the examples are written for a POSIX shell")
@pytest.mark.parametrize("page", [page for page in PAGES if scripts_of(page)], ids=name_of)
def test_examples_run(page, tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    for script in scripts_of(page):
        done = subprocess.run(
            ["sh", "-ec", script],
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, script + done.stderr


def test_every_command_and_make_target_that_is_named_exists():
    targets = set(re.findall(r"^([\w-]+):", text_of("Makefile"), re.M))
    for page in PAGES:
        assert set(re.findall(r"(?:`|^|bin/)permctl ([a-z]+)", text_of(page), re.M)) <= set(COMMANDS), page
        assert set(re.findall(r"(?:`|^)make ([a-z0-9-]+)", text_of(page), re.M)) <= targets, page


def test_the_readme_leads_to_every_page():
    assert all(f"({name_of(page)}" in text_of("README.md") for page in ROOT.glob("docs/*.md"))


def test_troubleshooting_has_every_message_as_it_is_worded():
    rows = re.findall(r"^\| `(\w+)` \| (.*) \| (.*) \|$", text_of("docs/troubleshooting.md"), re.M)
    assert {name: (title, advice) for name, title, advice in rows} == MESSAGES


def test_every_fault_that_the_firmware_raises_has_words():
    sources = "".join(text_of(path) for path in ROOT.glob("firmware/permeameter/[acmps]*/*.py"))
    raised = set(re.findall(r'(?:Fault|flags\.append|\.note)\("(\w+)"', sources))
    assert len(raised) > 15 and raised <= set(MESSAGES)


def test_every_command_and_setting_is_described():
    assert [name for name in COMMANDS if f"`{name}`" not in text_of("docs/commands.md")] == []
    described = text_of("docs/operating.md") + text_of("docs/flexible-wall-board.md")
    assert [name for name, _ in fields.SPECIMEN + fields.SETTINGS if f"`{name}`" not in described] == []


def test_the_cards_quote_the_panel():
    sources = "".join(text_of(path) for path in ROOT.glob("firmware/permeameter/**/*.py")).upper()
    quoted = set(re.findall(r"\*\*([A-Z ?]+)\*\*", text_of("docs/bench-cards.md").partition("\n## ")[2]))
    assert len(quoted) > 25
    assert [words for words in quoted if f'"{words}"' not in sources] == []


def test_each_card_is_printed_whole_on_one_page():
    def letters(text):
        return sorted(re.findall("[a-zA-Z]", unicodedata.normalize("NFKC", text)))

    cards = text_of("docs/bench-cards.md").replace("```sh", "").split("\n## ")[1:]
    pages = PdfReader(ROOT / "docs/bench-cards.pdf").pages
    assert [letters(page.extract_text()) for page in pages] == [*map(letters, cards)], "run: make cards"


def test_the_readme_gives_the_prices_of_the_hardware():
    def prices(text):
        return {round(float(price)) for price in re.findall(r"US\$(\d+(?:\.\d+)?)", text)}

    rows = re.findall(r"^\| \[.*\]\((hardware/.*?)\) (.*US\$.*)", text_of("README.md"), re.M)
    assert len(rows) == 3
    assert all(prices(row) <= prices(text_of(page)) for page, row in rows)


def test_the_protocol_has_every_status_key_and_every_request_of_a_test():
    paths = [
        path for name in ("control", "steps", "methods") for path in ROOT.glob(f"firmware/*/{name}/*.py")
    ]
    paths = [path for path in paths if "flexwall" not in path.name]
    sources = "".join(text_of(path) for path in paths)
    titles = set(re.findall(r'"([A-Z]{3,}(?: [A-Z]+)+)"', sources))
    protocol = text_of("docs/protocol.md")
    assert len(titles) > 10
    assert [name for name in [*titles, *Status.__annotations__] if f"`{name}`" not in protocol] == []


def test_the_example_script_prints_what_it_says(tmp_path):
    [script] = [code for kind, code in FENCED.findall(text_of("docs/commands.md")) if kind == "python"]
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == script.rpartition("# ")[2], done.stderr
