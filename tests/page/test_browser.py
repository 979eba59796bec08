"""The page as a person uses it, in the system's own Chromium."""

import os
import re
import shutil
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

from permctl.archive import Archive
from permctl.page.pictures import CHART_WIDTH
from permctl.twin.operator import Operator
from tests.page.served import Served, eventually

BROWSER = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None
)
PATIENCE_MS = 60_000

pytestmark = pytest.mark.skipif(not BROWSER, reason="no Chromium on PATH, and CHROMIUM does not name one")
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:  # which turns the sandbox off, as root needs
        yield playwright.chromium.launch(executable_path=BROWSER, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def page(browser):
    """No script may fail, and nothing may be asked of any other machine."""
    page, trouble = browser.new_page(viewport={"width": 1366, "height": 720}, reduced_motion="reduce"), []
    page.set_default_timeout(PATIENCE_MS)
    page.on("pageerror", trouble.append)
    page.on("console", lambda said: "Content Security Policy" in said.text and trouble.append(said.text))
    page.on(
        "request",
        lambda asked: asked.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or trouble.append(asked),
    )
    yield page
    page.close()
    assert not trouble


def fits_a_phone(page):
    size = page.viewport_size
    page.set_viewport_size({"width": 360, "height": 720})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size(size)
    return width <= 360


def places(page):
    place = "each => each.getBoundingClientRect().left + ',' + (each.getBoundingClientRect().top + scrollY)"
    return page.locator(".rig button").evaluate_all(f"all => all.map({place})")


def chart_begins_s(server):
    """The test's age at the first point of the head's chart, or 0 while there is none."""
    text = server.get("/live/rigs").text
    found = re.search(r'(\d+) min (\d+) s so far.*?>Head<.*?<path d="(?:M([\d.]+))?', text, re.S)
    return (60 * int(found[1]) + int(found[2])) * float(found[3] or 0) / CHART_WIDTH if found else 0


def test_from_start_to_the_report(page, tmp_path):
    with Served(tmp_path / "archive", "--twin") as server:
        page.goto(server.url)
        state, display, alerts = page.locator(".state"), page.locator(".display"), page.locator("#alerts")
        expect(state).to_have_text("Ready")
        at_rest = places(page)
        page.get_by_label("Soil").select_option("Coarse sand")
        page.get_by_label("Funnel").fill("140")  # far too high for this soil
        page.get_by_role("button", name="Fastest").click()
        for key in ("ArrowDown", "Enter"):
            page.keyboard.press(key)
        expect(display).to_have_attribute("aria-label", re.compile(r"^TEST\s+auto"))
        for name in ("Stop", "Up", "OK"):
            page.get_by_role("button", name=name, exact=True).click()

        for question in ("Same or new specimen", "Is all this right"):
            expect(alerts).to_contain_text(question)
            page.get_by_role("button", name="OK", exact=True).click()
        expect(alerts).to_contain_text("Shut the top cock")
        expect(page.get_by_label("Soil")).to_be_disabled()
        assert fits_a_phone(page) and places(page) == at_rest  # the banner has moved no control
        page.locator("[data-cock=top] circle").click(force=True)
        expect(page.locator("[data-cock=top]")).to_contain_text("shut")
        page.get_by_role("button", name="OK", exact=True).click()
        expect(alerts).to_contain_text("Open the top cock")
        page.get_by_role("button", name="OK", exact=True).click()  # without turning it
        expect(page.locator("#notice")).to_contain_text("The top cock is still shut")
        page.get_by_role("group", name="Top cock").get_by_role("button", name="Open").click()
        expect(page.locator("[data-cock=top]")).to_contain_text("open")
        page.get_by_role("button", name="OK", exact=True).click()
        expect(alerts).to_contain_text("Set the funnel's bottom")
        page.locator(".hands").get_by_role("button", name="Do it for me").click()
        expect(page.locator(".outcome")).to_contain_text(re.compile(r"Good test\s+Simulated"))
        with page.expect_download() as download:
            page.get_by_role("link", name="Download report").click()
        with Archive(server.folder) as archive:
            [test] = archive.find()
        assert test["k20_cm_s"] == pytest.approx(0.1, rel=0.03)
        report = PdfReader(download.value.path()).pages[0].extract_text()
        assert test["id"] in report and "simulated" in report.lower()

        page.get_by_label("Fault").select_option("scale_unplugged")
        page.keyboard.press("Enter")
        expect(display).to_have_attribute("aria-label", re.compile("^PERMEAMETER"))
        page.keyboard.press("Enter")
        expect(alerts).to_contain_text("Same or new specimen")
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Archive").click()
        for request in ("Shut the top cock", "Open the top cock"):
            expect(alerts).to_contain_text(request)
            alerts.get_by_role("button", name="Do it for me").click()
        expect(alerts).to_contain_text("Fault: Scale is silent")  # on every page, and in its title
        expect(page).to_have_title(re.compile("Scale is silent"))
        assert "SIMULATED" in server.output.read_text()


def test_it_recovers_when_the_rig_or_the_server_comes_back(page, tmp_path, bench_rig):
    twin, url = bench_rig
    state, alerts, gone = page.locator(".state"), page.locator("#alerts"), page.locator("#server-gone")
    with Served(tmp_path / "archive", "--port", url) as server:
        page.goto(server.url)
        expect(state).to_have_text("Ready")
        expect(page.locator("h2")).to_have_text("Rig a72f")
        assert not page.locator("[data-key], .simulated").count()
        assert server.post("/practice/hold", button="ok").status == 404
        twin.call_soon(lambda: twin.spawn(Operator(twin).start()))
        expect(state).to_have_text("Testing")
        began_s = eventually(lambda: chart_begins_s(server))
        assert "Running" in eventually(lambda: "/tests/" in (text := server.get("/archive").text) and text)

        twin.call_soon(lambda: twin.board.usb.disconnect(power_lost=False))
        expect(alerts).to_contain_text("No contact")
        expect(page.locator(".gauge .value").first).to_have_text("– cm")
        twin.call_soon(twin.end_faults)
        expect(state).to_have_text("Testing")
    expect(gone).to_be_visible()
    with server:
        expect(gone).to_be_hidden()
        eventually(lambda: 0 < chart_begins_s(server) < began_s + 5)  # which this server never saw
        page.get_by_role("button", name="Stop test").click()
        expect(state).to_have_text("Stopped")
        assert twin.truth.outputs_off


def test_a_sheet_is_dropped_saved_corrected_and_exported(page, served):
    page.goto(served.url + "/sheet")
    text = (Path(__file__).parents[1] / "data" / "sheets" / "weighed.csv").read_text(encoding="utf-8")
    dropped = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'weighed.csv')); return d; }",
        text,
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": dropped})
    page.get_by_role("button", name="Save the test").click()
    page.get_by_role("link", name="Details and report").click()
    page.get_by_label("Project").fill("Weir & <Dam>")
    page.get_by_role("textbox", name=re.compile("^Gs")).fill("26.5")
    page.get_by_label("Reason for the change").fill("from the field book")
    page.get_by_role("button", name="Save the correction").click()
    expect(page.get_by_text("Gs must be from 1 to 5.5")).to_be_visible()
    page.get_by_role("textbox", name=re.compile("^Gs")).fill("2.65")  # the rest is still as typed
    page.get_by_role("button", name="Save the correction").click()
    expect(page.locator("h1")).to_have_text("Weir & <Dam>")
    assert fits_a_phone(page)

    page.get_by_role("link", name="Archive").click()
    page.get_by_role("searchbox").fill("weir")
    page.keyboard.press("Enter")
    page.wait_for_url("**/archive?text=weir*")
    assert fits_a_phone(page)
    page.get_by_label("Format of the export").select_option("results.csv")
    with page.expect_download() as download:
        page.get_by_role("button", name="Export").click()
    [_, row] = download.value.path().read_text(encoding="utf-8-sig").splitlines()
    assert "Weir & <Dam>" in row

    readings = b"project,length_cm,area_cm2,head_cm,volume_ml,time_s,temp_c\nLock,10,50,20,100,100,20\n"
    served.upload("lock.csv", readings, save="yes")
    page.get_by_role("checkbox").check()
    page.goto(served.url + "/archive?text=lock")
    page.get_by_role("checkbox").check()
    expect(page.locator("#count")).to_have_text("2 ticked, 1 of them not in this list.")
    page.get_by_role("button", name="Compare or sign").click()
    expect(page.locator("tbody")).to_contain_text(re.compile("Lock.*Weir|Weir.*Lock", re.S))


