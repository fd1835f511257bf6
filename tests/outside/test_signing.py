import json

from conftest import MPE, run
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import signers
from test_tools import issue


def sign(folder, source, field, name):
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=Erin Example", "-keyout", key, "-out", certificate)
    with source.open("rb") as pdf:
        signed = signers.sign_pdf(
            IncrementalPdfFileWriter(pdf),
            signers.PdfSignatureMetadata(field_name=field),
            signer=signers.SimpleSigner.load(key, certificate),
            existing_fields_only=True,
        )
    (folder / name).write_bytes(signed.getvalue())
    return folder / name


def overwrite_first_page(source, target):
    with source.open("rb") as pdf, target.open("wb") as out:
        writer = IncrementalPdfFileWriter(pdf)
        writer.add_stream_to_page(0, writer.add_object(generic.StreamObject(stream_data=b"1 g 0 0 600 400 re f")))
        writer.write(out)
    return target


def test_a_signed_copy_is_recognised_and_filed_and_a_changed_one_is_not(lab):
    (issued,) = issue("microcell", lab).glob("data/*.pdf")
    once = sign(lab, issued, "Signature1", "once.pdf")
    twice = sign(lab, once, "Signature2", "twice.pdf")
    for copy in (once, twice):
        said = run(MPE, "verify", copy, cwd=lab).stdout
        assert "V3" in said and "only been signed" in said and "not judged" in said
        filed = lab / json.loads(run(MPE, "file-signed", copy, "--json", cwd=lab).stdout)["path"]
        assert filed.read_bytes() == copy.read_bytes()
        assert filed.name in run(MPE, "log", "microcell", cwd=lab).stdout
    assert "lacks the signatures" in run(MPE, "file-signed", once, cwd=lab, codes=(2,)).stderr
    assert "not signed" in run(MPE, "file-signed", issued, cwd=lab, codes=(2,)).stderr
    changed = overwrite_first_page(once, lab / "changed.pdf")
    assert "changed after it was issued" in run(MPE, "verify", changed, cwd=lab, codes=(1,)).stdout
    run(MPE, "file-signed", changed, cwd=lab, codes=(2,))
    run(MPE, "verify", cwd=lab)
    filed.unlink()
    filed.write_bytes(b"other")
    assert "signed copy" in run(MPE, "verify", cwd=lab, codes=(1,)).stdout
