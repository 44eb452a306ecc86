"""Gathers the licences of the libraries inside the program, which ask to travel with it."""

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

# A crate's own licences, and those of the C code and the fonts that it bundles.
LICENCE_FILE = re.compile(r"(^|/)((un)?licen[cs]e|copying|copyright|notice)[^/]*$|fonts/.*\.txt$")
MINGW_LICENCES = Path("/usr/share/doc/mingw-w64-common/copyright")

Crate = dict[str, Any]


def cargo(root: Path, *arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=root, encoding="utf-8")


def linked_crates(root: Path, target: str | None) -> list[Crate]:
    """Leaves out those that only tests, build scripts and macros use."""
    options = ["--edges", "normal,no-proc-macro", "--prefix", "none"]
    if target:
        options += ["--target", target]
    tree = cargo(root, "tree", *options)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}

    crates = json.loads(cargo(root, "metadata", "--format-version", "1"))["packages"]
    return [
        crate
        for crate in crates
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked
    ]


def licence_files(crate: Crate) -> list[Path]:
    folder = Path(crate["manifest_path"]).parent
    return [
        file
        for file in sorted(folder.rglob("*"))
        if LICENCE_FILE.search(file.relative_to(folder).as_posix().lower())
        and file.is_file()
        and file.suffix != ".rs"
    ]


def third_party_notices(root: Path, target: str | None) -> str:
    """A line for each library, and then each text once."""
    lines = [
        "The program holds these libraries. Each crate's source is published under its name.\n",
        "The Rust standard library: MIT OR Apache-2.0",
    ]
    users_of_text: dict[str, list[str]] = defaultdict(list)
    for crate in linked_crates(root, target):
        lines.append(f"{crate['name']} {crate['version']}: {crate['license'] or 'see below'}")
        for file in licence_files(crate):
            text = file.read_text(encoding="utf-8", errors="replace").strip()
            users_of_text[text].append(crate["name"])
    if target and target.endswith("windows-gnu"):
        lines.append("GCC's runtime: GPL-3.0-or-later WITH GCC-exception-3.1")
        users_of_text[MINGW_LICENCES.read_text(encoding="utf-8")].append("MinGW-w64's runtime")

    for text, users in users_of_text.items():
        lines.append(f"\n{'=' * 80}\n{', '.join(sorted(set(users)))}\n\n{text}")
    return "\n".join(lines) + "\n"
