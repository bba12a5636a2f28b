"""Fail if a dependency is unused, or can only be had under a licence that is not permissive."""

from __future__ import annotations

import re
import subprocess
import tomllib
from pathlib import Path

PERMISSIVE = set(
    "0BSD Apache-2.0 BSD-2-Clause BSD-3-Clause BSL-1.0 CC0-1.0 ISC MIT MIT-0 "
    "Unicode-3.0 Unlicense Zlib".split()
)


def is_permissive(expression: str) -> bool:
    """Whether an SPDX expression can be met with permissive licences alone."""
    # That exception only grants more.
    expression = expression.replace(" WITH LLVM-exception", "")
    while bracket := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(bracket[0], "MIT" if is_permissive(bracket[1]) else "other")
    choices = re.split(r" OR |/", expression)
    return any(
        all(term.strip() in PERMISSIVE for term in choice.split(" AND ")) for choice in choices
    )


def main() -> None:
    """Command line entry point."""
    tree = (
        "cargo tree --locked --workspace --edges normal,build --target all --prefix none "
        "--no-dedupe --format {p}|{l}"
    ).split()
    lines = subprocess.check_output(tree, text=True).splitlines()
    crates = {line.partition("|") for line in lines if line and not line.startswith("maplabel")}
    faults = [
        f"{name} is under {licence!r}"
        for name, _, licence in sorted(crates)
        if not is_permissive(licence)
    ]
    for package in (Path(), Path("python")):
        files = (package / "src").rglob("*.rs")
        source = "".join(file.read_text(encoding="utf-8") for file in files)
        manifest = tomllib.loads((package / "Cargo.toml").read_text(encoding="utf-8"))
        for name in manifest["dependencies"]:
            if not re.search(rf"\b{name.replace('-', '_')}::", source):
                faults.append(f"{name} is not used in {package / 'src'}")
    if faults:
        raise SystemExit("\n".join(faults))
    print(f"{len(crates)} crates, all under permissive licences")


if __name__ == "__main__":
    main()
