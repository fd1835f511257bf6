"""Packs the Linux and the Windows program, each with the manual and the licences of all that is built into it."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LICENCE_NAMES = ("licen", "copying", "copyright", "notice", "ofl", "unlicense")


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def crates(target: str) -> list[dict[str, Any]]:
    """The crates that are linked for a target, this one first."""
    tree = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = dict.fromkeys(tuple(line.split()[:2]) for line in tree.splitlines())
    metadata = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))
    known = {(crate["name"], f"v{crate['version']}"): crate for crate in metadata["packages"]}
    return [known[key] for key in linked]


def notice(crate: dict[str, Any]) -> str:
    """Licence files are sought at any depth, since fonts and C libraries bring their own."""
    folder = Path(crate["manifest_path"]).parent
    files = [path for path in sorted(folder.rglob("*")) if path.is_file() and path.name.lower().startswith(LICENCE_NAMES)]
    heading = f"{crate['name']} {crate['version']}: {crate['license'] or 'see below'}"
    credits = ", ".join(filter(None, [*crate["authors"], crate["repository"]]))
    texts = dict.fromkeys(path.read_text(errors="replace") for path in files if path.suffix != ".rs")
    return "\n\n".join([f"{'=' * 79}\n{heading}\n{credits}", *texts])


def pack(program: Path, system: str, target: str, form: str, extras: list[Path]) -> str:
    own, *others = crates(target)
    name = f"mpe-{own['version']}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        shutil.copytree(ROOT / "docs", folder / "docs")
        for file in [program, ROOT / "README.md", ROOT / "CHANGELOG.md", ROOT / "LICENSE", *extras]:
            shutil.copy(file, folder)
        notices = ["mpe holds the Rust standard library (MIT OR Apache-2.0) and these crates.", *map(notice, others)]
        (folder / "NOTICES.txt").write_text("\n\n".join(notices), encoding="utf-8")
        return shutil.make_archive(str(ROOT / f"target/dist/{name}-{system}"), form, scratch, name)


if __name__ == "__main__":
    linux, windows = map(Path, sys.argv[1:])
    print(pack(linux, "linux", "x86_64-unknown-linux-gnu", "gztar", []))
    print(pack(windows, "windows", "x86_64-pc-windows-gnu", "zip", [ROOT / "packaging/Start mpe.cmd"]))
