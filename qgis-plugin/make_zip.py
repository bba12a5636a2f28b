"""Pack the QGIS plugin into a zip that QGIS's plugin manager installs."""

from __future__ import annotations

import argparse
import zipfile
from pathlib import Path

PLUGIN = Path(__file__).resolve().parent / "maplabel_qgis"
REPOSITORY = PLUGIN.parent.parent


def main() -> None:
    """Command line entry point."""
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("output", type=Path, nargs="?", default=Path("maplabel_qgis.zip"))
    output = arguments.parse_args().output

    files = [*PLUGIN.glob("*.py"), PLUGIN / "metadata.txt", *REPOSITORY.glob("LICENSE*")]
    with zipfile.ZipFile(output, "w") as archive:
        for file in sorted(files):
            # With no date of its own, so that the same files give the same bytes.
            member = zipfile.ZipInfo(f"{PLUGIN.name}/{file.name}")
            archive.writestr(member, file.read_bytes(), zipfile.ZIP_DEFLATED)
    print(output)


if __name__ == "__main__":
    main()
