"""Times routing on a generated network of a million edges, beside pgRouting on the same graph.

    cargo build --release && python3 -m benches.routing [--binary PATH] [--side JUNCTIONS]

It needs Linux and PostgreSQL with pgRouting (Debian: postgresql-15-pgrouting). It makes a cluster
of its own in a temporary folder, and exits with 1 if a target is missed or the two disagree.
"""

import contextlib
import itertools
import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from .common import ROOT, Hinan, Postgres, arguments, distance_m

BLOCK_DEGREES = 0.001
BLOCKS_PER_WAY = 4
FACILITIES = 2000
CLOSURES = 500
CUT_OFF = 40
ROUTES = 9


class Town:
    """A crooked grid with three classes of road, one-way streets and two bends in each edge."""

    def __init__(self, side):
        self.side, self.rng = side, random.Random(1)
        self.nodes = [
            self.near(135 + x * BLOCK_DEGREES, 35 + y * BLOCK_DEGREES, 0.15)
            for y in range(side)
            for x in range(side)
        ]
        rows = (
            line.split("\t") for line in (ROOT / "data/road_classes.tsv").read_text().splitlines()
        )
        self.speeds = {row[0]: int(row[1]) / 3.6 for row in rows if len(row) > 1}
        self.ways, self.edges = [], []
        for n in range(side):
            for street in (range(n * side, (n + 1) * side), range(n, side * side, side)):
                kind = "primary" if n % 50 == 0 else "tertiary" if n % 10 == 0 else "residential"
                for first in range(0, side - 1, BLOCKS_PER_WAY):
                    one_way = kind == "residential" and n < side - 1 and self.rng.random() < 0.05
                    self.add_way(street[first : first + BLOCKS_PER_WAY + 1], kind, one_way)
        self.facilities = self.rng.sample(range(1, side * side - 1), FACILITIES)
        enclosed = set(self.facilities[:CUT_OFF])
        self.closed = set(self.rng.sample(range(len(self.edges)), CLOSURES))
        self.closed.update(n for n, (a, b, *_) in enumerate(self.edges) if enclosed & {a, b})

    def near(self, lon, lat, blocks):
        return tuple(
            round(at + self.rng.uniform(-blocks, blocks) * BLOCK_DEGREES, 7) for at in (lon, lat)
        )

    def add_way(self, junctions, kind, one_way):
        line = [junctions[0]]
        for a, b in itertools.pairwise(junctions):
            start, end = self.nodes[a], self.nodes[b]
            bends = [
                self.near(*(p + (q - p) * n / 3 for p, q in zip(start, end, strict=True)), 0.03)
                for n in (1, 2)
            ]
            line += [len(self.nodes), len(self.nodes) + 1, b]
            self.nodes += bends
            seconds = sum(map(distance_m, [start, *bends], [*bends, end])) / self.speeds[kind]
            self.edges.append((a, b, seconds, -1 if one_way else seconds, bends[0]))
        self.ways.append((line, kind, one_way))

    def write(self, folder):
        with (folder / "roads.osm").open("w") as out:
            out.write("<osm>\n")
            out.writelines(
                f'<node id="{n}" lon="{x}" lat="{y}"/>\n' for n, (x, y) in enumerate(self.nodes)
            )
            for n, (line, kind, one_way) in enumerate(self.ways):
                nodes = "".join(f'<nd ref="{node}"/>' for node in line)
                tags = f'<tag k="highway" v="{kind}"/>' + '<tag k="oneway" v="yes"/>' * one_way
                out.write(f'<way id="{n}">{nodes}{tags}</way>\n')
            out.write("</osm>\n")
        with (folder / "edges.csv").open("w") as out:
            out.writelines(
                f"{n},{a},{b},{cost},{back}\n"
                for n, (a, b, cost, back, _) in enumerate(self.edges)
                if n not in self.closed
            )
        shelters = (f"避難所{n},{self.place(n)},100\n" for n in self.facilities)
        (folder / "shelters.csv").write_text("名称,経度,緯度,収容人数\n" + "".join(shelters))
        closures = ("規制{},{},{},全面通行止め\n".format(n, *self.edges[n][4]) for n in self.closed)
        (folder / "restrictions.csv").write_text("名称,経度,緯度,規制内容\n" + "".join(closures))

    def place(self, junction):
        return "{},{}".format(*self.nodes[junction])


def ask(hinan, path):
    """The answer, the seconds that it took, and the server's processor time."""
    cpu_s, started = hinan.cpu_s(), time.perf_counter()
    body = hinan.fetch(path)
    took_s = time.perf_counter() - started
    return json.loads(body), took_s, hinan.cpu_s() - cpu_s


