"""Checks that readers which are not ours get the same metres and the same north from our files.

Usage: check_readers.py ISLANDGEN [SURVEY.tif]. Needs GDAL's programs, numpy, OpenEXR, and node
with gltf-validator on NODE_PATH.
"""

import json
import os
import re
import struct
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import OpenEXR
from numpy.typing import NDArray

Heights = NDArray[np.floating]
ISLANDGEN = str(Path(sys.argv[1]).resolve())
SURVEYS = [str(Path(name).resolve()) for name in sys.argv[2:]]
VALIDATOR = str(Path(__file__).resolve().with_name("validate_gltf.cjs"))
# Its island reaches furthest to the north-east, then north-west, south-west and south-east.
SKETCH = """
extent = 6400
[outlines]
island = [2, 6, 2, 3, 2, 2, 1.5, 1.6]
beach = 7
lagoon = 8
reef = 9
"""


def run(*command: str) -> str:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, f"{' '.join(command)}: {result.stderr}"
    return result.stdout


def gdal_info(path: str) -> dict[str, Any]:
    return json.loads(run("gdalinfo", "-json", path))


def gdal_read(path: str) -> Heights:
    run("gdal_translate", "-b", "1", "-ot", "Float32", "-of", "ENVI", path, "gdal.bin")
    width, height = gdal_info(path)["size"]
    return np.fromfile("gdal.bin", "<f4").reshape(height, width)


def glb_positions(path: str) -> Heights:
    data = Path(path).read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    scene = json.loads(data[20 : 20 + length])
    accessor = scene["accessors"][scene["meshes"][0]["primitives"][0]["attributes"]["POSITION"]]
    start = 28 + length + scene["bufferViews"][accessor["bufferView"]]["byteOffset"]
    return np.frombuffer(data, "<f4", 3 * accessor["count"], start).reshape(-1, 3)


def check_heights() -> None:
    Path("corners.toml").write_text(SKETCH)
    outputs = [f"-ot.{extension}" for extension in ("npy", "tif", "png", "exr", "r16", "glb")]
    run(ISLANDGEN, "generate", "corners.toml", "--size", "64", "--detail", "0", *outputs)
    truth, sidecar = np.load("t.npy"), json.loads(Path("t.json").read_text())
    assert truth.dtype == np.float32
    assert truth[0, -1] > truth[0, 0] > truth[-1, 0] > truth[-1, -1]

    def metres(samples: NDArray[Any]) -> Heights:
        low, high = sidecar["min_height"], sidecar["max_height"]
        return low + samples / 65535 * (high - low)

    assert np.array_equal(gdal_read("t.tif"), truth)
    assert gdal_info("t.tif")["bands"][0]["unit"] in ("m", "metre")
    assert gdal_info("t.tif")["geoTransform"] == [-3200, 100, 0, 3200, 0, -100]
    assert np.allclose(metres(gdal_read("t.png")), truth, rtol=0, atol=0.01)
    samples = np.fromfile("t.r16", "<u2").reshape(64, 64)
    assert np.allclose(metres(samples), truth, rtol=0, atol=0.01)
    with OpenEXR.File("t.exr") as file:
        for channel in range(3):
            assert np.array_equal(file.channels()["RGB"].pixels[..., channel], truth)
    if " EXR " in run("gdalinfo", "--formats"):
        assert np.array_equal(gdal_read("t.exr"), truth)
    else:
        print("this GDAL was built without its EXR driver, so only OpenEXR has read the .exr")
    x, y, z = glb_positions("t.glb").T
    rows, columns = np.rint((np.array([z, x]) + 3150) / 100).astype(int)
    assert np.array_equal(truth[rows, columns], y)


def check_georeference(survey: str) -> None:
    """`reef` reads a survey however GDAL stores it, and keeps its place."""
    variants = [
        ["-co", "COMPRESS=DEFLATE", "-co", "PREDICTOR=3", "-co", "TILED=YES"],
        [
            "-co",
            "COMPRESS=LZW",
            "-co",
            "BIGTIFF=YES",
            "-ot",
            "Float64",
            "-mo",
            "AREA_OR_POINT=Point",
        ],
        ["-co", "COMPRESS=LZW", "-co", "PREDICTOR=2", "-ot", "Int16", "-a_nodata", "-100"],
        ["-co", "COMPRESS=PACKBITS", "-co", "ENDIANNESS=BIG"],
        ["-of", "COG", "-co", "COMPRESS=ZSTD"],
    ]
    for options in variants:
        run("gdal_translate", *options, survey, "stored.tif")
        run(ISLANDGEN, "reef", "stored.tif", "--detail", "0", "-o", "grown.tif")
        before, after = gdal_info("stored.tif"), gdal_info("grown.tif")
        assert np.allclose(before["geoTransform"], after["geoTransform"], rtol=1e-12), options
        assert before["coordinateSystem"] == after["coordinateSystem"], options
        stored, grown = gdal_read("stored.tif"), gdal_read("grown.tif")
        assert np.isfinite(grown).all(), options
        assert np.array_equal(grown[stored > 0], stored[stored > 0]), options