def test_a_label_is_picked_over_the_preview_and_kept_as_a_mapping(page, served, tmp_path):
    sheet = tmp_path / "form.csv"
    sheet.write_text("L (cm),10\nA (cm2),50\nZorp (cm),Volume (ml),Time (s),Temp (C)\n20,100,100,20\n")
    page.goto(served.url + "/sheet")
    page.locator("[name=sheet]").set_input_files(sheet)
    expect(page.locator("fieldset")).to_contain_text("Zorp")
    page.get_by_label("Meaning of Zorp").select_option("head")
    expect(page.locator(".value")).to_contain_text(
        re.compile(r"1\.00?\s×\s10⁻²")
    )  # 100 × 10 / (50 × 20 × 100)
    assert fits_a_phone(page)
    page.get_by_text("More about this file").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save these choices").click()
    page.reload()
    page.locator("[name=sheet]").set_input_files(sheet)
    page.locator("[name=mapping]").set_input_files(download.value.path())
    expect(page.locator(".value")).to_contain_text(re.compile(r"1\.00?\s×\s10⁻²"))


def test_the_practice_rig_can_be_calibrated(page, served):
    page.goto(served.url)
    display, alerts = page.locator(".display"), page.locator("#alerts")
    expect(page.locator(".state")).to_have_text("Ready")
    page.get_by_role("button", name="Fastest").click()
    for key in (*["ArrowDown"] * 5, "Enter", "Enter"):
        page.keyboard.press(key)
    for question in ("warm up", "Known mass", "Put the 500 g", "Take the mass off"):
        expect(alerts).to_contain_text(question)
        alerts.get_by_role("button", name="Do it for me").click()
    expect(display).to_have_attribute("aria-label", re.compile("Stop: drop"))
    page.keyboard.press("Escape")
    page.keyboard.press("Escape")
    expect(display).to_have_attribute("aria-label", re.compile("^PERMEAMETER"))


