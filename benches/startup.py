"""Starts a server on the national lists with longer and longer histories, and compares the times.

    cargo build --release && python3 -m benches.startup [--binary PATH]

It reads the lists under ../shared, and exits with 1 if the longest history slows the start by half.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from .common import NATIONAL, Hinan, arguments

SHELTERS = 2000
STARTS = 3


def write_sheet(path: Path, ids: list[str], hours: range) -> None:
    """A head count for each shelter in each of `hours`."""
    times = ((hour, datetime(2024, 1, 1) + timedelta(hours=hour)) for hour in hours)
    rows = (f"{own},開設,{hour % 300},{at:%Y-%m-%d %H:%M}\n" for hour, at in times for own in ids)
    path.write_text("共通ID,開設状況,避難者数,報告日時\n" + "".join(rows))


def start(binary: Path, db: str, shelter: str) -> tuple[float, float, int]:
    """The seconds until it is ready and until it gives a history, and that history's length."""
    began = time.perf_counter()
    with Hinan(binary, "--db", db) as server:
        history = server.get(f"/api/collections/shelters/items/{shelter}/reports")
        return server.start_s, time.perf_counter() - began, history["numberMatched"]


def main() -> None:
    binary = arguments(__doc__).parse_args().binary
    with tempfile.TemporaryDirectory() as name:
        db = f"{name}/hinan.db"
        hinan = [binary, "--db", db]
        subprocess.run([*hinan, "import", *NATIONAL], check=True, capture_output=True)
        export = [*hinan, "export", "shelters", "--where", "properties=name"]
        features = json.loads(subprocess.check_output(export))["features"]
        ids = [feature["id"] for feature in features[::40][:SHELTERS]]
        print("| Reports | Ready | History read too |\n| --- | --- | --- |")
        readies = []
        for hours in (range(1), range(1, 50), range(50, 500)):
            write_sheet(Path(name, "sheet.csv"), ids, hours)
            subprocess.run([*hinan, "report", f"{name}/sheet.csv"], check=True, capture_output=True)
            runs = [start(binary, db, ids[0]) for _ in range(STARTS)]
            ready, whole, each = map(statistics.median, zip(*runs, strict=True))
            print(f"| {each * SHELTERS:,} | {ready:.1f} s | {whole:.1f} s |", flush=True)
            readies.append(ready)
    if readies[-1] > readies[0] * 1.5:
        sys.exit("missed: the start grows with the history")


if __name__ == "__main__":
    main()
