"""Measures hinan beside the stack that it replaces, on the national lists and in one run.

    cargo build --release && python3 -m benches.peers [--binary PATH] [--only PART] [--chart SVG]

docs/performance.md says what to install. It stops if hinan and a peer give different answers.
"""

import contextlib
import tempfile
from pathlib import Path

from ..common import arguments
from . import archive, features, scale, table, tiles, writes
from .stage import Stage

# Memory is read at the end of `tiles`, when both sides have done the work of `features` too.
PARTS = {
    "features": features.measure,
    "tiles": tiles.measure,
    "start": Stage.measure_start,
    "archive": archive.measure,
    "writes": writes.measure,
    "scale": scale.measure,
}


def main():
    parser = arguments(__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="may be given again")
    parser.add_argument("--rounds", type=int, default=5, help="turns that each side takes")
    parser.add_argument("--seconds", type=int, default=2, help="the length of a turn")
    parser.add_argument("--chart", type=Path, help="where to draw the results")
    args = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as running:
        stage = Stage(args, Path(folder), running)
        print(table.HEAD)
        for name in (name for name in PARTS if name in (args.only or PARTS)):
            for row in PARTS[name](stage):
                print(row, flush=True)
                rows.append(row)
    if args.chart:
        args.chart.write_text(table.chart(rows))


main()