def check_surveys() -> None:
    examples = Path(VALIDATOR).parent.parent / "examples"
    run(
        ISLANDGEN,
        "generate",
        str(examples / "barrier-reef.toml"),
        "--size",
        "300",
        "-o",
        "island.tif",
    )
    place = ["-a_srs", "EPSG:32706", "-a_ullr", "190000", "8070000", "198000", "8062000"]
    run("gdal_translate", *place, "island.tif", "projected.tif")
    run("gdal_translate", "-of", "AAIGrid", "island.tif", "unitless.asc")
    run("gdal_translate", "--config", "GDAL_PAM_ENABLED", "NO", "unitless.asc", "unitless.tif")
    for survey in ["projected.tif", *SURVEYS]:
        check_georeference(survey)


def inspected(path: str, label: str) -> list[float]:
    """The numbers on the line of `inspect` that starts with a label."""
    (line,) = [
        line for line in run(ISLANDGEN, "inspect", path).splitlines() if line.startswith(label)
    ]
    return [float(number) for number in re.findall(r"-?[\d.]+", line)]


def check_vertical_systems() -> None:
    """Each system that we take for other than metres upward, and some that are, has GDAL's unit."""
    table = Path(VALIDATOR).parent.parent / "src/formats/geo/vertical.csv"
    codes = [line.split(",")[0] for line in table.read_text().splitlines()[1:]]
    low, high = inspected("projected.tif", "range")
    checked = 0
    for code in [*codes, "3855", "5703", "5773", "6638", "6640"]:
        described = subprocess.run(
            ["gdalsrsinfo", "-o", "projjson", f"EPSG:{code}"], capture_output=True, check=False
        )
        # The table may be newer than GDAL's.
        if described.returncode != 0 or "VerticalCRS" not in described.stdout.decode():
            continue
        (axis,) = json.loads(described.stdout)["coordinate_system"]["axis"]
        unit = 1 if axis["unit"] == "metre" else axis["unit"]["conversion_factor"]
        upward = -unit if axis["direction"] == "down" else unit
        stored = ["-scale", "0", "1", "0", str(1 / upward), "-a_srs", f"EPSG:32706+{code}"]
        run("gdal_translate", *stored, "unitless.tif", "vertical.tif")
        assert np.allclose(inspected("vertical.tif", "range"), [low, high], atol=0.11), code
        checked += 1
    assert checked > 40, checked


def check_projections() -> None:
    """On a map of the world, a cell is as large as the ground between its corners."""
    systems = ["EPSG:3857", "EPSG:3395", "EPSG:4087", "EPSG:6933", "EPSG:8857"]
    systems += [f"ESRI:{code}" for code in (54003, 54008, 54009, 54017, 54030)]
    for system in systems:
        place = ["-a_srs", system, "-a_ullr", "0", "-5000000", "9000", "-5009000"]
        run("gdal_translate", *place, "unitless.tif", "world.tif")
        geocentric = subprocess.run(
            ["gdaltransform", "-s_srs", system, "-t_srs", "EPSG:4978"],
            input="4500 -5004500 0\n4530 -5004500 0\n4500 -5004530 0\n",
            capture_output=True,
            text=True,
            check=True,
        )
        middle, *neighbours = np.loadtxt(geocentric.stdout.splitlines())
        expected = np.linalg.norm(neighbours - middle, axis=1)
        found = inspected("world.tif", "heights on")[2:]
        assert np.allclose(found, expected, rtol=0.02), (system, found, expected)


def check_meshes() -> None:
    for line in run(ISLANDGEN, "grow", "--list").splitlines():
        run(ISLANDGEN, "grow", line.split()[0], "--lods")
    run(ISLANDGEN, "reef", "island.tif", "-o", "tile.glb", "--tiles", "2")
    run(ISLANDGEN, "populate", "island.tif", "-o", "scene.glb", "--count", "500", "--lods")
    run(ISLANDGEN, "populate", "island.tif", "--land", "-o", "land.glb", "--count", "500", "--lods")
    meshes = [str(path) for path in Path().glob("*.glb")]
    assert len(meshes) == 89
    run("node", VALIDATOR, *meshes)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for check in (
            check_heights,
            check_surveys,
            check_vertical_systems,
            check_projections,
            check_meshes,
        ):
            check()
            print(f"{check.__name__}: ok")
