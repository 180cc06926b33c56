"""Opens layers in headless QGIS with hinan's styles, draws each, and prints what it saw as JSON.

Each drawing is left in the working folder, named after its style.
"""

import json
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsMapRendererParallelJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorTileLayer,
)
from qgis.PyQt.QtCore import QSize

URL = sys.argv[1]
STYLES = Path(__file__).parents[2] / "styles" / "qgis"
THE_DRILL = QgsRectangle(15_305_800, 4_028_200, 15_311_200, 4_033_600)
SIDE = 700


def colours(layer, style):
    assert layer.isValid(), style
    message, is_loaded = layer.loadNamedStyle(str(STYLES / f"{style}.qml"))
    assert is_loaded, message
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    settings.setExtent(THE_DRILL)
    settings.setOutputSize(QSize(SIDE, SIDE))
    job = QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    image.save(f"{style}.png")
    return sorted({image.pixelColor(x, y).name() for x in range(SIDE) for y in range(SIDE)})


def look():
    seen = {}
    for name in ["facilities", "restrictions", "bridges"]:
        layer = QgsVectorLayer(f"url='{URL}/api' typename='{name}'", name, "OAPIF")
        seen[name] = {"count": len(list(layer.getFeatures())), "colours": colours(layer, name)}
    for style, layers in [
        ("residents", "hazard_zones,restrictions,facilities"),
        ("logistics", "restrictions,bridges,road_damage,shelters"),
    ]:
        source = f"type=xyz&zmin=0&zmax=14&url={URL}/tiles/{layers}/{{z}}/{{x}}/{{y}}.mvt"
        seen[style] = {"colours": colours(QgsVectorTileLayer(source, style), style)}
    return seen


application = QgsApplication([], False)
application.initQgis()
print(json.dumps(look()), flush=True)
application.exitQgis()
