"""`mpe serve` in headless Chromium. With SCREENSHOTS set to a folder, every screen is saved there at two widths."""

import os
import re
import shutil
import subprocess

import pytest
from conftest import MPE, run
from playwright.sync_api import expect, sync_playwright

TABLE = "Power summary\nTest Mode,Ch,Freq. (MHz),Col X,Ant. Gain (dBi),Operator\n802.11b,1,2412,20,3,E. E.\n802.11g,6,2437,18,3,E. E.\n"
DETAILS = {
    "Report number": "EX-1",
    "First day of work": "5 January 2026",
    "Client name": "Placeholder <b>Networks</b>",
    "Client address": "400 Fiction Avenue",
    "Device description": "Access point",
    "Model": "AP-1",
    "FCC ID": "2ZZZZ-AP1",
    "Lab name": "Example Radio Laboratory",
    "Lab address": "12 Sample Street",
    "Signatory 1: name": "Erin Example",
    "Signatory 2: name": "Sam Sample",
}
UNLABELLED = """() => [...document.querySelectorAll('input:not([type=hidden]), select, textarea')]
    .filter(field => !field.labels.length && !field.ariaLabel).map(field => field.outerHTML)"""


@pytest.fixture
def browse():
    """Serves a folder and opens it. A script error, a blocked resource or a request to elsewhere fails the test."""
    servers, faults = [], []
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)

        def start(folder):
            servers.append(subprocess.Popen([MPE, "serve", folder, "--no-open"], stdout=subprocess.PIPE, text=True))
            address = servers[-1].stdout.readline().strip()
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.on("pageerror", lambda error: faults.append(error))
            page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
            page.on("request", lambda sent: sent.url.startswith((address, "data:")) or faults.append(sent.url))
            page.on("dialog", lambda dialog: dialog.accept())
            page.goto(address)
            return page

        yield start
        browser.close()
    for server in servers:
        server.kill()
        server.wait()
    assert faults == []


def look(page, name):
    """Every field has a label, and the page fits both widths."""
    assert page.evaluate(UNLABELLED) == []
    for width in (390, 1366):
        page.set_viewport_size({"width": width, "height": 768})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        if folder := os.environ.get("SCREENSHOTS"):
            page.wait_for_timeout(200)
            page.screenshot(path=f"{folder}/{name}-{width}.png")


def drop(page, zone, name, text):
    script = "([name, text]) => { const data = new DataTransfer(); data.items.add(new File([text], name)); return data; }"
    page.get_by_text(zone).dispatch_event("drop", {"dataTransfer": page.evaluate_handle(script, [name, text])})


def press(page, name):
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name)).first.click()


def report(page):
    return page.frame_locator("#preview iframe:not(.loading)").locator("body")


