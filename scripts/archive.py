"""Builds the program, and packs it with all that someone without Rust needs."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

from notices import third_party_notices

ROOT = Path(__file__).resolve().parent.parent
WINDOWS_TARGET = "x86_64-pc-windows-gnu"
WINDOWS_SETUP = (
    "install Debian's g++-mingw-w64-x86-64-posix, and run `rustup target add x86_64-pc-windows-gnu`"
)

# These keep their places, so that the manual's links and commands work from the archive's folder.
CONTENTS = [
    "CHANGELOG.md",
    "CONTRIBUTING.md",
    "LICENSE-*",
    "README.md",
    "datasets/*.toml",
    "docs/*.md",
    "docs/images/*",
    "examples/*",
    "extras/*",
    "models/README.md",
    # Those of earlier releases. Today's are inside the program.
    "models/*-0.*.safetensors",
    "species/*.toml",
    # The manual leaves the keys of a species to these files.
    "src/life/*.rs",
    "src/life/lsystem/table.rs",
]


def build_program(target: str | None) -> Path:
    """Builds the default features for a Rust target, or for this system."""
    command = ["cargo", "build", "--release", "--locked", "--bin", "islandgen"]
    command += ["--message-format", "json-render-diagnostics"]
    if target:
        command += ["--target", target]
    report = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    messages = [json.loads(line) for line in report.splitlines()]
    (program,) = [message["executable"] for message in messages if message.get("executable")]
    return Path(program)


def version() -> str:
    package_id = subprocess.check_output(["cargo", "pkgid"], cwd=ROOT, encoding="utf-8")
    return package_id.strip().replace("@", "#").rpartition("#")[2]


def copy_contents(folder: Path) -> None:
    for pattern in CONTENTS:
        for source in filter(Path.is_file, ROOT.glob(pattern)):
            copy = folder / source.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)


def add_finder_launcher(folder: Path) -> None:
    """The Finder runs a program in a terminal, where it would print its help."""
    launcher = folder / "studio.command"
    launcher.write_text('#!/bin/sh\nexec "$(dirname "$0")/islandgen" studio\n', encoding="utf-8")
    launcher.chmod(0o755)


def build_archive(system: str, target: str | None, out: Path) -> Path:
    """`system` is a name such as windows-x64, and `target` is Rust's for one that is not this."""
    program = build_program(target)
    name = f"islandgen-{version()}-{system}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        copy_contents(folder)
        shutil.copy(program, folder)
        notices = third_party_notices(ROOT, target)
        (folder / "THIRD-PARTY.txt").write_text(notices, encoding="utf-8")
        if system.startswith("macos"):
            add_finder_launcher(folder)

        # Windows opens a zip by itself, and a tar keeps the program's right to run.
        kind = "zip" if system.startswith("windows") else "gztar"
        return Path(shutil.make_archive(str(out.resolve() / name), kind, scratch, name))
