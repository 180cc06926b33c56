"""Decodes a PMTiles archive with libraries that share nothing with hinan.

Prints, as JSON, for each zoom that is named after the file: how many records its tiles stand
for, and why any geometry is not valid.
"""

import gzip
import json
import sys
from pathlib import Path

import mapbox_vector_tile
from pmtiles.reader import MemorySource, Reader, all_tiles
from shapely import is_valid_reason
from shapely.geometry import shape

source = MemorySource(Path(sys.argv[1]).read_bytes())
[described] = Reader(source).metadata()["vector_layers"]
zooms = {int(zoom): {"ids": set(), "clustered": 0, "invalid": []} for zoom in sys.argv[2:]}

for (z, x, y), tile in all_tiles(source):
    if z not in zooms:
        continue
    for feature in mapbox_vector_tile.decode(gzip.decompress(tile))[described["id"]]["features"]:
        properties = feature["properties"]
        assert properties.keys() <= described["fields"].keys()
        zooms[z]["clustered"] += properties.get("point_count", 0)
        zooms[z]["ids"] |= {properties["id"]} if "id" in properties else set()
        geometry = shape(feature["geometry"])
        if geometry.is_empty or not geometry.is_valid:
            zooms[z]["invalid"].append(f"{z}/{x}/{y}: {is_valid_reason(geometry)}")

found = [
    {"records": len(zoom["ids"]) + zoom["clustered"], "invalid": zoom["invalid"]}
    for zoom in zooms.values()
]
print(json.dumps(found))
