"""What the benchmarks share: where the data is, and starting hinan and PostgreSQL."""

import argparse
import http.client
import json
import math
import os
import re
import shutil
import subprocess
import time
from pathlib import Path
from urllib.parse import quote

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
NATIONAL = [SHARED / f"data/shelters/gsi/national_{name}.csv.gz" for name in ("sites", "shelters")]


def arguments(description):
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/hinan")
    return parser


def distance_m(a, b):
    (lon1, lat1), (lon2, lat2) = map(math.radians, a), map(math.radians, b)
    across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6_371_008.8 * math.asin(math.sqrt(math.sin((lat2 - lat1) / 2) ** 2 + across))


def timed(work):
    """The seconds that `work` takes."""
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


class Server:
    """A process that answers HTTP on a port of loopback."""

    def __init__(self, process, port):
        self.process, self.port = process, port

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port)

    def fetch(self, path, headers=None):
        connection = self.connect()
        connection.request("GET", path, headers=headers or {})
        answer = connection.getresponse()
        body = answer.read()
        connection.close()
        if answer.status >= 300:
            raise RuntimeError(f"{path}: {answer.status} {body[:300]}")
        return body

    def get(self, path):
        return json.loads(self.fetch(path))


class Hinan(Server):
    def __init__(self, binary, *args):
        started = time.perf_counter()
        command = [binary, "serve", "--listen", "127.0.0.1:0", *args]
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        )
        listening = next(line for line in process.stdout if line.startswith("Listening"))
        self.start_s = time.perf_counter() - started
        super().__init__(process, int(listening.rsplit(":", 1)[1]))

    def memory(self, field):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(rf"{field}:\s*(\d+)", status)[1]) * 1024

    def cpu_s(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().split()
        return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


class Postgres:
    """A cluster of its own under `folder`, reached by a socket there."""

    def __init__(self, folder):
        self.programs = max(Path("/usr/lib/postgresql").glob("*/bin"), default=Path())
        self.folder = folder / "postgres"
        self.folder.mkdir()
        self.url = f"postgresql://postgres@{quote(str(self.folder), safe='')}/postgres"
        self.user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
        if self.user:
            folder.chmod(0o755)
            shutil.chown(self.folder, self.user)
        self.run("initdb", "-D", "data", "-A", "trust", "-U", "postgres", "--locale", "C.utf8")
        self.control("start")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.run("pg_ctl", "-D", "data", "-m", "immediate", "stop")

    def control(self, action):
        options = f"-c listen_addresses= -k {self.folder} -c shared_buffers=512MB -c jit=off"
        self.run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", action)

    def pid(self):
        return int((self.folder / "data/postmaster.pid").read_text().split()[0])

    def run(self, program, *args):
        command = [self.programs / program, *args]
        environment = os.environ | {"PGHOST": str(self.folder), "PGUSER": "postgres"}
        return subprocess.check_output(
            command, cwd=self.folder, user=self.user, env=environment, text=True
        )

    def sql(self, *statements):
        commands = (part for statement in statements for part in ("-c", statement))
        return self.run("psql", "-XAtq", "-v", "ON_ERROR_STOP=1", *commands)
