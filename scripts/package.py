#!/usr/bin/env python3
"""Builds the Python wheel and the Blender extension for the system that this runs on.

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

ROOT = Path(__file__).resolve().parent.parent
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


def blender_platform() -> str | None:
    system = SYSTEMS.get(sys.platform)
    processor = PROCESSORS.get(platform.machine().lower())
    return f"{system}-{processor}" if system and processor else None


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for both")
    out = parser.parse_args().out
    if shutil.which("cargo") is None:
        sys.exit("error: Rust is missing; install it from https://rustup.rs")

    out.mkdir(parents=True, exist_ok=True)
    try:
        wheel = build_wheel(out)
    except subprocess.CalledProcessError:
        sys.exit("error: the wheel could not be built, for the reason above")
    print(wheel)

    system = blender_platform()
    if system is None:
        sys.exit(f"error: Blender does not run on {sys.platform} with {platform.machine()}")
    print(build_extension(wheel, system, out))


if __name__ == "__main__":
    main()
