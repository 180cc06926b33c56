"""Sends a server as many requests as it will take, for a few seconds."""

import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

HTTP_CONNECTIONS = 16
# PostgreSQL does best with fewer.
SQL_CONNECTIONS = 8


class Pace(NamedTuple):
    per_second: float
    p99_ms: float


def over_http(stage, server, paths, encoding="identity"):
    """Asks for `paths`, round and round."""
    listed = stage.folder / "paths"
    listed.write_text("\n".join(paths))
    command = ["wrk", "-t1", f"-c{HTTP_CONNECTIONS}", f"-d{stage.args.seconds}", "--timeout", "30"]
    command += ["-s", Path(__file__).with_name("paths.lua"), "-H", f"Accept-Encoding: {encoding}"]
    command += [f"http://127.0.0.1:{server.port}", "--", listed]
    *pace, failures = map(float, subprocess.check_output(command).splitlines()[-1].split())
    if failures:
        sys.exit(f"{failures:.0f} requests such as {paths[0]} failed")
    return Pace(*pace)


class Questions:
    """A statement and the values to ask it with, which it names as `(SELECT x FROM a)`."""

    def __init__(self, stage, columns, values, statement):
        self.stage, self.count = stage, len(values)
        listed = stage.folder / "asked.tsv"
        listed.write_text("".join(f"{n}\t{value}\n" for n, value in enumerate(values)))
        stage.postgres.sql(
            "SET client_min_messages = warning",
            "DROP TABLE IF EXISTS asked",
            f"CREATE TABLE asked (n int PRIMARY KEY, {columns})",
            f"COPY asked FROM '{listed}'",
            "VACUUM ANALYZE asked",
        )
        self.statement = (
            f"WITH a AS NOT MATERIALIZED (SELECT * FROM asked WHERE n = :n) {statement}"
        )

    def answer(self, number):
        lines = self.stage.postgres.sql(self.statement.replace(":n", str(number))).splitlines()
        return [line.split("|") for line in lines]

    def per_second(self):
        script = self.stage.folder / "script.sql"
        script.write_text(f"\\set n random(0, {self.count - 1})\n{self.statement}")
        options = ["-n", "-Mprepared", f"-c{SQL_CONNECTIONS}", f"-T{self.stage.args.seconds}"]
        printed = self.stage.postgres.run("pgbench", *options, "-f", script)
        return float(re.search(r"tps = ([\d.]+)", printed)[1])
