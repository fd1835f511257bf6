"""Remakes the workbooks in this folder. Needs openpyxl, XlsxWriter and LibreOffice."""

import subprocess
from pathlib import Path

import openpyxl
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

HERE = Path(__file__).parent
HEADINGS = ["Mode", "Frequency (MHz)", "Power (dBm)", "Gain (dBi)"]


def save_formatted() -> Path:
    """Meaning that lies in the formatting: raised, struck and hidden text, and units in number formats."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Power"
    sheet.append(["Mode", "Frequency", "Power", "Gain (dBi)", "Duty cycle", "Distance (cm)"])
    for mode, mhz, dbm in [("A", 915, 20), ("Struck", 915, 10), ("Hidden", 915, 29), ("B", 2440, 12.5)]:
        sheet.append([mode, mhz, dbm, 2, 0.5, 20])
        for column, shown in [(2, '0 "MHz"'), (3, '0.0 "dBm"'), (5, "0%")]:
            sheet.cell(sheet.max_row, column).number_format = shown
    sheet["F2"] = CellRichText("20", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    for cell in sheet[3]:
        cell.font = Font(strike=True)
    sheet.row_dimensions[4].hidden = True
    book.save(HERE / "formatted-openpyxl.xlsx")
    return HERE / "formatted-openpyxl.xlsx"


def save_formulas() -> Path:
    """A tune-up formula: openpyxl stores no value for it, and XlsxWriter stores 0."""
    rows = [[*HEADINGS, "Tune-up (dBm)"], ["A", 915, 20, 2, "=C2+1.5"]]
    book = openpyxl.Workbook()
    with xlsxwriter.Workbook(HERE / "formula-xlsxwriter.xlsx") as other:
        sheet = other.add_worksheet()
        for index, row in enumerate(rows):
            book.active.append(row)
            sheet.write_row(index, 0, row)
    book.save(HERE / "formula-openpyxl.xlsx")
    return HERE / "formula-openpyxl.xlsx"


def save_whole_job() -> Path:
    """Two radios, their antennas, a tune-up table, details and a trace, each on a sheet."""
    sheets: dict[str, list[list[str | float]]] = {
        "Project": [["Applicant", "Placeholder Networks"], ["Model", "PN-7"], ["FCC ID", "2ZZZZ-PN7"]],
        "LTE": [
            ["LTE Band 5 conducted power (dBm)"],
            ["BW (MHz)", "Modulation", "RB size", "20450", "20525", "20600"],
            ["", "", "", "829 MHz", "836.5 MHz", "844 MHz"],
            [10, "QPSK", 1, 23.1, 23.3, 23.2],
            ["", "", 50, 22.1, 22.2, 22.0],
            ["", "16QAM", 1, 22.3, 22.4, 22.1],
        ],
        "BLE": [["Mode", "Channel", "Peak power (dBm)"], ["BLE 1M", "0 (2402)", 3.5], ["BLE 1M", "39 (2480)", 4.1]],
        "Tune-up": [["Mode", "Target (dBm)", "Tolerance (dB)"], ["LTE Band 5", 23, "±1"], ["BLE", 4, "±1"]],
        "Antennas": [
            ["Antenna", "Frequency (MHz)", "Peak gain (dBi)"],
            ["LTE whip", 800, 1.0],
            ["LTE whip", 900, 1.5],
            ["BLE chip", "2400-2500", 0.5],
        ],
        "Trace": [["Frequency (MHz)", "Level (dBm)"], *([2400 + step / 10, -60.5] for step in range(150))],
    }
    with xlsxwriter.Workbook(HERE / "job-xlsxwriter.xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name == "LTE":
                sheet.merge_range("A1:F1", "")
                sheet.merge_range("A4:A6", "")
                sheet.merge_range("B4:B5", "")
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return HERE / "job-xlsxwriter.xlsx"


def save_again(path: Path, kind: str) -> None:
    """Has LibreOffice open a workbook and save it as its own."""
    folder = HERE / "converted"
    subprocess.run(["soffice", "--headless", "--convert-to", kind, "--outdir", folder, path], check=True)
    (folder / f"{path.stem}.{kind}").rename(HERE / f"{path.stem.split('-')[0]}-libreoffice.{kind}")
    folder.rmdir()


if __name__ == "__main__":
    for made in [save_formatted(), save_formulas(), save_whole_job()]:
        for extension in ["xlsx", "xls", "ods"]:
            save_again(made, extension)
