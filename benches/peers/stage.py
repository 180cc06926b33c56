"""The same records in hinan and in PostGIS, and turns at being measured."""

import csv
import functools
import random
import statistics
import subprocess
import sys

from ..common import NATIONAL, Hinan, Postgres, timed
from .table import Row

HAZARDS = "flood,landslide,storm_surge,earthquake,tsunami,fire,inland_flood,volcano"
# What every answer carries, on both sides.
ATTRIBUTES = f"id,name,kind,status,{HAZARDS}"
HELD = f"{ATTRIBUTES},address,municipality_code"


def agree(what, own, peer):
    if own != peer:
        sys.exit(f"the answers differ for {what}:\nhinan: {own}\npeer: {peer}"[:2000])


class Stage:
    def __init__(self, args, folder, running):
        self.args, self.folder, self.running = args, folder, running
        self.db = folder / "hinan.db"
        self.run("import", *NATIONAL)
        self.file = folder / "facilities.csv"
        self.run("export", "facilities", "--where", f"properties={HELD}", "-o", self.file)
        with self.file.open(encoding="utf-8-sig", newline="") as file:
            self.records = list(csv.DictReader(file))

    def run(self, *args):
        command = [self.args.binary, "--db", self.db, *args]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    def serve(self, *args):
        return Hinan(self.args.binary, "--db", self.db, *args)

    @functools.cached_property
    def uncached(self):
        return self.running.enter_context(self.serve("--cache-mb", "0"))

    @functools.cached_property
    def postgres(self):
        postgres = self.running.enter_context(Postgres(self.folder))
        postgres.sql("CREATE EXTENSION postgis", "CREATE EXTENSION pg_trgm")
        self.load(postgres, "facilities")
        # What the loading left in its buffers should not count as its memory.
        postgres.control("restart")
        return postgres

    def load(self, postgres, table):
        marks = ", ".join(f"{hazard} boolean" for hazard in HAZARDS.split(","))
        postgres.sql(
            f"""CREATE TEMP TABLE given (
                id text COLLATE "C", name text, kind text, status text, {marks}, address text,
                municipality_code text, lon float8, lat float8, credit text)""",
            f"COPY given FROM '{self.file}' CSV HEADER",
            f"""CREATE TABLE {table} AS
                SELECT {HELD}, name || ' ' || coalesce(address, '') AS words,
                    geom::geometry(Point, 4326), geom::geography AS geog,
                    ST_Transform(geom, 3857)::geometry(Point, 3857) AS web
                FROM given, ST_Point(lon, lat, 4326) geom ORDER BY geom""",
            f"ALTER TABLE {table} ADD PRIMARY KEY (id)",
            f"CREATE INDEX ON {table} USING gist (geom)",
            f"CREATE INDEX ON {table} USING gist (web) WHERE flood",
            f"CREATE INDEX ON {table} USING gist (geog) WHERE flood",
            f"CREATE INDEX ON {table} USING gin (words gin_trgm_ops)",
            f"VACUUM ANALYZE {table}",
        )

    def sample(self, count, keep=lambda _: True):
        """Records drawn evenly, so that there are most where people are."""
        return random.Random(1).sample([it for it in self.records if keep(it)], count)

    def places(self, count):
        """Positions up to a kilometre or so from a facility."""
        rng = random.Random(2)
        return [
            tuple(round(float(it[axis]) + rng.uniform(-0.01, 0.01), 6) for axis in ("lon", "lat"))
            for it in self.sample(count)
        ]

    def in_turns(self, *sides, is_long=False):
        """Runs each of `sides` in turn, and gives each one's middle result."""
        count = min(self.args.rounds, 3) if is_long else self.args.rounds
        rounds = [[side() for side in sides] for _ in range(count)]
        return [statistics.median_low(results) for results in zip(*rounds, strict=True)]

    def measure_start(self):
        def start_s(*files):
            with Hinan(self.args.binary, "--db", self.folder / "new.db", *files) as server:
                return server.start_s

        def from_files():
            for file in self.folder.glob("new.db*"):
                file.unlink()
            return start_s(*NATIONAL)

        def into_postgis():
            postgres.sql("SET client_min_messages = warning", "DROP TABLE IF EXISTS again")
            return timed(lambda: self.load(postgres, "again"))

        postgres = self.postgres
        first, again, peer = self.in_turns(from_files, start_s, into_postgis, is_long=True)
        for work, own, target in [("From files to serving", first, 1), ("A restart", again, 0.25)]:
            yield Row.at_most(target, work, "PostGIS loading and indexing", own, peer, "{:.1f} s")
