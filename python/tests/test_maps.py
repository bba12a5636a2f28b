import json
import pickle
import subprocess
import sys

import geopandas
import maplabel
import numpy as np
import pandas as pd
import pytest


def command(*arguments):
    words = [sys.executable, "-m", "maplabel", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True)


def test_a_map_has_the_bytes_that_the_command_writes(fixtures, tmp_path):
    towns = fixtures / "swiss-towns.shp"
    placed = maplabel.render(
        towns, auto=True, size=(900, 600), font_size=np.float32(12), title=None
    )
    placed.save(tmp_path / "a.png", str(tmp_path / "a.geojson"))
    flags = ["--size", "900x600", "--font-size", 12, "--report", tmp_path / "report.json"]
    done = command("auto", towns, *flags, "-o", tmp_path / "b.png", "-o", tmp_path / "b.geojson")

    assert done.returncode == 0
    assert (
        (tmp_path / "a.png").read_bytes()
        == (tmp_path / "b.png").read_bytes()
        == placed._repr_png_()
    )
    assert placed.anchors == json.loads((tmp_path / "b.geojson").read_text())
    report = json.loads((tmp_path / "report.json").read_text())
    assert placed.report | {"seconds": 0} == report | {"seconds": 0}


def test_a_geodataframe_brings_its_crs_and_needs_no_file(towns, monkeypatch):
    monkeypatch.setenv("TMPDIR", "/no/such/folder")
    placed = maplabel.render(towns.to_crs(2056), priority="population")
    assert placed.report["crs"] == "EPSG:2056"

    anchors = geopandas.GeoDataFrame.from_features(placed.anchors, crs=4326)
    assert anchors["name"].tolist() == towns["name"].tolist()
    assert np.allclose(anchors.geometry.x, towns.geometry.x, atol=1e-6)
    assert (anchors["lbl_status"] == "placed").sum() == placed.report["placed"] > 100


def test_a_crs_with_no_code_and_values_that_json_lacks(towns):
    few = towns.head(3).to_crs("+proj=laea +lat_0=47 +lon_0=8 +ellps=WGS84")
    few["seen"] = pd.to_datetime(["2020-05-17", None, "2021-01-01"])
    few["count"] = pd.array([1, None, 3], dtype="Int64")
    few["share"] = np.array([0.5, np.nan, np.inf], dtype="float32")
    few["step"] = pd.cut([1, 5, 9], [0, 4, 10])

    with pytest.warns(maplabel.MaplabelWarning, match="infinite values are taken as null"):
        features = maplabel.render(few).anchors["features"]
    values = [
        [one["properties"][key] for key in ["seen", "count", "share", "step"]] for one in features
    ]
    assert values[:2] == [["2020-05-17T00:00:00", 1, 0.5, "(0, 4]"], [None, None, None, "(4, 10]"]]
    assert features[0]["geometry"]["coordinates"] == pytest.approx(towns.geometry[0].coords[0])


def test_a_geoseries_brings_its_named_index(towns):
    placed = maplabel.render(towns.head(3).set_index("name").to_crs(2056).geometry)
    assert placed.anchors["features"][0]["properties"]["lbl_text"] == "Zürich"


def test_layers_have_their_own_settings_and_can_be_pickled(fixtures, towns):
    land = maplabel.Layer(fixtures / "switzerland.geojson", fill="#123456", name="land")
    cities = maplabel.Layer(towns, where="population > 100000", name="cities", dash=[2, 1])
    first = maplabel.render(
        land, cities, insets=[{"bbox": (6, 46.1, 6.3, 46.3), "title": "Geneva"}]
    )
    svg = first.picture("svg").decode()
    assert "#123456" in svg and "Geneva" in svg
    assert {one["properties"]["lbl_layer"] for one in first.anchors["features"]} == {"cities"}

    copies = pickle.loads(pickle.dumps([land, cities]))
    assert maplabel.render(*copies).picture() == maplabel.render(land, cities).picture()
    assert pickle.loads(pickle.dumps(first.report)) == first.report
    with pytest.raises(TypeError, match="its report"):
        pickle.dumps(first)


def test_map_files_pins_and_atlases(fixtures, tmp_path):
    towns, saved, anchors = (
        fixtures / "swiss-towns.shp",
        tmp_path / "map.toml",
        tmp_path / "a.geojson",
    )
    first = maplabel.render(towns, auto=True, save_map=saved, output=anchors)
    assert maplabel.render(saved).picture() == first.picture()
    assert maplabel.render(saved, pins=anchors).report["placed"] >= first.report["placed"]

    states = fixtures / "us-states.geojson"
    pages = {"each": "name", "pages": "name in ('Ohio', 'Utah')"}
    reports = maplabel.atlas(states, output=tmp_path / "{name}.png", **pages)
    assert len(reports) == 2 and {file.stem for file in tmp_path.glob("*.png")} == {"Ohio", "Utah"}
    with pytest.raises(maplabel.UsageError, match="maplabel.atlas"):
        maplabel.render(states, **pages)


