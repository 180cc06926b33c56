"""hinan on ten times the records, against itself."""

import csv
import gzip
import os
import statistics
import subprocess
import sys
import time
from functools import partial
from urllib.parse import quote

from ..common import NATIONAL, Hinan, timed
from .features import nearest_paths
from .load import over_http
from .table import Row
from .writes import Reporter

TIMES = 10
# Far enough that a copy is another place than its original.
STEP_DEGREES = 0.003
ONCE = "hinan, the lists once"


def multiply(original, times, path):
    """Writes each row `times` times, each copy with an id and a position of its own."""
    with (
        gzip.open(original, "rt", encoding="utf-8-sig", newline="") as old,
        path.open("w", newline="") as new,
    ):
        rows = csv.DictReader(old)
        out = csv.DictWriter(new, rows.fieldnames)
        out.writeheader()
        for row in rows:
            own, lat = row["共通ID"], float(row["緯度"])
            for copy in range(times):
                number = (int(own[6:11]) + copy * 9973) % 100_000
                moved = f"{lat + copy * STEP_DEGREES:.6f}"
                out.writerow(row | {"共通ID": f"{own[:6]}{number:05}{own[11:]}", "緯度": moved})
    return path


class Store:
    def __init__(self, stage, times):
        self.binary, self.db = stage.args.binary, stage.folder / f"{times}.db"
        files = [multiply(it, times, stage.folder / f"{times}{it.stem}") for it in NATIONAL]
        hinan, started = [self.binary, "--db", self.db], time.perf_counter()
        child = subprocess.Popen([*hinan, "import", *files], stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        self.import_s, self.peak_mb = time.perf_counter() - started, usage.ru_maxrss / 1024
        if status != 0:
            sys.exit("the import failed")
        self.token = subprocess.check_output(
            [*hinan, "token", "create", "scale"], text=True
        ).strip()

    def serve(self):
        return Hinan(self.binary, "--db", self.db)


def mean_us(stage, server, paths):
    """With the server kept busy, so that the client's own time does not count."""
    return 1e6 / over_http(stage, server, paths).per_second


def report_us(server, token, records):
    reporter = Reporter(server, token)
    each = (timed(lambda it=it: reporter.send(it["id"], 1).wait()) for it in records)
    return statistics.median(each) * 1e6


def measure(stage):
    many, once = Store(stage, TIMES), Store(stage, 1)
    yield Row.at_most(12, "×10: import time", ONCE, many.import_s, once.import_s, "{:.1f} s")
    yield Row.at_most(12, "×10: import memory", ONCE, many.peak_mb, once.peak_mb, "{:,.0f} MB")
    records = stage.sample(20_000)
    nearest = nearest_paths(stage.places(len(records)), "hazard=flood")
    names = [f"/api/search?q={quote(record['name'])}" for record in records]
    with many.serve() as large, once.serve() as small:
        own, peer = (server.memory("VmRSS") / 2**20 for server in (large, small))
        yield Row.at_most(12, "×10: serving memory", ONCE, own, peer, "{:,.0f} MB")
        works = {
            "nearest": [partial(mean_us, stage, it, nearest) for it in (large, small)],
            "a name": [partial(mean_us, stage, it, names) for it in (large, small)],
            "a report": [
                partial(report_us, server, store.token, records[:500])
                for server, store in [(large, many), (small, once)]
            ],
        }
        for work, sides in works.items():
            yield Row.at_most(2, f"×10: {work}", ONCE, *stage.in_turns(*sides), "{:,.0f} µs")
