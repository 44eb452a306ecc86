#!/usr/bin/env python3
"""Builds the archive, the Python wheel and the Blender extension for the system that this runs on.

It needs Rust, a C and C++ compiler, and Python 3.10 or later. maturin is fetched if it is missing.
"""

import argparse
import importlib.util
import json
import platform
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

from archive import ROOT, WINDOWS_SETUP, WINDOWS_TARGET, build_archive

EXTENSION = ROOT / "blender" / "islandgen_extension"
MANIFEST = "blender_manifest.toml"
MATURIN = "maturin>=1.9.4,<2"

# Blender's names for Python's.
SYSTEMS = {"linux": "linux", "darwin": "macos", "win32": "windows"}
PROCESSORS = {"x86_64": "x64", "amd64": "x64", "arm64": "arm64", "aarch64": "arm64"}


def python_with_maturin(scratch: Path) -> Path:
    if importlib.util.find_spec("maturin"):
        return Path(sys.executable)
    environment = scratch / "venv"
    venv.create(environment, with_pip=True)
    python = environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    subprocess.run([python, "-m", "pip", "install", "--quiet", MATURIN], check=True)
    return python


def build_wheel(out: Path) -> Path:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        python = python_with_maturin(scratch)
        # PyO3 is built again whenever the interpreter's path changes.
        interpreter = Path(sys.executable).resolve()
        command = [python, "-m", "maturin", "build", "--interpreter", interpreter, "--out", scratch]
        subprocess.run([str(word) for word in command], cwd=ROOT, check=True)
        (wheel,) = scratch.glob("*.whl")
        return Path(shutil.copy(wheel, out))


def this_system() -> str:
    system = SYSTEMS.get(sys.platform, sys.platform)
    machine = platform.machine().lower()
    return f"{system}-{PROCESSORS.get(machine, machine)}"


def build_extension(wheel: Path, system: str, out: Path) -> Path:
    """Blender has numpy, so the extension needs only our own wheel."""
    version = wheel.name.split("-")[1]
    # Blender 4.3 does not know that abi3 suits later Pythons, so its own is named too.
    bundled = "wheels/" + wheel.name.replace("-cp310-abi3-", "-cp310.cp311-abi3-")
    added = {"version": version, "platforms": [system], "wheels": [f"./{bundled}"]}
    manifest = "".join(f"{key} = {json.dumps(value)}\n" for key, value in added.items())
    manifest += (EXTENSION / MANIFEST).read_text(encoding="utf-8")

    path = out / f"islandgen-{version}-blender-{system}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MANIFEST, manifest)
        for source in sorted([*EXTENSION.glob("*.py"), *ROOT.glob("LICENSE-*")]):
            archive.write(source, source.name)
        archive.write(wheel, bundled, zipfile.ZIP_STORED)
    return path


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder to write to")
    parser.add_argument(
        "--only",
        choices=["archive", "python", "windows"],
        help="the archive, the wheel and the extension, or Windows's archive from Linux",
    )
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    only, out = arguments.only, arguments.out
    if shutil.which("cargo") is None:
        sys.exit("error: Rust is missing; install it from https://rustup.rs")
    if only == "windows" and shutil.which("x86_64-w64-mingw32-g++") is None:
        sys.exit(f"error: there is no compiler for Windows; {WINDOWS_SETUP}")

    try:
        out.mkdir(parents=True, exist_ok=True)
        if only in (None, "python"):
            wheel = build_wheel(out)
            print(wheel)
            print(build_extension(wheel, this_system(), out))
        if only in (None, "archive"):
            print(build_archive(this_system(), None, out))
        if only == "windows":
            print(build_archive("windows-x64", WINDOWS_TARGET, out))
    except subprocess.CalledProcessError:
        sys.exit("error: the build failed, for the reason above")
    except OSError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