def test_errors_are_exceptions_in_pythons_words(fixtures, towns):
    with pytest.raises(OSError, match="nowhere.shp: cannot read") as caught:
        maplabel.render("nowhere.shp")
    assert type(pickle.loads(pickle.dumps(caught.value))) is maplabel.FileError
    with pytest.raises(ValueError, match="did you mean 'font_size'"):
        maplabel.render(towns, fontsize=12)
    with pytest.raises(maplabel.UsageError, match="^`font_size`: "):
        maplabel.Layer(towns, font_size=-1)
    with pytest.raises(maplabel.UsageError, match="DataFrame is not a layer"):
        maplabel.render(pd.DataFrame(towns))
    with pytest.raises(maplabel.DataError, match="feature 1: it is a int"):
        maplabel.render([towns.geometry[0], 7])
    with pytest.raises(maplabel.DataError, match="require_all"):
        maplabel.render(towns, require_all=True)
    assert command("render", "nowhere.shp", "-o", "map.png").returncode == 1
    assert command("render", "--no-such-flag").returncode == 2


def test_warnings_are_pythons_and_point_at_the_caller(towns):
    with pytest.warns(maplabel.MaplabelWarning, match="`population`.* no effect") as caught:
        placed = maplabel.render(towns, population=10)
    assert [warning.filename for warning in caught] == [__file__]
    assert len(placed.report["warnings"]) == 1


def test_convert_takes_files_and_frames(fixtures, towns, tmp_path):
    target = tmp_path / "cities.gpkg"
    done = maplabel.convert(
        fixtures / "swiss-towns.shp", target, crs=2056, where="population > 1e5"
    )
    assert (done["read"], done["written"]) == (len(towns), (towns["population"] > 1e5).sum())
    assert geopandas.read_file(target).crs == "EPSG:2056"

    with pytest.raises(maplabel.UsageError, match="`overwrite`"):
        maplabel.convert(towns, target)
    maplabel.convert(towns.to_crs(3857), target, select=["name"], overwrite=True)
    back = geopandas.read_file(target)
    assert (back.crs, list(back.columns)) == ("EPSG:3857", ["name", "geometry"])
    assert back["name"].tolist() == towns["name"].tolist()


def test_solve():
    boxes = np.array([[[0, 0, 40, 10], [0, 20, 40, 30]], [[30, 5, 70, 15], [30, 5, 70, 25]]])
    answer = maplabel.solve(boxes, weights=[1, 5])
    assert (answer["choice"], answer["weight"], answer["optimal"]) == ([1, 0], 6, True)
    assert maplabel.solve([[{"box": [0, 0, 1, 1], "penalty": 0.25}], []])["score"] == 0.75

    with pytest.raises(maplabel.DataError, match="feature 1"):
        maplabel.solve([[], [[0, 0, 1]]])
    with pytest.raises(maplabel.UsageError, match="2 features and 1 weights"):
        maplabel.solve(boxes, [1])


def test_tiles(towns, tmp_path):
    report = maplabel.tiles(towns, priority="population", max_zoom=9, output=tmp_path / "a.pmtiles")
    assert 0 < report["shown_by_zoom"]["6"] < report["placed"] < report["features"] == len(towns)
    assert {file.name for file in tmp_path.iterdir()} == {"a.pmtiles", "a.style.json", "a.fonts"}
    with pytest.raises(maplabel.UsageError, match="`min_zoom` 15 is above `max_zoom`"):
        maplabel.tiles(towns, min_zoom=15, output=tmp_path / "a.pmtiles")


def test_a_named_index_is_a_field_and_a_missing_crs_is_warned_of(towns):
    few = towns.head(1).to_crs(2056).set_index("name").assign(share=np.float32(0.1))
    few.geometry = few.buffer(2_000).exterior
    features = maplabel.render(few, label="{name} {share}").anchors["features"]
    assert features[0]["properties"]["lbl_text"] == "Zürich 0.1"

    bare = towns.set_crs(None, allow_override=True)
    with pytest.warns(maplabel.MaplabelWarning, match="no CRS"):
        maplabel.render(bare)
    assert maplabel.render(bare, crs="none").report["crs"] == "none"
