from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

matplotlib.use("agg")

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture
def towns(fixtures):
    import geopandas

    return geopandas.read_file(fixtures / "swiss-towns.geojson")


@pytest.fixture
def ax():
    yield plt.subplots(figsize=(8, 6))[1]
    plt.close("all")
