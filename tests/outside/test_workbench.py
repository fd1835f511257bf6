"""Whole journeys in the browser, from an empty folder and with no file touched by hand."""

import json

from conftest import MPE, ROOT, run
from playwright.sync_api import expect
from test_browser import browse, drop, look, open_job, press, report  # noqa: F401

RADIO_REPORT = """<h1>FCC Part 15.247 test report</h1><p>FCC ID: 2ZZZZ-AP1</p><p>Antenna gain: 3 dBi</p>
<p>The spectrum analyzer measured each emission and bandwidth.</p><h2>4 Maximum conducted output power</h2>
<table border="1" style="border-collapse: collapse" cellpadding="6"><tr><th>Mode<th>Frequency (MHz)<th>Output power (dBm)
<tr><td>802.11b<td>2412<td>20.5<tr><td>802.11g<td>2437<td>18.5</table>"""
DETAILS = {
    "Report number": "EX-1",
    "First day of work": "5 January 2026",
    "Client address": "400 Fiction Avenue",
    "Client name": "Placeholder Networks",
    "Device description": "Radio",
    "Model": "PN-7",
}


def fill(page, fields):
    for label, text in fields.items():
        page.get_by_label(label, exact=True).fill(text)


def set_up_lab(page):
    press(page, "lab's page")
    fill(page, {"Lab name": "Example Radio Laboratory", "Lab address": "12 Sample Street\nTestville", "Signatory 1: name": "Erin Example"})
    page.get_by_label("Logo").set_input_files(ROOT / "fixtures/branded/logo.png")
    press(page, "Save")
    expect(report(page)).to_contain_text("Example Radio Laboratory")
    expect(page.get_by_label("Lab address")).to_have_value("12 Sample Street\nTestville")
    look(page, "lab")
    press(page, "Jobs")


def start(page, file):
    page.get_by_label("Start a job from a file").set_input_files(file)
    press(page, "Create the job")
    expect(report(page)).to_contain_text("End of report")


def issue_with_logo(page, folder, number="EX-1"):
    expect(page.locator("#panel")).to_contain_text("Nothing stands in the way")
    press(page, "Review and issue")
    press(page, "Issue this revision")
    expect(page.get_by_text("Revision V1 is issued")).to_be_visible()
    (pdf,) = folder.glob(f"archive/*/0001/data/{number}-V1.pdf")
    assert len(run("pdfimages", "-list", "-l", "1", pdf).stdout.splitlines()) == 3
    return json.loads(pdf.with_suffix(".results.json").read_text())


def test_a_workbook_of_several_sheets_and_then_a_second_job_for_its_client(browse, tmp_path):
    page = browse(tmp_path)
    set_up_lab(page)
    start(page, ROOT / "tests/data/saved/job-xlsxwriter.xlsx")
    expect(page.locator("#rows")).to_contain_text("LTE Band 5")
    look(page, "job-workbook")
    fill(page, DETAILS)
    press(page, "Check the reading against the source")
    expect(page.locator(".used").first).to_be_visible()
    look(page, "reading")
    press(page, "Back to the job")
    assert len(issue_with_logo(page, tmp_path)["evaluations"][0]["simultaneous"]) == 1

    # Seven clicks and five typed fields: the address is remembered.
    press(page, "Jobs")
    expect(page.locator("tbody")).to_contain_text("Issued as V1")
    look(page, "home-status")
    drop(page, "Start a job from a file", "second.csv", "mode,frequency_mhz,power_dbm,gain_dbi\nLoRa,915,20,2")
    press(page, "Create the job")
    expect(report(page)).to_contain_text("End of report")
    fill(page, {key: text for key, text in DETAILS.items() if key != "Client address"} | {"Report number": "EX-2"})
    issue_with_logo(page, tmp_path, "EX-2")


def test_a_radio_reports_pdf(browse, tmp_path):
    (folder := tmp_path / "jobs").mkdir()
    page = browse(folder)
    printer = page.context.browser.new_page()
    printer.set_content(RADIO_REPORT)
    printer.pdf(path=tmp_path / "radio.pdf")
    set_up_lab(page)
    start(page, tmp_path / "radio.pdf")
    fill(page, DETAILS | {"Person who compared the imported rows with their source": "Erin Example"})
    rows = issue_with_logo(page, folder)["evaluations"][0]["rows"]
    assert [round(row["eirp_mw"]) for row in rows] == [224, 141]


def test_a_portable_under_rss_102_issue_6_with_a_question_and_an_unconfirmed_table(browse, tmp_path):
    page = browse(tmp_path)
    set_up_lab(page)
    drop(page, "Start a job from a file", "band.csv", "mode,frequency_mhz,power_dbm,gain_dbi,Ceiling (dBm)\nBLE,2402,0,0,2")
    press(page, "Create the job")
    expect(page.locator(".question")).to_contain_text("Ceiling (dBm)")
    fill(page, DETAILS | {"Distance": "5 mm"})
    page.get_by_label("Device category").select_option("portable")
    page.get_by_label("ISED Issue 6").check()
    expect(page.locator("#panel")).to_contain_text("Table 11")
    page.evaluate("scrollTo(0, 0)")
    look(page, "job-question")
    assert not any(word in page.locator("#panel").inner_text() for word in ("[data", "[lab", "mpe ", "--"))
    press(page, "the most that the maker declares")
    expect(page.locator("#verdicts")).not_to_contain_text("Not final")
    press(page, "Table 11 with your copy")
    look(page, "comparison")
    page.get_by_label("Compared by").fill("Erin Example")
    press(page, "They agree with my copy")
    results = issue_with_logo(page, tmp_path)
    assert results["verdict"] == "exempt" and round(results["evaluations"][1]["rows"][0]["power_mw"], 2) == 1.58


def test_edits_are_undone_filled_down_and_outlast_a_restart(browse, lab):
    page = browse(lab)
    open_job(page, "module")
    second, third = (page.get_by_label(f"power.csv row {row}, gain_dbi") for row in (2, 3))
    second.fill("5.5")
    third.press("Control+d")
    expect(third).to_have_value("5.5")
    page.keyboard.press("Control+z")
    expect(third).to_have_value("3")
    page.keyboard.press("Control+y")
    # 24 + 5.5 dBm at 20 cm is 0.1773 mW/cm².
    expect(page.locator(".share").nth(2)).to_have_text("17.74 %")
    other = browse(lab)
    open_job(other, "module")
    expect(other.get_by_label("power.csv row 3, gain_dbi")).to_have_value("5.5")
    look(other, "job-restored")
    press(other, "Drop my edits")
    expect(other.get_by_label("power.csv row 3, gain_dbi")).to_have_value("3")


def test_jobs_are_found_copied_renamed_binned_and_restored(browse, lab):
    run(MPE, "issue", "dish", "-m", "First", "--by", "E", cwd=lab)
    page = browse(lab)
    page.get_by_label("Find a job").fill("ku-120")
    press(page, "Find")
    expect(page.locator("tbody tr")).to_have_count(1)
    open_job(page, "dish")
    press(page, "Duplicate")
    expect(page.locator("#panel")).to_contain_text("report number")
    page.get_by_label("New name").fill("larger dish")
    press(page, "Rename")
    expect(page.get_by_role("heading", name="larger-dish")).to_be_visible()
    press(page, "Move to the bin")
    press(page, "Restore larger-dish")
    expect(report(page)).to_contain_text("KU-120")
    press(page, "Archive")
    press(page, "Recheck")
    expect(page.locator("main")).to_contain_text("Differing: 0")
    look(page, "recheck")