def test_the_laboratory_signs_a_report(page, served, tmp_path):
    Image.new("RGB", (40, 20), "navy").save(tmp_path / "logo.png")
    page.goto(served.url + "/lab")
    page.get_by_label("Address").fill("1 Quay Road\nPortside")
    page.get_by_label("Logo").set_input_files(tmp_path / "logo.png")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_alt_text("The logo")).to_be_visible()
    assert fits_a_phone(page)

    readings = b"sample,length_cm,area_cm2,head_cm,volume_ml,time_s,temp_c\nTo sign,10,50,20,100,100,20\n"
    page.goto(served.url + re.search(r"/tests/\w+", served.upload("a.csv", readings, save="yes").text)[0])
    page.get_by_text("Job, client and sample").click()
    page.get_by_label("Job number").fill("J-17")
    page.get_by_label("Reason for the change").fill("From the schedule")
    page.get_by_role("button", name="Save the correction").click()
    expect(page.get_by_role("cell", name="Job number: none → J-17", exact=True)).to_be_visible()
    expect(page.locator("#report .warn")).to_contain_text("does not give")
    page.get_by_label("Authorised by").fill("The manager")
    page.get_by_role("button", name="Sign and issue").click()
    with page.expect_download() as issued:
        page.get_by_role("link", name="PDF", exact=True).click()
    text = PdfReader(issued.value.path()).pages[0].extract_text()
    assert all(words in text for words in ("Portside", "J-17", "The manager")) and "DRAFT" not in text
    assert fits_a_phone(page)
