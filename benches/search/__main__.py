"""Measures how often search and geocoding find the right place, on the national lists.

    cargo build --release && python3 -m benches.search [--binary PATH] [--queries N] [--misses]

It reads ../shared, prints the tables of docs/search.md, and exits with 1 if a target is missed.
"""

import collections
import contextlib
import csv
import gzip
import json
import random
import re
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlencode

from ..common import NATIONAL, SHARED, Hinan, arguments, distance_m
from . import queries

MUNICIPAL = SHARED / "data/shelters/municipal"
TOWNS = SHARED / "data/places/towns_koaza.csv.gz"
ADDRESS_ONLY = ["12204_funabashi_shelters.csv", "35305_suo_oshima_sites.csv"]
SAME_PLACE_M = 200
FAR_OFF_M = 20_000


@contextlib.contextmanager
def serving(binary, *files):
    """Serves `files`, and gives a function from a path and its parameters to features."""
    with Hinan(binary, *files) as server:
        yield lambda path, **params: server.get(f"{path}?{urlencode(params)}")["features"]


class Report:
    def __init__(self, shows_misses):
        self.shows_misses = shows_misses
        self.missed = []

    def table(self, *titles):
        print(f"\n| {' | '.join(titles)} |\n|{' --- |' * len(titles)}")

    def row(self, title, outcomes, least=0.0, most=100.0):
        """`outcomes` are pairs of what was asked and whether it counts."""
        share = 100 * sum(bool(counts) for _, counts in outcomes) / len(outcomes)
        print(f"| {title} | {len(outcomes):,} | {share:.{2 if share < 1 else 1}f} % |", flush=True)
        if not least <= share <= most:
            self.missed.append(title)
        for asked, counts in outcomes:
            if self.shows_misses and bool(counts) == (most < 100):
                print(f"{title}: {asked}", file=sys.stderr)


def is_at(hit, facility):
    return (
        hit["id"].startswith(facility.place)
        or hit["properties"]["address"] == facility.address
        or distance_m(hit["geometry"]["coordinates"], facility.position) <= SAME_PLACE_M
    )


def ask(get, form, facilities, count, rng):
    has_position, write = form
    outcomes = []
    for facility in rng.sample(facilities, len(facilities)):
        if q := write(facility):
            lon, lat = (degrees + rng.uniform(-0.01, 0.01) for degrees in facility.position)
            hits = get(
                "/api/search", q=q, limit=3, **({"lon": lon, "lat": lat} if has_position else {})
            )
            outcomes.append((f"{q} for {facility.name}", any(is_at(hit, facility) for hit in hits)))
        if len(outcomes) == count:
            break
    return outcomes


def measure_search(get, facilities, count, rng, report):
    report.table("Written as", "Queries", "In the top three")
    for title, form in queries.written_forms(facilities, rng).items():
        report.row(title, ask(get, form, facilities, count, rng), least=98)
    readings = queries.published_readings(MUNICIPAL, facilities)
    report.table("Read as", "Queries", "In the top three")
    for title, form in queries.spoken_forms(facilities, readings).items():
        report.row(title, ask(get, form, list(readings), count, rng), least=90)


def town_of(get, address):
    """The one town or block that `address` is placed in, as import would place it."""
    found = get("/api/geocode", q=address[:256])
    return (
        found[0]
        if len(found) == 1 and found[0]["properties"]["precision"] != "municipality"
        else None
    )


def measure_placing(get, title, facilities, report, least=0.0):
    towns = {
        address: town_of(get, address) for address in {facility.address for facility in facilities}
    }
    placed = [(facility, towns[facility.address]) for facility in facilities]
    report.row(
        f"{title}: placed to the town or better", [(f.address, town) for f, town in placed], least
    )
    far = [
        (f.address, town and distance_m(town["geometry"]["coordinates"], f.position) > FAR_OFF_M)
        for f, town in placed
    ]
    report.row(f"{title}: over 20 km off", far, most=0.1)


def conformance_sets():
    """For each set, its addresses with the prefecture, municipality and town that it expects."""
    folder = SHARED / "data/conformance/addresses"
    with (folder / "geolonia_addresses.csv").open(encoding="utf-8", newline="") as text:
        rows = list(csv.DictReader(text))
    without_county = re.compile("^.+郡(?=.+[町村]$)")
    yield (
        "Geolonia's test addresses",
        [
            (row["住所"], row["都道府県"], without_county.sub("", row["市区町村"]), row["町字"])
            for row in rows
        ],
    )
    lines = (folder / "abr_geocoder_cases.jsonl").read_text(encoding="utf-8").splitlines()
    cases = [
        (
            case["query"]["input"],
            collections.defaultdict(str, {k: v for k, v in case["result"].items() if v}),
        )
        for case in map(json.loads, lines)
    ]
    yield (
        "The ABR geocoder's cases",
        [
            (address, its["pref"], its["city"] + its["ward"], its["oaza_cho"] + its["chome"])
            for address, its in cases
        ],
    )


def agrees(get, address, prefecture, municipality, town):
    """Where a set expects no town, only the municipality is compared."""

    def spelling(name):
        return re.sub("^大?字", "", name or "").replace("ヶ", "ケ")

    return any(
        (its["prefecture"], spelling(its["municipality"])) == (prefecture, spelling(municipality))
        and (not town or spelling(its["town"]) == spelling(town))
        for its in (first["properties"] for first in get("/api/geocode", q=address, limit=1))
    )


def without(held_out, folder):
    """Copies of the national lists that lack the rows at the addresses `held_out`."""
    for path in NATIONAL:
        with gzip.open(path, "rt", encoding="utf-8-sig", newline="") as text:
            header, *rows = csv.reader(text)
        kept = [row for row in rows if " ".join(row[header.index("住所")].split()) not in held_out]
        with (folder / path.stem).open("w", encoding="utf-8", newline="") as copy:
            csv.writer(copy).writerows([header, *kept])
        yield folder / path.stem


def measure_geocoding(binary, facilities, rng, report):
    report.table("Geocoding", "Addresses", "Share")
    with serving(binary, TOWNS) as get:
        measure_placing(get, "With the town list alone", facilities, report, least=99)
        for title, cases in conformance_sets():
            report.row(f"{title}: the same town", [(case[0], agrees(get, *case)) for case in cases])
    addresses = sorted({facility.address for facility in facilities})
    held_out = set(rng.sample(addresses, len(addresses) // 10))
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(binary, *without(held_out, Path(folder))) as get,
    ):
        measure_placing(
            get, "With no list", [f for f in facilities if f.address in held_out], report
        )
    for name in ADDRESS_ONLY:
        with serving(binary, TOWNS, MUNICIPAL / name) as get:
            items = [
                item["properties"] for item in get("/api/collections/facilities/items", limit=1000)
            ]
        outcomes = [(item["address"], item["precision"] in ("block", "town")) for item in items]
        report.row(f"{name}: placed to the town", outcomes, least=95)


def main():
    parser = arguments(__doc__)
    parser.add_argument("--queries", type=int, default=1000, help="of each form")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=["search", "geocoding"])
    parser.add_argument("--misses", action="store_true", help="list them on standard error")
    args = parser.parse_args()

    facilities, report = list(queries.national(NATIONAL)), Report(args.misses)
    if args.only != "geocoding":
        with serving(args.binary, *NATIONAL) as get:
            measure_search(get, facilities, args.queries, random.Random(args.seed), report)
    if args.only != "search":
        measure_geocoding(args.binary, facilities, random.Random(args.seed), report)
    if report.missed:
        sys.exit(f"missed the target: {'; '.join(report.missed)}")


main()