def peer_route(postgres, a, b):
    """The seconds of the route, and those that a connection which is warm took to find it."""
    edges = "SELECT id, source, target, cost, reverse_cost FROM edges"
    warm = f"SELECT count(*) FROM pgr_dijkstra('{edges} LIMIT 1', 0, 1)"
    lines = postgres.sql(
        warm, r"\timing on", f"SELECT max(agg_cost) FROM pgr_dijkstra('{edges}', {a}, {b})"
    )
    _, cost, timing = lines.splitlines()
    return float(cost), float(timing.split()[1]) / 1000


def compare_routes(town, hinan, postgres):
    """The times of hinan and of pgRouting for each of some random routes."""
    for _ in range(ROUTES):
        a, b = town.rng.sample(town.facilities[CUT_OFF:], 2)
        route, took_s, _ = ask(hinan, f"/api/route?from={town.place(a)}&to={town.place(b)}")
        expected_s, peer_s = peer_route(postgres, a, b)
        if not math.isclose(route["properties"]["duration_s"], expected_s, abs_tol=0.5):
            sys.exit(f"from {a} to {b}: {route['properties']}, but pgRouting takes {expected_s} s")
        yield took_s, peer_s


def measure(binary, town, folder, stack):
    def serve(db):
        return stack.enter_context(Hinan(binary, "--db", folder / db))

    def load(db, *names):
        for name in names:
            subprocess.run([binary, "import", "--db", folder / db, folder / name], check=True)

    load("roadless.db", "shelters.csv", "restrictions.csv")
    load("roads.db", "shelters.csv", "restrictions.csv")
    started = time.perf_counter()
    load("roads.db", "roads.osm")
    import_s = time.perf_counter() - started
    roadless, hinan = serve("roadless.db"), serve("roads.db")
    postgres = stack.enter_context(Postgres(folder))
    postgres.sql(
        "CREATE EXTENSION pgrouting CASCADE",
        "CREATE TABLE edges (id int, source int, target int, cost float8, reverse_cost float8)",
        f"COPY edges FROM '{folder}/edges.csv' CSV",
        "VACUUM ANALYZE edges",
    )
    edges = len(town.edges)
    held, peak = (
        (hinan.memory(field) - roadless.memory(field)) / edges for field in ("VmRSS", "VmHWM")
    )

    # From one corner to the other, a search settles the whole network.
    depot = f"from={town.place(0)}"
    paths = [
        f"/api/route?{depot}&to={town.place(town.side**2 - 1)}",
        f"/api/access?{depot}",
        f"/api/access/repairs?{depot}",
    ]
    ask(hinan, paths[0])
    rounds = [[ask(hinan, path) for path in paths] for _ in range(ROUTES)]
    full, access, repairs = (
        [statistics.median(each[n][figure] for each in rounds) for figure in (1, 2)]
        for n in range(len(paths))
    )
    routes = list(compare_routes(town, hinan, postgres))
    own_s, peer_s = map(statistics.median, zip(*routes, strict=True))
    least = min(peer / own for own, peer in routes)

    stored = (folder / "roads.db").stat().st_size / edges
    print(f"{edges:,} edges, {len(town.closed)} closures, {rounds[0][1][0]['verdicts']}")
    print(f"import {import_s:.1f} s, start {hinan.start_s:.1f} s, store {stored:.0f} bytes an edge")
    print(f"memory {held:.0f} bytes an edge, {peak:.0f} at the peak of starting")
    print(f"route {own_s * 1000:.0f} ms, pgr_dijkstra {peer_s * 1000:.0f} ms", end=": ")
    print(f"{peer_s / own_s:.0f} times, and at least {least:.0f}")
    for name, (took_s, cpu_s) in [("full search", full), ("access", access), ("repairs", repairs)]:
        print(f"{name} {took_s * 1000:.0f} ms: {took_s / full[0]:.2f} full searches", end=", ")
        print(f"{cpu_s / full[1]:.2f} in processor time")
    return peer_s >= 10 * own_s and access[0] <= 2 * full[0] and held < 200


def main():
    parser = arguments(__doc__)
    parser.add_argument(
        "--side", type=int, default=708, help="junctions along each side of the grid"
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        town = Town(args.side)
        town.write(Path(folder))
        return 0 if measure(args.binary, town, Path(folder), stack) else "a target is missed"


if __name__ == "__main__":
    sys.exit(main())
