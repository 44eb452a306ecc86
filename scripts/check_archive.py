#!/usr/bin/env python3
"""Unpacks an archive from package.py, and uses it as someone without Rust would.

On other systems Windows's archive runs under Wine, which scripts/test_windows.sh sets up.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# Every Linux desktop has these, and Windows has no library whose name starts like the others.
LINUX_LIBRARY = re.compile(r"ld-linux|lib(c|dl|gcc_s|m|pthread|rt|stdc\+\+)\.so")
COMPILER_LIBRARY = re.compile(r"lib|msvcp|vcruntime", re.IGNORECASE)

MAIN_JOB = [
    "dataset --count 100",
    "train --steps 3",
    "infer examples/lagoon.png",
]


def missing_libraries(program: Path) -> list[str]:
    """Those that the program needs in order to start, and that a plain system lacks."""
    if sys.platform == "darwin":
        listing = subprocess.check_output(["otool", "-L", program], text=True)
        paths = re.findall(r"^\t(\S+)", listing, re.MULTILINE)
        return [path for path in paths if not path.startswith(("/usr/lib/", "/System/"))]
    headers = subprocess.check_output(["objdump", "-p", program], text=True)
    names = re.findall(r"(?:NEEDED|DLL Name:)\s+(\S+)", headers)
    print("It needs", ", ".join(sorted(set(names))))
    if program.suffix == ".exe":
        return [name for name in names if COMPILER_LIBRARY.match(name)]
    return [name for name in names if not LINUX_LIBRARY.match(name)]


def broken_links(folder: Path) -> list[str]:
    broken = []
    for page in folder.rglob("*.md"):
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
            if not (page.parent / link).exists():
                broken.append(f"{link} in {page.name}")
    return broken


def run_main_job(program: Path) -> None:
    needs_wine = program.suffix == ".exe" and sys.platform != "win32"
    launcher = ["wine", str(program)] if needs_wine else [str(program)]
    without_rust = {**os.environ, "PATH": os.defpath}
    for arguments in MAIN_JOB:
        command = [*launcher, *arguments.split()]
        subprocess.run(command, cwd=program.parent, env=without_rust, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    archive = parser.parse_args().archive

    with tempfile.TemporaryDirectory(suffix=" îles") as scratch:
        shutil.unpack_archive(archive, scratch)
        (program,) = Path(scratch).glob("*/islandgen*")
        folder = program.parent
        if libraries := missing_libraries(program):
            sys.exit(f"error: a plain system lacks {', '.join(libraries)}")
        if links := broken_links(folder):
            sys.exit(f"error: the archive lacks {', '.join(links)}")

        run_main_job(program)
        if "trained" not in (folder / "lagoon.height.json").read_text(encoding="utf-8"):
            sys.exit("error: `infer` did not use the model from `train`")
    print(f"{archive.name} works")


if __name__ == "__main__":
    main()
