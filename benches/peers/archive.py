"""A PMTiles archive of zooms 0 to 14, against tippecanoe."""

import gzip
import subprocess

import mapbox_vector_tile
from pmtiles.reader import MmapSource, Reader

from ..common import timed
from .stage import ATTRIBUTES, agree
from .table import Row
from .tiles import EXTENT, addresses


def inner_ids(archive, tiles):
    """The ids in each of `tiles`, away from the edges, where buffers differ."""
    with archive.open("rb") as file:
        reader = Reader(MmapSource(file))
        for address in tiles:
            tile = gzip.decompress(reader.get(*map(int, address.split("/"))))
            features = mapbox_vector_tile.decode(tile)["facilities"]["features"]
            yield {
                it["properties"]["id"]: all(
                    2 < n < EXTENT - 2 for n in it["geometry"]["coordinates"]
                )
                for it in features
            }


def measure(stage):
    # FlatGeobuf is what tippecanoe reads fastest.
    given, own, peer = (stage.folder / name for name in ("all.fgb", "own.pmtiles", "peer.pmtiles"))

    def export(file):
        stage.run("export", "facilities", "--where", f"properties={ATTRIBUTES}", "-o", file)

    def tippecanoe(*options):
        command = ["tippecanoe", "-qf", "-z14", "-l", "facilities", "-o", peer, *options, given]
        return lambda: timed(lambda: subprocess.run(command, check=True, capture_output=True))

    export(given)
    own_s, thinned_s, whole_s = stage.in_turns(
        lambda: timed(lambda: export(own)),
        tippecanoe(),
        tippecanoe("-r1", "-pf", "-pk"),
        is_long=True,
    )
    tiles = addresses(stage)[:100]
    for address, *sides in zip(tiles, inner_ids(own, tiles), inner_ids(peer, tiles), strict=True):
        for one, other in (sides, reversed(sides)):
            agree(address, set(), {key for key, is_inner in one.items() if is_inner} - set(other))
    yield Row.faster(3, "PMTiles, zooms 0 to 14", "tippecanoe", own_s, thinned_s, "{:.1f} s")
    yield Row.faster(5, "The same", "tippecanoe, every point", own_s, whole_s, "{:.1f} s")
