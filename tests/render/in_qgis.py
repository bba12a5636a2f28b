"""Open an anchors file in headless QGIS, as dragging it in would.

compare FILE     draw it on the frame of report.json, and compare that with ours.png
move FILE NAME   move one label north through an edit session, and save

The answer goes to qgis.json, since QGIS may print on standard output.
"""

import json
import os
import sys
from pathlib import Path

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Tests run side by side, and would race to make one profile.
os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(Path("profile").resolve())

import numpy as np
from PIL import Image
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

SIDES = ("lbl_left", "lbl_top", "lbl_right", "lbl_bottom")


def draw(layer):
    report = json.loads(Path("report.json").read_text())
    settings = QgsMapSettings()
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(report["crs"]))
    settings.setOutputSize(QSize(report["width"], report["height"]))
    settings.setOutputDpi(96)
    settings.setExtent(QgsRectangle(*report["extent"]))
    settings.setLayers([layer])
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save("theirs.png")
    return sorted(
        label.labelText for label in job.takeLabelingResults().labelsWithinRect(settings.extent())
    )


def offset(ours, theirs, box):
    """How far their ink must move to match ours best within one label's box."""
    left, top, right, bottom = (round(side) + 10 for side in box)
    patch = ours[top:bottom, left:right]
    shifts = [(x, y) for x in range(-6, 7) for y in range(-6, 7)]
    x, y = min(
        shifts,
        key=lambda s: np.abs(
            patch - theirs[top + s[1] : bottom + s[1], left + s[0] : right + s[0]]
        ).sum(),
    )
    return np.hypot(x, y)


def compare(layer):
    texts = draw(layer)
    pictures = [
        np.asarray(Image.open(name).convert("RGB")).astype(int)
        for name in ("ours.png", "theirs.png")
    ]
    boxes = [
        [f[side] for side in SIDES] for f in layer.getFeatures() if f["lbl_status"] != "dropped"
    ]
    ours, theirs = (np.pad(255 - picture[:, :, 0], 10) for picture in pictures)
    near = [offset(ours, theirs, box) <= 2 for box in boxes]
    outside = np.ones(pictures[0].shape[:2], bool)
    for left, top, right, bottom in boxes:
        outside[max(int(top) - 4, 0) : int(bottom) + 5, max(int(left) - 4, 0) : int(right) + 5] = (
            False
        )

    def counts(picture):
        red, green, blue = picture.transpose(2, 0, 1)
        tint = np.clip(blue - np.maximum(red, green), 0, None)
        return {
            "text": tint[~outside].sum(),
            "leaders": tint[outside].sum(),
            "halo": (green - np.maximum(red, blue) > 100).sum(),
            "markers": (red - np.maximum(green, blue) > 100).sum(),
            "pale": ((red - np.maximum(green, blue) > 20) & (green > 160)).sum(),
        }

    ours, theirs = map(counts, pictures)
    ratios = {key: float(theirs[key] / max(ours[key], 1)) for key in ours}
    return {"texts": texts, "within_2_px": float(np.mean(near)), "pixel_ratios": ratios}


def move(layer, name):
    feature = next(f for f in layer.getFeatures() if f["name"] == name)
    assert layer.startEditing()
    layer.changeAttributeValue(
        feature.id(), layer.fields().indexOf("lbl_y"), feature["lbl_y"] + 0.03
    )
    assert layer.commitChanges()
    return {}


application = QgsApplication([], False)
application.initQgis()
opened = QgsVectorLayer(sys.argv[2], "labels", "ogr")
assert opened.isValid() and opened.labelsEnabled()
found = {"compare": compare, "move": move}[sys.argv[1]](opened, *sys.argv[3:])
Path("qgis.json").write_text(json.dumps(found))
del opened
os._exit(0)  # QGIS 3.22 can crash while Python shuts down
