"""Reads while reports stream in, against the same reads alone."""

import json
import random
import shutil
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from ..common import Hinan
from . import tiles
from .features import nearest_paths
from .load import over_http
from .table import Row

REPORTS_A_SECOND = 200
SENDERS = 8


def report(connection, token, own, evacuees):
    path = f"/api/collections/facilities/items/{own}/reports"
    body = json.dumps({"status": "open", "evacuees": evacuees}).encode()
    connection.request("POST", path, body, {"Authorization": f"Bearer {token}"})
    answer = connection.getresponse()
    if answer.status != 201:
        sys.exit(f"a report was refused: {answer.read()}")
    answer.read()


def while_reporting(server, token, ids, work):
    done, started = threading.Event(), time.perf_counter()

    def send(turn):
        connection, sent = server.connect(), 0
        while not done.wait(started + turn / REPORTS_A_SECOND - time.perf_counter()):
            report(connection, token, random.choice(ids), turn % 500)
            turn, sent = turn + SENDERS, sent + 1
        return sent

    with ThreadPoolExecutor(SENDERS) as senders:
        counts = senders.map(send, range(SENDERS))
        try:
            outcome = work()
        finally:
            done.set()
    rate = sum(counts) / (time.perf_counter() - started)
    if rate < REPORTS_A_SECOND * 0.95:
        sys.exit(f"only {rate:.0f} reports a second were taken")
    return outcome


def measure(stage):
    token, copy = stage.run("token", "create", "writes").strip(), stage.folder / "writes/hinan.db"
    copy.parent.mkdir()
    stage.run("backup", copy)
    ids = [record["id"] for record in stage.records]
    paths = list(map(tiles.own_path, tiles.addresses(stage)))
    paths += nearest_paths(stage.places(len(paths)), "hazard=flood")
    random.Random(1).shuffle(paths)
    with Hinan(stage.args.binary, "--db", copy) as server:

        def read():
            return over_http(stage, server, paths, "gzip").per_second

        for path in paths:
            server.fetch(path)
        busy, quiet = stage.in_turns(lambda: while_reporting(server, token, ids, read), read)
    shutil.rmtree(copy.parent)
    yield Row.at_least(0.8, "Reads during 200 reports a second", "hinan, no writes", busy, quiet)
