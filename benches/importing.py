#!/usr/bin/env python3
"""Imports the national lists, and then ten times as many rows, and compares time and memory.

    cargo build --release && benches/importing.py [--binary PATH] [--times N]

It reads the lists under ../shared, needs Linux, and exits with 1 if either grows much faster
than the rows do.
"""

import argparse
import csv
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LISTS = ROOT.parent / "shared/data/shelters/gsi"
# Sorting and tree building add a logarithm, and a large heap misses the cache more often.
ALLOWANCE = 1.4
# Far enough that a copy is another place than its original.
STEP_DEGREES = 0.003


def multiply(half, times, folder):
    """Writes each row `times` times, each copy with an id and a position of its own."""
    path = folder / f"{half}.csv"
    with (
        gzip.open(LISTS / f"national_{half}.csv.gz", "rt", encoding="utf-8-sig", newline="") as old,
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


def measure(binary, times):
    """The records, seconds and peak megabytes of one import into a new store."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = [multiply(half, times, folder) for half in ("sites", "shelters")]
        command = [binary, "import", "--json", "--db", folder / "hinan.db", *files]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
            lines = child.stdout.readlines()
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
    if status != 0:
        sys.exit("the import failed")
    return {
        "records": sum(json.loads(line)["records"] for line in lines),
        "seconds": seconds,
        "CPU seconds": usage.ru_utime + usage.ru_stime,
        "peak MB": usage.ru_maxrss / 1024,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/hinan")
    parser.add_argument("--times", type=int, default=10, choices=range(2, 11), metavar="N")
    args = parser.parse_args()
    once, many = (measure(args.binary, times) for times in (1, args.times))
    print(f"{'':12}{'once':>12}{f'{args.times} times':>12}{'ratio':>8}")
    for what, first in once.items():
        print(f"{what:12}{first:12,.1f}{many[what]:12,.1f}{many[what] / first:8.1f}")
    if any(many[what] > once[what] * args.times * ALLOWANCE for what in ("CPU seconds", "peak MB")):
        sys.exit(f"missed: more than {args.times * ALLOWANCE:.0f} times the time or the memory")


if __name__ == "__main__":
    main()