def open_job(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    expect(report(page)).to_contain_text("End of report")


def issue(page, note):
    press(page, "Review and issue")
    page.get_by_label("Note for the revision history").fill(note)
    page.get_by_label("Issued by").fill("Erin Example")
    look(page, "issue")
    page.get_by_label("Issued by").press("Enter")


def test_from_a_dropped_csv_to_two_revisions_and_their_comparison(browse, tmp_path):
    page = browse(tmp_path)
    look(page, "home-empty")
    press(page, "Archive")
    look(page, "archive-empty")
    press(page, "Jobs")
    drop(page, "Start a job from a file", "access point.csv", TABLE)
    expect(page.get_by_role("alert")).to_contain_text("no power column")
    look(page, "review-problem")
    page.get_by_label("Col X").select_option("power_dbm")
    press(page, "Read again")
    expect(page.locator("main")).to_contain_text("power.csv, row 3")
    look(page, "review")
    press(page, "Create the job")
    expect(page.locator("#panel")).to_contain_text("Still to fill in")
    look(page, "job-empty")
    for label, text in DETAILS.items():
        page.get_by_label(label, exact=True).fill(text)
    expect(report(page)).to_contain_text("Placeholder <b>Networks</b>")
    with page.expect_download() as download:
        press(page, "Draft PDF")
    assert "AP-1" in run("pdftotext", download.value.path(), "-").stdout
    issue(page, "First issue")
    expect(page.get_by_text("Revision V1 is issued")).to_be_visible()

    press(page, "Start a new revision from V1")
    page.get_by_label("power.csv row 3, Col X").fill("40")
    page.get_by_label("Distance", exact=True).fill("20 cm")
    expect(page.locator("#panel")).to_contain_text("Fail")
    issue(page, "More power")
    expect(page.get_by_text("Revision V2 is issued")).to_be_visible()
    look(page, "report")
    press(page, "Compare")
    expect(page.locator("main")).to_contain_text("A verdict changed")
    expect(page.locator("main")).to_contain_text("output power 20 → 40 dBm")
    look(page, "compare")
    assert (tmp_path / "access-point/power.csv").read_text() == TABLE.replace(",20,", ",40,")

    press(page, "Archive")
    look(page, "archive")
    page.get_by_label("Result").select_option("fail")
    press(page, "Search")
    expect(page.locator("tbody tr")).to_have_count(1)
    press(page, "Verify the archive")
    expect(page.locator("main")).to_contain_text("Nothing is wrong")
    look(page, "verify")
    page.go_back()
    press(page, "EX-1")
    press(page, "Open V1")
    expect(page.locator("body")).to_contain_text("Issued as V1")


def test_a_bad_file_gets_a_message_and_a_report_gets_its_audit(browse, tmp_path):
    page = browse(tmp_path)
    drop(page, "Start a job from a file", "broken.pdf", "%PDF-1.7 and no more")
    expect(page.get_by_role("alert")).to_contain_text("damaged")
    look(page, "problems")
    press(page, "Back to the jobs")
    text = "RF exposure\nModel: <img src=x>\nFrequency: 2412 MHz\nOutput power: 20 dBm\nGain: 3 dBi\nDistance: 20 cm\nPower density: 0.0199 mW/cm2"
    drop(page, "Audit a report", "filed.txt", text)
    expect(page.locator("main")).to_contain_text("the antenna gain was left out")
    expect(page.locator("main")).to_contain_text("<img src=x>")
    look(page, "audit")
    press(page, "Jobs")
    drop(page, "Start a job from a file", "filed.txt", text)
    expect(page.locator("main")).to_contain_text("from filed.txt, line")
    look(page, "review-import")
    assert list(tmp_path.iterdir()) == []


def test_errors_stand_beside_their_fields_and_keep_what_was_typed(browse, lab):
    page = browse(lab)
    look(page, "home")
    open_job(page, "gateway")
    look(page, "job")
    distance, power = page.get_by_label("Distance", exact=True), page.get_by_label("power.csv row 2, power_dbm")
    distance.fill("20")
    power.fill("lots")
    expect(distance).to_have_accessible_description(re.compile("has no unit"))
    expect(power).to_have_accessible_description(re.compile("is not a number"))
    expect(power).to_have_value("lots")
    look(page, "job-errors")


def test_rows_and_groups_are_edited_by_keyboard_and_by_pasting(browse, lab):
    page = browse(lab)
    open_job(page, "booster")
    page.get_by_role("button", name="Add a row").press("Enter")
    paste = """text => { const clipboardData = new DataTransfer(); clipboardData.setData('text/plain', text);
        document.activeElement.dispatchEvent(new ClipboardEvent('paste', {clipboardData, cancelable: true})); }"""
    page.evaluate(paste, "LoRa\tSub-GHz\t902\t928\t14\t1\t2\t0\r\n")
    page.keyboard.press("ArrowUp")
    page.keyboard.type("LTE Band 2")
    expect(report(page)).to_contain_text("Sub-GHz")
    page.get_by_label("All transmitters transmit together").press("Space")
    page.get_by_role("group", name="Group 1").get_by_label("Low band").press("Space")
    page.keyboard.press("Control+s")
    expect(page.get_by_role("status")).to_have_text("Saved")
    assert "LTE Band 2,High band,1930,1995,24,1,9,0.8\nLoRa,Sub-GHz,902,928,14,1,2,0\n" in (lab / "booster/power.csv").read_text()
    assert 'simultaneous = [["High band", "Sub-GHz"]]' in (lab / "booster/report.toml").read_text()


def test_an_outside_save_is_followed_and_never_overwritten(browse, lab):
    page, table = browse(lab), lab / "microcell/power.csv"
    open_job(page, "microcell")
    table.write_text(table.read_text().replace("40.5", "38.25"))
    expect(page.locator("#verdicts")).to_contain_text("323.9")
    page.get_by_label("power.csv row 2, power_dbm").fill("30")
    table.write_text(table.read_text().replace("38.25", "39"))
    press(page, "Save")
    expect(page.locator("#alert")).to_contain_text("Not saved")
    look(page, "job-conflict")
    (mine,) = table.parent.glob("power.conflict-*.csv")
    assert ",39," in table.read_text() and ",30," in mine.read_text()
