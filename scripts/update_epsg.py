"""Writes the two tables of the EPSG registry that the reader of height files embeds.

Run it from the checkout with a recent pyproj, whose database it reads.
"""

import sqlite3
from pathlib import Path

import pyproj
from pyproj.database import get_database_metadata, query_crs_info
from pyproj.enums import PJType

FOLDER = Path("src/formats/geo")
# A GeoTIFF has 16 bits for a code.
MOST_CODE = 32766


def codes(kind: PJType) -> list[int]:
    found = query_crs_info("EPSG", kind, allow_deprecated=True)
    return sorted(int(info.code) for info in found if int(info.code) <= MOST_CODE)


def vertical_systems() -> list[str]:
    """Each system that is not metres upward, with the metres upward of its unit."""
    rows = []
    for code in codes(PJType.VERTICAL_CRS):
        axis = pyproj.CRS.from_epsg(code).axis_info[0]
        metres = axis.unit_conversion_factor * (-1 if axis.direction == "down" else 1)
        if metres != 1:
            rows.append(f"{code},{metres!r}")
    return rows


def geographic_systems() -> list[str]:
    """Each system in degrees, under its own name and under Esri's, in lower-case letters."""
    database = sqlite3.connect(Path(pyproj.datadir.get_data_dir()) / "proj.db")
    aliases = database.execute(
        "SELECT code, alt_name FROM alias_name WHERE table_name = 'geodetic_crs'"
        " AND auth_name = 'EPSG' AND source = 'ESRI'"
    )
    names = [(int(code), str(name).removeprefix("GCS_")) for code, name in aliases]
    current = query_crs_info("EPSG", PJType.GEOGRAPHIC_2D_CRS)
    names += [(int(info.code), info.name) for info in current]

    known = {int(info.code) for info in current if int(info.code) <= MOST_CODE}
    keys = {
        (code, "".join(letter for letter in name.lower() if letter.isalnum()))
        for code, name in names
        if code in known
    }
    return [f"{code},{key}" for code, key in sorted(keys)]


def main() -> None:
    version = get_database_metadata("EPSG.VERSION")
    credit = f"# From the EPSG Dataset {version}, which IOGP owns, by scripts/update_epsg.py."
    for name, rows in [("vertical", vertical_systems()), ("geographic", geographic_systems())]:
        (FOLDER / f"{name}.csv").write_text("\n".join([credit, *rows, ""]), encoding="utf-8")


if __name__ == "__main__":
    main()
