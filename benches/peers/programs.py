"""Starts the peers that answer HTTP."""

import os
import socket
import subprocess
import sys
import time

from ..common import Server

CORES = len(os.sched_getaffinity(0))


def start(stage, command, probe, environment=None):
    """Runs what `command` makes of a free port, and waits until it answers `probe`."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    log = stage.folder / "peer.log"
    with log.open("w") as out:
        environment = os.environ | (environment or {})
        process = subprocess.Popen(command(port), stdout=out, stderr=out, env=environment)
    server = Server(process, port)
    for _ in range(600):
        try:
            server.fetch(probe)
        except (OSError, RuntimeError):
            time.sleep(0.1)
        else:
            return server
    process.terminate()
    sys.exit(log.read_text())


def martin(stage):
    def command(port):
        options = ["--listen-addresses", f"127.0.0.1:{port}", "--preferred-encoding", "gzip"]
        return ["martin", *options, "--cache-size", "0", stage.postgres.url]

    return start(stage, command, "/health", {"RUST_LOG": "warn"})


def tipg(stage):
    def command(port):
        options = ["--port", str(port), "--workers", str(CORES), "--no-access-log"]
        return ["uvicorn", "tipg.main:app", *options]

    environment = {"DATABASE_URL": stage.postgres.url}
    return start(stage, command, "/collections/public.facilities", environment)


def nginx(stage, root):
    def command(port):
        file = stage.folder / "nginx.conf"
        file.write_text(f"""
            daemon off; worker_processes auto; pid {stage.folder}/nginx.pid; events {{}}
            http {{
                access_log off; sendfile on; tcp_nopush on; keepalive_requests 100000000;
                open_file_cache max=10000; gzip_static always;
                server {{ listen 127.0.0.1:{port}; root {root}; location = /up {{ return 204; }} }}
            }}
            worker_rlimit_nofile 16384;""")
        return ["nginx", "-e", "stderr", "-c", file]

    stage.folder.chmod(0o755)
    return start(stage, command, "/up")
