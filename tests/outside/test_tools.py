import json
import shutil
import xml.etree.ElementTree as XML

import bagit
import pytest
from conftest import MPE, ROOT, run


def issue(job, folder):
    issued = run(MPE, "issue", job, "-m", "First issue", "--by", "Erin Example", "--json", cwd=folder, codes=(0, 1))
    return folder / json.loads(issued.stdout)["path"]


@pytest.mark.parametrize("job", ["microcell", "gateway", "booster", "wearable", "vhf-radio", "dish", "branded/sensor"])
def test_bagit_qpdf_and_poppler_accept_an_issued_revision(lab, job):
    bag = issue(job, lab)
    bagit.Bag(str(bag)).validate()
    (pdf,) = bag.glob("data/*.pdf")
    run("qpdf", "--check", pdf)
    assert run("pdftoppm", "-r", "20", pdf, lab / "page").stderr == ""
    assert "Tagged:yes" in run("pdfinfo", pdf).stdout.replace(" ", "")
    fonts = run("pdffonts", pdf).stdout.splitlines()[2:]
    assert fonts and all(" yes yes yes " in font for font in fonts)
    description = XML.fromstring(run("pdfinfo", "-meta", pdf).stdout)[0][0]
    assert [description.findtext(f"{{http://www.aiim.org/pdfa/ns/id/}}{key}") for key in ("part", "conformance")] == ["3", "A"]
    assert "report.toml" in json.loads(run("qpdf", "--show-attachment=mpe-job.json", pdf).stdout)["files"]


def test_bagit_accepts_the_committed_archive():
    bags = list((ROOT / "tests/data/archive-format-1").glob("*/0*"))
    assert len(bags) == 2
    for bag in bags:
        bagit.Bag(str(bag)).validate()


def test_poppler_reads_the_tags_in_the_order_of_the_report(lab):
    run(MPE, "build", "microcell", cwd=lab)
    tree = run("pdfinfo", "-struct-text", lab / "output/microcell.pdf")
    marks = ["H1", "RF Exposure Report", "TOCI", "H2", "TH", "Formula", "1122018.5", "Figure", "End of report"]
    rest = tree.stdout
    for mark in marks:
        assert mark in rest
        rest = rest.split(mark, 1)[1]
    assert tree.stderr == "" and "Page 2 of" not in tree.stdout


def test_cjk_names_print_and_regenerate_on_a_machine_without_the_font(lab):
    name, toml = "示例通信 テスト 시험", lab / "microcell/report.toml"
    toml.write_text(toml.read_text("utf-8").replace("Placeholder Networks Inc.", name), "utf-8")
    (pdf,) = issue("microcell", lab).glob("data/*.pdf")
    assert name in run("pdftotext", pdf, "-").stdout and pdf.stat().st_size < 400_000
    (lab / "fonts.conf").write_text(f"<fontconfig><dir>{lab}/no-fonts</dir></fontconfig>")
    no_fonts = {"FONTCONFIG_FILE": str(lab / "fonts.conf")}
    assert "U+793A" in run(MPE, "build", "microcell", cwd=lab, codes=(2,), **no_fonts).stderr
    shutil.rmtree(lab / "microcell")
    assert "identical" in run(MPE, "regenerate", "EX-16-0042", "-o", "again", cwd=lab, **no_fonts).stdout
