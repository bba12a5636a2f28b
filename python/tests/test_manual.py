"""Runs the examples as they are printed, each in a Python of its own."""

import re
import subprocess
import sys

import pytest
from conftest import ROOT

EXAMPLES = [
    pytest.param(code, id=f"{page}-{number}")
    for page in ["README.md", "docs/python.md"]
    for number, code in enumerate(
        re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.S)
    )
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_example(code, tmp_path):
    (tmp_path / "fixtures").symlink_to(ROOT / "fixtures")
    (tmp_path / "example.py").write_text(code)
    subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True)

    written = [file for file in tmp_path.iterdir() if file.suffix in (".png", ".pdf", ".gpkg")]
    assert len(written) == (8 if "dask" in code else 1)


def test_the_dask_example_is_among_them():
    assert sum("dask.distributed" in example.values[0] for example in EXAMPLES) == 1
