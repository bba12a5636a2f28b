"""Runs the packed plugin in headless QGIS. The maplabel command must be on the path.

/usr/bin/python3 qgis-plugin/tests/test_plugin.py
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import unittest
import zipfile
from pathlib import Path
from types import SimpleNamespace

FOLDER = Path(__file__).resolve().parent.parent
TOWNS = str(FOLDER.parent / "fixtures" / "swiss-towns.shp")
SCRATCH = tempfile.TemporaryDirectory()
HOME = Path(SCRATCH.name)
PROFILE = HOME / "profiles" / "default"
PLUGINS = PROFILE / "python" / "plugins"
os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=str(HOME))

subprocess.run([sys.executable, FOLDER / "make_zip.py", HOME / "plugin.zip"], check=True)
zipfile.ZipFile(HOME / "plugin.zip").extractall(PLUGINS)
sys.path += [str(PLUGINS), "/usr/share/qgis/python/plugins"]

from qgis import core, gui
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QFont

APPLICATION = core.QgsApplication([], True)
APPLICATION.initQgis()

import maplabel_qgis
from processing.core.ProcessingConfig import ProcessingConfig

PLUGIN = maplabel_qgis.classFactory(None)
PLUGIN.initProcessing()
PROJECT = core.QgsProject.instance()
LV95 = core.QgsCoordinateReferenceSystem("EPSG:2056")
EXTENT = core.QgsRectangle(2_480_000, 1_070_000, 2_840_000, 1_310_000)
FRAME = {"EXTENT": EXTENT, "SCALE": 360_000 / (1200 * 0.0254 / 96), "PRIORITY": "population"}


class Feedback(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.errors = ""

    def reportError(self, text, fatalError=False):
        self.errors += text


def labelled(layer, field, size=9, is_expression=False):
    text = core.QgsTextFormat()
    text.setFont(QFont("Noto Sans"))
    text.setSize(size)
    labels = core.QgsPalLayerSettings()
    labels.fieldName, labels.isExpression = field, is_expression
    labels.setFormat(text)
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
    return PROJECT.addMapLayer(layer)


def run(name, parameters, feedback=None, iface=None):
    """As the toolbox does. Gives the results, and the layer that is added."""
    context, feedback = core.QgsProcessingContext(), feedback or Feedback()
    context.setProject(PROJECT)
    algorithm = APPLICATION.processingRegistry().createAlgorithmById(f"maplabel:{name}")
    algorithm.iface = iface
    results, is_done = algorithm.run({"OUTPUT": "TEMPORARY_OUTPUT"} | parameters, context, feedback)
    if not is_done:
        raise core.QgsProcessingException(feedback.errors)

    for path, details in context.layersToLoadOnCompletion().items():
        layer = PROJECT.addMapLayer(core.QgsVectorLayer(path, details.name), False)
        PROJECT.layerTreeRoot().insertLayer(0, layer)
        details.postProcessor().postProcessLayer(layer, context, feedback)
        return results, layer
    return results, None


def place(parameters, **options):
    return run("placelabels", parameters, **options)[1]


def rows(layer):
    return {(row["lbl_layer"], row["lbl_id"]): row for row in layer.getFeatures()}


def shown(layer):
    return {row["lbl_text"]: row for row in layer.getFeatures() if row["lbl_status"] != "dropped"}


def drawn(dpi=96):
    """The picture that QGIS makes of the project, and its labels."""
    settings = core.QgsMapSettings()
    settings.setLayers(PROJECT.layerTreeRoot().checkedLayers())
    settings.setDestinationCrs(LV95)
    settings.setOutputDpi(dpi)
    settings.setOutputSize(QSize(1200 * dpi // 96, 800 * dpi // 96))
    settings.setExtent(EXTENT)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    results = job.takeLabelingResults()
    return job.renderedImage(), results.labelsWithinRect(EXTENT)


class PluginTest(unittest.TestCase):
    def setUp(self):
        PROJECT.clear()
        PROJECT.setCrs(LV95)
        ProcessingConfig.setSettingValue("MAPLABEL_COMMAND", "")
        self.towns = labelled(core.QgsVectorLayer(TOWNS, "towns"), "name")
        self.towns.setSubsetString("population >= 6000")

    def test_qgis_draws_each_placed_label_once_and_at_its_size_on_paper(self):
        own = len(drawn()[1])
        placed = shown(place(FRAME))
        self.assertGreater(len(placed), own)
        self.assertEqual(placed["Bern"]["lbl_size"], 12)

        for dpi in (96, 288):
            labels = drawn(dpi)[1]
            self.assertEqual({label.labelText for label in labels}, set(placed))
            width = next(label.width for label in labels if label.labelText == "Bern")
            ink = placed["Bern"]["lbl_right"] - placed["Bern"]["lbl_left"]
            self.assertAlmostEqual(width / 300, ink, delta=3)

    def test_a_moved_label_stays_and_its_neighbour_makes_room(self):
        first = place(FRAME)
        moved, neighbour = shown(first)["Davos"], shown(first)["Chur"]
        first.startEditing()
        for field in ("lbl_x", "lbl_y"):
            first.changeAttributeValue(moved.id(), first.fields().indexOf(field), neighbour[field])

        second = place({"PRIORITY": "population"})
        self.assertEqual(shown(second)["Davos"]["lbl_status"], "pinned")
        left = moved["lbl_left"] + (neighbour["lbl_x"] - moved["lbl_x"]) / 300
        self.assertAlmostEqual(shown(second)["Davos"]["lbl_left"], left, delta=0.1)
        anchors = [
            {key: (row["lbl_status"], row["lbl_pos"]) for key, row in rows(layer).items()}
            for layer in (first, second)
        ]
        changed = [key for key in anchors[0] if anchors[0][key] != anchors[1][key]]
        self.assertIn(("towns", neighbour["lbl_id"]), changed)
        self.assertLess(len(changed), 12)
        self.assertNotIn(first, PROJECT.layerTreeRoot().checkedLayers())

    def test_memory_layers_unsaved_edits_and_expressions(self):
        huts = core.QgsVectorLayer("Point?crs=EPSG:4326&field=name:string", 'a "b"; $(c)', "memory")
        labelled(huts, "upper(name) || ' hut'", 12, is_expression=True).startEditing()
        hut = core.QgsFeature(huts.fields())
        hut.setAttributes(["<new>"])
        hut.setGeometry(core.QgsGeometry.fromWkt("POINT (8.2 46.5)"))
        huts.addFeature(hut)

        placed = shown(place(FRAME | {"LAYERS": [huts], "PRIORITY": ""}))
        self.assertEqual(
            [(text, row["lbl_size"]) for text, row in placed.items()], [("<NEW> hut", 16)]
        )
        self.assertTrue(self.towns.labelsEnabled())

    def test_lines_and_polygons_beside_points(self):
        for name in ("rivers", "world-countries"):
            source = str(FOLDER.parent / "fixtures" / f"{name}.geojson")
            labelled(core.QgsVectorLayer(source, name), "name")
        europe = {"EXTENT": "2500000,6500000,1500000,4500000 [EPSG:3035]", "CRS": "EPSG:3035"}
        layers = {row["lbl_layer"] for row in shown(place(europe)).values()}
        self.assertEqual(layers, {"towns", "rivers", "world-countries"})

    def test_a_layouts_map_and_the_canvas_give_the_frame(self):
        expected = shown(place(FRAME))["Bern"]["lbl_left"]

        layout = core.QgsPrintLayout(PROJECT)
        layout.initializeDefaults()
        layout.setName("Page")
        item = core.QgsLayoutItemMap(layout)
        item.attemptResize(core.QgsLayoutSize(317.5, 317.5 * 2 / 3))
        item.setExtent(EXTENT)
        layout.addLayoutItem(item)
        PROJECT.layoutManager().addLayout(layout)
        again = {"KEEP": False, "PRIORITY": "population"}
        on_page = shown(place(again | {"LAYOUT": "Page"}))
        self.assertAlmostEqual(on_page["Bern"]["lbl_left"], expected, delta=0.1)

        canvas = gui.QgsMapCanvas()
        canvas.setDestinationCrs(LV95)
        canvas.setExtent(core.QgsRectangle(2_670_000, 1_240_000, 2_700_000, 1_260_000))
        on_screen = shown(place(again, iface=SimpleNamespace(mapCanvas=lambda: canvas)))
        self.assertIn("Zürich", on_screen)
        self.assertNotIn("Bern", on_screen)

        item.setMapRotation(30)
        with self.assertRaisesRegex(core.QgsProcessingException, "rotation"):
            place({"LAYOUT": "Page"})

    def test_a_missing_command_or_field_is_explained(self):
        with self.assertRaisesRegex(core.QgsProcessingException, "No layer has the field"):
            place({"PRIORITY": "souls"})
        with self.assertRaisesRegex(core.QgsProcessingException, "size"):
            run("finishedmap", {"SIZE": "huge"})
        ProcessingConfig.setSettingValue("MAPLABEL_COMMAND", TOWNS)
        with self.assertRaisesRegex(core.QgsProcessingException, "cargo install"):
            place(FRAME)

    def test_cancelling_stops_the_command(self):
        endless = HOME / "endless"
        endless.write_text(f"#!{sys.executable}\nimport signal\nsignal.pause()\n")
        endless.chmod(0o755)
        ProcessingConfig.setSettingValue("MAPLABEL_COMMAND", str(endless))
        feedback = Feedback()
        feedback.setProgressText = lambda text: (
            text.startswith("Placing") and threading.Timer(0.3, feedback.cancel).start()
        )
        self.assertEqual(run("placelabels", FRAME, feedback), ({}, None))
        self.assertEqual(feedback.progress(), 50)

    def test_the_bar_moves_while_labels_are_placed(self):
        feedback, shown = Feedback(), []
        feedback.setProgress = shown.append
        run("placelabels", FRAME, feedback)
        self.assertTrue(any(50 < percent < 100 for percent in shown))
        self.assertEqual(shown[-1], 100)

    def test_the_log_counts_dropped_labels_and_advises_no_flag(self):
        feedback, log = Feedback(), []
        feedback.pushInfo = log.append
        run("placelabels", FRAME | {"SCALE": 10_000_000}, feedback)
        self.assertRegex("\n".join(log), r"\d+ dropped, ")
        self.assertNotIn("--", "\n".join(log))

    def test_a_finished_map(self):
        output = HOME / "map.svg"
        run("finishedmap", {"TITLE": 'Towns & "more"', "OUTPUT": str(output)})
        self.assertIn("Zürich", output.read_text())
        self.assertIn("Towns &amp;", output.read_text())

    def test_qgis_process(self):
        PROJECT.write(str(HOME / "towns.qgs"))
        # Debian's wrapper adds a flag that the program itself refuses.
        usual = shutil.which("qgis_process")
        program = shutil.which(f"{usual}.bin") or usual
        subprocess.run([program, "plugins", "enable", "maplabel_qgis"], check=True)
        command = [program, "--json", "run", "maplabel:placelabels"]
        command += [f"--PROJECT_PATH={HOME / 'towns.qgs'}", f"--OUTPUT={HOME / 'labels.gpkg'}"]
        done = subprocess.run(command, check=True, stdout=subprocess.PIPE)
        output = json.loads(done.stdout)["results"]["OUTPUT"]
        self.assertIn("Bern", shown(core.QgsVectorLayer(output)))


if __name__ == "__main__":
    result = unittest.main(exit=False).result
    SCRATCH.cleanup()
    # QGIS may crash while Python takes its objects down in no order.
    os._exit(not result.wasSuccessful())
