import json

import openpyxl
import pytest
from conftest import MPE, run


def convert(file, kind):
    profile = f"-env:UserInstallation={(file.parent / 'profile').as_uri()}"
    run("soffice", profile, "--headless", "--convert-to", kind, "--outdir", file.parent / "opened", file)
    return file.parent / "opened" / f"{file.stem}.{kind}"


def test_libreoffice_opens_the_word_file_with_the_pdfs_figures(lab):
    run(MPE, "build", "gateway", "--format", "pdf,docx", cwd=lab)
    ours = run("pdftotext", "-layout", lab / "output/gateway.pdf", "-").stdout
    opened = run("pdftotext", "-layout", convert(lab / "output/gateway.docx", "pdf"), "-").stdout
    results = [line for line in ours.splitlines() if line.rstrip().endswith("Pass")]
    figures = {word for line in results for word in line.split() if word.replace(".", "").isdigit()}
    assert len(figures) > 50 and figures <= set(opened.split())
    assert "The PDF is the record" in opened and "Page 3 of" in opened


def recalculated(lab, job, share_formula):
    """The sheets as LibreOffice works them out, and the JSON's evaluations."""
    run(MPE, "build", job, "--format", "xlsx", cwd=lab)
    # Saving it with openpyxl drops the stored results, so that LibreOffice must work each one out.
    book = openpyxl.load_workbook(lab / f"output/{job}.xlsx")
    assert all(sheet["N4"].value == share_formula for sheet in book)
    book.save(lab / "output/bare.xlsx")
    worked = openpyxl.load_workbook(convert(lab / "output/bare.xlsx", "xlsx"), data_only=True)
    return worked, json.loads((lab / f"output/{job}.results.json").read_text())["evaluations"]


def test_an_exempt_rows_share_follows_from_its_threshold(lab):
    worked, _ = recalculated(lab, "wearable", "=R4/S4")
    # 3 dBm against the 2.717 mW of 47 CFR 1.1307(b)(3)(i)(B) at 2480 MHz and 5 mm.
    figures = [worked.active[cell].value for cell in ("C4", "R4", "S4", "N4")]
    assert figures == pytest.approx([2480, 1.995, 2.717, 1.995 / 2.717], rel=1e-3)


def test_libreoffice_recalculates_the_workbook_to_the_jsons_values(lab):
    worked, evaluations = recalculated(lab, "gateway", "=L4/M4")
    in_w_m2 = [sheet["T4"].value for sheet in worked]
    assert in_w_m2 == [None, pytest.approx(10 * evaluations[1]["rows"][0]["density_mw_cm2"])]
    for sheet, evaluation in zip(worked, evaluations, strict=True):
        lines = list(sheet.iter_rows(min_row=4, values_only=True))
        for line, row in zip(lines, evaluation["rows"]):
            expected = [row[key] for key in ("eirp_mw", "density_mw_cm2", "ratio", "min_distance_cm")]
            assert [line[8], line[11], line[13], line[14]] == pytest.approx(expected, rel=1e-8)
        sums = [line[13] for line in lines if line[0] == "Together"]
        assert sums and sums == pytest.approx([group["ratio_sum"] for group in evaluation["simultaneous"]], rel=1e-8)
        joint = [line[14] for line in lines if line[0] == "Together"]
        assert joint == pytest.approx([group["min_distance_cm"] for group in evaluation["simultaneous"]], rel=1e-7)
