"""Runs the Windows program under Wine, in a long and non-ASCII path, and holds its files against the Linux program's."""

import os
import shutil
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
JOBS = ["microcell", "gateway", "dish"]
# Wine 8 lacks the library from which Rust takes random numbers.
RANDOM = """int __stdcall SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) { return SystemFunction036(bytes, count); }"""


def run(folder: Path, *command: str | Path) -> None:
    subprocess.run(command, cwd=folder, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, timeout=300)


def work(folder: Path, *program: str | Path) -> dict[Path, bytes]:
    """Builds, issues and verifies the jobs, and gives every file that came of it."""
    # The archive's paths come to about 220 characters. Past 260, Wine 8 cannot resolve a job's folder.
    deep = Path("Prüflabor 試験", "a folder with a long name " + "x" * 80)
    shutil.copytree(ROOT / "fixtures", folder / deep)
    archive = ["--archive", deep / "archive"]
    for job in JOBS:
        run(folder, *program, "build", deep / job, "-o", deep / "output")
        run(folder, *program, "issue", deep / job, "-m", "First issue", "--by", "Zoë", "--date", "2026-12-01", *archive)
    run(folder, *program, "verify", *archive)
    made = [path for part in ("output", "archive") for path in (folder / deep / part).rglob("*") if path.is_file()]
    return {path.relative_to(folder / deep): path.read_bytes() for path in made}


def launch(folder: Path) -> str:
    """Starts the launcher as a double click would, and gives the workbench's first page."""
    command = ["wine", "cmd", "/c", "Start mpe.cmd", "--no-open"]
    server = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
    assert server.stdout
    address = server.stdout.readline().strip()
    assert address.startswith("http://127.0.0.1:"), address
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address, timeout=60) as reply:
        return reply.read().decode()


def main(linux: Path, windows: Path, scratch: Path) -> None:
    os.environ.update(WINEPREFIX=str(scratch / "prefix"), HOME=str(scratch), WINEDEBUG="-all", LC_ALL="C.UTF-8")
    shutil.copy(windows, scratch)
    shutil.copy(ROOT / "packaging/Start mpe.cmd", scratch)
    (scratch / "random.c").write_text(RANDOM)
    run(scratch, "x86_64-w64-mingw32-gcc", "-shared", "-o", "bcryptprimitives.dll", "random.c", "-ladvapi32")
    try:
        ours, theirs = work(scratch / "linux", linux), work(scratch / "windows", "wine", scratch / "mpe.exe")
        differing = sorted(str(path) for path in ours.keys() | theirs.keys() if ours.get(path) != theirs.get(path))
        assert ours and not differing, f"these differ between Linux and Windows: {differing}"
        assert "Jobs in mpe" in launch(scratch)
    finally:
        subprocess.run(["wineserver", "-k"], check=False)
    print(f"Under Wine, {len(ours)} files have the same bytes as on Linux, and the launcher serves the workbench.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), Path(folder))
