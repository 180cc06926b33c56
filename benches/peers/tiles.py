"""Tiles, against Martin and nginx, and the memory that serving takes."""

import gzip
import math
import random
import re
from pathlib import Path

import mapbox_vector_tile

from ..common import timed
from . import programs
from .load import over_http
from .stage import ATTRIBUTES, agree
from .table import Row

QUERY = f"hazard=flood&properties={ATTRIBUTES}"
GZIP = {"Accept-Encoding": "gzip"}
EXTENT, BUFFER = 4096, 64
STACK = "Martin + PostGIS"

FUNCTION = f"""
    CREATE FUNCTION flood(z int, x int, y int) RETURNS bytea STABLE STRICT PARALLEL SAFE AS $$
    BEGIN RETURN (SELECT ST_AsMVT(tile, 'facilities') FROM (
        SELECT {ATTRIBUTES}, ST_AsMVTGeom(web, ST_TileEnvelope(z, x, y), {EXTENT}, {BUFFER}) AS geom
        FROM facilities
        WHERE flood AND web && ST_TileEnvelope(z, x, y, margin => {BUFFER / EXTENT})) tile);
    END $$ LANGUAGE plpgsql"""


def addresses(stage):
    """Tiles that are not empty, from the zooms at which hinan too gives every point."""
    rng, found = random.Random(1), {}
    for record in stage.sample(2000, lambda record: record["flood"] == "true"):
        z, lat = rng.randint(11, 14), math.radians(float(record["lat"]))
        x, y = float(record["lon"]) / 360 + 0.5, 0.5 - math.asinh(math.tan(lat)) / math.tau
        found[f"{z}/{int(x * 2**z)}/{int(y * 2**z)}"] = None
    return list(found)


def own_path(address):
    return f"/tiles/facilities/{address}.mvt?{QUERY}"


def features(server, path):
    """The properties and the position of each feature, but those at the buffer's very edge."""
    layer = mapbox_vector_tile.decode(gzip.decompress(server.fetch(path, GZIP)))["facilities"]
    points = ((it["properties"], it["geometry"]["coordinates"]) for it in layer["features"])
    return [(own, at) for own, at in points if all(abs(n - EXTENT / 2) < 2110 for n in at)]


def check(hinan, martin, tiles):
    for address in tiles[:200]:
        own, peer = features(hinan, own_path(address)), features(martin, f"/flood/{address}")
        agree(address, *(sorted(side, key=lambda it: it[0]["id"]) for side in (own, peer)))


def megabytes(*pids):
    """The proportional set size of some processes and their children."""
    total = 0
    for pid in pids:
        total += int(re.search(r"Pss:\s*(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[1])
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += megabytes(*children.read_text().split()) * 1024
    return total / 1024


def drawn(stage, martin, tiles):
    check(stage.uncached, martin, tiles)
    own, peer = stage.in_turns(
        lambda: over_http(stage, stage.uncached, list(map(own_path, tiles)), "gzip"),
        lambda: over_http(stage, martin, [f"/flood/{address}" for address in tiles], "gzip"),
    )
    work = "Filtered tile, cache off"
    yield Row.at_least(5, work, STACK, own.per_second, peer.per_second)
    yield Row.at_most(0.2, "The same, p99", STACK, own.p99_ms, peer.p99_ms, "{:.1f} ms")
    own, peer = megabytes(stage.uncached.process.pid), (martin.process.pid, stage.postgres.pid())
    yield Row.at_most(0.7, "Memory, cache off", STACK, own, megabytes(*peer), "{:.0f} MB")


def whole_country(stage, martin):
    sides = [(stage.uncached, own_path("5/28/12")), (martin, "/flood/5/28/12")]
    clusters, points = (features(*side) for side in sides)
    counted = sum(own.get("point_count", 1) for own, _ in clusters)
    # The peer rounds a point on the tile's edge to either side of it.
    least, most = (sum(all(-e < n < EXTENT + e for n in at) for _, at in points) for e in (0, 1))
    agree("the count at zoom 5", counted, max(least, min(counted, most)))

    def mean_ms(server, path):
        return lambda: timed(lambda: [server.fetch(path, GZIP) for _ in range(5)]) / 5 * 1000

    own, peer = stage.in_turns(*(mean_ms(*side) for side in sides))
    yield Row.faster(50, "Filtered tile at zoom 5", f"{STACK}, every point", own, peer, "{:.1f} ms")
    size = len(stage.uncached.fetch(sides[0][1], GZIP)) / 1000
    yield Row.at_most(1, "The same, size", "The limit", size, 50, "{:.0f} kB")


def cached(stage, tiles):
    paths, root = list(map(own_path, tiles)), stage.folder / "static"
    with stage.serve() as hinan:
        for address, path in zip(tiles, paths, strict=True):
            file = root / f"tiles/facilities/{address}.mvt.gz"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(hinan.fetch(path, GZIP))
        with programs.nginx(stage, root) as nginx:
            for path in paths[:200]:
                agree(path, hinan.fetch(path, GZIP), nginx.fetch(path, GZIP))
            own, peer = stage.in_turns(
                lambda: over_http(stage, hinan, paths, "gzip"),
                lambda: over_http(stage, nginx, paths, "gzip"),
            )
    yield Row.at_least(1, "Cached tile", "nginx, static files", own.per_second, peer.per_second)


def measure(stage):
    tiles = addresses(stage)
    stage.postgres.sql(FUNCTION)
    with programs.martin(stage) as martin:
        yield from drawn(stage, martin, tiles)
        yield from whole_country(stage, martin)
    yield from cached(stage, tiles)
