"""Reads while reports stream in, against the same reads alone."""

import random
import shutil
import socket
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
CONNECTIONS = 8


class Reporter:
    """Posts reports on a bare socket, to take little of the processor from the server."""

    def __init__(self, server, token):
        self.socket, self.token = socket.create_connection(("127.0.0.1", server.port)), token
        self.is_waiting = False

    def send(self, own, evacuees):
        self.wait()
        body = f'{{"status":"open","evacuees":{evacuees}}}'
        path = f"/api/collections/facilities/items/{own}/reports"
        headers = f"Authorization: Bearer {self.token}\r\nContent-Length: {len(body)}"
        self.socket.sendall(f"POST {path} HTTP/1.1\r\n{headers}\r\n\r\n{body}".encode())
        self.is_waiting = True
        return self

    def wait(self):
        if self.is_waiting and b" 201 " not in (answer := self.socket.recv(65536))[:20]:
            sys.exit(f"a report was refused: {answer}")
        self.is_waiting = False


def while_reporting(server, token, ids, work):
    reporters = [Reporter(server, token) for _ in range(CONNECTIONS)]
    done, started = threading.Event(), time.perf_counter()

    def send():
        sent = 0
        while not done.wait(started + sent / REPORTS_A_SECOND - time.perf_counter()):
            reporters[sent % CONNECTIONS].send(random.choice(ids), sent % 500)
            sent += 1
        for reporter in reporters:
            reporter.wait()
        return sent / (time.perf_counter() - started)

    with ThreadPoolExecutor() as thread:
        rate = thread.submit(send)
        try:
            outcome = work()
        finally:
            done.set()
    if rate.result() < REPORTS_A_SECOND * 0.95:
        sys.exit(f"only {rate.result():.0f} reports a second were taken")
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
